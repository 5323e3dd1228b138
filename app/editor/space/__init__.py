"""The geometry of the viewport: camera, gizmos and grid. No window here."""
