"""Reading DXF: its units, layers and blocks."""

from __future__ import annotations

import io
import logging
import re
from collections.abc import Iterable
from typing import Any

import numpy as np
from ezdxf import recover
from ezdxf.document import Drawing
from ezdxf.lldxf.const import DXFError
from ezdxf.lldxf.encoding import decode_dxf_unicode
from ezdxf.lldxf.tagger import binary_tags_loader
from ezdxf.lldxf.tags import Tags
from ezdxf.lldxf.types import DXFTag

from csg.base.errors import shown, suggestion
from csg.base.files import decode_text
from csg.base.limits import MAX_DRAWING_DEPTH, MAX_DRAWING_SHAPES
from csg.geometry.drawings.entities import FILLS, LINES, traces_of
from csg.geometry.drawings.sheet import MILLIMETRES, Mark, Pen, Sheet, affine

# The millimetres in each of the units that $INSUNITS names.
_UNITS = {1: 25.4, 2: 304.8, 3: 1609344, 4: 1, 5: 10, 6: 1e3, 7: 1e6, 8: 25.4e-6, 9: 25.4e-3}
_UNITS |= {10: 914.4, 11: 1e-7, 12: 1e-6, 13: 1e-3, 14: 100, 15: 1e4, 16: 1e5, 21: 1.2e6 / 3937}
_SKIPPED = {
    **dict.fromkeys(("TEXT", "MTEXT", "ATTRIB"), "live text, which must be exploded first"),
    **dict.fromkeys(("DIMENSION", "ARC_DIMENSION", "LEADER", "MULTILEADER"), "dimensions"),
    "IMAGE": "pictures",
}
_UNSEEN = ("POINT", "ATTDEF", "VIEWPORT")
_IN_WORLD = ("LINE", "ELLIPSE", "SPLINE")  # The others have a coordinate system of their own.
_SUBCLASSES = {"LWPOLYLINE": "AcDbPolyline", "SPLINE": "AcDbSpline", "HATCH": "AcDbHatch"}
_SUBCLASSES |= {"MTEXT": "AcDbMText", "LEADER": "AcDbLeader", "MLINE": "AcDbMline"}
_COMMON_CODES = (6, 8, 48, 60, 62, 67, 370, 410, 420)  # the layer, the line type and so on

# Without a handler, the library's remarks on files that it mends would go to the terminal.
logging.getLogger("ezdxf").addHandler(logging.NullHandler())


def read_dxf(data: bytes, layer: str | None, units: str | None) -> Sheet:
    """The file's model space, seen from above."""
    document = _document(data)
    try:
        return _sheet_of(document, data, layer, units)
    except (DXFError, ArithmeticError, LookupError, TypeError, AttributeError) as error:
        raise _unsound(error) from None  # The library meets some damage only as it is used.


def _sheet_of(document: Any, data: bytes, layer: str | None, units: str | None) -> Sheet:
    sheet = Sheet()
    # The library makes up a header, in metres, for a file that has none.
    stated = {
        name: document.header.get(name) if _holds(data, name) else None
        for name in ("$INSUNITS", "$MEASUREMENT")
    }
    unit = MILLIMETRES[units] if units else _UNITS.get(stated["$INSUNITS"] or 0)
    if unit is None and stated["$MEASUREMENT"] != 1:
        sheet.doubt = "it names no units, so millimetres are assumed. Give 'units' or a 'width'"
    if _expansion(document.modelspace(), document, (), {})[0] > MAX_DRAWING_SHAPES:
        raise ValueError(f"with copies, it has over {MAX_DRAWING_SHAPES:,} shapes, the limit")
    walker = _Walker(document, sheet, layer)
    with np.errstate(all="ignore"):
        walker.visit(document.modelspace(), np.diag([*[unit or 1.0] * 3, 1.0]), ())
    if layer is not None and layer.casefold() not in map(str.casefold, walker.layers):
        hint = suggestion(layer, walker.layers)
        raise ValueError(f"it has nothing on a layer {shown(layer)}.{hint}")
    if sheet.marks:
        for _, where in walker.dashed:
            sheet.skip("dashed lines, as construction lines", where)
    else:
        sheet.marks = [mark for mark, _ in walker.dashed]
    return sheet


def _holds(data: bytes, word: str) -> bool:
    return word.encode() in data or word.encode("utf-16-le")[:-1] in data


