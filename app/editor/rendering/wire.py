"""Scenes sent as differences.

The compiler keeps its work on node objects. So a subtree that an edit left alone must be the very
same object in the render process as before, and need not be sent again.
"""

from dataclasses import dataclass

from csg import Node, Scene
from csg.nodes import NODE_TYPES
from csg.nodes.trees import bottom_up

SPARE_NODES = 64  # replaced nodes that may pile up before both ends forget them

_NO_MODEL = NODE_TYPES["union"]()


@dataclass(frozen=True)
class Parcel:
    nodes: list[tuple[int, Node, list[int]]]  # key, the node without children, its children's keys
    root: int
    surroundings: Scene | None  # None: as before
    forget: list[int]


class Packer:
    def __init__(self) -> None:
        self._sent: dict[int, Node] = {}  # Holding a node keeps its id from being used again.
        self._limit = 0
        self._surroundings: Scene | None = None

    def pack(self, scene: Scene) -> Parcel:
        nodes = []
        for node in bottom_up(scene.model, lambda node: id(node) not in self._sent):
            self._sent[id(node)] = node
            bare = node.replace(children=None) if node.children else node
            nodes.append((id(node), bare, [id(child) for child in node.children]))
        forget = []
        if len(self._sent) > self._limit:
            alive = {id(node): node for node in bottom_up(scene.model)}
            forget = [key for key in self._sent if key not in alive]
            self._sent, self._limit = alive, len(alive) + SPARE_NODES + len(alive) // 50
        before, self._surroundings = self._surroundings, scene.replace(model=_NO_MODEL)
        changed = None if before == self._surroundings else self._surroundings
        return Parcel(nodes, id(scene.model), changed, forget)


class Unpacker:
    def __init__(self) -> None:
        self._nodes: dict[int, Node] = {}
        self._scene = Scene(_NO_MODEL)

    def unpack(self, parcel: Parcel) -> Scene:
        """The scene, which is the same object as last time if nothing in it changed."""
        for key, node, children in parcel.nodes:
            if children:
                node = node.replace(children=[self._nodes[child] for child in children])
            self._nodes[key] = node
        for key in parcel.forget:
            del self._nodes[key]
        model = self._nodes[parcel.root]
        if parcel.surroundings or model is not self._scene.model:
            self._scene = (parcel.surroundings or self._scene).replace(model=model)
        return self._scene
