"""The example models, which `hewn new` and the editor offer."""
