"""From a tape and a description of a picture to pixels.

description  the view, materials, lights and environment that a caller asks for
packing      that description, flattened into the arrays that the kernels read
tiles        launching the kernels tile by tile, and collecting their output
photo        the same for the path tracer
"""
