"""Exact forms: solids as Manifold meshes, and flat shapes as its polygons. It knows no node."""
