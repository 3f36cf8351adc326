"""The client as a local REST service, for programs in other languages."""
