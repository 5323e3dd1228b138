"""Model files: YAML in and out."""
