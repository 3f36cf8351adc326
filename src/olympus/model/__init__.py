"""Attributes, policies, accounts, the descriptor and the wire messages. No I/O."""
