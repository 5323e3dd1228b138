"""Offsets of solids, built from their meshes. It knows no node.

`creases` finds a mesh's sharp edges and smooth normals. `sheet` moves the surface along those, and
spans the gaps at its edges. The sheet passes through itself, so `slabs` cuts it into thin solids
that do not. `solids` has Manifold join them, and keeps what is at the true distance. `openings`
makes the cavity of a shell that has open faces, by pushing `patches` out. `faces` names the result.
"""
