"""The bundled models draw, hold together over their ranges, and do what their comments say."""

import csv
import itertools
import math
import os
import re
import runpy
from functools import cache
from pathlib import Path

import imageio.v3 as iio
import numpy as np
import pytest
from pytest import approx

import csg
from app.examples import examples
from support.solids import read_sound

MODELS = examples()["bracket"].parent
DOCS = Path(__file__).parents[1] / "docs"


@cache
def example(name):
    return csg.load(examples()[name])


def find(scene, *path, time=0):
    """The node that these names lead to, each within the last, as a scene in its true place."""

    def within(node, path):
        if node.name == path[0] and not (path := path[1:]):
            return node
        found = filter(None, (within(child, path) for child in node.children))
        child = next(found, None)
        place = {key: node.get(key) for key in ("scale", "rotate", "translate")}
        return child and csg.union(child, **place)

    return csg.Scene(within(scene.resolve(time).model, path))


def middle(scene):
    return np.mean(scene.bounds(), axis=0)


def lattice_in(low, high, count=40):
    axes = [np.linspace(a, b, count) for a, b in zip(low, high, strict=True)]
    return np.stack(np.meshgrid(*axes), axis=-1).reshape(-1, 3)


@pytest.mark.parametrize("name", examples())
def test_a_model_draws(name):
    picture = example(name).render((48, 27), samples=1)
    assert len(np.unique(picture.reshape(-1, 3), axis=0)) > 100


@pytest.mark.parametrize("name", examples())
def test_a_model_has_a_shape_at_each_end_of_its_sliders(name):
    scene = example(name)
    ranges = {key: (p.min, p.max) for key, p in scene.params.items() if p.min is not None}
    for ends in (0,), (1,), (0, 1), (1, 0):
        values = {key: ranges[key][end] for key, end in zip(ranges, itertools.cycle(ends))}
        low, high = scene.with_params(**values).bounds(time=scene.animation.duration or 0)
        assert np.less(low, high).all()


@pytest.mark.filterwarnings("error::csg.base.errors.ModelWarning")
@pytest.mark.parametrize("name", ["bracket", "case", "enclosure"])
def test_a_part_draws_and_exports_at_each_end_of_its_sliders(name, tmp_path):
    """All the params go to one end together. HEWN_SWEEP=1 also takes each there alone."""
    scene = example(name)
    ranges = {key: (p.min, p.max) for key, p in scene.params.items() if p.min is not None}
    trials = [{key: ends[end] for key, ends in ranges.items()} for end in (0, 1)]
    if os.environ.get("HEWN_SWEEP"):
        trials += [{key: end} for key, ends in ranges.items() for end in ends]
    for values in trials:
        changed = scene.with_params(**values)
        assert (changed.render((32, 18), pass_="id") >= 0).sum() > 40, values
        assert changed.export(tmp_path / "part.stl").bodies <= 2, values
        read_sound(tmp_path / "part.stl")


def test_the_gallery_shows_every_model():
    shown = re.findall(r"images/gallery/([\w.]+)", (DOCS / "gallery.md").read_text("utf-8"))
    assert {Path(file).stem for file in shown} == set(examples())
    assert set(shown) == {file.name for file in (DOCS / "images/gallery").iterdir()}


def test_the_textures_are_what_their_script_paints():
    for name, paint in runpy.run_path(MODELS / "textures/paint.py")["PICTURES"].items():
        error = abs(iio.imread(MODELS / "textures" / name) - paint() * 255).mean()
        assert error < (3 if name.endswith(".jpg") else 0.5)


# Parts for makers


def test_the_gears_are_what_their_script_writes():
    assert runpy.run_path(MODELS / "gear.py")["pair"]() == example("gear")


def clearance(scene, first, second, points, time=0):
    """Half the narrowest gap between two bodies, among the points. Below 0, they overlap."""
    return np.maximum(*(find(scene, n, time=time).distance(points) for n in (first, second))).min()


@pytest.mark.parametrize("time", [0, 0.1, 0.23, 3])
def test_the_gears_mesh_without_touching(time):
    points = lattice_in([29, -6, 0.5], [35, 6, 11.5])
    assert 0 < clearance(example("gear"), "wheel", "pinion", points, time) < 0.15


