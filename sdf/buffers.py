"""Arrays that kernels read and write, wherever the device keeps them."""

from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from sdf import runtime

ALIGNMENT = 64  # bytes; a packet is loaded whole


class Buffer:
    """A flat array of numbers, or of packets. On the CPU it is NumPy's own memory."""

    def __init__(self, count: int, dtype: DTypeLike, packets: bool = False) -> None:
        self.count = count = max(count, 1)
        device = runtime.device()
        self._on_host = device.is_cpu
        self.array: Any
        if self._on_host:
            size = count * (device.lanes if packets else 1) * 4
            memory = np.empty(size + ALIGNMENT, np.uint8)
            skip = -memory.ctypes.data % ALIGNMENT
            flat = memory[skip : skip + size].view(dtype)
            self.array = flat.reshape(count, -1) if packets else flat
        else:
            ti = runtime.taichi()
            number = ti.i32 if np.dtype(dtype) == np.int32 else ti.f32
            self.array = ti.ndarray(ti.types.vector(1, number) if packets else number, count)

    @classmethod
    def of(cls, values: NDArray[Any]) -> "Buffer":
        """A buffer that holds these float32 or int32 values."""
        buffer = cls(values.size, values.dtype)
        if buffer._on_host and values.size:
            buffer.array = np.ascontiguousarray(values).ravel()
        else:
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
