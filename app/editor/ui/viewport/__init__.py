"""The 3D view: the rendered picture, what is drawn over it, and the camera controls."""