@pytest.mark.parametrize("turns", [1, 3.3, 7.75])
def test_the_nut_screws_on_without_touching(turns):
    scene = example("bolt").with_params(turns=turns)
    points = lattice_in([4.5, -1, 8], [6.5, 1, 32])
    assert 0 < clearance(scene, "bolt", "nut", points) < 0.15


def test_the_bolt_has_a_right_hand_thread_of_its_pitch():
    bolt, turn = find(example("bolt"), "bolt"), np.linspace(0, 10, 101)
    ring = 5.8 * np.column_stack([np.cos(turn * math.tau), np.sin(turn * math.tau)])
    crest = np.column_stack([ring, 0.65 * 12 + 1.75 * (turn + 1)])
    assert (bolt.distance(crest) < 0).all()
    assert (bolt.distance(crest + np.array([0, 0, 1.75 / 2])) > 0).all()


def test_the_lid_shuts_with_its_lip_clear_of_the_walls():
    points = lattice_in([25, 13, 21.2], [40, 28, 23.8], count=60)
    gap = 2 * clearance(example("enclosure").with_params(lift=0), "base", "lid", points)
    assert gap == approx(0.25, abs=0.05)


@pytest.mark.parametrize("wall", [0.8, 4])
def test_the_vase_holds_water(wall):
    vase = example("vase").with_params(wall=wall)
    assert vase.distance([[0, 0, wall]])[0] < 0 < vase.distance([[0, 0, 2 * wall + 1]])[0]
    for height in np.linspace(2 * wall + 1, 138, 12):
        out, turn = np.meshgrid(np.arange(0, 45, 0.3), np.radians(np.arange(0, 26, 2)))
        points = np.stack([out * np.cos(turn), out * np.sin(turn), height + 0 * out], axis=-1)
        solid = vase.distance(points.reshape(-1, 3)).reshape(out.shape) < 0
        assert solid.any(axis=1).all()
        assert not solid[:, 0].any()


