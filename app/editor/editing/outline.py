"""The rows of the tree panel: what is folded, and what matches the filter."""

from bisect import bisect_left
from typing import NamedTuple

from app.editor.editing.edits import title
from app.editor.editing.paths import NodePath, followed, walk
from csg import Node

UNFOLDED = 10**9
FEW_NODES = 40  # a tree of this many opens unfolded


class OutlineRow(NamedTuple):
    path: NodePath
    node: Node
    dimmed: bool  # hidden, or shown only because something in it matches the filter


class Outline:
    def __init__(self, root: Node) -> None:
        self._root = root
        self._filter = ""
        self._rows: list[OutlineRow] | None = None
        self._toggled: set[NodePath] = set()  # the exceptions to folding by depth
        few = all(count < FEW_NODES for count, _ in enumerate(walk(root)))
        self._fold_depth = UNFOLDED if few else 2

    def follow(self, root: Node) -> None:
        if root is not self._root:
            moved = (followed(self._root, root, path) for path in self._toggled)
            self._toggled = {path for path in moved if path is not None}
            self._root, self._rows = root, None

    def filter(self, text: str) -> None:
        self._filter, self._rows = text.strip().casefold(), None

    def is_folded(self, path: NodePath) -> bool:
        return not self._filter and (len(path) >= self._fold_depth) != (path in self._toggled)

    def fold(self, path: NodePath, folded: bool) -> None:
        if self.is_folded(path) != folded and not self._filter:
            self._toggled ^= {path}
            self._rows = None

    def fold_all(self, folded: bool) -> None:
        self._fold_depth, self._toggled, self._rows = 1 if folded else UNFOLDED, set(), None

    def reveal(self, path: NodePath) -> int | None:
        """Unfold the way to a node, and give its row."""
        if len(path) > 100:  # Thousands of long paths would be slow to follow through edits.
            self.fold_all(False)
        for depth in range(len(path)):
            self.fold(path[:depth], False)
        return self.index(path)

    def index(self, path: NodePath) -> int | None:
        rows = self.rows  # They are in the order of their paths.
        index = bisect_left(rows, path, key=lambda row: row.path)
        return index if index < len(rows) and rows[index].path == path else None

    @property
    def rows(self) -> list[OutlineRow]:
        if self._rows is None:
            self._rows = self._matching() if self._filter else self._unfolded()
        return self._rows

    def _unfolded(self) -> list[OutlineRow]:
        rows = [OutlineRow((), self._root, self._root.hidden is True)]
        open_rows = [] if self.is_folded(()) else [(rows[0], enumerate(self._root.children))]
        make = tuple.__new__  # twice as quick as Row(...), which counts with 10,000 rows
        while open_rows:
            (above, _, dimmed), children = open_rows[-1]
            for index, node in children:
                rows.append(
                    row := make(OutlineRow, ((*above, index), node, dimmed or node.hidden is True))
                )
                if node.children and not self.is_folded(row.path):
                    open_rows.append((row, enumerate(node.children)))
                    break
            else:
                open_rows.pop()
        return rows

    def _matching(self) -> list[OutlineRow]:
        rows: list[OutlineRow] = []
        unlisted: list[OutlineRow] = []  # ancestors that no match has needed yet
        for path, node, dimmed in self._unfolded():
            while unlisted and len(unlisted[-1].path) >= len(path):
                unlisted.pop()
            if self._filter in f"{title(node)} {node.type}".casefold():
                rows += [*unlisted, OutlineRow(path, node, dimmed)]
                unlisted = []
            else:
                unlisted.append(OutlineRow(path, node, True))
        return rows
