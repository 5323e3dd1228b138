"""A flat shape turned about an axis, or carried along straight pieces that meet at mitres."""

from __future__ import annotations

import math

import numpy as np
from manifold3d import CrossSection, Manifold

from csg.compiler.paths import TUBE_END, Path
from csg.compiler.shapes import frame_along
from csg.geometry import surfaces
from csg.geometry.nearest import Nearest
from csg.geometry.outlines import rings_of
from csg.geometry.triangles import Floats, Indices, unit
from csg.tessellation import labelling, pieces
from csg.tessellation.detail import Detail
from csg.tessellation.extrusions import stacked
from csg.tessellation.faces import Labelled, Labeller
from csg.tessellation.results import Tessellation, original


def revolution(
    profile: Tessellation, degrees: float, sides: int | None, detail: Detail
) -> Tessellation:
    solid = pieces.revolved(profile.shape, detail, sides, degrees)
    error = profile.error + (0 if sides else detail.sag)

    def label(corners: Floats) -> Labelled:
        left, low, right, high = profile.shape.bounds()
        turn = math.radians(degrees)
        step = turn / math.ceil((sides or detail.sides(right)) * degrees / 360 - 1e-9)

        def back(points: Floats) -> Floats:
            """To the profile, by way of the middle of the side that each triangle is on."""
            around = points[..., :2] @ [1, 1j]
            facing = (np.floor(np.angle(around.sum(axis=1)) % math.tau / step) + 0.5) * step
            local = around * np.exp(-1j * facing[:, None])
            return np.dstack([local.real / math.cos(step / 2), points[..., 2], -local.imag])

        walls = labelling.inherited(profile, error + detail.sag / 2, back, surfaces.turned)
        if sides:
            walls = labelling.inherited(profile, 0, back, labelling.unknown, labelling.faceted)
        out, up = (max(left, 0) + right) / 2, (low + high) / 2
        cosine, sine = math.cos(turn), math.sin(turn)
        start = surfaces.plane((0, -1, 0), (out, 0, up))
        end = surfaces.plane((-sine, cosine, 0), (out * cosine, out * sine, up))
        caps = {"start": start, "end": end} if degrees < 360 else {}
        return labelling.capped(walls, caps, detail.sag / 4)(corners)

    return original(solid, error, label)


def sweep(profile: Tessellation, path: Path, radius: float | None, detail: Detail) -> Tessellation:
    """With a `radius`, the profile is a circle round its origin, and the joints are round."""
    solid = _tube(radius, path, detail) if radius else _swept(profile.shape, path, detail)
    error = max(profile.error, detail.tolerance if radius else 0)

    def label(corners: Floats) -> Labelled:
        if radius and len(path.along) > 1:
            walls = labelling.inherited(profile, 0, lift=labelling.unknown)
        else:
            walls = _walls(profile, path, error + detail.sag / 2)
        start = surfaces.plane(-path.along[0], path.points[0])
        caps = {"start": start, "end": surfaces.plane(path.along[-1], path.points[-1])}
        return labelling.capped(walls, {} if path.closed else caps, detail.sag / 4)(corners)

    return original(solid, error, label)


def _walls(profile: Tessellation, path: Path, slack: float) -> Labeller:
    """Each side makes a face along each piece of the path, or one along a whole curve."""
    frames = np.array(path.mitred()[1])
    lines = Nearest(np.stack([path.points[:-1], path.points[1:]], axis=1))

    def piece_of(corners: Floats) -> Indices:
        return lines.find(corners.mean(axis=1))[0]

    def back(corners: Floats) -> Floats:
        own = frames[piece_of(corners)]
        return np.asarray((corners - own[:, None, :, 3]) @ own[:, :, :3])

    def along(piece: int) -> Labeller:
        return labelling.inherited(profile, slack, back, lambda side: side.moved(frames[piece]))

    if path.smooth and len(frames) > 1:
        return labelling.inherited(profile, slack, back, labelling.unknown)
    return labelling.parted(piece_of, along)


