"""Running kernels: choosing a device, and compiling, caching and loading code for it.

    cache      the folder where compiled kernels are kept
    processor  the instruction sets that this machine has
    cores      how many cores the process may use
    trials     trying kernels in a child process, and remembering the verdict
    backends   which GPU back ends are true and quick on this machine
    devices    the chosen device, and starting taichi on it
    fallback   doing work again on the CPU when a GPU fails
    buffers    arrays in the device's memory
    layout     the offsets in the arrays that the host and the kernels share
    formats    whether CPU kernels are kept as assembly, as LLVM IR or not at all
    assembly   wrapping a kernel's assembly as a module that taichi loads
    building   compiling a CPU kernel in a child process
    capi       calling a compiled kernel through taichi's C library
    loading    getting a kernel by its name

The layers above ask `loading` for a kernel by name and never import `sdf.kernels`. So a process
that finds its kernels in the cache never imports taichi.
"""

from sdf.runtime.devices import ARCHS, EngineError, configure, device, start_on, taichi

__all__ = ["ARCHS", "EngineError", "configure", "device", "start_on", "taichi"]
