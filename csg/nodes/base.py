"""What every node shares. Nothing here recurses on a tree's depth."""

from __future__ import annotations

from collections.abc import Callable
from enum import Enum, auto
from functools import cached_property
from operator import attrgetter
from typing import TYPE_CHECKING, Any, ClassVar, TypeVar

from csg.attributes import Spec, declare, each, flag, text, vector
from csg.attributes.anchors import Anchor
from csg.attributes.materials import Material, MaterialSpec
from csg.attributes.nesting import build_typed
from csg.attributes.records import ANCHOR, ATTACH, FORMULA, NOTHING, Record, beside_field
from csg.attributes.signatures import NodeSignature
from csg.attributes.tables import Matrix
from csg.base.errors import ModelError, shown
from csg.base.limits import MAX_DEPTH, MAX_NODES
from csg.base.transforms import IDENTITY, ONE, ZERO, Rows, Vec3, compose, is_singular
from csg.compiler.bounds import Bounds
from csg.compiler.sdfs import Sdf
from csg.geometry.convex import Convex
from csg.geometry.triangles import Floats
from csg.nodes import placing, trees
from csg.tessellation.detail import EVERYWHERE, Detail
from csg.tessellation.pieces import Form, combined

if TYPE_CHECKING:
    from typing_extensions import Self, Unpack

    from csg.attributes import inputs

NODE_TYPES: dict[str, type[Node]] = {}
TRANSFORM_FIELDS = ("scale", "rotate", "translate", "matrix")
COMMON_FIELDS = ("name", "note", "hidden", "material", "anchor", "attach", *TRANSFORM_FIELDS)

_SUMMARY = attrgetter("flat", "_depth", "_needs")
_Class = TypeVar("_Class", bound="type[Node]")


def node(name: str, example: str) -> Callable[[_Class], _Class]:
    """Register a node type. The example is a model file, shown and rendered in the reference."""

    def register(cls: _Class) -> _Class:
        cls.type, cls.example = name, example
        first, last = ("name", "note"), (*COMMON_FIELDS[2:], "children")
        order = (*first, *(key for key in cls.fields if key not in first + last), *last)
        cls.fields = {key: cls.fields[key] for key in order if key in cls.fields}
        NODE_TYPES[name] = cls
        return cls

    return register


class Bodies(Enum):
    """What an operation does with the separate bodies of a group beneath it."""

    FUSES = auto()
    SEPARATES = auto()  # each child is a body
    MAPS = auto()  # it applies to each body of each child
    CUTS_FIRST = auto()  # the other children cut each body of the first
    CUTS_ANY = auto()  # the other children cut each body of the first that has several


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

    min_sides: ClassVar[int] = 0
    """The fewest sides that circles beneath it may have, however coarse the tolerance."""

    _draw_thumbnail: ClassVar[Callable[[Node], bytes | None]]  # supplied by csg.scene
    _count = 1  # of the nodes in this tree
    _depth = 1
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
    anchor: str | Vec3 | None = declare(
        Anchor, None, "The point of its own bounding box that goes to its origin, such as `bottom`"
    )
    attach: str | Vec3 | None = declare(
        Anchor, None, "Its origin, as a point of the bounding box of its parent's first child"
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

    def lower(self, children: list[Sdf]) -> Sdf:
        """A resolved node's field before its transform, from those of the children that show."""
        raise NotImplementedError

    @property
    def has_exact_form(self) -> bool:
        """If not, its field is contoured."""
        return type(self).exact is not Node.exact

    def exact(self, children: list[Form], detail: Detail) -> Form:
        """Its exact form before its transform, from those of the children that show."""
        raise NotImplementedError

    def sketch(self, children: list[Form], detail: Detail) -> Form:
        """A form with the same small features in about the same places, to guide contouring.

        With None, a rough contour serves.
        """
        if self.has_exact_form:
            return self.exact(children, detail)
        return combined(children) if children else None

    def child_tolerance(self, tolerance: float) -> float:
        """What its children's forms must keep to, for its own to keep to `tolerance`."""
        return tolerance

    def child_region(self, region: Bounds) -> Bounds:
        """Where its children's forms must be right, for its own to be right in `region`."""
        return region if self.only_combines else EVERYWHERE

    @property
    def only_combines(self) -> bool:
        """Whether its form is a boolean of its children's, with no new faces."""
        return False

    def convex(self, children: Convex) -> Convex | None:
        """Its convex hull before its transform. With None, that of its exact form is taken.

        An operation is asked only if `hull_follows_children`, and is given their hull.
        """
        return children if self.hull_follows_children else None

    def _vertices(self) -> Floats | None:
        """Points with the same bounding box as it has, if they are quicker to get than its hull."""
        return None

    @property
    def hull_follows_children(self) -> bool:
        return False

    @property
    def bodies(self) -> Bodies:
        return Bodies.FUSES

    @property
    def needs_all_children(self) -> bool:
        """Whether a child might not show, or not in its place, if the others were left out."""
        return self.takes == "either"

    def profile_matrix(self, index: int) -> Rows:
        """For an operation that takes flat shapes: where that child's outline lies on the solid."""
        return IDENTITY

    def wrapped(self, **fields: Any) -> Node:
        """This node as the only child of one that changes nothing but these fields."""
        wrapper = type(self) if self.bodies is Bodies.SEPARATES else NODE_TYPES["union"]
        child = self if self.attach is None else self.replace(attach=None)
        return wrapper(children=[child], **{"attach": self.attach, **fields})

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
    joined.__dict__.update(origin, _rope=tuple(rope))
    flat = right.flat if left.flat is None else left.flat
    joined._summarise(count, depth, left._needs | right._needs, flat)
    return joined


_NON_CHILD_STATE = (*COMMON_FIELDS, "blend", "joint")
