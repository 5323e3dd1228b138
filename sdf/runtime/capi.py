"""Running a precompiled CPU kernel through taichi's C library, which ships in its wheel.

Beside the Python front end, this skips importing taichi and parsing the kernel on every start, and
it lets go of the interpreter lock, so that kernels load while the model is read. The structures are
those of `taichi_core.h`.
"""

import ctypes
import importlib.util
import os
import sys
import threading
from ctypes import c_char_p, c_float, c_int32, c_size_t, c_uint32, c_uint64, c_void_p
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from sdf.runtime.devices import EngineError, use_utf8_paths

_X64, _ARM64 = 4, 5
_LIBRARIES = {"win32": "bin/taichi_c_api.dll", "darwin": "lib/libtaichi_c_api.dylib"}
_INT, _FLOAT, _NDARRAY = range(3)
_TYPES = {np.dtype("f4"): 1, np.dtype("f8"): 2, np.dtype("i4"): 5, np.dtype("u1"): 8}


class _Shape(ctypes.Structure):
    _fields_ = (("rank", c_uint32), ("sides", c_uint32 * 16))


class _Array(ctypes.Structure):
    _fields_ = (("memory", c_void_p), ("shape", _Shape), ("element", _Shape), ("type", c_int32))


class _Value(ctypes.Union):
    _fields_ = (("array", _Array), ("whole", c_int32), ("real", c_float))


class _Argument(ctypes.Structure):
    _anonymous_ = ("value",)
    _fields_ = (("kind", c_int32), ("value", _Value))


_HANDLES = {
    "ti_create_runtime": (c_int32, c_uint32),
    "ti_load_aot_module": (c_void_p, c_char_p),
    "ti_get_aot_module_kernel": (c_void_p, c_char_p),
    "ti_import_cpu_memory": (c_void_p, c_void_p, c_size_t),
}


@cache
def library() -> ctypes.CDLL | None:
    """None where it is missing."""
    spec = importlib.util.find_spec("taichi")
    if not spec or not spec.origin:
        return None
    use_utf8_paths()
    folder = Path(spec.origin).parent / "_lib"
    if sys.platform == "win32":  # `os.environ` would hand the library this in the legacy code page
        ctypes.CDLL("ucrtbase")._putenv_s(b"TI_LIB_DIR", bytes(folder / "runtime"))
    else:
        os.environ["TI_LIB_DIR"] = str(folder / "runtime")
    file = folder / "c_api" / _LIBRARIES.get(sys.platform, "lib/libtaichi_c_api.so")
    try:
        loaded = ctypes.CDLL(str(file))
    except OSError:
        return None
    for name, arguments in _HANDLES.items():
        function = getattr(loaded, name)
        function.argtypes, function.restype = arguments, c_void_p
    loaded.ti_launch_kernel.argtypes = c_void_p, c_void_p, c_uint32, c_void_p
    return loaded


class _Shared:
    def __init__(self) -> None:
        self.reset()

    def reset(self) -> None:
        self.lock, self.runtime = threading.Lock(), 0
        self.memory: dict[int, int] = {}  # by address: taichi never forgets an import


_shared = _Shared()
if sys.platform != "win32":  # A forked child lacks the runtime's threads, and would wait for them.
    os.register_at_fork(after_in_child=_shared.reset)


class Kernel:
    """Takes contiguous NumPy arrays, ints as int32 and floats as float32.

    A runtime is slow to start, so all kernels share one, and take turns at it.
    """

    def __init__(self, folder: Path, name: str) -> None:
        loaded = library()
        assert loaded
        self._library = loaded
        with _shared.lock:
            is_arm = sys.platform != "win32" and os.uname().machine in ("arm64", "aarch64")
            arch = _ARM64 if is_arm else _X64
            _shared.runtime = _shared.runtime or self._checked(loaded.ti_create_runtime(arch, 0))
            self._runtime, self._memory = _shared.runtime, _shared.memory
            module = self._checked(loaded.ti_load_aot_module(self._runtime, bytes(folder)))
            self._kernel = self._checked(loaded.ti_get_aot_module_kernel(module, name.encode()))

    def __call__(self, *values: Any) -> None:
        with _shared.lock:
            self._launch(values)

    def _launch(self, values: tuple[Any, ...]) -> None:
        arguments = (_Argument * len(values))()
        for argument, value in zip(arguments, values, strict=True):
            if isinstance(value, np.ndarray):
                argument.kind = _NDARRAY
                self._describe(argument.array, value)
            elif isinstance(value, float):
                argument.kind, argument.real = _FLOAT, value
            else:
                argument.kind, argument.whole = _INT, value
        self._library.ti_launch_kernel(self._runtime, self._kernel, len(values), arguments)
        self._checked(not self._library.ti_get_last_error(None, None))

    def _describe(self, array: _Array, values: Any) -> None:
        address = values.ctypes.data
        if address not in self._memory:
            self._memory[address] = self._library.ti_import_cpu_memory(self._runtime, address, 0)
        array.memory, array.type = self._memory[address], _TYPES[values.dtype]
        array.shape.rank, array.shape.sides[0] = 1, len(values)

    def _checked(self, result: Any) -> Any:
        if not result:
            message = ctypes.create_string_buffer(1000)
            self._library.ti_get_last_error(ctypes.byref(c_uint64(len(message))), message)
            self._library.ti_set_last_error(0, None)
            raise EngineError(f"taichi failed: {message.value.decode(errors='replace')}")
        return result
