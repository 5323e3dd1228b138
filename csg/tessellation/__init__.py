"""Exact forms: solids as Manifold meshes, and flat shapes as its polygons. It knows no node.

Flat faces are exact, and curves become chords that keep within a tolerance. `detail` says how fine
they must be. Nodes build their forms from `forms`, `extrusions` and `sweeps`, and a node that has
only an SDF turns to `contouring`. `cleaning` makes the result fit to write.
"""
