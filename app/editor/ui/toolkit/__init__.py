"""The theme, the input state and the widgets that the rest of the window is built from."""
