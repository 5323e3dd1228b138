"""Files fed to Hewn's readers in a child process, whose memory and CPU time are watched.

psutil does the watching, so this runs on Windows too.
"""

import io
import json
import os
import re
import struct
import subprocess
import sys
import threading
import traceback
import warnings
import zipfile
from contextlib import suppress
from pathlib import Path

import psutil

from support.samples import REFUSALS, png_of, read, zipped

MAX_BYTES = 800 << 20  # resident
MAX_SECONDS = 30  # of CPU time for one file. It tells a hang, and is no measure of speed.
NUMBERS = b"0 -1 1 2 0.5 1e-320 1e-9 1e9 1e29 1e308 -1e308 1e999 nan inf 65536 4294967296 1,5"
INTEGERS = (0, 1, 2, 3, 8, 16, 64, 255, 32767, 65535, 2**31 - 1, 2**32 - 1)


def outcomes(folder, names):
    """What became of each file: "read", "refused", or the traceback or the cap that it met."""
    found = {}
    while left := [name for name in names if name not in found]:
        (folder / "names.json").write_text(json.dumps(left))
        paths = os.pathsep.join(map(str, Path(__file__).parents[1:3]))
        with open(folder / "errors.log", "wb") as errors:
            child = psutil.Popen(
                [sys.executable, "-m", "support.fuzzing", folder],
                env=os.environ | {"PYTHONPATH": paths},
                stdout=subprocess.PIPE,
                stderr=errors,
            )
        with child:
            reports = _watched(child)
        assert reports, (folder / "errors.log").read_text(errors="replace")
        found |= reports
    return found


def _watched(child):
    """The child's reports, until it ends or is killed for passing a cap."""
    reports = {}
    listener = threading.Thread(target=lambda: reports.update(map(json.loads, child.stdout)))
    listener.start()
    done, started, cap = 0, 0.0, None
    while listener.is_alive() and cap is None:
        listener.join(0.02)
        with suppress(psutil.Error):
            # On Windows, the Python of a virtual environment is a launcher for the real one.
            family = [child, *(child.children() if os.name == "nt" else [])]
            seconds = sum(sum(each.cpu_times()[:2]) for each in family)
            if done != len(reports):
                done, started = len(reports), seconds
            if sum(each.memory_info().rss for each in family) > MAX_BYTES:
                cap = "passed the cap on memory"
            elif seconds - started > MAX_SECONDS:
                cap = "passed the cap on time"
            for each in family if cap else []:
                each.kill()
    listener.join()
    return reports | {name: cap for name in list(reports)[-1:] if cap}


def mutated(rng, data):
    """A file with a fault or a few. In a container they go behind the checksums, as a rule."""
    if data.startswith(b"PK") and rng.random() < 0.8:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            parts = {name: archive.read(name) for name in archive.namelist()}
        (name,) = rng.choices(list(parts), list(map(len, parts.values())))
        return zipped(parts | {name: mutated(rng, parts[name])})
    if data.startswith(b"\x89PNG") and rng.random() < 0.8:
        chunks, at = [], 8
        while at < len(data):
            length, kind = struct.unpack_from(">I4s", data, at)
            chunks.append([kind, data[at + 8 : at + 8 + length]])
            at += 12 + length
        chunk = rng.choice(chunks)
        chunk[1] = mutated(rng, chunk[1])
        return png_of(chunks)
    for _ in range(rng.choice([1, 1, 2, 4])):
        data = _with_a_fault(rng, data or b" ")
    return data


def _with_a_fault(rng, data):
    at = rng.randrange(min(len(data), rng.choice([200, len(data), len(data)])))
    if data.isascii() and rng.random() < 0.8:
        words = list(re.finditer(rb"[\w.#$-]+|\Z", data))
        numbers = list(re.finditer(rb"(?<![\w.])-?\d[\d.]*|\Z", data))
        found, new = rng.choice(
            [
                *[(rng.choice(numbers), rng.choice(NUMBERS.split()))] * 3,
                (rng.choice(words), rng.choice(words)[0]),
                (rng.choice(words), b""),
            ]
        )
        return data[: found.start()] + new + data[found.end() :]
    size, other = rng.choice([1, 2, 4]), rng.randrange(len(data))
    number = (rng.choice(INTEGERS) % 256**size).to_bytes(size, rng.choice(["little", "big"]))
    return rng.choice(
        [
            *[data[:at] + number + data[at + size :]] * 4,
            *[data[:at] + bytes([data[at] ^ 1 << rng.randrange(8)]) + data[at + 1 :]] * 2,
            data[:at] + data[other : other + 40] + data[at:],
            data[:at] + data[at + rng.randrange(40) :],
            data[:at],
        ]
    )


def _child(folder):
    # A reader's own output must not be taken for a report.
    reports, sys.stdout = sys.stdout, sys.stderr
    warnings.simplefilter("ignore")
    warnings.simplefilter("error", RuntimeWarning)
    for name in json.loads((folder / "names.json").read_text()):
        print(json.dumps([name, "crashed"]), file=reports, flush=True)  # unless more is heard
        try:
            read(folder / name)
            outcome = "read"
        except REFUSALS:
            outcome = "refused"
        except Exception:
            outcome = traceback.format_exc()
        print(json.dumps([name, outcome]), file=reports, flush=True)


if __name__ == "__main__":
    _child(Path(sys.argv[1]))
