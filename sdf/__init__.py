"""The engine: tapes in, pixels, distances and triangles out.

Each layer imports only those above it in this list:

    tape             the definition of the machine that runs models
    runtime          devices, and compiling, caching and loading kernels
    kernels          the code that taichi compiles
    grid             the pruned grid, and distance queries
    render, meshing  pixels and triangles; neither imports the other
    trial            pictures that test a back end

Importing this package is cheap. Taichi starts when the first kernel is needed.
"""

from sdf.runtime import ARCHS, EngineError, configure

__all__ = ["ARCHS", "EngineError", "configure"]
