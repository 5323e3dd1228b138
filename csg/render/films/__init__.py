"""Films: where the camera is for each frame, and the files that frames go into."""
