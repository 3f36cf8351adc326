"""The exact bytes of each kind of token. No I/O."""
