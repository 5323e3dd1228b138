"""Where the nodes and lights of a scene stand in the texts that they were read from."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import pairwise
from typing import Any
from weakref import WeakKeyDictionary

from csg.attributes.records import Record
from csg.base.errors import Source
from csg.document.document import Document
from csg.document.lights import Light
from csg.document.matching import meaning
from csg.nodes import Node
from csg.nodes.reuse import Part
from csg.nodes.trees import bottom_up
from csg.syntax.containers import canonical
from csg.syntax.layout import Style
from csg.syntax.spans import MAPPING, Entry, Span, SyntaxTree
from csg.syntax.splicing import cut

_TREES: WeakKeyDictionary[Source, SyntaxTree] = WeakKeyDictionary()


class Origins:
    """A record's *home* is the mapping that it, or the record that it is a copy of, was read from.

    Only the edited part of a tree is visited.
    """

    def __init__(self, scene: Document | None, records: Iterable[Node | Light]) -> None:
        self.trees: dict[Source, SyntaxTree | None] = {}
        self.own: SyntaxTree | None = None
        if scene and scene.place:
            source = scene.place.source
            self.own = self._tree(source, scene._original.text if scene._original else source.text)
        self._claimed: set[Span | None] = set()
        self._holders: set[int] = set()  # the ids of records that have a home, or hold one that has
        self.followers: set[Entry] = set()
        """The items that have gone to another list together with the item before them."""
        for record in records:
            for node in bottom_up(record, self._visit) if isinstance(record, Node) else ():
                if any(id(child) in self._holders for child in node.children):
                    self._holders.add(id(node))
                    self._note_followers(node)
            self._visit(record)
        styles = (tree.style for tree in self.trees.values() if tree)
        self.style = self.own.style if self.own else next(styles, Style())._replace(is_json=False)

    def _tree(self, source: Source, text: str) -> SyntaxTree | None:
        tree = None
        # Text from elsewhere would make a JSON file invalid.
        if text and not (self.own and self.own.style.is_json):
            tree = _TREES.get(source) or _TREES.setdefault(source, SyntaxTree(text))
        self.trees[source] = tree
        return tree

    def _visit(self, record: Record) -> bool:
        """Note the record's home. Returns whether those of its children are needed as well."""
        if (home := self.home(record)) is None:
            return True
        self._claimed.add(home)
        self._holders.add(id(record))
        return record._is_copy

    def _note_followers(self, node: Node) -> None:
        own = self.home(node)
        entries = [home.entry if home else None for home in map(self.home, node.children)]
        for before, entry in pairwise(entries):
            if before and entry and before.parent is entry.parent and _owner(entry) is not own:
                self.followers.update([entry] * (entry.index == before.index + 1))

    def takes_heading(self, entry: Entry) -> bool:
        """Whether an item that moves takes along the headings and blank lines above it.

        It does if they are between it and a neighbour that moves too, or if their list is gone.
        """
        is_orphan = entry.parent.tree is self.own and _owner(entry) not in self._claimed
        return entry in self.followers or (is_orphan and "#" in cut(entry, "").loose)

    def home(self, value: Any) -> Span | None:
        if not isinstance(value, Node | Light) or (place := value.place) is None:
            return None
        source = place.source
        tree = self.trees[source] if source in self.trees else self._tree(source, source.text)
        return tree.mappings.get((place.line, place.column)) if tree else None

    def is_unedited(self, value: Any, span: Span) -> bool:
        """Whether the value is the very record that was read from this text."""
        return self.home(value) is span.target and not value._is_copy

    def is_claimed(self, span: Span) -> bool:
        """Whether some record of the scene has its home here."""
        return span in self._claimed

    def has_text(self, value: Any) -> bool:
        """Whether the value, or anything within it, has a home."""
        if isinstance(value, Node | Light):
            return id(value) in self._holders or self.home(value) is not None
        if isinstance(value, Document | Part):
            return any(map(self.has_text, value.given().values()))
        items = value.values() if isinstance(value, dict) else value
        return isinstance(value, dict | tuple) and any(map(self.has_text, items))

    def may_take(self, record: Node | Light, span: Span, max_changes: int | None = None) -> bool:
        """Whether a record that a script built anew may be written over the text of one now gone.

        It must have the same type, and the same name or few other changes.
        """
        if span.kind is not MAPPING or self.is_claimed(span) or self.home(record):
            return False
        members = {canonical(key): value for key, value in span.members().items()}
        if canonical(members.pop("type").target.value) != record.type:
            return False
        changed = {
            name
            for name, spec in record.fields.items()
            if name != "children"
            and (meaning(members[name], spec) if name in members else spec.default)
            != record.get(name)
        }
        has_same_name = "name" in members and "name" not in changed
        return max_changes is None or has_same_name or len(changed) <= max_changes


def _owner(item: Entry) -> Span | None:
    """The mapping that holds the list that an item is in."""
    return item.parent.entry.parent if item.parent.entry else None
