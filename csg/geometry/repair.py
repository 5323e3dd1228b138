"""From triangles as found to the closed, outward surface of one solid."""

from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

import numpy as np
from manifold3d import Manifold, OpType

from csg.geometry.topology import Edges, components, groups, loops
from csg.geometry.triangles import Floats, Indices, Triangles, joined, triangulated, unit

# Loose vertices closer than each of these fractions of the mesh's diagonal are joined, in turn.
WELD_DISTANCES = (1e-6, 1e-5, 1e-4)
# The largest share of the surface that patches may make up.
MAX_PATCHED = 0.1

_SAMPLES = 20_000  # spread by area, besides one on each triangle


@dataclass(frozen=True, eq=False)
class Repaired:
    mesh: Triangles
    notes: tuple[str, ...]  # What was mended, in words for the user.


def repaired(mesh: Triangles) -> Repaired:
    """Weld, orient and patch triangles into the surface of one solid.

    Raises ValueError if the triangles do not come close to enclosing anything.
    """
    if not len(mesh.faces):
        raise ValueError("it has no triangles")
    if not (np.abs(mesh.vertices) < 1e30).all():
        raise ValueError("a vertex is infinite or not a number")
    mesh = mesh.compacted()
    low, high = mesh.vertices.min(axis=0), mesh.vertices.max(axis=0)
    centre, size = (low + high) / 2, float(np.linalg.norm(high - low))

    mesh = _welded(Triangles(mesh.vertices - centre, mesh.faces), size)
    mesh, flipped = _oriented(mesh)
    mesh, notes = _patched(mesh, centre)
    if flipped:
        notes.append(f"turned {flipped:,} flipped {'face' if flipped == 1 else 'faces'} round")
    mesh = _one_solid(mesh, size)
    if np.linalg.norm(mesh.area_vectors(), axis=1).min() < 1e-13 * size**2:
        # A face with no area has no plane to measure from.
        mesh = Triangles.of(mesh.manifold().remove_degenerates())
    return Repaired(Triangles(mesh.vertices + centre, mesh.faces), tuple(notes))


def _welded(mesh: Triangles, size: float) -> Triangles:
    if (Edges(mesh).sharers == 2).all():
        return _merged(mesh, np.arange(len(mesh.vertices)))  # It came with a sound topology.
    mesh = _merged(mesh, _first_equal(mesh.vertices))
    for distance in WELD_DISTANCES:
        edges = Edges(mesh)
        rim = edges.excess != 0
        if not rim.any():
            break
        loose = np.union1d(edges.start[rim], edges.end[rim])
        # Two points within half a cell share a cell in one of eight staggered grids.
        cells = mesh.vertices[loose] / (2 * distance * size)
        partners = [loose[_first_equal(np.floor(cells + s))] for s in product((0, 0.5), repeat=3)]
        targets = components(len(mesh.vertices), np.tile(loose, 8), np.concatenate(partners))
        mesh = _merged(mesh, targets)
    return _without_doubles(mesh)


def _first_equal(rows: Floats | Indices) -> Indices:
    """For each row, the first one that equals it."""
    order = np.lexsort(rows.T)
    fresh = np.concatenate([[True], (np.diff(rows[order], axis=0) != 0).any(axis=1)])
    first = np.empty(len(rows), np.int64)
    first[order] = order[fresh][np.cumsum(fresh) - 1]
    return first


def _merged(mesh: Triangles, targets: Indices) -> Triangles:
    faces = targets[mesh.faces]
    faces = faces[(faces != np.roll(faces, 1, axis=1)).all(axis=1)]
    if not len(faces):
        raise ValueError("none of its triangles has any area")
    return Triangles(mesh.vertices, faces)


def _without_doubles(mesh: Triangles) -> Triangles:
    """Drop the repeats of a face, unless its edges need them, as those of twin bodies do."""
    repeats = _first_equal(np.sort(mesh.faces, axis=1)) != np.arange(len(mesh.faces))
    if not repeats.any():
        return mesh
    odd = (Edges(mesh).sharers % 2 == 1).reshape(-1, 3).any(axis=1)
    return Triangles(mesh.vertices, mesh.faces[~(repeats & odd)])


def _oriented(mesh: Triangles) -> tuple[Triangles, int]:
    """Turn each face to agree with the greater part of the surface it belongs to."""
    edges = Edges(mesh)
    first, second = edges.pairs()
    clash = edges.forward[first] == edges.forward[second]
    if not clash.any():
        return mesh, 0
    # Item 2f is face f as it stands and 2f + 1 is it reversed; links join those that agree.
    a, b = first // 3 * 2, second // 3 * 2 + clash
    labels = components(2 * len(mesh.faces), np.append(a, a ^ 1), np.append(b, b ^ 1))
    standing, reverse = labels[0::2], labels[1::2]
    if (standing == reverse).any():
        raise ValueError("its surface is one-sided, like a Möbius strip, so it has no inside")
    votes = np.bincount(standing, np.linalg.norm(mesh.area_vectors(), axis=1), len(labels))
    lead = votes[reverse] - votes[standing]
    flip = (lead > 0) | ((lead == 0) & (reverse < standing))
    faces = np.where(flip[:, None], mesh.faces[:, ::-1], mesh.faces)
    return Triangles(mesh.vertices, faces), int(flip.sum())


