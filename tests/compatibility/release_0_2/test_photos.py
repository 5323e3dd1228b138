"""The photos of release 0.2.0. Frozen: a later release must pass this unchanged."""

import numpy as np
from pytest import approx

import csg
from app.cli import main

MODEL = """\
model: {type: sphere, material: {color: white, reflect: 1, roughness: 0.4, emit: white, glow: 2}}
lights: []
environment: {color: white}
render: {quality: photo, size: [16, 16]}
"""


def test_a_photo_from_python_and_from_the_command(tmp_path):
    light = csg.loads(MODEL).render(quality="photo", samples=64, denoise=False, dtype="float32")
    assert light[6:10, 6:10].mean() == approx(3, rel=0.02)
    (model := tmp_path / "a.yaml").write_text(MODEL)
    options = ["--quality", "photo", "--samples", "64", "--no-denoise"]
    assert main(["render", str(model), "-o", str(tmp_path / "a.npy"), *options]) == 0
    assert np.array_equal(np.load(tmp_path / "a.npy"), light)
