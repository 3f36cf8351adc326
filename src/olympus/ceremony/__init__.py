"""Making keys and deployments."""
