"""The pieces that fillets add and cut, as meshes."""

from __future__ import annotations

import numpy as np
from manifold3d import Manifold, OpType

from csg.fillets.boundary import dot, to_lines
from csg.fillets.marks import marked
from csg.fillets.spans import Spans
from csg.fillets.stations import Ball, Corner, Stations, Track, slerp
from csg.geometry.triangles import Floats, Indices, Triangles, unit
from csg.tessellation.pieces import combined

_GLANCING = 0.1  # a face that an edge meets at a smaller sine than this does not end its fillet


class Sweep:
    """The piece along a track. It reaches `depth` behind the faces, or only just behind them."""

    def __init__(self, ball: Ball, track: Track, chords: int, depth: float = 0.0) -> None:
        self.ball, self.track, self._cutters = ball, track, list[Manifold]()
        self.centres = track.stations.centre
        self._behind = 2 if depth else 1  # points of a section, behind each face
        self.layers = sections(track.stations, ball.radius, chords, depth)
        self._tangents = track.stations.heading
        self._segments = np.arange(len(self.layers) - 1)  # of the track, between the layers
        self._end_triangles = [-1, -1]  # of the faces that it starts and ends on
        if not track.run.closed:
            first, last = track.run.edges[[0, -1]].tolist()
            for place, edge in (1, last), (0, int(ball.boundary.twin[first])):
                self._end_triangles[place] = self._end(edge)
                self.layers, self.centres = self.layers[::-1], self.centres[::-1]
                self._tangents, self._segments = -self._tangents[::-1], self._segments[::-1]
        self._hold_back()

    def _end(self, edge: int) -> int:
        """Carry the last section on, or back, to the face that the edge ends on.

        Gives a triangle of that face, or -1 if there is none.
        """
        boundary, section, tangent = self.ball.boundary, self.layers[-1], self._tangents[-1]
        vertex = boundary.vertices[boundary.end[edge]]
        size = float(np.linalg.norm(section - vertex, axis=1).max())
        triangles = np.array(self._facing(edge, tangent, size), np.int64)
        normals = boundary.normals[triangles] * self.track.kind
        origins = boundary.vertices[boundary.faces[triangles]].mean(axis=1)
        slopes = normals @ tangent
        if not (np.abs(slopes) > _GLANCING).any():
            if len(boundary.arriving(edge)) == 1:  # the edge fades out, and so does its fillet
                self.layers = np.r_[self.layers[:-1], [vertex + (section - vertex) / 1000]]
            return -1
        steep = np.abs(slopes) > _GLANCING / 100
        triangles, normals, origins, slopes = (
            values[steep] for values in (triangles, normals, origins, slopes)
        )
        slides = np.clip(dot(origins - section[:, None], normals) / slopes, -10 * size, 10 * size)
        # Past a face that looks back at the ball, a piece does no harm. At others it ends flush.
        is_flush, is_plane = bool((slopes > 0).any()), np.ptp(slides, axis=1).max() < 1e-7 * size
        slide = slides.max(axis=1)
        if not (is_flush and is_plane):
            slide += 2 * self.track.stations.lift.max()
        if is_flush and not is_plane:
            ahead = normals * np.sign(slopes)[:, None]
            facets, reach = (ahead, origins, boundary.mark[triangles]), size + np.abs(slides).max()
            self._cutters.append(_beyond(*facets, vertex, reach))
        end = section + slide[:, None] * tangent

        # Sections that the end has come back past are dropped.
        count = len(self.layers) - (slide.min() < size / 100 or len(self.layers) == 2)
        while count > 1 and (dot(end - self.layers[count - 1], tangent) < size / 100).any():
            if np.linalg.norm(self.layers[count - 1, 0] - section[0]) > size - slide.min():
                break
            count -= 1
        self.layers = np.r_[self.layers[:count], [end]]
        self._tangents = np.r_[self._tangents[:count], [tangent]]
        self.centres = np.r_[self.centres, [self.centres[-1] + max(slide.max(), 0) * tangent]]
        self._segments = np.r_[self._segments, self._segments[-1]][:count]
        return int(triangles[0])

    def _facing(self, edge: int, tangent: Floats, reach: float) -> list[int]:
        """Those of the other faces at an edge's end, and along their borders with its own two."""
        boundary = self.ball.boundary
        fan = boundary.arriving(edge)
        vertex, found = boundary.vertices[boundary.end[edge]], [e // 3 for e in fan[1:-1]]
        borders = [(fan[1], False), (fan[-1], True)] if len(fan) > 2 else []
        if len(fan) == 2 and boundary.kind[fan[1]] != boundary.kind[edge]:
            # One face runs out in a cusp, where the other is tangent to the face that ends it.
            back = unit(boundary.vertices[boundary.start[fan[1]]] - vertex)
            left, right = np.cross(boundary.normals[boundary.sides(np.array([edge]))[0]], tangent)
            borders = [(fan[1], bool(-back @ right > back @ left))] if back @ tangent < 0 else []
        for border, is_left in borders:
            leaving = int(boundary.twin[border])
            for _ in range(200):
                found.append((leaving if is_left else int(boundary.twin[leaving])) // 3)
                way = boundary.vertices[boundary.end[leaving]] - vertex
                along = way @ tangent
                far = way @ way - along**2 > reach**2 or abs(along) > 10 * reach
                if far or len(onward := boundary.arriving(leaving)) != 2:
                    break
                leaving = int(boundary.twin[onward[1]])
        return found + self._round_about(found[0], vertex, tangent, reach) if found else []

    def _round_about(self, first: int, vertex: Floats, tangent: Floats, reach: float) -> list[int]:
        """The facets of a curved end face near a vertex. A deep piece meets those behind it too."""
        boundary, known = self.ball.boundary, self.ball.boundary.known
        if known.is_plane[first] or not known.is_known[first] or known.is_ball(first):
            return []
        own = np.flatnonzero((boundary.mark == boundary.mark[first]) & known.is_known)
        own = own[(boundary.normals[own] @ tangent) * (boundary.normals[first] @ tangent) > 0]
        ways = to_lines(vertex[None], *boundary.lines((3 * own[:, None] + np.arange(3)).ravel()))
        return list(own[(dot(ways, ways) < reach**2).reshape(-1, 3).any(axis=1)])

    def _hold_back(self) -> None:
        """Where the ball turns on the spot, the points on the inside of the turn stand still."""
        layers, tangents = self.layers.copy(), self._tangents[1:, None]
        backwards = np.flatnonzero((dot(np.diff(layers, axis=0), tangents) < 0).any(axis=1))
        for k in range(backwards[0], len(layers) - 1) if len(backwards) else ():
            still = dot(layers[k + 1] - layers[k], tangents[k]) < self.ball.overlap
            still[: self._behind] = still[-self._behind - 1 :] = False
            layers[k + 1, still] = layers[k, still]
        self.layers = layers

    def _stretches(self) -> list[tuple[slice, Floats]]:
        """The layers of each tube that the piece is made of, with the path of the ball's centre."""
        count, centres, points = len(self.layers), self.centres, self.track.stations.point
        # A run that ends at the corner where it started has ends that pass through each other.
        if not self.track.run.closed and count > 4 and np.array_equal(points[0], points[-1]):
            half, most = count // 2, len(centres) * 3 // 4 + 1
            return [(slice(0, half + 1), centres[:most]), (slice(half, count), centres[-most:])]
        return [(slice(0, count), centres)]

    def parts(self) -> list[tuple[Triangles, Floats]]:
        """Meshes that make up the piece, each with the path of the ball's centre along it."""
        found = []
        for layers, path in self._stretches():
            mesh = _tube(self.layers[layers], self.track.run.closed)
            if self._cutters:
                mesh = Triangles.of(combined([mesh.manifold(), *self._cutters], OpType.Subtract))
            found.append((mesh, path))
        return found

    def solid(self, spans: Spans) -> Manifold:
        """Whatever lies behind a face or flush with one bears that face's mark."""
        count, behind = self.layers.shape[1], self._behind
        columns = np.repeat([0, 2, 1, 0], [behind, count - 2 * behind - 2, behind + 1, 1])
        walls = spans.marks[self._segments][:, columns].repeat(2, axis=1)
        tubes = []
        for layers, _ in self._stretches():
            marks = walls[layers.start : layers.stop - 1].ravel()
            if not self.track.run.closed:
                ends = [self._end_mark(place, spans) for place in (0, 1)]
                marks = np.r_[marks, np.repeat(ends, count - 2)]
            tubes.append(marked(_tube(self.layers[layers], self.track.run.closed), marks))
        precision = self.ball.boundary.solid.get_precision()
        whole = combined([tube.with_precision(precision) for tube in tubes])
        return combined([whole, *self._cutters], OpType.Subtract)

    def _end_mark(self, place: int, spans: Spans) -> int:
        if (triangle := self._end_triangles[place]) < 0:
            return spans.across(self.layers[-place, -1], self._tangents[-place])
        return int(self.ball.boundary.mark[triangle])


def _tube(layers: Floats, closed: bool) -> Triangles:
    count = layers.shape[1]
    size = (len(layers) - closed) * count
    a = np.arange((len(layers) - 1) * count)
    b = a - a % count + (a + 1) % count
    faces = [np.stack([a, b, b + count, a, b + count, a + count], 1).reshape(-1, 3) % size]
    if not closed:  # a section is star-shaped about its last point, which is at the edge
        rim = np.arange(count - 2)
        cap = np.column_stack([0 * rim + count - 1, rim, rim + 1])
        faces += [cap[:, ::-1], cap + size - count]
    mesh = Triangles(layers.reshape(-1, 3)[:size], np.concatenate(faces))
    cones = dot(mesh.area_vectors(), mesh.vertices[mesh.faces[:, 0]] - mesh.vertices[0])
    return mesh if cones.sum() > 0 else Triangles(mesh.vertices, mesh.faces[:, ::-1])


def sections(stations: Stations, radius: float, chords: int, depth: float) -> Floats:
    """At each station: points behind the left face, the arc, some behind the right, the edge."""
    point, contact, inward = stations.point[:, None], stations.contact, stations.inward
    lift = stations.lift[..., None]
    spokes = slerp(inward[:, 0], inward[:, 1], np.linspace(0, 1, chords + 1))
    arc = stations.centre[:, None] - radius * spokes
    arc[:, [0, -1]] = contact + stations.behind * lift
    if chords == 1:  # a chamfer keeps its plane, and goes on through the faces
        across = unit(contact - contact[:, ::-1])
        through = across / np.maximum(-dot(across, inward), 0.1)[..., None]
        arc = np.where(stations.is_on_edge[..., None], arc, contact + through * lift)
    # A cubic through the edge and the contact, with the face's normals there, follows the face.
    facing, is_on_brink = stations.facing, stations.is_on_brink[..., None]
    bulge = dot(contact - point, facing - stations.at_edge)[..., None] / 8
    margin = 3 * lift + np.maximum(-1.2 * bulge, bulge / 2) + depth
    under = np.where(is_on_brink, -facing, stations.behind)
    middle = (contact + point) / 2 + facing * bulge + under * margin
    faces = stations.at_edge
    # The edge moves to where it is behind both faces, and on the axis if the ball pivots.
    turning = under + facing
    back = -faces.sum(axis=1) / np.maximum(1 + dot(faces[:, 0], faces[:, 1]), 0.05)[:, None]
    edge = stations.point + (back + turning.sum(axis=1)) * margin.max(axis=1)
    if not depth:
        return np.concatenate([middle[:, :1], arc, middle[:, 1:], edge[:, None]], axis=1)
    deep = contact + stations.behind * (3 * lift + depth)
    points = middle[:, :1], deep[:, :1], arc, deep[:, 1:], middle[:, 1:], edge[:, None]
    return np.concatenate(points, axis=1)


def _beyond(
    normals: Floats, origins: Floats, marks: Indices, vertex: Floats, size: float
) -> Manifold:
    """What lies past some facets of a curved face, near a vertex. Their normals point that way."""
    block = Manifold.cube([2.5 * size] * 3, center=True).translate(vertex)
    is_dome = dot(origins[:, None] - origins, normals).sum() < 0
    rest = block
    for normal, origin in zip(normals * (-1 if is_dome else 1), origins, strict=True):
        rest = rest.trim_by_plane(normal, normal @ origin)
    mesh = Triangles.of(block - rest if is_dome else rest)
    return marked(mesh, marks[(mesh.area_vectors() @ normals.T).argmin(axis=1)])


class Cap:
    """The piece in a corner: what lies in the cone of the contacts, beyond the ball."""

    def __init__(self, ball: Ball, corner: Corner, chords: list[int]) -> None:
        """`chords` are those of the arcs between each face and the one before it."""
        self.ball, self.corner, self.chords = ball, corner, chords

    def cell(self, depth: float) -> Manifold:
        corner, reach = self.corner, self.ball.radius + 2 * self.corner.lift + depth
        faces, before = corner.inward, np.roll(corner.inward, 1, axis=0)
        edges = (faces + before) / np.maximum(1 + dot(faces, before), 0.05)[:, None]
        spokes = np.r_[0 * faces[:1], faces, edges] * -reach
        tips = corner.centres + (corner.point - corner.centres) * (reach / self.ball.radius)
        # On curved faces the vertex is not where the tangent planes meet. The cell takes both.
        apex = np.linalg.lstsq(faces, np.full(len(faces), -reach))[0]
        points = (corner.centres[:, None] + np.r_[spokes, [apex]]).reshape(-1, 3)
        return self._hull(np.r_[points, tips])

    def kept(self, is_round: bool) -> Manifold:
        corner = self.corner
        faces, before = corner.inward, np.roll(corner.inward, 1, axis=0)
        middle = unit(faces.sum(axis=0))
        arcs = zip(faces, before, self.chords, strict=True)
        rim = np.concatenate([slerp(a, b, np.linspace(0, 1, n + 1))[:-1] for a, b, n in arcs])
        spokes = [rim, -middle[None]]
        if is_round:
            rings = self.ball.chords(rim, middle)
            within = slerp(rim, np.tile(middle, (len(rim), 1)), np.linspace(0, 1, rings + 1))
            spokes += [within[:: 1 + 2 * k // rings, k] for k in range(1, rings)] + [middle[None]]
        points = corner.centres[:, None] - (self.ball.radius + corner.lift) * np.concatenate(spokes)
        return self._hull(points.reshape(-1, 3))

    def _hull(self, points: Floats) -> Manifold:
        """It is found near the origin, where Manifold's own precision is fine enough."""
        hull = Manifold.hull_points(points - self.corner.point)
        precision = self.ball.boundary.solid.get_precision()
        return hull.with_precision(precision).translate(self.corner.point)

    def solid(self, is_round: bool, mark: int) -> Manifold:
        return (self.cell(0) - self.kept(is_round)).as_original(mark)
