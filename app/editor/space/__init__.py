"""The geometry of the viewport: camera, gizmos, grid and snapping. No window here."""
