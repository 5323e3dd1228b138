"""Puts operations round the selection, and keeps the tree as flat as a person would write it."""

from app.editor.editing.boxes import meets, rough_box
from app.editor.editing.edits import (
    ROOT_NAME,
    Edit,
    Paths,
    add,
    lifted,
    move,
    retype,
    whole,
)
from app.editor.editing.paths import NodePath, Refused, cuts, node_at, outermost, solid_of, spliced
from app.editor.editing.placement import parent_world
from app.editor.editing.references import referred_in
from app.editor.editing.restructuring import restructured
from app.editor.editing.starters import example_of, starter
from app.editor.editing.traits import adds, fuses, is_placeless, is_sharp, rounds_edges, subtracts
from app.editor.space.affine import translation_matrix
from csg import Node, Scene
from csg.document.anchoring import written
from csg.nodes import NODE_TYPES, Operation
from csg.nodes.roles import Role

_LABELS = {"name", "note", "children"}


def add_operation(scene: Scene, paths: Paths, operation: Node, time: float) -> Edit:
    """Put an operation round the selection. With none, add it with a sample to work on."""
    assert isinstance(operation, Operation)
    root = scene.resolve(time).model
    if not paths:
        return add(scene, [_with_sample(operation)], None, time)
    flat = bool(node_at(root, paths[0]).flat)
    if operation.gives_flat if flat else operation.takes == "flat":
        return add(scene, [_with_sample(operation)], paths[-1], time)
    if operation.gives_flat:
        # A flat shape cannot stand where the solids did, so an extrude goes round it.
        scene, (path,) = gather(scene, paths, starter("extrude", children=[]), time, operation)
        return Edit(scene, [(*path, 0)])
    if operation.takes == "flat":  # The flat shapes are in an extrude or the like already.
        return retype(scene, [solid_of(root, paths[0])], operation.type, time)
    return gather(scene, paths, operation, time)


def combine(scene: Scene, paths: Paths, kind: str, time: float) -> Edit:
    """Put a boolean of the selection in place of its first node, which a difference cuts.

    A node on its own cuts, or is intersected with, the rest of the union that it is in, and stays
    selected. A union turns a cutter on its own back into material.
    """
    paths, operation = whole(scene.model, paths), NODE_TYPES[kind]()
    if len(paths) == 1 and (fuses(operation) or not adds(operation)):
        path = paths[0]
        while path and len(node_at(scene.model, path[:-1]).children) == 1:
            path = path[:-1]
        if not adds(operation):
            return _against_the_rest(scene, path, kind, time)
        if cuts(scene.model, path):
            return _uncut(scene, path, time)
    first = node_at(scene.model, paths[0]) if len(paths) > 1 else operation
    is_alike = first.children and first.replace(**dict.fromkeys(_LABELS)) == operation
    if is_alike and first.name not in referred_in(scene):
        scene, moved = move(scene, paths[1:], paths[0], len(first.children), time)
        place = moved[0][:-1]
    else:
        scene, (place,) = gather(scene, paths, operation, time)
    return flattened(scene, place, time) if len(paths) > 1 else Edit(scene, [place])


def gather(
    scene: Scene, paths: Paths, operation: Node, time: float, between: Node | None = None
) -> Edit:
    """Make nodes the children of an operation, or of one `between` it and them."""
    if not (paths := outermost(paths)):
        raise Refused("Select some shapes first.")
    root = scene.resolve(time).model
    solids = {solid_of(root, path) for path in paths}
    flat = len(solids) == 1 and solids.isdisjoint(paths) and operation.takes != "solid"
    lead = paths[0] if flat else solid_of(root, paths[0])
    frame, attach = parent_world(root, lead), node_at(scene.model, lead).attach
    is_attached = attach is not None and node_at(scene.model, lead).mount is None
    if is_attached and is_placeless(operation) and lead == paths[0]:
        frame = frame @ translation_matrix(written(node_at(root, lead)).attach)
        operation = operation.replace(attach=attach)
    nodes = lifted(scene, paths, frame, flat, time)
    for index, path in enumerate(paths):
        node = node_at(scene.model, path)
        if path[:-1] == lead[:-1] and node.attach is not None and node.mount is None:
            if paths[0] == (*lead[:-1], 0):  # What it is attached to is still the first child.
                nodes[index] = node
            elif node.attach == operation.attach:
                nodes[index] = node.replace(attach=None)
    is_free = operation.name is None and ROOT_NAME not in referred_in(scene)
    if lead == () and nodes[0].name == ROOT_NAME and is_free:
        nodes[0], operation = nodes[0].replace(name=None), operation.replace(name=ROOT_NAME)
    gathered = operation.replace(children=[between.replace(children=nodes)] if between else nodes)

    def change(path: NodePath, node: Node) -> list[Node]:
        if path != lead:
            return []
        return [gathered] if path in paths or not node.children else [node, gathered]

    # An extrude that gives up some of its flat shapes stays, and the operation goes after it.
    scene, now = restructured(scene, paths, change, time, staying={lead} - set(paths))
    return Edit(scene, now[lead][-1:])


