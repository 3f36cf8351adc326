"""Single sign-on with no single point of trust."""
