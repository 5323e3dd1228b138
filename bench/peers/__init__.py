"""Other renderers, given the same scenes."""
