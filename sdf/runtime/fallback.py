"""Doing work again on the CPU when a GPU fails at it. The process then stays on the CPU."""

import sys
import warnings
from collections.abc import Callable, Iterator
from functools import wraps
from typing import ParamSpec, TypeVar

from sdf.runtime import backends, devices

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")


def retried_on_cpu(work: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
    """Decorate a function that uses the device, and that can be run again from its start."""

    @wraps(work)
    def guarded(*args: _Arguments.args, **kwargs: _Arguments.kwargs) -> _Result:
        if not devices.device().is_cpu:
            try:
                return work(*args, **kwargs)
            except Exception as error:  # one that is no fault of the GPU's will come again
                _leave_gpu(error)
        return work(*args, **kwargs)

    return guarded


def restarted_on_cpu(
    work: Callable[_Arguments, Iterator[_Result]],
) -> Callable[_Arguments, Iterator[_Result]]:
    """As `retried_on_cpu`, for a generator. It yields its first items again."""

    @wraps(work)
    def guarded(*args: _Arguments.args, **kwargs: _Arguments.kwargs) -> Iterator[_Result]:
        if not devices.device().is_cpu:
            try:
                yield from work(*args, **kwargs)
                return
            except Exception as error:
                _leave_gpu(error)
        yield from work(*args, **kwargs)

    return guarded


def _leave_gpu(error: Exception) -> None:
    if isinstance(error, Warning):  # the caller has asked for warnings to be raised
        raise error
    failed = devices.device()
    if failed.is_cpu:  # other work has failed first, and this work still held the GPU's buffers
        return
    backends.demote(failed.arch)
    devices.start_on("cpu", failed.threads)
    # Kernels that taichi's front end has translated are for the old device's lanes.
    devices.taichi.cache_clear()
    for name in [name for name in sys.modules if name.startswith("sdf.kernels")]:
        del sys.modules[name]
    cause = str(error).strip().split("\n")[0] or type(error).__name__
    warnings.warn(f"{failed.arch} failed ({cause}); using the CPU", stacklevel=3)
