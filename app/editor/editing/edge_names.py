"""The edges of a fillet's children, and the names of faces that pick them."""

from collections import Counter
from collections.abc import Collection, Iterator
from functools import cache
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from app.editor.editing import traits
from app.editor.editing.edits import title
from app.editor.editing.paths import NodePath, cuts, node_at, spliced, walk
from app.editor.editing.references import Entry, entries_of, names_under, unused
from app.editor.space.affine import Array
from app.editor.space.features import boundary_of
from csg import ModelError, Node, Scene
from csg.attributes.corners import Corner
from csg.fillets.boundary import to_lines
from csg.fillets.choosing import by_word, chains
from csg.nodes.evaluator import inputs_of
from csg.nodes.naming import lineage, look_up, names_in, split
from csg.tessellation.results import combined

_REACH = 0.02  # of the shape's size: a point that is further from every edge is on none
_TRIAL = "\0"  # starts the name that a node or a side has until it is known to need one


class EdgeMap:
    """The sharp edges under a resolved fillet, in its own frame. An edge goes by its chain."""

    def __init__(self, fillet: Node) -> None:
        children, detail = inputs_of(fillet)
        boundary, known = boundary_of(combined(children), detail.sag)
        halves = np.flatnonzero(by_word(boundary, fillet.get("edges"), detail.tolerance))
        self.left, self.right = boundary.mark[boundary.sides(halves)].T - min(known.faces)
        self.starts, self.ends = boundary.lines(halves)
        self.chains, self.faces = chains(boundary)[halves], list(known.faces.values())
        self._reach = _REACH * np.ptp(boundary.vertices, axis=0).max()
        self._covers = cache(lambda text: look_up(fillet, text).covers(self.faces))

    def at(self, point: Array) -> int | None:
        gaps = np.linalg.norm(to_lines(np.array([point], float), self.starts, self.ends)[0], axis=1)
        is_near = len(gaps) and gaps.min() < self._reach
        return int(self.chains[gaps.argmin()]) if is_near else None

    def point_on(self, chain: int) -> Array:
        """The middle of the edge's longest piece."""
        piece = (np.linalg.norm(self.ends - self.starts, axis=1) * (self.chains == chain)).argmax()
        return np.asarray((self.starts[piece] + self.ends[piece]) / 2)

    def picked_by(self, entry: Entry) -> set[int]:
        on_right = self._covers(entry[1])[self.right] if entry[1:] else True
        return set(self.chains[self._covers(entry[0])[self.left] & on_right].tolist())

    def is_rim(self, text: str) -> bool:
        """Whether a face lies along the whole length of each edge that it picks."""
        covers, own = self._covers(text), np.isin(self.chains, list(self.picked_by((text,))))
        return bool((covers[self.left] | covers[self.right])[own].all())

    def pairs_along(self, chain: int) -> list[tuple[int, int]]:
        """The faces that meet along an edge. Those that meet for longest come first."""
        own, lengths = np.flatnonzero(self.chains == chain), dict[tuple[int, int], float]()
        sizes = np.linalg.norm(self.ends[own] - self.starts[own], axis=1)
        for left, right, size in zip(self.left[own], self.right[own], sizes, strict=True):
            pair = int(min(left, right)), int(max(left, right))
            lengths[pair] = lengths.get(pair, 0.0) + size
        return sorted(lengths, key=lambda pair: -round(lengths[pair], 6))


class Picks(NamedTuple):
    scene: Scene  # with the names that the entries need
    entries: list[Entry]
    points: list[list[float]]  # on the edges that no names single out


def entries_in(fillet: Node) -> list[Entry]:
    return [*entries_of(fillet, "between"), *entries_of(fillet, "around")]


def points_of(fillet: Node) -> Array:
    """A point on each edge that a resolved fillet picks, in its own frame."""
    points = list(fillet.get("at") or ())
    if entries := entries_in(fillet):
        edges = EdgeMap(fillet)
        points += map(edges.point_on, sorted(set[int]().union(*map(edges.picked_by, entries))))
    return np.reshape(np.array(points, float), (-1, 3))


def picks_for(scene: Scene, path: NodePath, points: list[list[float]], time: float) -> Picks:
    """Entries for the fillet at `path` that pick the edges at these points, and no others.

    An entry that the fillet has already is kept if it picks no edge but these.
    """
    trial = _with_trial_names(scene, path)
    try:
        fillet = node_at(trial.resolve(time).model, path)
        edges = EdgeMap(fillet)
    except ModelError:
        return Picks(scene, [], points)
    found = [edges.at(np.array(point)) for point in points]
    wanted = dict.fromkeys(chain for chain in found if chain is not None)
    own = node_at(scene.model, path)
    entries = entries_in(own) if own.get("edges") == "all" else []
    entries = [entry for entry in entries if edges.picked_by(entry) <= wanted.keys()]
    done = set[int]().union(*map(edges.picked_by, entries))
    for entry in _candidates(fillet, edges, wanted, done):
        if (picked := edges.picked_by(entry)) <= wanted.keys() and not picked <= done:
            entries.append(entry)
            done |= picked
    rest = [point for point, chain in zip(points, found, strict=True) if chain not in done]
    return Picks(*_with_real_names(scene, trial, path, entries), rest)


