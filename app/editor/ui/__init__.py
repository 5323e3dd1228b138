"""The window. Only this package uses Dear PyGui."""
