"""Whether packets really are SIMD: counts the arithmetic in the assembly of a frame's kernels."""

import os
import platform
import re
import subprocess
import sys
from collections import Counter
from pathlib import Path
from tempfile import TemporaryDirectory

from bench.report import Table, Unavailable
from bench.workloads import plate

_ARITHMETIC = re.compile(
    r"^\s+v?(?:add|sub|mul|div|sqrt|min|max|fn?m(?:add|sub)\d+)(?P<form>[ps])s\s.*%(?P<size>[xyz])mm",
    re.MULTILINE,
)
_LANES = {"x": 4, "y": 8, "z": 16}


def run() -> list[Table]:
    if platform.machine().lower() not in ("x86_64", "amd64"):
        raise Unavailable("it reads x86-64 assembly only")
    with TemporaryDirectory() as folder:
        plate(20).save(Path(folder, "plate.yaml"))
        command = ["-m", "app", "render", "plate.yaml", "-o", "plate.png", "--arch", "cpu", "-q"]
        settings = {"HEWN_CACHE": folder, "TI_PRINT_KERNEL_ASM": "1"}
        subprocess.run(
            [sys.executable, *command], cwd=folder, env=os.environ | settings, check=True
        )
        listings = [file.read_text() for file in sorted(Path(folder).glob("*.s"))]
    rows = []
    for listing in listings:
        lanes = Counter(
            _LANES[found["size"]] if found["form"] == "p" else 1
            for found in _ARITHMETIC.finditer(listing)
        )
        if (kernel := re.search(r"^([a-z]\w*?)_c\d+_", listing, re.MULTILINE)) and lanes:
            share = f"{1 - lanes[1] / lanes.total():.0%}"
            rows.append([kernel[1], *(lanes[width] for width in (16, 8, 4, 1)), share])
    if not rows:
        raise Unavailable("taichi wrote no assembly")
    columns = ["Kernel", "16 lanes", "8 lanes", "4 lanes", "Scalar", "Vector share"]
    note = "Instructions as they stand in the code, not as often as they run."
    return [Table("Float arithmetic in the generated assembly", columns, rows, note)]
