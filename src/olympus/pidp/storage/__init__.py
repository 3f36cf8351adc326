"""What a pIdP stores, and the migrations of its database."""
