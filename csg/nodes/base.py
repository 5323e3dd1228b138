"""What every node shares. Nothing here recurses on a tree's depth."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cached_property
from operator import attrgetter
from typing import TYPE_CHECKING, Any, ClassVar, TypeVar

from manifold3d import Manifold

from csg.attributes import Spec, declare, each, flag, text, vector
from csg.attributes.anchors import Anchor
from csg.attributes.faces import FaceName
from csg.attributes.materials import Material, MaterialSpec
from csg.attributes.nesting import build_typed
from csg.attributes.records import ANCHOR, ATTACH, FORMULA, MOUNT, NOTHING, Record, beside_field
from csg.attributes.signatures import NodeSignature
from csg.attributes.tables import Matrix
from csg.base.errors import ModelError, shown
from csg.base.limits import MAX_DEPTH, MAX_NODES
from csg.base.transforms import IDENTITY, ONE, ZERO, Rows, Vec3, compose, is_singular
from csg.compiler.sdfs import Sdf
from csg.geometry.convex import Convex
from csg.nodes import placing, trees
from csg.nodes.roles import Bodies, Role
from csg.tessellation import labelling
from csg.tessellation.detail import Demands, Detail
from csg.tessellation.results import Tessellation, combined, original

if TYPE_CHECKING:
    from typing_extensions import Self, Unpack

    from csg.attributes import inputs

NODE_TYPES: dict[str, type[Node]] = {}
TRANSFORM_FIELDS = ("scale", "rotate", "translate", "matrix")
COMMON_FIELDS = (
    "name",
    "note",
    "hidden",
    "material",
    "mount",
    "anchor",
    "attach",
    *TRANSFORM_FIELDS,
)

_SUMMARY = attrgetter("flat", "_depth", "_needs", "_has_stand_in")
HullMap = Callable[[Convex], Convex]
_Class = TypeVar("_Class", bound="type[Node]")


def node(name: str, example: str) -> Callable[[_Class], _Class]:
    """Register a node type. The example is a model file, shown and rendered in the reference."""

    def register(cls: _Class) -> _Class:
        cls.type, cls.example = name, example
        cls._has_stand_in = cls.stand_in is not Node.stand_in
        first, last = ("name", "note"), (*COMMON_FIELDS[2:], "children")
        order = (*first, *(key for key in cls.fields if key not in first + last), *last)
        cls.fields = {key: cls.fields[key] for key in order if key in cls.fields}
        NODE_TYPES[name] = cls
        return cls

    return register


class Node(NodeSignature, Record):
    """A shape, or an operation on shapes. Nodes are immutable and compare by value."""

    example: ClassVar[str]
    children: tuple[Node, ...] = ()
    flat: bool | None = False
    """True for a flat shape and False for a solid. None if it could be either: a `use` before it
    is resolved, or an operation with no children."""

    takes: ClassVar[str] = "either"
    """What its children must be: "solid", "flat", or "either" so long as they agree."""

    gives_flat: ClassVar[bool] = False
    """What an operation makes, unless it takes "either" and so makes what its children are."""

    roles: ClassVar[tuple[Role, Role]] = Role.MERGED, Role.MERGED
    """Those of its first child, and of each later one."""

    bodies = Bodies.FUSES

    only_trims = False
    """Whether it leaves the faces of merged children where they are, as a fillet does."""

    is_contoured = False
    """Whether its mesh is made from its SDF. `tessellate` then gives only a proxy."""

    _draw_thumbnail: ClassVar[Callable[[Node], bytes | None]]  # supplied by csg.scene
    _count = 1  # of the nodes in this tree
    _depth = 1
    _has_stand_in = False  # whether any of them has a stand-in of its own
    _misplaced: ClassVar[dict[str, str]] = {
        "color": " A colour belongs to the material, as in: material: {color: red}",
        "center": " Shapes are centred on the origin. Move one with 'anchor' or 'translate'.",
        "position": " Did you mean 'translate'?",
        **dict.fromkeys(("$fn", "$fa", "$fs"), " Curves are exact. For flat faces, give 'sides'."),
    }

    name: str | None = text(None, "A label for the editor's tree and for exported bodies")
    note: str | None = text(None, "A remark for readers")
    hidden: bool = flag(False, "Leaves it out of the model")
    material: Material | None = declare(
        MaterialSpec, None, "A material or its name. Children that have none inherit it"
    )
    mount: str | None = declare(
        FaceName, None, "A flat face of another node. Its origin is that face's centre, with Z out"
    )
    anchor: str | Vec3 | None = declare(
        Anchor, None, "The point of its own bounding box that goes to its origin, such as `bottom`"
    )
    attach: str | Vec3 | None = declare(
        Anchor,
        None,
        "Its origin, as a point of the box of its parent's first child, or of its mount",
    )
    _scale = vector(ONE, "Stretches it. Applied first", uniform=True, pad=1.0)
    _rotate = vector(ZERO, "Turns it about X, then Y, then Z", unit="degrees", about_z=True)
    _translate = vector(ZERO, "Moves it. Applied last", unit="mm", pad=0.0)
    matrix: Rows | None = declare(
        Matrix, None, "Any invertible affine map by rows (3x4 or 4x4), in place of those three"
    )

    @cached_property
    def cache(self) -> dict[Any, Any]:
        """Room for what is derived from this very node. Never compared, copied or saved."""
        return {}

    def local_matrix(self) -> Rows:
        """A resolved node's transform as three rows of four. IDENTITY itself if it has none."""
        state = self.__dict__
        if "translate" in state or "rotate" in state or "scale" in state:
            get = state.get
            return compose(get("scale", ONE), get("rotate", ZERO), get("translate", ZERO))
        return self.matrix or IDENTITY

    def role_of(self, index: int) -> Role:
        return self.roles[index > 0]

    def lower(self, children: list[Sdf]) -> Sdf:
        """A resolved node's SDF before its transform, from those of the children that show."""
        raise NotImplementedError

    def stand_in(self, children: list[Sdf]) -> Sdf:
        """An SDF whose box holds the node. A node that is slow to lower gives a quicker one."""
        return self.lower(children)

    def tessellate(self, children: list[Tessellation], detail: Detail) -> Tessellation:
        """Its mesh or polygons before its transform, from those of the children that show.

        A result with an infinite error is a proxy: it has the same small features in about the same
        places, and guides the contouring of the node's SDF. An empty proxy will do for a shape.
        """
        whole = combined(children) if children else original(Manifold(), 0, labelling.single())
        return whole.changed(error=math.inf)

    def demands(self) -> Demands:
        return Demands()

    def convex(self) -> Convex | HullMap | None:
        """A shape's convex hull before its transform, or how an operation's follows from that of
        its children. With None, the hull of its tessellation is taken."""
        return None

    def places(self, index: int) -> list[Rows]:
        """Where a child lies in the node's own frame: once for each copy, and nowhere if it is
        deformed. For a flat child of a solid, it is where the outline shows."""
        return [IDENTITY]

    def wrapped(self, **fields: Any) -> Node:
        """This node as the only child of one that changes nothing but these fields."""
        wrapper = type(self) if self.bodies is Bodies.SEPARATES else NODE_TYPES["union"]
        placing = {"mount": self.mount, "attach": self.attach}
        child = self.replace(mount=None, attach=None) if any(placing.values()) else self
        return wrapper(children=[child], **{**placing, **fields})

    @beside_field
    def translate(self, *by: inputs.Number | inputs.Vector, **axes: Unpack[inputs.Axes]) -> Node:
        """This shape, moved: `translate([1, 2, 3])`, `translate(1, 2, 3)` or `translate(z=3)`."""
        return placing.transformed(self, "translate", by, axes)

    @beside_field
    def rotate(self, *by: inputs.Number | inputs.Vector, **axes: Unpack[inputs.Axes]) -> Node:
        """This shape, turned about the origin by degrees round X, Y and Z. One number is Z."""
        return placing.transformed(self, "rotate", by, axes)

    @beside_field
    def scale(self, *by: inputs.Number | inputs.Vector, **axes: Unpack[inputs.Axes]) -> Node:
        """This shape, stretched from the origin by one factor or three."""
        return placing.transformed(self, "scale", by, axes)

    def __or__(self, other: Node) -> Node:
        return _joined("union", self, other) if isinstance(other, Node) else NotImplemented

    if not TYPE_CHECKING:  # so that a type checker still refuses it

        def __add__(self, other: object) -> Node:
            raise TypeError("shapes are joined with |, not +. For many, use csg.union(shapes).")

        __radd__ = __add__

    def __and__(self, other: Node) -> Node:
        return _joined("intersection", self, other) if isinstance(other, Node) else NotImplemented

    def __sub__(self, other: Node) -> Node:
        return _joined("difference", self, other) if isinstance(other, Node) else NotImplemented

    def _settle(self) -> None:
        state = self.__dict__
        if "matrix" in state and ("translate" in state or "rotate" in state or "scale" in state):
            message = (
                "matrix stands in place of scale, rotate and translate: give one or the others"
            )
            raise ModelError(message, field="matrix")
        needs = self._own_needs()
        if FORMULA not in needs and "t" not in needs:
            self._check()
            if self.flat or "scale" in state or "matrix" in state:
                self._check_transform()
        if "anchor" in state:
            needs |= {ANCHOR}
        if "attach" in state:
            needs |= {ATTACH}
        if "mount" in state:
            needs |= {MOUNT}
            if self.flat:
                hint = "Mount the node that makes a solid of it."
                raise ModelError(f"a flat shape cannot be mounted. {hint}", field="mount")
        if needs:
            state["_needs"] = self._needs | needs

    def _check_transform(self) -> None:
        if min(map(abs, self.get("scale"))) < 1e-12:
            raise ModelError("a scale of 0 is singular: it flattens the shape away", field="scale")
        if self.matrix and is_singular(self.matrix):
            raise ModelError("the matrix is singular: it flattens the shape away", field="matrix")
        if self.flat:
            x, y, _, z = self.local_matrix()[2]
            if max(abs(x), abs(y), abs(z)) > 1e-9:
                field = "matrix" if self.matrix else "translate" if z else "rotate"
                hint = f"Put the {field} on the node that makes a solid of it."
                raise ModelError(f"a flat shape must stay in the XY plane. {hint}", field=field)

    def __eq__(self, other: object) -> bool:
        return trees.equal(self, other) if isinstance(other, Node) else NotImplemented

    def __hash__(self) -> int:
        return trees.hashed(self)

    def __repr__(self) -> str:
        return trees.described(self)

    def __reduce__(self) -> tuple[Any, ...]:
        return (trees.unpack, (trees.pack(self),)) if self.children else super().__reduce__()

    def __deepcopy__(self, memo: object) -> Self:
        return self

    def _repr_png_(self) -> bytes | None:
        return Node._draw_thumbnail(self)


