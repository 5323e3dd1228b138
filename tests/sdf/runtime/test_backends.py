"""Which device `auto` takes, and in which format kernels are kept. Trials are stood in for."""

import numpy as np
import pytest

from sdf import trial
from sdf.runtime import EngineError, backends, formats, trials
from sdf.runtime.backends import Drawing
from sdf.runtime.cache import cache_folder

SIZE = (320, 180)


@pytest.fixture(scope="module")
def picture():
    return trial.demanding_picture(SIZE)


@pytest.fixture
def cache(monkeypatch, tmp_path):
    monkeypatch.setenv("HEWN_CACHE", str(tmp_path))
    monkeypatch.delenv("HEWN_KERNELS", raising=False)


@pytest.fixture
def drawings(picture, cache, monkeypatch):
    """What each back end draws in its trial, on a machine with two kinds of GPU driver."""
    drawn = {"cpu": Drawing(picture, 1.0)}
    monkeypatch.setattr(backends, "_candidates", lambda: ["cuda", "vulkan"])
    monkeypatch.setattr(backends, "_drawn_on", drawn.get)
    return drawn


def test_other_samples_agree_but_a_wrong_picture_does_not(picture):
    assert backends.agree(trial.demanding_picture(SIZE, fixed_samples=16), picture)
    holed = picture.copy()
    holed[80:100, 150:170] = 0
    for wrong in holed, picture * 0.95, np.roll(picture, 2, axis=1):
        assert not backends.agree(wrong, picture)


@pytest.mark.parametrize(
    ("brightness", "seconds", "chosen"), [(1, 0.2, "vulkan"), (1, 0.9, "cpu"), (0.5, 0.2, "cpu")]
)
def test_auto_takes_only_a_true_and_quicker_gpu(drawings, picture, brightness, seconds, chosen):
    drawings["vulkan"] = Drawing(picture * brightness, seconds)
    assert backends.needs_trial("auto") and not backends.needs_trial("cpu")
    assert backends.best_arch() == chosen
    drawings.clear()  # the verdicts are remembered
    assert not backends.needs_trial("auto")
    assert backends.best_arch() == chosen


def test_a_gpu_that_failed_at_work_must_be_named(drawings, picture):
    drawings["cuda"] = Drawing(picture, 0.2)
    assert backends.best_arch() == "cuda"
    backends.demote("cuda")
    assert backends.best_arch() == "cpu"
    assert backends.verdict_on("cuda").is_true


@pytest.mark.parametrize("damage", [b"", b"[true", b'"fast"', b"[1, 2, 3]", b"\xff"])
def test_a_damaged_verdict_is_tried_again(drawings, tmp_path, damage):
    backends.best_arch()
    for note in tmp_path.glob("trials/*"):
        note.write_bytes(damage)
    assert backends.needs_trial("auto")


@pytest.mark.parametrize(
    ("working", "format"), [({"assembly", "ir"}, "assembly"), ({"ir"}, "ir"), (set(), "source")]
)
def test_the_first_format_that_works_is_remembered(cache, monkeypatch, working, format):
    monkeypatch.setattr(formats, "NEEDS_TRIAL", True)
    monkeypatch.setattr(formats, "CANDIDATES", ("assembly", "ir"))
    monkeypatch.setattr(trials, "succeeds", lambda name, HEWN_KERNELS: HEWN_KERNELS in working)
    assert formats.known() is None
    assert formats.chosen.__wrapped__() == formats.known() == format


def test_an_unknown_form_is_refused(monkeypatch):
    monkeypatch.setenv("HEWN_KERNELS", "quick")
    with pytest.raises(EngineError, match="assembly, ir, source, not 'quick'"):
        formats.known()


def test_a_trial_runs_in_a_child_process_and_can_fail():
    assert trials.succeeds("test", HEWN_KERNELS=formats.chosen())
    assert not trials.succeeds("test", HEWN_KERNELS="quick")
    assert b"not 'quick'" in (cache_folder() / "trials" / "test.log").read_bytes()


def test_this_machine_keeps_its_kernels_in_the_quickest_form():
    assert formats.chosen() == formats.CANDIDATES[0]