def _document(data: bytes) -> Any:
    if re.match(rb"AC\d{4}", data):
        raise ValueError("it is a DWG file. Save it as DXF")
    try:
        if data.startswith(b"AutoCAD Binary DXF"):
            return Drawing.load(map(_unescaped, binary_tags_loader(data)))
        if b"\0" in data[:100]:
            data = decode_text(data).encode()
        text = data.removeprefix(b"\xef\xbb\xbf").strip(b" \t\r\n\x1a")
        lines = [line.strip() for line in text.splitlines()]
        if b"SECTION" not in lines:
            raise ValueError("it has no sections")
        if b"EOF" not in lines and lines[-1] != b"ENDSEC":
            raise ValueError("it stops before its end")
        _check_numbers(lines)
        tool = recover.Recover.run(io.BytesIO(b"\n".join([*lines, b""])))
        for name in tool.section_dict.keys() & {"BLOCKS", "ENTITIES"}:
            tool.section_dict[name] = [_with_markers(tags) for tags in tool.section_dict[name]]
        # This leaves out the library's audit, which deletes faulty entities without a word.
        document = Drawing()
        document._load_section_dict(tool.section_dict)
        return document
    except Exception as error:  # A damaged file can raise nearly anything in the library.
        raise _unsound(error) from None


def _unsound(error: Exception) -> ValueError:
    return ValueError(f"it is not a sound DXF file: {str(error) or type(error).__name__}")


def _unescaped(tag: DXFTag) -> DXFTag:
    """Old versions escape letters beyond their code page, which the library undoes only in text."""
    return DXFTag(tag.code, decode_dxf_unicode(tag.value)) if isinstance(tag.value, str) else tag


def _with_markers(tags: Any) -> Any:
    """An entity with the subclass markers that the library needs to read it.

    Scripts often write none, and the library removes them from a file that states no version.
    """
    if tags[0].value not in _SUBCLASSES or tags.has_tag(100):
        return tags
    tags = [tag for tag in tags if tag.code < 1000]  # without applications' data
    own = [tag for tag in tags[1:] if tag.code not in (5, *_COMMON_CODES)]
    common = [tag for tag in tags if tag.code in _COMMON_CODES]
    first, second = DXFTag(100, "AcDbEntity"), DXFTag(100, _SUBCLASSES[tags[0].value])
    # In a file that it takes for R12, the library looks for attributes before the first marker.
    return Tags([*tags, first, *common, second, *own])


def _check_numbers(lines: list[bytes]) -> None:
    """Refuse a damaged coordinate, of which the library would keep the first digits."""
    for index in range(0, len(lines) - 1, 2):
        code, value = lines[index : index + 2]
        if code == b"0" and value == b"EOF":
            return
        if not code.lstrip(b"-").isdigit():
            raise ValueError(f"line {index + 1} must be a group code")
        if 10 <= int(code) < 60 and not re.fullmatch(
            rb"[-+]?(\d+(\.\d*)?|\.\d+)([eE][-+]?\d+)?", value
        ):
            found = shown(value.decode("latin-1"))
            raise ValueError(f"line {index + 2} must be a number with a decimal point, not {found}")


def _expansion(
    entities: Iterable[Any],
    document: Any,
    within: tuple[str, ...],
    known: dict[str, tuple[int, int]],
) -> tuple[int, int]:
    """How many entities these come to with their blocks expanded, and how deep the blocks go."""
    count = depth = 0
    for entity in entities:
        count += 1
        if entity.dxftype() != "INSERT":
            continue
        name = entity.dxf.get("name", "")
        if name in within:
            raise ValueError(f"the block {shown(name)} is used within itself")
        if name not in known and len(within) < MAX_DRAWING_DEPTH:
            block = document.blocks.get(name) or ()
            known[name] = _expansion(block, document, (*within, name), known)
        inner, levels = known.get(name, (0, 0))
        if len(within) + (depth := max(depth, levels + 1)) > MAX_DRAWING_DEPTH:
            raise ValueError(f"blocks are nested more than {MAX_DRAWING_DEPTH} deep, the limit")
        copies = entity.dxf.row_count * entity.dxf.column_count if entity.mcount > 1 else 1
        count += len(entity.attribs) + copies * (inner + 1) - 1
    return count, depth


