"""The data of one model file."""

from __future__ import annotations

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from csg.attributes import declare
from csg.attributes.materials import Material
from csg.attributes.nesting import Listed, Named, Nested, nested
from csg.attributes.params import Param, Params
from csg.attributes.records import Record
from csg.base.files import AnyPath
from csg.base.originals import Original
from csg.document.lights import LIGHT_TYPES, Environment, Light
from csg.document.settings import Animation, Camera, RenderSettings
from csg.nodes.base import Node, NodeSpec
from csg.nodes.reuse import Part, PartSpec


class Document(Record):
    """A model with its params, materials, parts, camera and lights. `Scene` adds the methods."""

    type = "a model file"
    _misplaced = dict.fromkeys(("type", "children"), " The shape goes under 'model'.")
    folder: Path = Path()
    _original: Original | None = None  # the text that it was read from, which pickles keep too

    params: Mapping[str, Param] = declare(Params, {}, "Named values for expressions to use")
    materials: Mapping[str, Material] = declare(
        Named, {}, "Materials by name", item=Nested(None, "", record=Material, name="a material")
    )
    parts: Mapping[str, Part] = declare(
        Named, {}, "Shapes by name, for `use` to place", item=PartSpec(None, "", name="a part")
    )
    model: Node = declare(NodeSpec, None, "The shape", required=True)
    camera: Camera = nested(Camera, "The point of view. Left out: it frames the model", {})
    lights: tuple[Light, ...] | None = declare(
        Listed, None, "Left out: a studio rig. An empty list: none", types=LIGHT_TYPES, what="light"
    )
    environment: Environment = nested(Environment, "What surrounds the model", {})
    animation: Animation = nested(Animation, "The length and pace of a film", {})
    _render = nested(RenderSettings, "Defaults for rendering", {})

    def __init__(
        self, model: Node | None = None, *, folder: AnyPath | None = None, **fields: Any
    ) -> None:
        self._fill({"model": model, "folder": folder, **fields})

    def _fill(self, given: Mapping[Any, Any]) -> None:
        if not hasattr(given, "place"):  # a file cannot choose its own folder
            given = dict(given)
            folder = given.pop("folder", None) or self.__dict__.get("folder", "")
            self.__dict__["folder"] = Path(os.path.abspath(folder))
        super()._fill(given)

    def _lasting(self) -> dict[str, Any]:
        # As text, because one system cannot unpickle the Path of another. `_fill` makes it a Path.
        return super()._lasting() | {"folder": str(self.folder), "_original": self._original}

    @property
    def settings(self) -> RenderSettings:
        """The `render` section. On a Scene, the name `render` is taken by the method."""
        settings: RenderSettings = self.get("render")
        return settings
