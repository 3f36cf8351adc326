"""The HTTP edge of a pIdP."""
