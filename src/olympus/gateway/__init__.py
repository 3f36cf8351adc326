"""OpenID Connect and SAML towards applications. It holds no signing key, and never receives a password."""
