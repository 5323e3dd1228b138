"""Every reader gives a result or a message: no traceback, no hang and no runaway memory.

Set HEWN_FUZZ_ROUNDS for a longer run.
"""

import os
import random

import pytest
from PIL import Image

from support import fuzzing
from support.bombs import BOMBS
from support.samples import samples

ROUNDS = int(os.environ.get("HEWN_FUZZ_ROUNDS", "1"))


def outcomes(folder, files):
    for name, data in files.items():
        (folder / name).write_bytes(data.encode() if isinstance(data, str) else data)
    return fuzzing.outcomes(folder, list(files))


def faults(found):
    return {name: what for name, what in found.items() if what not in ("read", "refused")}


@pytest.mark.parametrize("seed", range(ROUNDS))
def test_damaged_files(seed, tmp_path):
    rng, sound = random.Random(seed), samples()
    damaged = {
        f"{number}-{name}": fuzzing.mutated(rng, data)
        for name, data in sound.items()
        for number in range(40)
    }
    found = outcomes(tmp_path, sound | damaged)
    assert faults(found) == {}
    assert [name for name in sound if found[name] != "read"] == []
    assert 0.1 < [found[name] for name in damaged].count("read") / len(damaged) < 0.9


def test_bombs(tmp_path):
    assert faults(outcomes(tmp_path, {name: make() for name, make in BOMBS.items()})) == {}


def test_the_cap_on_memory_holds(tmp_path, monkeypatch):
    """A sound picture of 36 million pixels takes 432 MB as floats."""
    monkeypatch.setattr(fuzzing, "MAX_BYTES", 350 << 20)
    Image.new("1", (6000, 6000)).save(tmp_path / "large.png")
    assert fuzzing.outcomes(tmp_path, ["large.png"]) == {"large.png": "passed the cap on memory"}
