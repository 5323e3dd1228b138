"""Base classes that exist only for type checkers.

A public record lists one first, as in `class Camera(CameraSignature, Record)`. Checkers find its
typed `__init__` and `replace` in signatures.pyi, which scripts/stubs.py writes. When the program
runs, the base drops out of the class.
"""


class _NoBase:
    def __mro_entries__(self, bases: tuple[object, ...]) -> tuple[()]:
        return ()


def __getattr__(name: str) -> _NoBase:
    if not name.endswith("Signature"):
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return _NoBase()
