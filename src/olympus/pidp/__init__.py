"""One partial identity provider."""