def _swept(profile: CrossSection, path: Path, detail: Detail) -> Manifold:
    if profile.is_empty():
        return Manifold()
    detail.spend(2 * len(path.along) * profile.num_vert())
    mitres, frames = path.mitred()
    return _as_one(profile, path, mitres, frames) or pieces.combined(
        [_piece(profile, path, k, frame, *mitres[k : k + 2]) for k, frame in enumerate(frames)]
    )


def _tube(radius: float, path: Path, detail: Detail) -> Manifold:
    """Everything within `radius` of the path, with flat ends."""
    profile = CrossSection.circle(radius, detail.sides(radius))
    before, after = path.joints()
    mitres = unit(before + after)
    # A mitre stands further out than a round joint does.
    sharp = radius > (radius + 2.5 * detail.sag) * (mitres * before).sum(axis=1)
    if not sharp.any():
        return _swept(profile, path, detail)
    detail.spend(4 * len(path.along) * profile.num_vert())
    starts, ends = (np.where(sharp[:, None], square, mitres) for square in (after, before))
    frames = [np.array(frame_along(*pair)) for pair in zip(path.along, path.points, strict=False)]
    parts = [_piece(profile, path, k, f, starts[k], ends[k + 1]) for k, f in enumerate(frames)]
    travelled = np.r_[0, path.lengths.cumsum()]
    for k in np.flatnonzero(sharp):
        joint = pieces.ball([radius] * 3, detail).translate(path.points[k])
        for end, inward in (0, path.along[0]), (-1, -path.along[-1]):
            if not path.closed and abs(travelled[k] - travelled[end]) < TUBE_END * radius:
                joint = joint.trim_by_plane(inward, inward @ path.points[end])
        parts.append(joint)
    return pieces.combined(parts)


def _piece(
    profile: CrossSection, path: Path, k: int, frame: Floats, start: Floats, end: Floats
) -> Manifold:
    """The prism along one straight piece, between the planes with these normals at its ends."""
    reach = 2 * np.abs(profile.bounds()).max() / min(start @ frame[:, 2], end @ frame[:, 2])
    prism = profile.extrude(path.lengths[k] + 2 * reach).translate((0, 0, -reach))
    prism = pieces.placed(prism, frame).trim_by_plane(start, start @ path.points[k])
    return prism.trim_by_plane(-end, -end @ path.points[k + 1])


def _as_one(
    profile: CrossSection, path: Path, mitres: Floats, frames: list[Floats]
) -> Manifold | None:
    """One mesh through all the mitres, if the solid nowhere meets itself. It needs no booleans."""
    rings, placed = rings_of(profile), np.array([*frames, frames[-1]])
    spokes = np.einsum("pi,kji->kpj", np.concatenate(rings), placed[:, :, :2])
    along = placed[:, None, :, 2]
    spokes -= (
        along * ((spokes * mitres[:, None]).sum(2) / (along * mitres[:, None]).sum(2))[..., None]
    )
    layers = path.points[:, None] + spokes
    reach = float(np.linalg.norm(spokes, axis=2).max())
    is_rolled = path.closed and np.abs(layers[0] - layers[-1]).max() > 1e-9 * reach
    if is_rolled or ((np.diff(layers, axis=0) * along[:-1]).sum(axis=2) <= 0).any():
        return None
    return None if _comes_back(path, reach) else stacked(rings, layers, path.closed).manifold()


def _comes_back(path: Path, reach: float) -> bool:
    """Whether two stretches of the path, half a turn or more apart, come within twice `reach`."""
    travelled = np.r_[0, path.lengths.cumsum()]
    count = min(int(8 * travelled[-1] / reach) + 2, 20_000)
    marks, step = np.linspace(0, travelled[-1], count, retstep=True)
    points = np.column_stack([np.interp(marks, travelled, axis) for axis in path.points.T])
    near = 2 * reach + step
    gap = int(1.6 * near / step) + 1
    while gap < (count // 2 + 1 if path.closed else count):
        apart = np.roll(points, -gap, axis=0) - points
        nearest = np.linalg.norm(apart if path.closed else apart[:-gap], axis=1).min()
        if nearest < near:
            return True
        gap += int((nearest - near) / step) + 1
    return False
