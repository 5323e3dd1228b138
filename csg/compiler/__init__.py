"""The compiler: SDF → program → tape. It knows no node.

Nodes build their SDFs from `shapes`, `booleans`, `filters`, `warps`, `copying` and `paths`.
`flatten` turns an SDF into rows and bounds, and `linking` makes a tape of those.
"""
