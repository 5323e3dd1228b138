"""3MF: one object in millimetres with Z up, in which each body is a named, coloured part.

PrusaSlicer makes a separate object of every item and component, and moves them apart. So the bodies
are ranges of triangles in one mesh. Each range has a base material with the body's name and colour,
which any reader can see, and is listed as a part in the slicer's own metadata.
"""

from __future__ import annotations

import zipfile
from collections.abc import Iterator
from dataclasses import replace
from typing import BinaryIO
from xml.sax.saxutils import escape

import numpy as np

from csg.export.coordinates import distinct_vertices, local_origin, text_rows
from csg.export.labels import Label, labels
from csg.export.meshing import Body

_XML = '<?xml version="1.0" encoding="UTF-8"?>\n'
_MODEL = "3D/3dmodel.model"
_PARTS = "Metadata/Slic3r_PE_model.config"
_CONTENT_TYPES = f"""{_XML}\
<Types xmlns="http://schemas.openxmlformats.org/package/2006/content-types">
<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>
<Default Extension="model" ContentType="application/vnd.ms-package.3dmanufacturing-3dmodel+xml"/>
<Default Extension="config" ContentType="application/xml"/>
</Types>
"""
_RELATIONSHIPS = f"""{_XML}\
<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">
<Relationship Id="model" Target="/{_MODEL}"
 Type="http://schemas.microsoft.com/3dmanufacturing/2013/01/3dmodel"/>
</Relationships>
"""
# Without a Version3mf, PrusaSlicer applies the item's transform to its float32 vertices, which
# ruins a model that is far from the origin.
_OPENING = f"""{_XML}\
<model unit="millimeter" xmlns="http://schemas.microsoft.com/3dmanufacturing/core/2015/02"
 xmlns:slic3rpe="http://schemas.slic3r.org/3mf/2017/06">
<metadata name="Application">Hewn</metadata>
<metadata name="slic3rpe:Version3mf">1</metadata>
<resources>
"""
_IN_QUOTES = {'"': "&quot;", "\n": "&#10;", "\r": "&#13;", "\t": "&#9;"}
_MATERIALS_ID, _OBJECT_ID = 1, 2


def write_3mf(file: BinaryIO, bodies: list[Body]) -> None:
    named = labels(bodies)
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=3) as archive:
        for name, pieces in (
            ("[Content_Types].xml", iter([_CONTENT_TYPES.encode()])),
            ("_rels/.rels", iter([_RELATIONSHIPS.encode()])),
            (_MODEL, _model(bodies, named)),
            (_PARTS, _parts(bodies, named)),
        ):
            with archive.open(name, "w") as entry:
                entry.writelines(pieces)


def _model(bodies: list[Body], named: list[Label]) -> Iterator[bytes]:
    bases = "".join(f'<base name="{_name(x)}" displaycolor="{_hex(x)}"/>\n' for x in named)
    yield f'{_OPENING}<basematerials id="{_MATERIALS_ID}">\n{bases}</basematerials>\n'.encode()
    # A slicer calls an object that has no name after its file.
    name = f' name="{_name(named[0])}"' if len(bodies) == 1 else ""
    yield (
        f'<object id="{_OBJECT_ID}"{name} type="model" pid="{_MATERIALS_ID}" pindex="0">\n'
        "<mesh>\n<vertices>\n"
    ).encode()
    corners = np.concatenate([body.bounds for body in bodies])
    bounds = np.array([corners.min(axis=0), corners.max(axis=0)])
    origin = local_origin(replace(bodies[0], bounds=bounds))
    for body in bodies:
        vertices = distinct_vertices(body, origin)
        yield from text_rows('<vertex x="%.9g" y="%.9g" z="%.9g"/>\n', vertices)
    yield b"</vertices>\n<triangles>\n"
    first_vertex = 0
    for index, body in enumerate(bodies):
        material = f' pid="{_MATERIALS_ID}" p1="{index}"' if index else ""
        row = f'<triangle v1="%d" v2="%d" v3="%d"{material}/>\n'
        yield from text_rows(row, body.mesh.faces + first_vertex)
        first_vertex += len(body.mesh.vertices)
    shift = " ".join(f"{value:.17g}" for value in origin)
    transform = f' transform="1 0 0 0 1 0 0 0 1 {shift}"' if origin.any() else ""
    yield (
        "</triangles>\n</mesh>\n</object>\n</resources>\n"
        f'<build>\n<item objectid="{_OBJECT_ID}"{transform}/>\n</build>\n</model>\n'
    ).encode()


def _parts(bodies: list[Body], named: list[Label]) -> Iterator[bytes]:
    """PrusaSlicer's list of the object's parts, each with its first and last triangle."""
    yield f'{_XML}<config>\n<object id="{_OBJECT_ID}" instances_count="1">\n'.encode()
    first = 0
    for body, label in zip(bodies, named, strict=True):
        last = first + len(body.mesh.faces) - 1
        yield (
            f'<volume firstid="{first}" lastid="{last}">\n'
            f'<metadata type="volume" key="name" value="{_name(label)}"/>\n'
            '<metadata type="volume" key="volume_type" value="ModelPart"/>\n</volume>\n'
        ).encode()
        first = last + 1
    yield b"</object>\n</config>\n"


def _name(label: Label) -> str:
    return escape(label.name, _IN_QUOTES)


def _hex(label: Label) -> str:
    return "#" + "".join(f"{round(255 * part):02X}" for part in (*label.color, label.opacity))
