"""The compiler: field → program → tape. It knows no node.

Nodes build their fields from `shapes`, `booleans`, `filters`, `warps`, `copying` and `paths`.
`flatten` turns a field into rows and bounds, and `linking` makes a tape of those.
"""
