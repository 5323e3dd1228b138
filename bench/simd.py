"""Whether packets really are SIMD: counts the arithmetic in the machine code that is running."""

import re
import shutil
import subprocess
from collections import Counter
from pathlib import Path
from tempfile import NamedTemporaryFile

from bench.report import Table, Unavailable
from bench.timing import fresh_process
from sdf.runtime import capi, loading

_ARITHMETIC = re.compile(
    r"\tv?(?:add|sub|mul|div|sqrt|min|max|fn?m(?:add|sub)\d+)(?P<form>[ps])s\s.*%(?P<size>[xyz])mm"
)
_LANES = {"x": 4, "y": 8, "z": 16}


def run() -> list[Table]:
    rows = []
    casting = loading.CAST[loading.DRAFT], loading.PLAIN_FULL
    for name in loading.PRUNE, loading.DRAFT, loading.FULL, loading.SAMPLE, *casting:
        with fresh_process() as process:
            lanes = process.submit(arithmetic, name).result()
        share = f"{1 - lanes[1] / lanes.total():.0%}"
        rows.append([name.split(".")[1], *(lanes[width] for width in (16, 8, 4, 1)), share])
    columns = ["Kernel", "16 lanes", "8 lanes", "4 lanes", "Scalar", "Vector share"]
    note = "Instructions as they stand in the code, not as often as they run."
    return [Table("Float arithmetic in the kernels' machine code", columns, rows, note)]


def arithmetic(kernel: str) -> Counter[int]:
    """Instructions by their width, in all the code that this process has generated."""
    if not (Path("/proc/self/maps").exists() and capi.library() and shutil.which("objdump")):
        raise Unavailable("it needs objdump, on x86-64 Linux")
    loading.kernel(kernel)
    maps = Path("/proc/self/maps").read_text()
    with open("/proc/self/mem", "rb") as memory, NamedTemporaryFile() as code:
        for start, end in re.findall(r"^(\w+)-(\w+) r-xp 0+ 00:00 0 *$", maps, re.MULTILINE):
            memory.seek(int(start, 16))
            code.write(memory.read(int(end, 16) - int(start, 16)))
        code.flush()
        command = ["objdump", "-D", "-b", "binary", "-m", "i386:x86-64", code.name]
        listing = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    found = _ARITHMETIC.finditer(listing)
    return Counter(_LANES[each["size"]] if each["form"] == "p" else 1 for each in found)
