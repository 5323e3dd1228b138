"""Solids as Manifold meshes, and flat shapes as its polygons. It knows no node.

Flat faces are true, and curves become chords that keep within a tolerance.

    detail      how fine the chords must be
    pieces      small shapes, from which nodes build theirs
    extrusions, drafts, lofts, sweeps, screws, warping, minkowski   larger ones
    contouring  the shape of a node that has only an SDF
    results     a shape with its error bound and its faces
    faces       what a face is
    labelling   which face each triangle has; `sides` does the same for flat shapes
    cleaning    makes a result fit to write
"""