class _Walker:
    def __init__(self, document: Any, sheet: Sheet, layer: str | None) -> None:
        self._document, self._sheet = document, sheet
        self._wanted = layer and layer.casefold()
        self._table = {each.dxf.name.casefold(): each for each in document.layers}
        self.layers: dict[str, None] = {}
        self.dashed: list[tuple[Mark, str]] = []

    def visit(self, entities: Iterable[Any], matrix: Any, outer: tuple[str, ...]) -> None:
        """`outer` are the layers of the blocks that the entities are within."""
        for entity in entities:
            kind = entity.dxftype()
            if kind in _UNSEEN:
                continue
            if not entity.dxf.is_supported("layer"):
                self._sheet.skip(f"{kind} entities", "in the model")
                continue
            layer = entity.dxf.layer
            layer = outer[-1] if layer == "0" and outer else layer
            self.layers[layer] = None
            if entity.dxf.get("invisible") or self._is_hidden(layer, kind):
                continue
            picked = self._wanted in (None, *map(str.casefold, (*outer, layer)))
            if kind == "INSERT":
                self._insert(entity, matrix, (*outer, layer), picked)
            elif picked:
                try:
                    self._add(entity, matrix, layer)
                except Exception as error:
                    where = f"the {kind} with handle {entity.dxf.handle} on layer {shown(layer)}"
                    raise ValueError(f"{where} is faulty: {error}") from None

    def _is_hidden(self, layer: str, kind: str) -> bool:
        entry = self._table.get(layer.casefold())
        if entry is None or layer.casefold() == self._wanted:
            return False
        # A block on a layer that is only switched off still shows what it has on other layers.
        return bool(entry.is_frozen() or (entry.is_off() and kind != "INSERT"))

    def _insert(self, entity: Any, matrix: Any, layers: tuple[str, ...], picked: bool) -> None:
        name, where = entity.dxf.get("name", ""), f"on layer {shown(layers[-1])}"
        block = self._document.blocks.get(name)
        if block is None or block.block.is_xref:
            if picked:
                self._sheet.skip(f"the block {shown(name)}, which is not in the file", where)
            return
        if picked and entity.has_extension_dict and "ACAD_FILTER" in entity.get_extension_dict():
            self._sheet.skip("the clips of blocks, but not the blocks", where)
        self.visit(entity.attribs, matrix, layers)
        for copy in entity.multi_insert() if entity.mcount > 1 else [entity]:
            placing = np.array(list(copy.matrix44().rows())).T
            self.visit(block, matrix @ placing, layers)

    def _add(self, entity: Any, matrix: Any, layer: str) -> None:
        kind, where = entity.dxftype(), f"on layer {shown(layer)}"
        if kind not in (*LINES, *FILLS):
            return self._sheet.skip(_SKIPPED.get(kind, f"{kind} entities"), where)
        if kind == "POLYLINE" and (entity.is_polygon_mesh or entity.is_poly_face_mesh):
            return self._sheet.skip("meshes", where)
        if kind not in _IN_WORLD and not (kind == "POLYLINE" and entity.is_3d_polyline):
            axes, frame = entity.ocs(), np.eye(4)
            frame[:3, :3] = np.array([axes.ux.xyz, axes.uy.xyz, axes.uz.xyz]).T
            frame[:3, 3] = frame[:3, 2] * _elevation(entity)
            matrix = matrix @ frame
        if np.abs(matrix[2, :2]).max() > 1e-6 * np.abs(matrix[:2, :2]).max():
            return self._sheet.skip("shapes that are tilted out of the XY plane", where)
        flat = affine(*matrix[:2, [0, 1, 3]].T.ravel())
        if kind in FILLS:
            return self._sheet.marks.append(Mark(traces_of(entity), flat, "ink", None))
        widths = _widths(entity)
        if len(widths) > 1:
            self._sheet.skip("the widths of tapered polylines", where)
        mark = Mark(traces_of(entity), flat, pen=Pen(widths.pop() if len(widths) == 1 else 0))
        if self._is_dashed(entity, layer):
            return self.dashed.append((mark, where))
        return self._sheet.marks.append(mark)

    def _is_dashed(self, entity: Any, layer: str) -> bool:
        name, entry = entity.dxf.linetype, self._table.get(layer.casefold())
        name = entry.dxf.linetype if entry is not None and name.upper() == "BYLAYER" else name
        return bool(
            re.search("DASH|DOT|CENTER|HIDDEN|PHANTOM|DIVIDE|BORDER|ACAD_ISO", name.upper())
        )


def _elevation(entity: Any) -> float:
    for name in ("center", "vtx0", "elevation"):
        if entity.dxf.is_supported(name) and (value := entity.dxf.get(name)) is not None:
            return float(getattr(value, "z", value))
    return 0.0


def _widths(entity: Any) -> set[float]:
    """The widths that a polyline has along its length."""
    dxf = entity.dxf
    if entity.dxftype() == "LWPOLYLINE":
        pairs = [(dxf.const_width,) * 2] * 2 if dxf.const_width else entity.get_points("se")
        pairs = pairs if entity.closed else pairs[:-1]
    elif entity.dxftype() == "POLYLINE":
        usual = {"start_width": dxf.default_start_width, "end_width": dxf.default_end_width}
        vertices = entity.vertices if entity.is_closed else entity.vertices[:-1]
        pairs = [[each.dxf.get(*item) for item in usual.items()] for each in vertices]
    else:
        return set()
    return {float(width) for pair in pairs for width in pair}
