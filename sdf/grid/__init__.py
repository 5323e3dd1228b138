"""A tape on the device, pruned for each region of space, and distance queries on it.

pruned     the tree of cells, which launches every kernel that runs a tape
evaluator  distances at given points, and the reuse of a grid across edits
"""