def test_every_name_in_the_table_fits_between_the_screws():
    with (MODELS / "nameplates.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    assert rows
    for row in rows:
        width = float(row["width"])
        plate = example("nameplate").with_params(**row | {"width": width})
        engraving = find(plate, "engraving").model.children[0]
        low, high = csg.Scene(engraving.replace(children=engraving.children[:1])).bounds()
        assert max(-low[0], high[0]) < width / 2 - 13


# The showcase


def test_the_ice_melts_as_the_square_root_of_time():
    def side(time):
        """Where the block's top is, by its field."""
        z = np.linspace(20, 45, 2501)
        inside = find(example("ice"), "ice", "block", time=time).distance(np.outer(z, [0, 0, 1]))
        return z[inside < 0].max()

    times = np.array([0.25, 1, 4, 8])
    melted = side(0) - np.array([side(time) for time in times])
    assert melted / 2 == approx(1.3 * np.sqrt(times), abs=0.02)


@pytest.mark.parametrize("time", [0, 8])
@pytest.mark.parametrize("values", [{}, {"size": 36, "rate": 1.4}])
def test_the_bubble_stays_in_the_liquid_and_the_liquid_in_the_ice(values, time):
    scene = example("ice").with_params(**values)
    ways = np.random.default_rng(0).normal(size=(500, 3))
    ways /= np.linalg.norm(ways, axis=1, keepdims=True)
    for inner, outer in ("bubble", "liquid"), ("liquid", "ice"):
        ball = find(scene, inner, time=time)
        skin = middle(ball) + ways * np.ptp(ball.bounds(), axis=0)[0] / 2
        assert find(scene, outer, time=time).distance(skin).max() < 0


def place(*path, time):
    return middle(find(example("robot"), *path, time=time))


@pytest.mark.parametrize(("time", "whom"), [(1.5, "first"), (3, "second"), (6, "first")])
def test_the_robot_looks_at_each_figure_in_turn(time, whom):
    head = place("robot", "skull", time=time)
    gaze, figure = place("robot", "screen", time=time) - head, place(whom, "coat", time=time) - head
    assert math.atan2(*gaze[:2]) == approx(math.atan2(*figure[:2]), abs=0.06)


@pytest.mark.parametrize("arm", ["left arm", "right arm"])
def test_the_robot_waves_both_arms(arm):
    hand = np.array([place("robot", arm, "hand", time=time) for time in (0, 5.5, 5.83, 6.17, 8)])
    assert list(hand[:, 2] > place("robot", arm, "shoulder", time=0)[2]) == [0, 1, 1, 1, 0]
    assert math.dist(hand[1], hand[2]) > 10 > math.dist(hand[1], hand[3])


def test_the_robot_rolls_to_the_second_figure_and_offers_a_hand():
    def apart(time, mine, theirs):
        return math.dist(place("robot", *mine, time=time), place("second", *theirs, time=time))

    assert apart(8, ["body"], ["coat"]) > 100 > 60 > apart(10, ["body"], ["coat"])
    hands = ["right arm", "hand"], ["left arm", "mitten"]
    assert apart(10, *hands) > 40 > 6 > apart(12, *hands)


def test_the_wind_drives_the_boat():
    def sailed(**values):
        scene = example("sea").with_params(**values)
        start, end = (scene.resolve(time).model.children[-3].get("translate") for time in (0, 5))
        return np.subtract(end, start)[:2]

    assert sailed(wind=0) == approx(0)
    assert sailed(wind=6) == approx(2 * sailed(wind=3))
    assert sailed(wind_from=90) == approx(-sailed(wind_from=270))
    hull_speed = 1.34 * math.sqrt(8 / 0.3048) * 0.5144  # the sailors' rule, in knots and feet
    assert math.hypot(*sailed(wind=10)) / 5 == approx(hull_speed, rel=0.01)


def test_the_wind_raises_waves_on_an_endless_sea():
    def roughness(wind):
        sea = find(example("sea").with_params(wind=wind), "sea")
        far_away = lattice_in([2e5, 2e5, -2500], [2.6e5, 2.6e5, 2500], count=50)
        wet = (sea.distance(far_away) < 0).reshape(-1, 50)
        assert wet[:, 0].all() and not wet[:, -1].any()
        return wet.sum(axis=1).std()

    assert roughness(0) == 0
    assert roughness(10) / roughness(5) == approx(4, rel=0.2)


def test_the_boat_takes_its_dimensions():
    scene = example("sea").with_params(length=12, beam=3.4, mast=14, wind=0, wind_from=190)
    low, high = find(scene, "boat", "hull").measure(cell=100).bounds
    assert np.subtract(high, low)[:2] == approx([12_000, 3400], rel=0.06)
    assert find(scene, "boat", "mast").bounds()[1][2] == approx(14_000, rel=0.01)


def test_the_sea_is_dark_at_midnight_unless_it_is_an_arctic_summer():
    def light(**values):
        return example("sea").with_params(hour=0, **values).render((16, 9), samples=1).mean()

    assert light(day=172, latitude=80) > 5 * light(day=355, latitude=80)


def test_the_sails_have_no_holes():
    """They are thin, and the camera is far off but within the endless model's bounds."""
    scene = example("sea").resolve()
    dark = {"preset": "matte", "color": "black"}

    def black(node):
        node = node.replace(material=dark)
        return node.replace(children=[*map(black, node.children)]) if node.children else node

    sea, boat, *_ = scene.model.children
    scene = scene.replace(lights=[], environment="white")

    def against_the_sky(*bodies):
        staged = scene.replace(model=scene.model.replace(children=bodies))
        return staged.render((640, 360), samples=1, region=(300, 0, 240, 200))[..., 0] < 128

    alone = against_the_sky(black(boat))
    assert alone.mean() > 0.2
    assert (against_the_sky(sea, black(boat)) != alone).sum() < 20


@pytest.mark.parametrize("turns", [0.1, 1.4])
def test_the_jars_lid_screws_on_without_touching(turns):
    scene = example("jar").with_params(printing=0, turns=turns)
    points = lattice_in([19, -1, 42.5], [24, 1, 52], count=50)
    assert 2 * clearance(scene, "jar", "lid", points) == approx(0.15, abs=0.07)


@pytest.mark.parametrize("angle", [20, 100, 180])
def test_the_case_swings_freely_on_its_hinge(angle):
    points = lattice_in([-10, -5, 5], [10, 5, 15], count=60)
    assert clearance(example("case").with_params(open=angle), "base", "lid", points) > 0.12


def test_air_passes_through_the_adapter():
    axis = np.column_stack([np.zeros((70, 2)), np.arange(-2, 68)])
    for shift in [0, 0, 0], [12, 0, 0], [0, 12, 0]:
        assert (example("adapter").distance(axis + shift) >= 0).all()
    assert example("adapter").measure().bodies == 1