class Solid(Node):
    """A shape with volume."""


class Flat(Node):
    """A shape in the XY plane."""

    flat = True


def read_node(value: Any) -> Node:
    """A node, from one or from nested mappings. Children are built first, without recursion."""
    if isinstance(value, Node):
        return value
    if not isinstance(value, dict):
        return build_typed(NODE_TYPES, "node", value)
    return trees.build(value, lambda data: build_typed(NODE_TYPES, "node", data))


class NodeSpec(Spec):
    kind = "node"

    def read(self, value: Any) -> Any:
        if isinstance(value, list | tuple):
            hint = " Make them the children of a union."
            raise self.wrong("one node", value, hint)
        return read_node(value)


class Children(Spec):
    kind = "children"

    def read(self, value: Any) -> Any:
        if isinstance(value, dict):
            raise self.wrong("a list of nodes", value, " Put a dash before each one.")
        items = self.items(value, "a list of nodes")
        ready = all(issubclass(kind, Node) for kind in set(map(type, items)))
        return tuple(items) if ready else each(read_node, items)


class _LazyChildren:
    """The children of `a | b | c ...`, gathered on first use so that a long loop stays linear."""

    def __get__(self, node: Node | None, owner: type) -> tuple[Node, ...]:
        if node is None or "_rope" not in node.__dict__:
            return ()
        children, ahead = [], [node.__dict__["_rope"]]
        while ahead:
            item = ahead.pop()
            if isinstance(item, tuple):
                ahead.extend(reversed(item))
            else:
                children.append(item)
        gathered = node.__dict__["children"] = tuple(children)
        return gathered


