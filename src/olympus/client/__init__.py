"""The clients: protocol steps apart from the transport."""
