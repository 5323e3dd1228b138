"""Outlines, lettering, triangle meshes and convex hulls, worked out in float64 before lowering."""