class Operation(Node):
    """A node with children. One that takes a single shape reads several as their union."""

    children: tuple[Node, ...] = declare(Children, (), "The shapes that it works on")

    def get(self, name: str) -> Any:
        return self.children if name == "children" else super().get(name)

    def given(self) -> dict[str, Any]:
        return super().given() | ({"children": self.children} if self.children else {})

    def _settle(self) -> None:
        flat = None if self.takes == "either" else self.takes == "flat"
        children = self.children
        # Most children are alike in these, so a wide node costs one quick pass.
        kinds = set(map(_SUMMARY, children))
        flats = {flat, *(kind[0] for kind in kinds)} - {None}
        if len(flats) > 1:
            raise self._mismatch(flat)
        count = 1 + sum(map(attrgetter("_count"), children))
        depth = 1 + max((kind[1] for kind in kinds), default=0)
        needs = NOTHING.union(*(kind[2] for kind in kinds))
        self._summarise(count, depth, needs, flats.pop() if flats else None)
        if any(kind[3] for kind in kinds):
            self.__dict__["_has_stand_in"] = True
        super()._settle()

    def _summarise(self, count: int, depth: int, needs: frozenset[str], flat: bool | None) -> None:
        if count > MAX_NODES:
            raise ModelError(f"the model has more than {MAX_NODES:,} nodes, which is the limit")
        if depth > MAX_DEPTH:
            message = f"nodes are nested more than {MAX_DEPTH:,} deep, which is the limit"
            raise ModelError(f"{message}. Give one operation many children instead.")
        flat = flat if self.takes == "either" else self.gives_flat
        self.__dict__.update(_count=count, _depth=depth, _needs=needs, flat=flat)

    def _mismatch(self, flat: bool | None) -> ModelError:
        """The error for the first child that differs from what is wanted, or from the first."""
        known = [(at, child) for at, child in enumerate(self.children) if child.flat is not None]
        flat = known[0][1].flat if flat is None else flat
        index, child = next(pair for pair in known if pair[1].flat != flat)
        what = f"this {child.type}" if child.name is None else shown(child.name)
        what += " is flat" if child.flat else " is a solid"
        if self.takes == "flat":
            message = (
                f"{self.type} takes flat shapes (circle, rectangle, polygon, text), but {what}"
            )
        else:
            rule = "takes solids" if self.takes == "solid" else "cannot mix flat shapes and solids"
            message = f"{self.type} {rule}, and {what}. Put flat shapes in an extrude."
        return ModelError(message, child, () if child.place else ("children", index))