def _candidates(
    fillet: Node, edges: EdgeMap, wanted: Collection[int], done: set[int]
) -> Iterator[Entry]:
    """Entries to try, best first. `done` grows meanwhile, and holds the edges that have one."""
    names = cache(lambda face: _names_of(fillet, *edges.faces[face].labels[0]))
    pairs = {chain: edges.pairs_along(chain) for chain in wanted}
    counts = Counter(face for own in pairs.values() for pair in own for face in set(pair))
    faces = [face for face, count in counts.most_common() if count > 1]
    texts = [text for face in faces for text in names(face)[:1]]
    rims = {text: edges.picked_by((text,)) for text in [*texts, *map(_owner, texts)]}
    for text in sorted(filter(edges.is_rim, rims), key=lambda text: -len(rims[text])):
        if len(rims[text] - done) > 1 or len(rims[text]) == 1:
            yield (text,)
    for chain in wanted:
        for pair in pairs[chain]:
            if chain not in done:
                yield from product(*map(names, sorted(pair, key=lambda k: edges.faces[k].labels)))


def _owner(text: str) -> str:
    return text.rpartition(".")[0]


def _names_of(fillet: Node, path: NodePath, face: str) -> list[str]:
    """Ways to write a face, best first: by a name that its solid has, or else by a new one."""
    nodes = lineage(fillet, path)[1:]
    solids = [node for node in reversed(nodes) if not node.flat]
    alone = 1
    while alone < len(solids) and len(solids[alone].children) == 1:
        alone += 1
    own = sorted(solids[:alone], key=lambda node: (node.name or "").startswith(_TRIAL))
    owners = [node.name for node in (*own, *nodes[-1:], *solids[alone:]) if node.name is not None]
    return [f"{owner}.{face}" for owner in dict.fromkeys(owners)][:3]


def _with_trial_names(scene: Scene, fillet: NodePath) -> Scene:
    """The scene with that fillet idle, and with a name on every node and side beneath it."""
    paths = [fillet + path for path, _ in walk(node_at(scene.model, fillet))]
    numbers = {path: number for number, path in enumerate(paths)}

    def change(path: NodePath, node: Node) -> list[Node]:
        if path == fillet:
            return [node.replace(radius=0, edges=None, between=None, around=None, at=None)]
        node = _with_side_names(node, None)
        return [node.replace(name=node.name or f"{_TRIAL}{numbers[path]}")]

    return scene.replace(model=spliced(scene.model, paths, change)[0])


def _with_side_names(node: Node, wanted: Collection[str] | None) -> Node:
    """A polygon with those of its unnamed sides named, or with all. They count up from `side1`."""
    if not traits.has_outline(node):
        return node
    rings: list[Any] = [node.get("points"), *node.get("holes")]
    taken = {entry.name for ring in rings for entry in ring if isinstance(entry, Corner)}
    number = 0
    for index, ring in enumerate(rings):
        rings[index] = entries = list(ring)
        for place, entry in enumerate(entries):
            number += 1
            if not (isinstance(entry, Corner) and entry.name):
                taken.add(name := unused(f"side{number}", taken, "_"))
                if wanted is None or name in wanted:
                    corner = entry if isinstance(entry, Corner) else Corner(to=entry)
                    entries[place] = corner.replace(name=name)
    return node.replace(points=rings[0], holes=rings[1:])


def _with_real_names(
    scene: Scene, trial: Scene, fillet: NodePath, entries: list[Entry]
) -> tuple[Scene, list[Entry]]:
    """The scene with just those of the trial's names that the entries use."""
    places, taken = names_in(node_at(trial.model, fillet)), set(names_under(scene, scene.model))
    names: dict[NodePath, str] = {}
    sides: dict[NodePath, set[str]] = {}

    def real(text: str) -> str:
        owner, face = split(text, places)
        for path in (fillet + place for place in places.get(owner, ())):
            for below, node in walk(node_at(scene.model, path)):
                if traits.has_outline(node):
                    sides.setdefault(path + below, set()).add(face or "")
            if owner.startswith(_TRIAL):
                if path not in names:
                    names[path] = unused(_word_for(scene.model, path), taken, "_")
                    taken.add(names[path])
                return names[path] + text[len(owner) :]
        return text

    def change(path: NodePath, node: Node) -> list[Node]:
        node = _with_side_names(node, sides.get(path, ()))
        return [node.replace(name=names.get(path, node.name))]

    entries = [tuple(map(real, entry)) for entry in entries]
    return scene.replace(model=spliced(scene.model, {*names, *sides}, change)[0]), entries


def _word_for(root: Node, path: NodePath) -> str:
    node = node_at(root, path)
    if any(cuts(root, path[: depth + 1]) for depth in range(len(path))):
        is_round = any(spec.measures in ("radius", "nominal") for spec in node.fields.values())
        return "hole" if is_round else "cut"
    if node.children and all(map(traits.has_outline, node.children)):
        return "sketch"
    return title(node).replace(".", "_")
