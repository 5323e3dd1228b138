"""The code that taichi compiles. Importing any module here starts the engine.

    lanes                            packets, and arithmetic on them
    worker, cells                    one thread's memory, and its place in the pruned grid
    operands                         reading a row, and choosing the code for its opcode
    shapes, facets, noise, warps     what each instruction computes
    hulls, stretches                 where a ray meets simple shapes and their booleans
    interpreter                      running a tape
    rays, march, raycast, surface    finding a hit, and the surface there
    casting, distances               the same for a model that is a mesh, and its lattice
    images, materials, scattering    textures, materials and lights
    sampler, camera, film            from a pixel to rays, and from their light back to a pixel
    integrators                      the light that one sample brings
    prune, sample, render            the kernels themselves
    collapse, subdivide              kernels that edit a mesh, for contouring
    photo                            the path tracer, a kernel that builds on all of the above

Straight-line helpers are plain Python functions that build taichi expressions, which is quicker
to compile than a `ti.func`. Only code with loops or branches is a `ti.func`. Taichi runs a
`ti.func` even after a false `and`, so a call that may be unsafe needs an `if` of its own.
"""
