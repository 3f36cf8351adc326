"""What the gateway stores, and the migrations of its database."""
