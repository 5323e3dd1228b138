"""The parts of `support.parts` in OpenCascade, through build123d. It shares no code with Hewn."""

import math
from collections import Counter

import build123d as b3d
import numpy as np
from OCP.BRepFilletAPI import BRepFilletAPI_MakeChamfer, BRepFilletAPI_MakeFillet
from OCP.BRepMesh import BRepMesh_IncrementalMesh
from scipy.optimize import root

_TANGENT = math.radians(1)
_UNSEEN = 0.004


def sharp_solid(part):
    whole = None
    for shape in part.shapes:
        if shape.kind == "prism":
            face = b3d.Polygon(*shape.outline, align=None)
            solid = b3d.extrude(face, shape.size[0]).translate((0, 0, -shape.size[0] / 2))
        else:
            solid = {"box": b3d.Box, "cylinder": b3d.Cylinder, "cone": b3d.Cone}[shape.kind]
            solid = solid(*shape.size)
        for axis, angle in zip((b3d.Axis.X, b3d.Axis.Y, b3d.Axis.Z), shape.turn, strict=True):
            solid = solid.rotate(axis, angle)
        solid = solid.translate(shape.at)
        whole = solid if whole is None else whole - solid if shape.is_cut else whole + solid
    return whole.solid()


def _turns(solid):
    """Each sharp edge, with the angle that its faces turn by. That is negative if it is inner."""
    sides = {}
    for face in solid.faces():
        for edge in face.edges():
            sides.setdefault(edge, []).append(face)
    found = {}
    for edge, faces in sides.items():
        if len(faces) == 2:
            point = edge.position_at(0.43)
            first, second = (face.normal_at(point) for face in faces)
            if (turn := math.radians(first.get_angle(second))) > _TANGENT:
                is_inner = solid.is_inside(point + (first - second).normalized() * 0.02)
                found[edge] = -turn if is_inner else turn
    return found


def _meetings(edges):
    """The edges that meet at each vertex."""
    found = {}
    for edge in edges:
        for vertex in edge.vertices():
            found.setdefault(vertex, []).append(edge)
    return list(found.values())


def _chosen(solid, part):
    turns, top = _turns(solid), solid.bounding_box().max.Z
    if part.at:
        edges = [min(turns, key=lambda edge, p=point: edge.distance_to(p)) for point in part.at]
        pairs = [pair for pair in _meetings(turns) if len(pair) == 2]
        for edge in edges:  # The list grows by the edges that continue those in it.
            onward = [e for pair in pairs if edge in pair for e in pair if e not in edges]
            edges += [e for e in onward if turns[e] * turns[edge] > 0]
        return {edge: turns[edge] for edge in edges}
    tests = {
        "all": lambda edge: True,
        "inner": lambda edge: turns[edge] < 0,
        "outer": lambda edge: turns[edge] > 0,
        "top": lambda edge: top - 1e-4 < edge.bounding_box().min.Z,
    }
    return {edge: turn for edge, turn in turns.items() if tests[part.edges](edge)}


def _finished(solid, sizes, is_round):
    maker = (BRepFilletAPI_MakeFillet if is_round else BRepFilletAPI_MakeChamfer)(solid.wrapped)
    for edge, size in sizes.items():
        maker.Add(size, edge.wrapped)
    try:
        solids = b3d.Compound.cast(maker.Shape()).solids()
    except Exception:  # OpenCascade's exceptions have no base class of their own.
        return None
    return solids[0] if len(solids) == 1 and solids[0].is_valid else None


def _sizes(part, turns):
    """Hewn's chamfer meets the faces where a ball of its radius would."""
    if part.joint == "round":
        return dict.fromkeys(turns, part.radius)
    return {edge: part.radius * math.tan(abs(turn) / 2) for edge, turn in turns.items()}


def finished_solid(part):
    """The part with its fillets, or None if it has no such edges or OpenCascade cannot make it."""
    solid = sharp_solid(part)
    chosen = _chosen(solid, part)
    return _finished(solid, _sizes(part, chosen), part.joint == "round") if chosen else None


