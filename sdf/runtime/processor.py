"""What the processor itself says that it can do. Its model's name may promise more."""

import importlib
from functools import cache


@cache
def features() -> frozenset[str]:
    """The instruction sets that NumPy has found by CPUID, or none if it does not say."""
    for package in "numpy._core", "numpy.core":
        try:
            found = importlib.import_module(f"{package}._multiarray_umath").__cpu_features__
        except (ImportError, AttributeError):
            continue
        return frozenset(name for name, is_there in found.items() if is_there)
    return frozenset()
