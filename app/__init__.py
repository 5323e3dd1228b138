"""The `hewn` command and the editor."""
