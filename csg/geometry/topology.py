"""The connectivity of a triangle mesh. Half-edge 3f + c leaves corner c of face f."""

import numpy as np

from csg.geometry.triangles import Indices, Triangles


def components(count: int, first: Indices, second: Indices) -> Indices:
    """For each of `count` items, the lowest item that the links first[i]-second[i] lead to."""
    labels = np.arange(count)
    while (apart := labels[first] != labels[second]).any():
        first, second = first[apart], second[apart]
        a, b = labels[first], labels[second]
        np.minimum.at(labels, np.maximum(a, b), np.minimum(a, b))
        while (labels[labels] != labels).any():
            labels = labels[labels]
    return labels


def groups(labels: Indices) -> list[Indices]:
    """The positions that bear each label."""
    order = np.argsort(labels, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(labels[order])) + 1) if len(order) else []


class Edges:
    def __init__(self, mesh: Triangles) -> None:
        self.mesh = mesh
        self.start = mesh.faces.ravel()
        self.end = np.roll(mesh.faces, -1, axis=1).ravel()
        self.forward = self.start < self.end
        low, high = np.minimum(self.start, self.end), np.maximum(self.start, self.end)
        _, self.edge, counts = np.unique(
            low * len(mesh.vertices) + high, return_inverse=True, return_counts=True
        )
        self.sharers = counts[self.edge]
        # For each half-edge, `excess` counts those on its edge that run the same way, less those
        # that run the opposite way. It is 0 where the surface is closed.
        signs = np.where(self.forward, 1, -1)
        self.excess = signs * np.bincount(self.edge, signs).astype(np.int64)[self.edge]

    def pairs(self) -> tuple[Indices, Indices]:
        """The two half-edges of every edge that has just two."""
        shared = np.flatnonzero(self.sharers == 2)
        shared = shared[np.argsort(self.edge[shared], kind="stable")]
        return shared[0::2], shared[1::2]

    def unmatched(self) -> list[tuple[int, int]]:
        """The start and end of each half-edge that no other runs against."""
        loose = np.flatnonzero(self.excess > 0)
        _, firsts = np.unique(self.edge[loose], return_index=True)
        loose = np.repeat(loose[firsts], self.excess[loose[firsts]])
        return list(zip(self.start[loose].tolist(), self.end[loose].tolist(), strict=True))

    def shells(self) -> list[Indices]:
        """The faces of each closed surface. Bodies that only touch come apart."""
        first, second = self.pairs()
        crowded = np.flatnonzero(self.sharers > 2)
        extra = [pair for fan in groups(self.edge[crowded]) for pair in self._wedges(crowded[fan])]
        links = np.concatenate([[first, second], np.array(extra, np.int64).reshape(-1, 2).T], 1)
        return groups(components(len(self.mesh.faces), links[0] // 3, links[1] // 3))

    def _wedges(self, fan: Indices) -> list[tuple[int, int]]:
        """Pair the half-edges round one edge so that each pair has solid between its faces."""
        vertices, faces = self.mesh
        low, high = sorted((self.start[fan[0]], self.end[fan[0]]))
        axis = vertices[high] - vertices[low]
        axis /= np.linalg.norm(axis)
        spokes = vertices[faces[fan // 3, (fan + 2) % 3]] - vertices[low]
        spokes -= np.outer(spokes @ axis, axis)
        zero = spokes[np.linalg.norm(spokes, axis=1).argmax()]
        angles = np.arctan2(spokes @ np.cross(axis, zero), spokes @ zero)
        # Going counter-clockwise, a forward face leaves the solid. To part faces that coincide,
        # each is nudged into its own body, later ones further.
        nudges = np.where(self.forward[fan], -1e-5, 1e-5) * np.linspace(1, 2, len(fan))
        order = fan[np.argsort((angles + nudges) % (2 * np.pi))].tolist()
        depths = np.cumsum(np.where(self.forward[order], -1, 1))
        outside = int(depths.argmin()) + 1
        entered: list[int] = []
        pairs = []
        for half_edge in order[outside:] + order[:outside]:
            if self.forward[half_edge]:
                pairs.append((entered.pop(), half_edge))
            else:
                entered.append(half_edge)
        return pairs


def loops(edges: list[tuple[int, int]]) -> list[list[int]]:
    """Chain directed edges, as many leaving each vertex as reach it, into simple loops."""
    onward: dict[int, list[int]] = {}
    for start, end in edges:
        onward.setdefault(start, []).append(end)
    found = []
    for origin in onward:
        trail = {origin: None}
        while ahead := onward[next(reversed(trail))]:
            vertex = ahead.pop()
            if vertex in trail:
                loop: list[int] = []
                while not loop or loop[-1] != vertex:
                    loop.append(trail.popitem()[0])
                found.append(loop[::-1])
            trail[vertex] = None
    return found
