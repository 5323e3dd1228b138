"""Sends a scene to the render process as its difference from the last one.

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
class SceneDelta:
    nodes: list[tuple[int, Node, list[int]]]  # key, the node without children, its children's keys
    root: int
    rest_of_scene: Scene | None  # everything but the model, or None if that is unchanged
    forget: list[int]


class DeltaEncoder:
    def __init__(self) -> None:
        self._sent: dict[int, Node] = {}  # Holding a node keeps its id from being used again.
        self._limit = 0
        self._rest_of_scene: Scene | None = None

    def encode(self, scene: Scene) -> SceneDelta:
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
        before, self._rest_of_scene = self._rest_of_scene, scene.replace(model=_NO_MODEL)
        changed = None if before == self._rest_of_scene else self._rest_of_scene
        return SceneDelta(nodes, id(scene.model), changed, forget)


class DeltaDecoder:
    def __init__(self) -> None:
        self._nodes: dict[int, Node] = {}
        self._scene = Scene(_NO_MODEL)

    def decode(self, delta: SceneDelta) -> Scene:
        """The scene, which is the same object as last time if nothing in it changed."""
        for key, node, children in delta.nodes:
            if children:
                node = node.replace(children=[self._nodes[child] for child in children])
            self._nodes[key] = node
        for key in delta.forget:
            del self._nodes[key]
        model = self._nodes[delta.root]
        if delta.rest_of_scene or model is not self._scene.model:
            self._scene = (delta.rest_of_scene or self._scene).replace(model=model)
        return self._scene
