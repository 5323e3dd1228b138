"""Pair kerning, from a font's GPOS table or its older kern table."""

from collections.abc import Iterator
from typing import Any

PAIR_ADJUSTMENT = 2
EXTENSION = 9


class Kerning:
    """How much further a glyph advances when another follows it, in font units."""

    def __init__(self, font: Any) -> None:
        self._lookups = [
            [
                (table, {name: at for at, name in enumerate(table.Coverage.glyphs)})
                for table in pairs
            ]
            for pairs in _pair_lookups(font)
        ]
        self._legacy: dict[tuple[str, str], float] = {}
        if not self._lookups and "kern" in font:
            for table in font["kern"].kernTables:
                self._legacy.update(getattr(table, "kernTable", {}))

    def between(self, left: str, right: str) -> float:
        total = self._legacy.get((left, right), 0.0)
        for lookup in self._lookups:
            for table, covered in lookup:
                record = _record(table, covered[left], left, right) if left in covered else None
                if record is not None:
                    total += getattr(getattr(record, "Value1", None), "XAdvance", 0)
                    break  # Within one lookup, the first subtable that knows the pair decides.
        return total


def _pair_lookups(font: Any) -> Iterator[list[Any]]:
    table = font["GPOS"].table if "GPOS" in font else None
    if table is None or table.FeatureList is None:
        return
    indices = {
        index
        for record in table.FeatureList.FeatureRecord
        if record.FeatureTag == "kern"
        for index in record.Feature.LookupListIndex
    }
    for index in sorted(indices):
        lookup = table.LookupList.Lookup[index]
        subtables = lookup.SubTable
        if lookup.LookupType == EXTENSION:
            subtables = [subtable.ExtSubTable for subtable in subtables]
        yield [subtable for subtable in subtables if subtable.LookupType == PAIR_ADJUSTMENT]


def _record(table: Any, coverage_index: int, left: str, right: str) -> Any:
    if table.Format == 1:
        records = table.PairSet[coverage_index].PairValueRecord
        return next((record for record in records if record.SecondGlyph == right), None)
    row = table.Class1Record[table.ClassDef1.classDefs.get(left, 0)]
    return row.Class2Record[table.ClassDef2.classDefs.get(right, 0)]
