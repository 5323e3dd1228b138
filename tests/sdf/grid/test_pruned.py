"""Pruning, and pruning again after an edit, against the whole tape."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import csg
from csg.nodes import NODE_TYPES
from csg.nodes.compiling import compile_model
from csg.render.pictures import preview
from csg.render.views import view_of
from sdf import grid
from sdf.grid.evaluator import Evaluator
from sdf.grid.pruned import PrunedGrid
from sdf.render.description import RenderRequest, View
from sdf.render.tiles import draw
from sdf.runtime.layout import Control
from support.random_trees import random_primitive, random_tree


def compiled(model):
    return compile_model(csg.Scene(model).resolve().model)


def passes(evaluator, focus, size=(80, 60)):
    view = view_of(csg.Camera(), focus, size[0] / size[1])
    return [
        draw(evaluator, RenderRequest(view, size, name)) for name in ("depth", "normal", "ao", "id")
    ]


def assert_alike(pruned, whole, extent):
    """All but the odd pixel on an edge, where rounding decides."""
    hit = np.isfinite(pruned[0]) | np.isfinite(whole[0])
    assert hit.sum() > 100
    depth, normal, ao, ids = (abs(a[hit] - b[hit]) for a, b in zip(pruned, whole, strict=True))
    same = (depth < 5e-4 * extent) & (normal.max(axis=1) < 0.05) & (ao < 0.02) & (ids == 0)
    assert same.mean() > 0.99


def assert_pruning_changes_nothing(model):
    whole = compiled(model)
    evaluators = (Evaluator(whole.tape, PrunedGrid(whole.tape, pruned)) for pruned in (True, False))
    assert_alike(
        *(passes(evaluator, whole.focus) for evaluator in evaluators),
        np.ptp(whole.focus, axis=0).max(),
    )


@pytest.mark.parametrize("seed", range(8))
def test_pruning_changes_no_picture_of_a_random_tree(seed):
    chance = np.random.default_rng(seed)
    assert_pruning_changes_nothing(random_tree(chance, 10 + 8 * seed, blend=3 * (seed % 2)))


@pytest.mark.parametrize("kind", NODE_TYPES)
def test_pruning_changes_no_picture_of_any_node(kind):
    assert_pruning_changes_nothing(csg.loads(NODE_TYPES[kind].example).resolve().model)


def test_a_grid_that_runs_out_of_cells_is_as_true(monkeypatch):
    monkeypatch.setattr("sdf.grid.pruned._plan", lambda tape: (1 / 1024, 0.002, False))
    monkeypatch.setattr("sdf.tape.Tape.occlusion_reach", 0.002)
    whole = compiled(csg.gyroid(period=8, thickness=1) & csg.sphere(radius=12))
    grid = PrunedGrid(whole.tape)
    pruned = passes(Evaluator(whole.tape, grid), whole.focus)
    assert 0.8 < grid._control[Control.CELLS] / grid._links.count < 1
    assert_alike(
        pruned, passes(Evaluator(whole.tape, PrunedGrid(whole.tape, False)), whole.focus), 24
    )


@pytest.mark.parametrize("seed", range(3))
def test_a_grid_that_follows_edits_equals_a_fresh_one(seed):
    chance = np.random.default_rng(seed)
    shapes = [
        random_primitive(chance, unit=0.2).translate(*chance.uniform(-15, 15, 2), 4)
        for _ in range(60)
    ]

    def plate():
        return compiled(
            csg.difference(csg.union(csg.box(size=[44, 44, 8]), *shapes[:30]), *shapes[30:])
        )

    first = plate()
    grid = PrunedGrid(first.tape)
    before = passes(Evaluator(first.tape, grid), first.focus)
    for index in chance.permutation(60)[:12]:
        shapes[index] = shapes[index].translate(*chance.uniform(-4, 4, 2), 0)
        tape = plate().tape
        assert grid.follow(tape)
        after = passes(Evaluator(tape, grid), first.focus)
    fresh = passes(Evaluator(tape), first.focus)
    assert all(np.array_equal(a, b) for a, b in zip(after, fresh, strict=True))
    assert (before[3] != after[3]).sum() > 20


def test_threads_may_render_edits_of_one_model_at_once():
    scenes = [csg.Scene(csg.box(size=20) - csg.sphere(radius=11 + k / 4)) for k in range(8)]

    def render(scene):
        return scene.render(size=(400, 300), quality="draft")

    with ThreadPoolExecutor(4) as pool:
        together = list(pool.map(render, scenes))
    assert all(np.array_equal(a, render(b)) for a, b in zip(together, scenes, strict=True))


def test_a_hasty_preview_has_occlusion_only_once_its_tree_is_there():
    scene = csg.Scene(csg.union(*(csg.box(size=[20 - k, 9, 2 * k + 1]) for k in range(13))))
    first, whole, again = (preview(scene, size=(64, 48), hasty=h) for h in (True, False, True))
    assert np.array_equal(again[0], whole[0])
    assert np.array_equal(first[1], whole[1])
    assert (first[0] >= whole[0]).all() and (first[0] > whole[0]).any(axis=2).sum() > 50


@pytest.mark.parametrize("finest", [2**-8, 2**-9.5, 2**-10, 2**-10.5])
def test_rays_find_their_cells_in_a_very_fine_grid_that_reaches_the_horizon(monkeypatch, finest):
    """Boxes that are flush with the floor keep its cells splitting, and leave it flat."""
    monkeypatch.setattr(grid.pruned, "_plan", lambda _: (grid.pruned._snapped(finest), 0.1, True))
    monkeypatch.setattr(grid.pruned, "HORIZON_LEVELS", 7)
    patch = csg.box([0.4, 0.4, 1]).translate(9, 7, -0.5)
    buried = csg.sphere(10).translate(z=-30)
    tape = compiled(csg.union(csg.plane(), *[csg.intersection(patch, patch)] * 2, buried)).tape
    view = View(position=(9, 7, 20), target=(9, 7, 0), up=(0, 1, 0), ortho=0.5)
    depth = draw(Evaluator(tape), RenderRequest(view, (48, 48), "depth"))
    assert depth == pytest.approx(20, abs=1e-3)