def flattened(scene: Scene, path: NodePath, time: float) -> Edit:
    """Select a new boolean, after removing the levels round it that no longer say anything."""
    if subtracts(node_at(scene.model, path)):
        scene = _with_inner_cutters(scene, path, time)
    while path and _is_needless(node_at(scene.model, path[:-1])):
        path = path[:-1]
        scene = dissolved(scene, path)
    if path and not path[-1]:
        node, parent = node_at(scene.model, path), node_at(scene.model, path[:-1])
        if _is_plain_difference(node) and subtracts(parent) and is_sharp(parent):
            path = path[:-1]
            merged = parent.replace(
                children=(node.children[0], *parent.children[1:], *node.children[1:])
            )
            scene, _ = restructured(scene, [], lambda *_: [merged], time, staying=[path])
    return Edit(scene, [path])


def dissolved(scene: Scene, path: NodePath) -> Scene:
    """The scene with the only child of a union or a difference in that node's place."""
    node = node_at(scene.model, path)
    (child,) = node.children
    name = child.name or (node.name if child.children else None)
    replacement = child.replace(
        name=name, attach=node.attach or child.attach, material=child.material or node.material
    )
    if replacement.place is None:  # A new operation is saved in the old one's text and comments.
        vars(replacement).update(node._origin())
    return scene.replace(model=spliced(scene.model, [path], lambda *_: [replacement])[0])


def _is_needless(node: Node) -> bool:
    """Whether it is a union of one operation, and says nothing that its child cannot."""
    if not fuses(node) or len(node.children) != 1 or not node.children[0].children:
        return False
    if (node.name and node.children[0].name) or (node.attach and node.children[0].mount):
        return False
    return set(node.given()) <= {"name", "children", "attach", "material", "blend", "joint"}


def _is_plain_difference(node: Node) -> bool:
    return subtracts(node) and set(node.given()) == {"children"}


def _with_inner_cutters(scene: Scene, path: NodePath, time: float) -> Scene:
    """Bring up the cutters of a difference in the first child, if they touch nothing else there."""
    outer, body = node_at(scene.model, path), node_at(scene.model, (*path, 0))
    if outer.get("blend") or not fuses(body) or not set(body.given()) <= _LABELS:
        return scene
    inner, *others = body.children or [body]
    if not subtracts(inner) or not set(inner.given()) <= {"name", "children"}:
        return scene
    if {body.name, inner.name, outer.name} & referred_in(scene):  # Each keeps its faces.
        return scene
    first, *cutters = inner.children or [inner]
    if not cutters or any(node.attach is not None for node in (*cutters, *others)):
        return scene
    cut, *added = node_at(scene.resolve(time).model, (*path, 0)).children
    beside = [rough_box(node) for node in added]
    if any(meets(rough_box(cutter), box) for cutter in cut.children[1:] for box in beside):
        return scene
    is_bare = fuses(first) and set(first.given()) == {"children"}
    body = body.replace(children=[*(first.children if is_bare else [first]), *others])
    children = [body, *cutters, *outer.children[1:]]
    merged = outer.replace(name=outer.name or inner.name, children=children)
    return restructured(scene, [], lambda *_: [merged], time, staying=[path])[0]


def _against_the_rest(scene: Scene, path: NodePath, kind: str, time: float) -> Edit:
    above, parent = path[:-1], node_at(scene.model, path[:-1])
    if cuts(scene.model, path):
        raise Refused("It cuts already. Union turns it back into material.")
    if not path or not (parent.role_of(0) in (Role.PART, Role.PROFILE) or rounds_edges(parent)):
        raise Refused("Select the shape to keep, then Shift+click the others.")
    if len(parent.children) > 2:
        others = [(*above, index) for index in range(len(parent.children)) if index != path[-1]]
        rest = type(parent)() if adds(parent) else NODE_TYPES["union"]()
        if fuses(parent):
            rest = rest.replace(blend=parent.get("blend"), joint=parent.get("joint"))
        scene = gather(scene, others, rest, time).scene
    own = min(path[-1], 1)
    pair = [(*above, 1 - own), (*above, own)]
    scene, (place,) = combine(scene, pair, kind, time)
    return Edit(scene, [(*place, len(node_at(scene.model, place).children) - 1)])


def _uncut(scene: Scene, path: NodePath, time: float) -> Edit:
    """Move a cutter out of its difference, to be added to what is left."""
    difference = path[:-1]
    if not difference or not adds(node_at(scene.model, difference[:-1])):
        scene = gather(scene, [difference], NODE_TYPES["union"](), time).scene
        difference = (*difference, 0)
    return move(scene, [(*difference, path[-1])], difference[:-1], difference[-1] + 1, time)


def _with_sample(operation: Node) -> Node:
    if adds(operation):
        return operation
    return operation.replace(children=example_of(operation.type).children)
