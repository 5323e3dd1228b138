"""sdfCAD, in a virtual environment of its own, as its module is also called `sdf`."""

import json
import subprocess
import sys
import venv
from pathlib import Path

import csg
from bench.report import Unavailable
from bench.workloads import PLATE_BOUNDS, leaves

RELEASE = "sdfcad==0.5.2"
HOME = Path(__file__).parent.parent / ".peers" / "sdfcad"
PYTHON = HOME / ("Scripts/python.exe" if sys.platform == "win32" else "bin/python")


def export_plate(scene: csg.Scene, path: Path, cell: float) -> float:
    """Write a plate's STL. Returns the seconds that it took, leaving out start-up."""
    _install()
    job = {"path": str(path), "cell": cell, "bounds": PLATE_BOUNDS, "added": [], "cut": []}
    for node, is_cut in leaves(scene):
        fields = {
            name: node.get(name) for name in ("radius", "size", "height") if name in node.fields
        }
        fields |= {name: node.get(name) or (0, 0, 0) for name in ("rotate", "translate")}
        job["cut" if is_cut else "added"].append({"type": node.type, **fields})
    return float(_run(Path(__file__).with_name("sdfcad_script.py"), text=json.dumps(job)))


def _install() -> None:
    finished = HOME / RELEASE
    if not finished.exists():
        print(f"Installing {RELEASE} in {HOME}", file=sys.stderr)
        venv.create(HOME, with_pip=True, clear=True)
        _run("-m", "pip", "install", "--quiet", RELEASE)
        finished.touch()


def _run(*words: object, text: str = "") -> str:
    # Isolated, so that Hewn's `sdf` is not found first.
    command = [PYTHON, "-I", *map(str, words)]
    done = subprocess.run(command, input=text, capture_output=True, text=True)
    if done.returncode:
        raise Unavailable(f"sdfCAD cannot run: {done.stderr.strip().splitlines()[-1:]}")
    return done.stdout
