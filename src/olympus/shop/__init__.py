"""The demo's two applications. They use stock Authlib, and know nothing of Olympus but its URL."""
