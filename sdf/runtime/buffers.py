"""Arrays that kernels read and write, wherever the device keeps them."""

from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from sdf.runtime import devices

ALIGNMENT = 64  # bytes; a packet is loaded whole


class Buffer:
    """A flat array of numbers, or of packets. On the CPU it is NumPy's own memory."""

    def __init__(self, array: Any, count: int) -> None:
        self.array, self.count, self._on_host = array, count, isinstance(array, np.ndarray)

    @classmethod
    def empty(cls, count: int, dtype: DTypeLike, packets: bool = False) -> "Buffer":
        count, device = max(count, 1), devices.device()
        if not device.is_cpu:
            ti = devices.taichi()
            number = ti.i32 if np.dtype(dtype) == np.int32 else ti.f32
            return cls(ti.ndarray(ti.types.vector(1, number) if packets else number, count), count)
        if not packets:
            return cls(np.empty(count, dtype), count)
        size = count * device.lanes * 4
        memory = np.empty(size + ALIGNMENT, np.uint8)
        skip = -memory.ctypes.data % ALIGNMENT
        return cls(memory[skip : skip + size].view(dtype).reshape(count, -1), count)

    @classmethod
    def of(cls, values: NDArray[Any]) -> "Buffer":
        """A buffer that holds these float32 or int32 values."""
        if devices.device().is_cpu and values.size:
            return cls(values.ravel(), values.size)
        buffer = cls.empty(values.size, values.dtype)
        buffer.write(0, values)
        return buffer

    def read(self) -> NDArray[Any]:
        values: NDArray[Any] = self.array if self._on_host else self.array.to_numpy()
        return values

    def write(self, start: int, values: Any) -> None:
        whole = self.read()
        flat = np.ravel(values)
        whole[start : start + len(flat)] = flat
        if not self._on_host:
            self.array.from_numpy(whole)
