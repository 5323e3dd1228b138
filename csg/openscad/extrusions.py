"""linear_extrude and rotate_extrude."""

import math

import numpy as np
from manifold3d import triangulate

import csg
from csg.base.transforms import compose
from csg.geometry.outlines import Ring, rings_of, signed_area
from csg.geometry.repair import repaired
from csg.geometry.triangles import Floats, Triangles
from csg.nodes import Node
from csg.nodes.evaluator import region
from csg.nodes.hulls import convex
from csg.openscad.arguments import CallArguments
from csg.openscad.operations import FACET_TOLERANCE, flatten_operands
from csg.openscad.placing import apply_matrix, round_points, translated

MAX_SLICED_TRIANGLES = 200_000


def linear_extrude(args: CallArguments, children: list[Node]) -> Node | None:
    along = args.vector("v", 3, 0) if "v" in args else [0, 0, 1]
    length = args.number("height", args.number("h", math.hypot(*along) if "v" in args else 100))
    twist, centred = args.finite("twist", 0), args.flag("center")
    taper = [max(factor, 0) for factor in args.vector("scale", 2, 1)]
    slices, segments = args.finite("slices", 0), args.finite("segments", 0)
    if not children or not args.has_extent(length, along[2]):
        return None
    x, y, height = (length * part / math.hypot(*along) for part in along)

    # OpenSCAD twists clockwise going up.
    node = csg.extrude(*flatten_operands(children), height=height, twist=-twist, taper=taper)
    if (twist or taper[0] != taper[1]) and not (args.conversion.round or segments):
        node = _sliced(args, node, int(slices)) or node
    node = node if centred else translated(node, (0, 0, height / 2))
    return apply_matrix(node, ((1, 0, x / height, 0), (0, 1, y / height, 0), (0, 0, 1, 0)))


def _sliced(args: CallArguments, smooth: Node, slices: int) -> Node | None:
    """OpenSCAD's stack of slices as a mesh, where it differs enough from the smooth solid."""
    height, twist, taper = (smooth.get(name) for name in ("height", "twist", "taper"))
    rings = rings_of(region(*smooth.children).simplify())
    if not rings:
        return None
    corners = np.concatenate(rings)
    slices = slices if slices > 0 else _default_slices(args, corners, height, twist, taper)
    if 2 * slices * len(corners) > MAX_SLICED_TRIANGLES:
        args.note("a linear_extrude has too many slices to keep, and is made smooth")
        return None
    mesh = _stack(rings, slices, height, twist, taper)
    volume = (mesh.area_vectors() * mesh.vertices[mesh.faces[:, 0]]).sum() / 3
    a, b = np.subtract(taper, 1)
    true_volume = sum(map(signed_area, rings)) * height * (1 + (a + b) / 2 + a * b / 3)
    if abs(volume / true_volume - 1) < FACET_TOLERANCE:
        return None
    args.note(
        "the slices of a linear_extrude change its volume, so it becomes a mesh. "
        "The round option keeps it a smooth extrude that can be edited"
    )
    loose_corners = mesh.vertices[mesh.faces.ravel()]  # So that a pointed top is welded.
    mesh = repaired(Triangles(loose_corners, np.arange(len(loose_corners)).reshape(-1, 3))).mesh
    return csg.mesh(points=round_points(mesh.vertices), faces=mesh.faces.tolist())


def _default_slices(
    args: CallArguments, corners: Floats, height: float, twist: float, taper: Floats
) -> int:
    """As many as a circle's sides would give the path of the corner that travels furthest."""
    count, angle, length = args.fineness()
    radius = np.linalg.norm(corners, axis=1).max()
    for_twist = for_taper = 1
    if twist:
        mean_radius = radius * ((1 + taper[0]) / 2 if taper[0] == taper[1] else 1)
        path = math.hypot(mean_radius * math.radians(twist), height)
        wanted = abs(twist) * count / 360 if count > 0 else min(abs(twist) / angle, path / length)
        for_twist = math.ceil(max(wanted, abs(twist) / 120))
    if taper[0] != taper[1] and not (twist and count > 0):
        path = math.hypot(np.linalg.norm(corners * taper - corners, axis=1).max(), height)
        for_taper = int(count) if count > 0 else math.ceil(path / length)
    return max(for_twist, for_taper)


def _stack(rings: list[Ring], slices: int, height: float, twist: float, taper: Floats) -> Triangles:
    corners = np.concatenate(rings)
    count = len(corners)
    up = np.linspace(0, 1, slices + 1)[:, None]
    turned = (corners @ [1, 1j]) * np.exp(1j * np.radians(twist) * up)
    layers = np.dstack([turned.real, turned.imag]) * (1 + up * np.subtract(taper, 1))[:, None]
    levels = np.repeat((up - 0.5) * height, count)
    flat = layers.reshape(-1, 2)

    ranges = np.split(np.arange(count), np.cumsum([len(ring) for ring in rings])[:-1])
    following = np.concatenate([np.roll(indices, -1) for indices in ranges])
    in_hole = np.repeat([signed_area(ring) < 0 for ring in rings], [len(ring) for ring in rings])
    a = np.arange(count) + count * np.arange(slices)[:, None]
    b = following + count * np.arange(slices)[:, None]
    c, d = b + count, a + count
    # Each quad is split along its shorter diagonal; a tie goes by the direction of the twist.
    ac, bd = (np.linalg.norm(flat[p] - flat[q], axis=2) for p, q in ((a, c), (b, d)))
    along_ac = np.where(np.abs(ac - bd) <= 1e-5 * (ac + bd), in_hole ^ (twist < 0), ac < bd)
    along_ac[-1] ^= min(taper) == 0
    walls = np.where(along_ac, [a, b, c, a, c, d], [a, b, d, b, c, d]).transpose(1, 2, 0)
    cap = np.asarray(triangulate(rings), np.int64)
    caps = [cap[:, ::-1], cap + count * slices][: 2 if min(taper) else 1]
    return Triangles(np.column_stack([flat, levels]), np.concatenate([walls.reshape(-1, 3), *caps]))


def rotate_extrude(args: CallArguments, children: list[Node]) -> Node | None:
    angle = args.finite("angle", 360)
    angle = angle if -360 < angle < 360 else 360
    start = args.finite("start", 180 if angle == 360 else 0)
    profile = convex(children)
    if not len(profile.points) or not args.has_extent(abs(angle)):
        return None
    (left, *_), (right, *_) = profile.bounds()
    if min(-left, right) > 1e-5 * (right - left):
        raise args.error(
            f"rotate_extrude needs its shape on one side of the Y axis, "
            f"but X runs from {left:.6g} to {right:.6g}"
        )
    if -left > right:
        children = [apply_matrix(child, compose(scale=(-1, 1, 1))) for child in children]
        start += 180

    sides = args.sides(max(-left, right))
    if sides and angle != 360:
        # Versions that write `start` round a part turn's share of the sides up; earlier ones, down.
        share = sides * abs(angle) / 360
        steps = math.ceil(share) if "start" in args else max(math.floor(share), 1)
        sides = max(math.floor(min(steps * 360 / abs(angle) + 1e-9, 10_000)), 3)
    if angle == 360 and (not sides or start * sides % 360 == 0):
        start = 0  # The turn would change nothing.
    turn = (start + min(angle, 0)) % 360
    return csg.revolve(*flatten_operands(children), angle=abs(angle), sides=sides, rotate=turn)