def rolled_solid(part):
    """The same in two steps, so that corners of inner and outer edges are as a ball leaves them.

    In one step, OpenCascade mitres or patches such a corner. Here the odd edge goes first, and if
    it is not chosen it gets a radius too small to see. None if there is no such corner.
    """
    solid = sharp_solid(part)
    turns, chosen, first = _turns(solid), _chosen(solid, part), set()
    for edges in _meetings(turns):
        inner, outer = ([e for e in edges if (turns[e] < 0) == kind] for kind in (True, False))
        odd, alike = sorted([inner, outer], key=len)
        if len(odd) == len(alike) == 1 and set(edges) <= set(chosen):  # a cusp
            first |= set(outer)
        if (len(odd), len(alike)) == (1, 2):
            count = sum(edge in chosen for edge in alike)
            first |= set(odd) if count + (odd[0] in chosen) > 1 else set()
    for edges in _meetings(turns):  # two that are mitred stay together
        pair = [edge for edge in edges if edge in chosen]
        if len(pair) == 2 and len({turns[edge] < 0 for edge in edges}) == 1:
            first |= set(pair) if first & set(pair) else set()
    if not first:
        return None
    steps = first & set(chosen), first - set(chosen), set(chosen) - first
    for step, is_unseen in zip(steps, (False, True, False), strict=True):
        if step and solid:
            middles, turns = [edge.position_at(0.5) for edge in step], _turns(solid)
            now = {e: turns[e] for e in turns if any(e.distance_to(p) < 1e-4 for p in middles)}
            sizes = dict.fromkeys(now, _UNSEEN) if is_unseen else _sizes(part, now)
            solid = _finished(solid, sizes, is_unseen or part.joint == "round")
    return solid


def triangles(solid, tolerance=0.003):
    BRepMesh_IncrementalMesh(solid.wrapped, tolerance, False, 0.3, False)
    vertices, faces = solid.tessellate(1, 1)  # It keeps the finer mesh that is there.
    return np.array([tuple(vertex) for vertex in vertices]), np.array(faces)


class Definition:
    """What a fillet is, worked out afresh at each point from true distances to the sharp faces.

    It settles the places where Hewn and OpenCascade differ.
    """

    def __init__(self, part):
        self.part, solid = part, sharp_solid(part)
        self.turns, self.chosen = _turns(solid), _chosen(solid, part)
        self.faces = {
            edge: [face for face in solid.faces() if edge in face.edges()] for edge in self.turns
        }

    def corners(self):
        """Where three chosen edges meet."""
        counts = Counter(vertex for edge in self.chosen for vertex in edge.vertices())
        return [tuple(vertex) for vertex, count in counts.items() if count > 2]

    def error(self, point):
        """How far a point is from the section of a nearby chosen edge's fillet, or of its faces."""
        nearest = sorted(self.chosen, key=lambda edge: edge.distance_to(tuple(point)))
        return min(self._error(edge, point) for edge in nearest[:2])

    def _error(self, edge, point):
        radius, faces, foot = self.part.radius, self.faces[edge], _nearest(edge, point)
        a, b = (np.array(tuple(face.normal_at(tuple(foot)))) for face in faces)
        centre = foot - math.copysign(radius, self.turns[edge]) * (a + b) / (1 + a @ b)

        def touching(centre):
            contacts = np.array([_nearest(face, centre) for face in faces])
            distances = np.linalg.norm(centre - contacts, axis=1)
            return contacts, (centre - contacts) / np.maximum(distances, 1e-9)[:, None], distances

        def misses(centre):
            _, ways, distances = touching(centre)
            return [*(distances - radius), np.cross(*ways) @ (point - centre)]

        found = root(misses, centre, tol=1e-6, options={"eps": 1e-10, "maxfev": 60, "factor": 0.1})
        if np.abs(found.fun).max() > 1e-3:
            return math.inf
        centre, (contacts, ways, _) = found.x, touching(found.x)
        middle = ways.sum(axis=0) / np.linalg.norm(ways.sum(axis=0))
        chord = contacts[1] - contacts[0]
        if not 0 < (point - contacts[0]) @ chord < chord @ chord:
            return min(np.linalg.norm(_nearest(face, point) - point) for face in faces)
        if self.part.joint == "round":
            return abs(np.linalg.norm(point - centre) - radius)
        return abs((point - contacts[0]) @ middle)


def _nearest(shape, point):
    return np.array(tuple(shape.closest_points(tuple(point))[0]))
