"""The device that kernels run on, and starting taichi there: once, quietly and offline."""

import contextlib
import io
import locale
import os
import sys
import warnings
from dataclasses import dataclass
from functools import cache
from typing import Any

from sdf.runtime.backends import best_arch, verdict_on
from sdf.runtime.cache import cache_folder
from sdf.runtime.cores import core_count

ARCHS = ("auto", "cpu", "cuda", "vulkan", "metal")
CPU_LANES = 16
MAX_THREADS = 1024


class EngineError(RuntimeError):
    """The engine cannot run as it was asked to."""


@dataclass(frozen=True)
class Device:
    """What the kernels run on."""

    arch: str
    threads: int

    @property
    def is_cpu(self) -> bool:
        return self.arch == "cpu"

    @property
    def lanes(self) -> int:
        """Rays in a packet. A GPU does its own packing."""
        return CPU_LANES if self.is_cpu else 1


_wanted: tuple[str, int | None] = ("auto", None)
_device: Device | None = None


def configure(arch: str = "auto", threads: int | None = None) -> None:
    """Choose the back end and the number of CPU threads. Call it before the first render."""
    global _wanted
    if arch not in ARCHS:
        raise ValueError(f"arch must be one of {', '.join(ARCHS)}, not {arch!r}")
    if threads is not None and threads < 1:
        raise ValueError(f"threads must be 1 or more, not {threads}")
    if _device and (arch not in ("auto", _device.arch) or threads not in (None, _device.threads)):
        raise EngineError(
            f"the engine already runs on {_device.arch} with {_device.threads} threads; "
            "configure it before the first render"
        )
    _wanted = (arch, threads)


def device() -> Device:
    """What the engine runs on. The first call settles it."""
    if _device:
        return _device
    arch, threads = _wanted
    if arch == "auto":
        arch = best_arch()
    elif arch != "cpu" and not verdict_on(arch).is_true:
        warnings.warn(f"{arch} does not work on this machine; using the CPU", stacklevel=2)
        arch = "cpu"
    return start_on(arch, threads)


def start_on(arch: str, threads: int | None = None) -> Device:
    """Choose this back end without testing it first."""
    global _device
    _device = Device(arch, min(threads or core_count(), MAX_THREADS))
    return _device


@cache
def taichi() -> Any:
    """The taichi module, started. A CPU that runs precompiled kernels never needs it."""
    ti, chosen, folder = _import_taichi(), device(), cache_folder()
    kept = {"offline_cache_file_path": str(folder / "kernels")} if folder else {}
    with contextlib.redirect_stdout(io.StringIO()):
        ti.init(
            arch=getattr(ti, chosen.arch),
            enable_fallback=False,
            log_level=ti.CRITICAL,
            cpu_max_num_threads=chosen.threads,
            offline_cache=bool(folder),
            # Without scalarising, a packet reaches LLVM as one vector, so SIMD does not depend on
            # the vectoriser. sdf.kernels.lanes fills in the operations that this mode lacks.
            real_matrix_scalarize=not chosen.is_cpu,
            # Kernels deal out their own work, so one loop iteration must be one thread.
            make_cpu_multithreading_loop=False,
            cpu_block_dim_adaptive=False,
            # LLVM repeats these passes, and is quicker at them.
            cfg_optimization=False,
            advanced_optimization=not chosen.is_cpu,
            **kept,
        )
    return ti


def use_utf8_paths() -> None:
    """Have Windows' C library read paths as UTF-8, which is how they reach taichi and LLVM.

    By default it reads them in a legacy code page, and so finds no folder named outside ASCII.
    """
    if sys.platform == "win32":
        with contextlib.suppress(locale.Error):  # Windows has had this locale since 2018
            locale.setlocale(locale.LC_CTYPE, ".UTF-8")


def _import_taichi() -> Any:
    # Without TI_SKIP_VERSION_CHECK, taichi reports a machine id to a web service.
    os.environ.update(ENABLE_TAICHI_HEADER_PRINT="False", TI_SKIP_VERSION_CHECK="ON")
    os.environ.setdefault("TI_ENABLE_PYBUF", "0")  # or a redirected stdout passes for a notebook
    use_utf8_paths()
    try:
        with contextlib.redirect_stdout(io.StringIO()):
            import taichi as ti
            from taichi.lang.ast.ast_transformer import ASTTransformer
            from taichi.lang.ast.ast_transformer_utils import ASTTransformerContext
    except ImportError as error:
        cure = " Install it (Debian and Ubuntu: libx11-6)." if "libX11" in str(error) else ""
        raise EngineError(f"taichi cannot start: {error}.{cure}") from error
    if sys.platform == "win32":  # taichi has given itself this path in the legacy code page
        ti._lib.core.set_lib_dir(os.path.join(ti.__path__[0], "_lib", "runtime"))
    # Kernels call plain Python helpers that build expressions, by design.
    ASTTransformer.warn_if_is_external_func = staticmethod(lambda *_: None)
    # Taichi typesets a source excerpt for every syntax node, in case of an error, on every start.
    ASTTransformerContext.get_pos_info = lambda context, node: (
        f"{context.file}:{node.lineno + context.lineno_offset}: "
    )
    return ti
