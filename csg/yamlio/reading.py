"""Scenes and nodes from YAML text."""

from __future__ import annotations

import json
import os
import re
from textwrap import dedent
from typing import Any

from csg.collector import collector_paused
from csg.errors import ModelError, Place, Source, shown
from csg.files import AnyPath, decode_text, plain_lines, read_text
from csg.limits import FORMAT_VERSION
from csg.nodes.base import Node, read_node
from csg.records import BLANK, canonical
from csg.resolve import check_scene, warn_of_spelled_params
from csg.scene import Scene
from csg.yamlio.containers import Mapping
from csg.yamlio.events import no_break_space
from csg.yamlio.parsing import parse

_SMALLEST = "model: {type: sphere, radius: 10}"
_SURROGATE_PAIR = re.compile(r"\\\\|\\u[dD][89abAB][0-9a-fA-F]{2}\\u[dD][c-fC-F][0-9a-fA-F]{2}")


def read_file(path: AnyPath, check: bool = True) -> Scene:
    folder = os.path.dirname(os.path.abspath(path))
    return read_scene(read_text(path), os.fspath(path), folder, check)


def read_scene(text: str | bytes, name: str, folder: AnyPath | None, check: bool = True) -> Scene:
    """With `check`, the scene is also resolved once, which tries its expressions and parts."""
    source = _source(text, name)
    with collector_paused():
        try:
            scene = _scene_from(parse(source), source).replace(folder=folder)
            if check:
                check_scene(scene)
                warn_of_spelled_params(scene)
        except ModelError as error:
            raise no_break_space(source) or error.within(at=Place(source, 1, 1)) from None
    return scene


def nodes_from_yaml(text: str, name: str = "<clipboard>") -> list[Node]:
    """The nodes in pasted text: one node, a list of them, or a whole file's model."""
    source = _source(dedent(plain_lines(text)), name)
    data = parse(source)
    if isinstance(data, Mapping) and "model" in data:
        return [_scene_from(data, source).model]
    try:
        return [read_node(item) for item in (data if isinstance(data, list) else [data])]
    except ModelError as error:
        raise error.within(at=Place(source, 1, 1)) from None


def _source(text: str | bytes, name: str) -> Source:
    text = plain_lines(text) if isinstance(text, str) else decode_text(text, name)
    if text.lstrip().startswith("{"):
        # JSON writes characters beyond U+FFFF as pairs of escapes, which libyaml refuses.
        text = _SURROGATE_PAIR.sub(
            lambda m: m[0] if len(m[0]) == 2 else json.loads(f'"{m[0]}"'), text
        )
    return Source(name, text)


def _scene_from(data: Any, source: Source) -> Scene:
    if not isinstance(data, Mapping):
        found = "is empty" if data is None or data is BLANK else f"holds {shown(data)}"
        message = f"the file {found}, where a model was expected. The smallest is: {_SMALLEST}"
        raise ModelError(message, Place(source, 1, 1))
    for key in [key for key in data if canonical(key) == "version"]:
        _check_version(data.pop(key), data.place, key)
    return Scene._from(data)


def _check_version(version: Any, at: Place, key: str) -> None:
    if not isinstance(version, str) or not re.fullmatch(r"0*[1-9][0-9]{0,8}(\.[0-9]+)?", version):
        raise ModelError(f"version must be {FORMAT_VERSION}, not {shown(version)}", at, key)
    if float(version) > FORMAT_VERSION:
        message = (
            f"this file is in format version {version}, and this Hewn reads up to version "
            f"{FORMAT_VERSION}. Upgrade Hewn to open it."
        )
        raise ModelError(message, at, key)
