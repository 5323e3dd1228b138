"""Meshes and outlines, against the boxes and slabs that they are made of."""

import numpy as np
import pytest
from manifold3d import Manifold

import csg
from csg.render import casting
from sdf.tape import outline_tree

HALF = np.array([10.0, 7.0, 4.0])


@pytest.fixture(autouse=True)
def marched(monkeypatch):
    """These models would be cast whole, and their SDFs never used."""
    monkeypatch.setattr(casting, "triangle_limit", lambda *arguments: 0)


def mesh_of(*solids):
    """The solids' surfaces as one mesh, with no boolean between them."""
    meshes = [solid.to_mesh64() for solid in solids]
    starts = np.cumsum([0] + [len(mesh.vert_properties) for mesh in meshes])
    faces = [mesh.tri_verts.astype(int) + at for mesh, at in zip(meshes, starts, strict=False)]
    points = np.concatenate([mesh.vert_properties for mesh in meshes])
    return csg.mesh(points=points.tolist(), faces=np.concatenate(faces).tolist())


def fine_box(half, pieces=12):
    return Manifold.cube(tuple(2 * np.array(half)), center=True).refine(pieces)


def box_distance(points, half):
    beyond = np.abs(points) - half
    return np.linalg.norm(np.maximum(beyond, 0), axis=1) + np.minimum(beyond.max(axis=1), 0)


@pytest.mark.parametrize("stride", [0.003, 0.05, 1.0])
def test_distances_are_true_along_paths_through_faces_edges_and_corners(stride):
    chance = np.random.default_rng(0)
    targets = np.clip(np.round(chance.uniform(-1.6, 1.6, (300, 3)) * 6) / 6, -1, 1) * HALF
    steps = chance.normal(size=(300, 1, 3)) * np.linspace(-8, 8, 32)[:, None] * stride
    points = (targets[:, None] + steps).reshape(-1, 3)
    found = csg.Scene(mesh_of(fine_box(HALF))).distance(points)
    assert found == pytest.approx(box_distance(points, HALF), abs=2e-5 * 10)


def test_an_outline_of_many_edges_is_true_on_both_sides():
    corners = np.array([[-10, -7], [10, -7], [10, 7], [-10, 7], [-10, -7]])
    ring = np.concatenate([np.linspace(*corners[k : k + 2], 40, endpoint=False) for k in range(4)])
    assert outline_tree([ring]).depth > 2
    points = np.random.default_rng(0).uniform(-13, 13, (5000, 3))
    found = csg.Scene(csg.extrude(csg.polygon(ring.tolist()), height=8)).distance(points)
    assert found == pytest.approx(box_distance(points, HALF), abs=2e-4)


def passes(model, names):
    camera = csg.Camera(position=[34, -41, 27], target=[0, 0, 0])
    scene = csg.Scene(model)
    return [scene.render(size=(160, 120), pass_=name, camera=camera) for name in names]


@pytest.mark.parametrize("wall", [4.0, 0.002])
def test_rays_that_are_cast_at_a_mesh_hit_where_they_would_hit_the_same_boxes(wall):
    """The marcher casts where a cell holds the mesh alone. The hole stays a true cylinder."""
    half, post, hole = [10, 7, wall], [2, 2, 9], csg.cylinder(3).translate(x=6)
    boxes = csg.box([2 * x for x in half]) | csg.box([2 * x for x in post])
    mesh = mesh_of(fine_box(half), fine_box(post, 5))
    names = "depth", "normal", "ao"
    (depth, normal, ao), truth = passes(mesh - hole, names), passes(boxes - hole, names)
    hit = np.isfinite(truth[0])
    assert hit.sum() > 1500
    assert (np.isfinite(depth) != hit).sum() <= 2
    assert (np.abs(depth[hit] - truth[0][hit]) > 1e-3).sum() <= 4
    assert (np.abs(normal - truth[1]).max(axis=2) > 0.05).sum() < 0.01 * hit.sum()
    assert np.quantile(np.abs(ao - truth[2])[hit], 0.9) < 0.05
