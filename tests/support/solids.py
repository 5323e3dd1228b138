"""Judges of meshes that owe nothing to Hewn, and random solids that Manifold can build too."""

import manifold3d
import numpy as np
import trimesh

import csg

SIDES = 128  # of Manifold's circles: 0.1% short of a sphere's volume


def to_manifold(vertices, faces):
    mesh = manifold3d.Mesh64(np.array(vertices, float, order="C"), np.array(faces, np.uint64))
    return manifold3d.Manifold(mesh)


def sound(vertices, faces):
    """The mesh for trimesh, after checking that it is closed, oriented and manifold."""
    mesh = trimesh.Trimesh(vertices, faces, process=False)
    assert mesh.is_watertight
    assert mesh.is_winding_consistent
    solid = to_manifold(vertices - vertices.mean(axis=0), faces)
    assert solid.volume() > 0
    # Manifold drops collapsed triangles, and splits a vertex where two sheets touch.
    assert (solid.num_vert(), solid.num_tri()) == (len(vertices), len(faces))
    return mesh


def read_sound(path):
    """A file as a slicer reads it, with equal vertices merged."""
    mesh = trimesh.load_mesh(path)
    mesh.merge_vertices()
    return sound(np.array(mesh.vertices), np.array(mesh.faces))


def random_tree(seed, count=6, aligned=False):
    """A node and the same solid in Manifold. If `aligned`, many faces are flush or touch."""
    rng = np.random.default_rng(seed)

    def primitive():
        a, b, c = (rng.integers(2, 6, 3) if aligned else rng.uniform(2, 6, 3)).tolist()
        node, solid = [
            (csg.sphere(radius=a), manifold3d.Manifold.sphere(a, SIDES)),
            (
                csg.cylinder(radius=a, height=2 * b),
                manifold3d.Manifold.cylinder(2 * b, a, a, SIDES, True),
            ),
            (
                csg.box(size=[2 * a, 2 * b, 2 * c]),
                manifold3d.Manifold.cube([2 * a, 2 * b, 2 * c], True),
            ),
        ][min(rng.integers(5 if aligned else 3), 2)]
        turn = (90 * rng.integers(4, size=3) if aligned else rng.uniform(0, 360, 3)).tolist()
        shift = (rng.integers(-4, 5, 3) if aligned else rng.uniform(-4, 4, 3)).tolist()
        return node.rotate(turn).translate(shift), solid.rotate(turn).translate(shift)

    def tree(leaves):
        if leaves == 1:
            return primitive()
        left = int(rng.integers(1, leaves))
        (a, m), (b, n) = tree(left), tree(leaves - left)
        node, solid = [(a | b, m + n), (a - b, m - n), (a & b, m ^ n)][rng.choice([0, 0, 1, 1, 2])]
        return (node, solid) if solid.volume() > 30 else (a | b, m + n)

    return tree(count)
