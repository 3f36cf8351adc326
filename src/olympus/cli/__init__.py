"""The olympus command."""
