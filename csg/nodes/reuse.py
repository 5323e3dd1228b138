"""Parts and loops: the nodes that resolving expands."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from csg.attributes import Text, declare, filename, integer, text
from csg.attributes.nesting import Nested
from csg.attributes.params import Arguments, Param, Params
from csg.attributes.records import FILES, LOOP, PARTS, Needs, Record
from csg.attributes.signatures import PartSignature
from csg.base.errors import ModelError
from csg.base.limits import MAX_COPIES
from csg.nodes.base import Node, NodeSpec, Operation, node


@node(
    "use",
    """
    parts:
      peg:
        params: {tall: 10}
        model: {type: cylinder, radius: 4, height: tall, round: 1, translate: [0, 0, tall / 2]}
    model:
      type: union
      children:
        - {type: use, part: peg}
        - {type: use, part: peg, with: {tall: 16}, translate: [0, 10, 0]}
        - {type: use, part: peg, with: {tall: 22}, translate: [0, 20, 0]}
    """,
)
class Use(Node):
    """A part of this file, another file's model, or one of another file's parts."""

    flat = None

    part: str | None = text(None, "A name under `parts`")
    file: str | None = filename("Another model file, relative to this one")
    with_: Mapping[str, Any] = declare(Arguments, {}, "Values for its params")

    def _own_needs(self) -> Needs:
        if self.part is None and self.file is None:
            raise ModelError("use needs a 'part' (a name under parts) or a 'file' (another model)")
        return super()._own_needs() | {PARTS if self.file is None else FILES}


class _IndexName(Text):
    def read(self, value: Any) -> Any:
        name = super().read(value)
        Params(None, "").check_name(name)
        return name


@node(
    "each",
    """
    model:
      type: each
      count: 12
      children:
        - type: box
          size: [14, 5, 1.6 * (i + 1)]
          anchor: bottom left
          rotate: 20 * i - 90
    """,
)
class Each(Operation):
    """A loop: the union of copies of its children, in which `index` counts from 0."""

    count: int = integer(3, "How many copies", low=0, high=MAX_COPIES, essential=True)
    index: str = declare(_IndexName, "i", "The name of the copy's number, for expressions")

    def _summarise(self, count: int, depth: int, needs: Needs, flat: bool | None) -> None:
        super()._summarise(count, depth, needs - {self.index} | {LOOP}, flat)


class Part(PartSignature, Record):
    """A model within a model, for `use` to place. It sees its own params, then the file's."""

    type = "part"
    _misplaced = {"type": " The part's shape goes under 'model'."}  # noqa: RUF012

    note: str | None = text(None, "What it is")
    params: Mapping[str, Param] = declare(Params, {}, "Its params, with their default values")
    model: Node = declare(NodeSpec, None, "Its shape", required=True)

    if not TYPE_CHECKING:  # A type checker reads PartSignature instead.

        def __init__(self, model: Node | None = None, **fields: Any) -> None:
            super().__init__(model=model, **fields)


class PartSpec(Nested):
    record = Part

    def read(self, value: Any) -> Any:
        return Part(value) if isinstance(value, Node) else super().read(value)
