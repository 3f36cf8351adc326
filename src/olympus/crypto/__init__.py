"""Pure mathematics, one construction a file."""