def _patched(mesh: Triangles, centre: Floats) -> tuple[Triangles, list[str]]:
    gaps = loops([(end, start) for start, end in Edges(mesh).unmatched()])
    if not gaps:
        return mesh, []
    patches = triangulated(mesh.vertices, gaps)
    areas = np.linalg.norm(patches.area_vectors(), axis=1)
    share = areas.sum() / max(np.linalg.norm(mesh.area_vectors(), axis=1).sum(), 1e-300)
    worst = mesh.vertices[patches.faces[areas.argmax()]].mean(axis=0) + centre
    place = "[{:.4g}, {:.4g}, {:.4g}]".format(*worst)
    what = f"a gap near {place}" if len(gaps) == 1 else f"{len(gaps):,} gaps, one near {place}"
    if share > MAX_PATCHED:
        raise ValueError(
            f"it is not closed: it has {what}. Patches would be {share:.0%} of its area, "
            f"and the limit is {MAX_PATCHED:.0%}"
        )
    # A T-junction (a vertex on another face's edge) leaves a gap of no area, which is not reported.
    notes = [f"closed {what}"] if share > 1e-6 else []
    return Triangles(mesh.vertices, np.concatenate([mesh.faces, patches.faces])), notes


class _Shell(NamedTuple):
    mesh: Triangles
    volume: float  # Negative where it faces inward.

    def turned(self) -> "_Shell":
        return _Shell(Triangles(self.mesh.vertices, self.mesh.faces[:, ::-1]), -self.volume)


def _one_solid(mesh: Triangles, size: float) -> Triangles:
    """Face every shell outward, except cavities, and fuse the bodies that meet."""
    volumes = (mesh.area_vectors() * mesh.vertices[mesh.faces[:, 0]]).sum(axis=1) / 3
    shells = [
        _Shell(Triangles(mesh.vertices, mesh.faces[faces]).compacted(), volume)
        for faces in Edges(mesh).shells()
        if abs(volume := float(volumes[faces].sum())) > 1e-14 * size**3
    ]
    if not shells:
        raise ValueError("it is flat: its triangles enclose no volume")
    shells.sort(key=lambda shell: -abs(shell.volume))
    if shells[0].volume < 0:
        shells = [shell.turned() for shell in shells]

    low = np.array([shell.mesh.vertices.min(axis=0) for shell in shells])
    high = np.array([shell.mesh.vertices.max(axis=0) for shell in shells])
    owners = np.arange(len(shells))
    bodies_meet = False
    for index, shell in enumerate(shells):
        near = ((low[:index] <= high[index]) & (high[:index] >= low[index])).all(axis=1)
        outers = np.flatnonzero(near & (owners[:index] == np.arange(index)))
        if shell.volume < 0:
            holders = (o for o in outers[::-1] if _holds(shells[o].mesh, shell.mesh))
            owners[index] = next(holders, index)
            if owners[index] == index:
                shells[index] = shell.turned()
        bodies_meet |= bool(owners[index] == index and len(outers))

    bodies = [joined([shells[index].mesh for index in body]) for body in groups(owners)]
    if not bodies_meet:
        return joined(bodies)
    return Triangles.of(Manifold.batch_boolean([body.manifold() for body in bodies], OpType.Add))


def _holds(outer: Triangles, inner: Triangles) -> bool:
    """Whether the furthest vertices of `inner` along each axis all lie within `outer`."""
    extremes = np.union1d(inner.vertices.argmin(axis=0), inner.vertices.argmax(axis=0))
    return all(_winding_number(outer, point) > 0.25 for point in inner.vertices[extremes])


def _winding_number(mesh: Triangles, point: Floats) -> float:
    """The sum of the faces' solid angles, by Van Oosterom and Strackee's formula."""
    rays = mesh.vertices - point
    rays /= np.maximum(np.linalg.norm(rays, axis=1, keepdims=True), 1e-300)
    a, b, c = rays[mesh.faces.T]
    halves = np.arctan2((a * np.cross(b, c)).sum(axis=1), 1 + (a * b + b * c + c * a).sum(axis=1))
    return float(halves.sum() / (2 * np.pi))


def passes_through_itself(mesh: Triangles) -> bool:
    """Whether some of the surface is buried in the solid, as far as samples of it show."""
    vectors = mesh.area_vectors()
    areas, rng = np.linalg.norm(vectors, axis=1), np.random.default_rng(0)
    faces = np.r_[np.flatnonzero(areas), rng.choice(len(areas), _SAMPLES, p=areas / areas.sum())]
    points = np.einsum(
        "ij,ijk->ik", rng.dirichlet([1, 1, 1], len(faces)), mesh.vertices[mesh.faces[faces]]
    )
    step = 1e-9 * np.ptp(mesh.vertices, axis=0).max()
    return any(mesh.manifold().winding_number(points + step * unit(vectors[faces])))
