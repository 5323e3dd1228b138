"""Fillets of ordinary parts, against OpenCascade's. `HEWN_ALL_PARTS=1` tries the whole set."""

import os
import warnings

import numpy as np
import pytest

import csg
from csg.fillets import rounds
from support import opencascade, parts
from support.meshes import points_on
from support.parts import Part, box, cut, post, prism
from support.solids import read_sound
from support.verdicts import wrong_place

SEEDS = range(260 if os.environ.get("HEWN_ALL_PARTS") else 18)
# The arm is tangent to the boss, so the inner fillet lies on the outer one and fades out with it.
# OpenCascade patches that cusp, and the definition knows only the sharp faces.
UNJUDGED = {"link 233"}
PLATE = box(60, 40, -6, 0)
ANGLE = prism([(0, 0), (40, 0), (40, 8), (8, 8), (8, 30), (0, 30)], 0, 25)
LINK = (
    *(post(12, -6, 6), post(8, -6, 6, (50, 0)), box(50, 10, -3, 3, (25, 0))),
    *(cut(post(7, -10, 10)), cut(post(4, -10, 10, (50, 0)))),
)
# Each with its volume in OpenCascade.
HARD = [
    (Part("a chamfered angle", (ANGLE,), 1.5, "chamfer"), 11997.25),
    (Part("a rib and a boss", (PLATE, post(8, 0, 15), box(22, 4, 0, 9, (15, 0))), 1), 17975.81),
    (Part("a link", LINK, 1), 7143.42),
    (Part("a boss by an edge", (PLATE, post(8, 0, 15, (0, 10.5))), 3, edges="inner"), 17516.69),
]


def exported(part, folder, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("error", csg.ModelWarning)
        csg.Scene(parts.in_hewn(part)).export(folder / "part.stl", **options)
    return read_sound(folder / "part.stl")


def furthest_from_sdf(part, mesh):
    points = points_on(mesh.vertices, mesh.faces, 1000, np.random.default_rng(0))
    return np.abs(csg.Scene(parts.in_hewn(part)).distance(points)).max()


@pytest.mark.parametrize(("part", "volume"), HARD, ids=[part.name for part, _ in HARD])
def test_hard_parts(tmp_path, part, volume):
    assert exported(part, tmp_path, tolerance=0.002).volume == pytest.approx(volume, abs=0.5)
    mesh = exported(part, tmp_path)
    assert wrong_place(part, mesh, opencascade.finished_solid(part)) is None
    assert furthest_from_sdf(part, mesh) < 0.01


def test_a_fillet_that_ends_on_a_curved_face_leaves_no_bump_in_pictures(tmp_path):
    part = Part("a flat", (post(5, 0, 20), cut(box(10, 40, 10, 30, (8, 0)))), 1.5, edges="inner")
    assert furthest_from_sdf(part, exported(part, tmp_path)) < 0.01


@pytest.mark.parametrize("change", [{"radius": 1.1}, {"edges": "outer"}, {"joint": "chamfer"}])
def test_the_judge_finds_a_wrong_part(tmp_path, change):
    part = Part("a boss", (PLATE, post(8, 0, 15)), 1)
    mesh = exported(Part(**vars(part) | change), tmp_path)
    assert wrong_place(part, mesh, opencascade.finished_solid(part)) is not None


def test_random_parts_are_right_and_few_are_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(rounds, "largest_radius", lambda job, radius: 0)
    built, refused, wrong = [], [], []
    for part in map(parts.random_part, SEEDS):
        if not (theirs := opencascade.finished_solid(part)):
            continue
        built.append(part.name)
        try:
            mesh = exported(part, tmp_path)
        except csg.ModelError:
            refused.append(part.name)
            continue
        if (place := wrong_place(part, mesh, theirs)) is not None and part.name not in UNJUDGED:
            wrong.append((part.name, place))
        if (gap := furthest_from_sdf(part, mesh)) > 0.015:
            wrong.append((part.name, f"its SDF is {gap:.3f} from its mesh"))
    assert len(built) > 0.77 * len(SEEDS)
    assert not wrong
    assert len(refused) <= 0.03 * len(built), refused
