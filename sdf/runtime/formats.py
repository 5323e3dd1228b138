"""The format in which this machine keeps its CPU kernels. All three draw the same pictures.

    assembly  built ahead to assembly, and loaded by taichi's C library. It starts soonest
    ir        built ahead to LLVM IR, which the C library turns into machine code at each start
    source    translated from Python at each start, by taichi's front end

The first two lean on parts of taichi that are little used off Linux. So on other systems a child
process first draws a picture with each in turn, and the first that works is remembered.
`HEWN_KERNELS` names a format outright.
"""

import os
import sys
from functools import cache

from sdf.runtime import capi, trials
from sdf.runtime.cache import cache_folder
from sdf.runtime.devices import EngineError

FORMATS = ASSEMBLY, IR, SOURCE = "assembly", "ir", "source"
NEEDS_TRIAL = sys.platform != "linux"
# On Apple silicon, taichi starts LLVM without the parser that reads assembly.
CANDIDATES = (IR,) if sys.platform == "darwin" else (ASSEMBLY, IR)


@cache
def chosen() -> str:
    """The format to use. The first call on a machine may run the trials."""
    format = known()
    if format is None:
        working = (each for each in CANDIDATES if trials.succeeds(each, HEWN_KERNELS=each))
        trials.remember("form", format := next(working, SOURCE))
    return format if format == SOURCE or capi.library() else SOURCE


def known() -> str | None:
    """The format to use, or None if it will take a trial to tell."""
    if format := os.environ.get("HEWN_KERNELS"):
        if format not in FORMATS:
            raise EngineError(f"HEWN_KERNELS must be one of {', '.join(FORMATS)}, not {format!r}")
        return format
    if not NEEDS_TRIAL:
        return ASSEMBLY
    if cache_folder() is None:  # every run would pay for the trial
        return SOURCE
    remembered: str | None = trials.recall("form")
    return remembered if remembered in FORMATS else None
