"""What a relying party imports. Pulls in no server code."""
