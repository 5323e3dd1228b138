"""3MF: millimetres, Z up, and a named, coloured object for each body."""

from __future__ import annotations

import zipfile
from collections.abc import Iterator
from typing import BinaryIO
from xml.sax.saxutils import escape

from csg.export.coordinates import distinct_vertices, local_origin, text_rows
from csg.export.labels import Label, labels
from csg.export.meshing import Body

_XML = '<?xml version="1.0" encoding="UTF-8"?>\n'
_MODEL = "3D/3dmodel.model"
_CONTENT_TYPES = f"""{_XML}\
<Types xmlns="http://schemas.openxmlformats.org/package/2006/content-types">
<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>
<Default Extension="model" ContentType="application/vnd.ms-package.3dmanufacturing-3dmodel+xml"/>
</Types>
"""
_RELATIONSHIPS = f"""{_XML}\
<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">
<Relationship Id="model" Target="/{_MODEL}"
 Type="http://schemas.microsoft.com/3dmanufacturing/2013/01/3dmodel"/>
</Relationships>
"""
_OPENING = f"""{_XML}\
<model unit="millimeter" xmlns="http://schemas.microsoft.com/3dmanufacturing/core/2015/02">
<metadata name="Application">Hewn</metadata>
<resources>
"""
_IN_QUOTES = {'"': "&quot;", "\n": "&#10;", "\r": "&#13;", "\t": "&#9;"}
_MATERIALS_ID, _FIRST_OBJECT_ID = 1, 2


def write_3mf(file: BinaryIO, bodies: list[Body]) -> None:
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=3) as archive:
        for name, pieces in (
            ("[Content_Types].xml", iter([_CONTENT_TYPES.encode()])),
            ("_rels/.rels", iter([_RELATIONSHIPS.encode()])),
            (_MODEL, _model(bodies)),
        ):
            with archive.open(name, "w") as entry:
                entry.writelines(pieces)


def _model(bodies: list[Body]) -> Iterator[bytes]:
    named = labels(bodies)
    bases = "".join(f'<base name="{_name(x)}" displaycolor="{_hex(x)}"/>\n' for x in named)
    yield f'{_OPENING}<basematerials id="{_MATERIALS_ID}">\n{bases}</basematerials>\n'.encode()
    items = []
    for index, (body, label) in enumerate(zip(bodies, named, strict=True)):
        origin, number = local_origin(body), _FIRST_OBJECT_ID + index
        yield (
            f'<object id="{number}" name="{_name(label)}" type="model" '
            f'pid="{_MATERIALS_ID}" pindex="{index}">\n<mesh>\n<vertices>\n'
        ).encode()
        vertices = distinct_vertices(body, origin)
        yield from text_rows('<vertex x="%.9g" y="%.9g" z="%.9g"/>\n', vertices)
        yield b"</vertices>\n<triangles>\n"
        yield from text_rows('<triangle v1="%d" v2="%d" v3="%d"/>\n', body.mesh.faces)
        yield b"</triangles>\n</mesh>\n</object>\n"
        shift = " ".join(f"{value:.17g}" for value in origin)
        transform = f' transform="1 0 0 0 1 0 0 0 1 {shift}"' if origin.any() else ""
        items.append(f'<item objectid="{number}"{transform}/>\n')
    yield f"</resources>\n<build>\n{''.join(items)}</build>\n</model>\n".encode()


def _name(label: Label) -> str:
    return escape(label.name, _IN_QUOTES)


def _hex(label: Label) -> str:
    return "#" + "".join(f"{round(255 * part):02X}" for part in (*label.color, label.opacity))