Operation.children = _LazyChildren()  # type: ignore[assignment]


def _joined(name: str, left: Node, right: Node) -> Node:
    """Combine two nodes in a boolean. An operand that is a bare boolean of the same type gives its
    children instead.
    """
    cls = NODE_TYPES[name]
    if None not in (left.flat, right.flat) and left.flat != right.flat:
        return cls(children=(left, right))  # which raises
    rope, count, depth = [], 1, 0
    origin: dict[str, Any] = {}
    keeps_right = name == "difference" or ATTACH in right._needs  # its first child must stay first
    for side, may_dissolve in ((left, True), (right, not keeps_right)):
        state = side.__dict__
        bare = type(side) is cls and side._count > 1 and state.keys().isdisjoint(_NON_CHILD_STATE)
        bare = bare and may_dissolve
        if bare and not origin:
            origin = side._origin()
        rope.append((state.get("_rope") or side.children) if bare else side)
        count += side._count - bare
        depth = max(depth, side._depth + 1 - bare)
    joined = cls.__new__(cls)
    assert isinstance(joined, Operation)
    has_stand_in = left._has_stand_in or right._has_stand_in
    joined.__dict__.update(origin, _rope=tuple(rope), _has_stand_in=has_stand_in)
    flat = right.flat if left.flat is None else left.flat
    joined._summarise(count, depth, left._needs | right._needs, flat)
    return joined


_NON_CHILD_STATE = (*COMMON_FIELDS, "blend", "joint")
