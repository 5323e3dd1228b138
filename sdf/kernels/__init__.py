"""The code that taichi compiles. Importing any module here starts the engine.

Straight-line helpers are plain Python functions that build taichi expressions, which is quicker
to compile than a `ti.func`. Only code with loops or branches is a `ti.func`.
"""
