"""Judges of a mesh that share no code with Hewn: crossing triangles, and distances to it."""

import numpy as np
from scipy.spatial import cKDTree


def _pieces(corners, longest):
    """Triangles halved until they are short: each piece's centre and radius, and its triangle."""
    owner, done = np.arange(len(corners)), []
    while len(corners):
        sides = np.linalg.norm(np.roll(corners, -1, 1) - np.roll(corners, -2, 1), axis=2)
        long = sides.max(axis=1) > longest
        done.append((corners[~long], owner[~long]))
        order = (sides[long].argmax(axis=1)[:, None] + np.arange(3)) % 3
        a, b, c = np.take_along_axis(corners[long], order[:, :, None], 1).transpose(1, 0, 2)
        middle = (b + c) / 2
        corners = np.concatenate([np.stack([a, b, middle], 1), np.stack([a, middle, c], 1)])
        owner = np.tile(owner[long], 2)
    corners, owner = (np.concatenate(column) for column in zip(*done, strict=True))
    centres = corners.mean(axis=1)
    return centres, np.linalg.norm(corners - centres[:, None], axis=2).max(axis=1), owner


def _overlapping_boxes(low, high):
    """The pairs of boxes that overlap, from a tree of boxes that is walked against itself."""
    depth = int(np.ceil(np.log2(max(len(low), 2))))
    order = np.arange(1 << depth) * len(low) >> depth
    for level in range(depth):
        groups = order.reshape(1 << level, -1)
        middles = (low + high)[groups]
        keys = middles[np.arange(len(groups)), :, np.ptp(middles, axis=1).argmax(axis=1)]
        order = np.take_along_axis(groups, np.argsort(keys, axis=1), axis=1).ravel()
    a = b = np.zeros(1, int)
    for level in range(1, depth + 1):
        lows = low[order].reshape(1 << level, -1, 3).min(axis=1)
        highs = high[order].reshape(1 << level, -1, 3).max(axis=1)
        a, b = (2 * a[:, None] + [0, 0, 1, 1]).ravel(), (2 * b[:, None] + [0, 1, 0, 1]).ravel()
        kept = (a <= b) & ((lows[a] <= highs[b]) & (lows[b] <= highs[a])).all(axis=1)
        a, b = a[kept], b[kept]
    return order[a], order[b]


def crossing_pairs(vertices, faces, depth=0.0):
    """The pairs of triangles in which an edge passes through the other, by more than `depth`."""
    corners = np.asarray(vertices, float)[faces]
    a, b = _overlapping_boxes(corners.min(axis=1), corners.max(axis=1))
    apart = (faces[a][:, :, None] == faces[b][:, None]).sum(axis=(1, 2)) < 2
    a, b = np.r_[a[apart], b[apart]], np.r_[b[apart], a[apart]]
    normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    normals /= np.maximum(np.linalg.norm(normals, axis=1, keepdims=True), 1e-300)
    heights = np.einsum("nkj,nj->nk", corners[a] - corners[b, :1], normals[b])
    depth = max(depth, 1e-10 * np.abs(corners).max())
    straddles = (heights.min(axis=1) < -depth) & (heights.max(axis=1) > depth)
    a, b, heights = a[straddles], b[straddles], heights[straddles]
    found = set()
    for start, end in (0, 1), (1, 2), (2, 0):
        p, q = heights[:, start], heights[:, end]
        k = np.flatnonzero((p * q < 0) & (np.minimum(abs(p), abs(q)) > depth))
        share = (p[k] / (p[k] - q[k]))[:, None]
        point = corners[a[k], start] * (1 - share) + corners[a[k], end] * share
        target = corners[b[k]]
        sides = np.roll(target, -1, axis=1) - target
        within = np.einsum("nkj,nj->nk", np.cross(sides, point[:, None] - target), normals[b[k]])
        k = k[(within > depth * np.linalg.norm(sides, axis=2)).all(axis=1)]
        found |= {tuple(sorted(pair)) for pair in zip(a[k].tolist(), b[k].tolist(), strict=True)}
    return sorted(found)


def distance_to_mesh(vertices, faces, points, reach):
    """Each point's distance to the mesh, or `reach` if it is further than that."""
    corners = np.asarray(vertices, float)[faces]
    centres, radii, owner = _pieces(corners, np.ptp(vertices, axis=0).max() / 40)
    near = cKDTree(points).query_ball_point(centres, radii + reach)
    which = np.concatenate([np.zeros(0, int), *near]).astype(int)
    triangles = corners[np.repeat(owner, [len(each) for each in near])]
    offsets = points[which, None] - triangles
    sides = np.roll(triangles, -1, axis=1) - triangles
    normals = np.cross(sides[:, 0], sides[:, 1])
    normals /= np.maximum(np.linalg.norm(normals, axis=1, keepdims=True), 1e-300)
    share = (offsets * sides).sum(axis=2) / np.maximum((sides * sides).sum(axis=2), 1e-300)
    to_sides = np.linalg.norm(offsets - sides * np.clip(share, 0, 1)[..., None], axis=2).min(axis=1)
    over = (np.einsum("nkj,nj->nk", np.cross(sides, offsets), normals) > 0).all(axis=1)
    found = np.full(len(points), float(reach))
    np.minimum.at(
        found, which, np.where(over, abs((offsets[:, 0] * normals).sum(axis=1)), to_sides)
    )
    return found


def points_on(vertices, faces, count, rng):
    """Every triangle's centre, and `count` more points spread by area."""
    corners = np.asarray(vertices, float)[faces]
    areas = np.linalg.norm(np.cross(*(corners[:, k] - corners[:, 0] for k in (1, 2))), axis=1)
    chosen = corners[rng.choice(len(faces), count, p=areas / areas.sum())]
    spread = (chosen * rng.dirichlet([1, 1, 1], count)[:, :, None]).sum(axis=1)
    return np.concatenate([corners.mean(axis=1), spread])


def onto_surface(field, points, step=1e-6):
    """Newton's method on a float64 field: where the points end, and which are then on a surface."""
    for _ in range(12):
        values = field(points)
        slopes = (
            np.column_stack([field(points + step * axis) - values for axis in np.eye(3)]) / step
        )
        squares = np.maximum((slopes * slopes).sum(axis=1), 1e-4)
        points = points - slopes * (values / squares)[:, None]
    across = 100 * step * slopes
    return points, (field(points + across) > 0) & (field(points - across) < 0)


def _furthest(field, points, walked):
    """The greatest distance to the surface, from how far Newton's method walked to reach it.

    Where the field is nearly level, that overshoots. A change of sign nearer by proves less.
    """
    ways = np.random.default_rng(0).normal(size=(50, 3))
    ways /= np.linalg.norm(ways, axis=1, keepdims=True)
    for k in np.argsort(walked)[-5:]:
        if (field(points[k] + walked[k] / 2 * ways) * field(points[k, None]) < 0).any():
            walked[k] /= 2
    return walked.max()


def errors_both_ways(field, vertices, faces, seeds, rng, count=4000):
    """How far the mesh is from the field's surface, and the surface near `seeds` from the mesh."""
    points = points_on(vertices, faces, count, rng)
    points = points[rng.permutation(len(points))[: 4 * count]]
    landed, found = onto_surface(field, points)
    assert found.mean() > 0.99
    outward = _furthest(field, points[found], np.linalg.norm(landed - points, axis=1)[found])
    landed, found = onto_surface(field, np.concatenate([seeds, landed[:count]]))
    return outward, distance_to_mesh(vertices, faces, landed[found], 0.2).max()
