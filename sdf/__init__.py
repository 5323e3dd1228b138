"""The engine: tapes in, pixels, distances and triangles out.

Importing this package is cheap. Taichi starts when the first kernel is needed.
"""

from sdf.runtime import ARCHS, EngineError, configure

__all__ = ["ARCHS", "EngineError", "configure"]
