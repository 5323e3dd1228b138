"""What each row of a table means for one model: param values, and a file to write."""

from difflib import get_close_matches
from pathlib import Path

import csg
from app import console
from app.errors import BadInput
from app.tables.naming import OutputPattern
from app.tables.numbers import as_value, decimal_mark
from app.tables.reading import CsvRow, Table, key


class Variants:
    """A table's columns, matched with a model's params and a pattern's fields."""

    def __init__(self, table: Table, scene: csg.Scene, pattern: OutputPattern) -> None:
        self._table, self._scene, self._pattern = table, scene, pattern
        self._at = f"{table.name}:{table.header.line}"
        self._params = self._columns_for(list(scene.params))
        self._fields = self._columns_for(pattern.fields)
        self._check_columns()
        self._numeric = {name for name in self._params if scene.params[name].text is None}
        numbers = (_cell(row, self._params[name]) for row in table.rows for name in self._numeric)
        self._mark = decimal_mark(numbers, table.delimiter)
        self._taken: dict[str, int] = {}

    def variant(self, row: CsvRow, number: int) -> tuple[csg.Scene, Path]:
        """The scene and the file for the `number`th row. An empty cell keeps the model's value."""
        if len(row.cells) > (columns := len(self._table.header.cells)):
            cure = f"Put quotes round a cell that has a '{self._table.delimiter}' in it."
            raise BadInput(f"it has {len(row.cells)} cells, but the header has {columns}. {cure}")
        values = {name: cell for name, at in self._params.items() if (cell := _cell(row, at))}
        for name in values.keys() & self._numeric:
            try:
                values[name] = as_value(values[name], self._mark)
            except BadInput as error:
                raise BadInput(f"cannot set {name}: {error}") from None
        scene = self._scene.with_params(**values)

        cells = dict.fromkeys(self._pattern.fields, f"{number:0{len(str(len(self._table.rows)))}}")
        path = self._pattern.path(
            cells | {name: _cell(row, at) for name, at in self._fields.items()}
        )
        # Many file systems take Lid.png and lid.png for one file.
        first = self._taken.setdefault(str(path).casefold(), row.line)
        if first != row.line:
            raise BadInput(f"line {first} already makes {path}. Add {{row}} to the output's name.")
        return scene, path

    def _columns_for(self, names: list[str]) -> dict[str, int]:
        headings = self._table.header.cells
        found = {}
        for name in names:
            # Params may differ by case alone, as d and D do.
            columns = [at for at, heading in enumerate(headings) if heading == name] or [
                at
                for at, heading in enumerate(headings)
                if key(heading) == key(name) and heading not in names
            ]
            if len(columns) > 1:
                raise BadInput(f"{self._at}: two columns stand for '{name}'. Remove one.")
            if columns:
                found[name] = columns[0]
        if len(set(found.values())) < len(found):
            raise BadInput(f"{self._at}: spell the headings exactly as {', '.join(found)}")
        return found

    def _check_columns(self) -> None:
        headings = self._table.header.cells
        for field in self._pattern.fields:
            if field not in self._fields and key(field) != "row":
                has = ", ".join(filter(None, headings))
                raise BadInput(
                    f"{self._at}: the output names {{{field}}}, but the columns are {has}"
                )
        for name, at in self._params.items():
            if blank := [row.line for row in self._table.rows if not _cell(row, at)]:
                first, rows = f"{self._table.name}:{blank[0]}", console.counted(len(blank), "row")
                console.note(f"{first}: '{name}' is empty in {rows}, and keeps the model's value")
        used = {*self._params.values(), *self._fields.values()}
        unset = {key(name): name for name in self._scene.params if name not in self._params}
        filled = {at for row in self._table.rows for at, cell in enumerate(row.cells) if cell}
        for at, heading in enumerate(headings):
            if at in used or at not in filled:
                continue
            bare = key(heading.split("(")[0].split("[")[0])  # without a unit
            if near := get_close_matches(bare, unset, n=1, cutoff=0.75):
                hint = f"Did you mean '{unset[near[0]]}'?"
                raise BadInput(f"{self._at}: the model has no param '{heading}'. {hint}")
            console.warn(f"{self._at}: column '{heading or at + 1}' is no param, and is left out")


def _cell(row: CsvRow, column: int) -> str:
    return row.cells[column] if column < len(row.cells) else ""
