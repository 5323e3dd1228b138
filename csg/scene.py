"""A whole document: the model, and everything round it."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from csg.errors import ModelError
from csg.fields import declare
from csg.files import AnyPath, write_text
from csg.lights import LIGHT_TYPES, Environment, Light
from csg.materials import Material
from csg.nesting import Listed, Named, Nested, nested
from csg.nodes.base import Node, NodeField
from csg.nodes.reuse import Part, PartField
from csg.params import Param, Params, overridden
from csg.records import Record, beside_field
from csg.scopes import Scope
from csg.settings import Animation, Camera, RenderSettings

if TYPE_CHECKING:
    from numpy.typing import ArrayLike, NDArray

    from csg.export import Exported
    from csg.measure import Measurements

Progress = Callable[[int, int], object]


class Scene(Record):
    """A model with its params, materials, parts, camera and lights. It is immutable.

    Each field takes its record, or a mapping as in a model file. `folder` is where relative file
    names start from: the model file's folder, or else the current one. It is not compared.
    """

    type = "a model file"
    _misplaced = dict.fromkeys(("type", "children"), " The shape goes under 'model'.")
    folder: Path = Path()

    params: Mapping[str, Param] = declare(Params, {}, "Named values for expressions to use")
    materials: Mapping[str, Material] = declare(
        Named, {}, "Materials by name", item=Nested(None, "", record=Material, name="a material")
    )
    parts: Mapping[str, Part] = declare(
        Named, {}, "Shapes by name, for `use` to place", item=PartField(None, "", name="a part")
    )
    model: Node = declare(NodeField, None, "The shape", required=True)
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
        return super()._lasting() | {"folder": self.folder}

    @property
    def settings(self) -> RenderSettings:
        """The `render` section, whose own name is taken by the method."""
        settings: RenderSettings = self.get("render")
        return settings

    def with_params(self, /, **values: Any) -> Scene:
        """A copy with new values for some params: numbers, expressions or text."""
        if not values:
            return self
        scene = self.replace(params=overridden(self.params, values))
        try:
            Scope(scene, 0.0)
        except ModelError as error:  # the fault is in these values, not at a place in the file
            cause = error.message.partition(" If it is")[0]
            raise ModelError(f"cannot set {', '.join(values)}: {cause}") from None
        return scene

    def resolve(self, time: float = 0.0) -> Scene:
        """The scene at a time, in plain checked values: no expressions, keyframes or `use`."""
        from csg.resolve import resolve

        scene = resolve(self, time)
        if scene.model.flat:
            message = "the model is flat. Make a solid of it with extrude, revolve or sweep."
            raise ModelError(message, scene.model)
        return scene

    def to_yaml(self) -> str:
        """The text of a model file that belongs in this scene's folder."""
        from csg.yamlio.writing import scene_to_yaml

        return scene_to_yaml(self)

    def save(self, path: AnyPath) -> None:
        """Write a model file, whole or not at all. Relative file names are kept working."""
        from csg.references import moved

        if (suffix := Path(path).suffix.lower()) not in (".yaml", ".yml"):
            _refuse_other_formats(Path(path).name, suffix)
        write_text(path, moved(self, Path(os.path.abspath(path)).parent).to_yaml())

    @beside_field
    def render(
        self,
        size: tuple[int, int] | None = None,
        *,
        quality: str | None = None,
        samples: int | None = None,
        pass_: str = "color",
        view: str | None = None,
        camera: Camera | None = None,
        transparent: bool = False,
        time: float = 0.0,
        dtype: str = "uint8",
        region: tuple[int, int, int, int] | None = None,
        progress: Progress | None = None,
    ) -> NDArray[Any]:
        """A picture as [height, width, channels], top row first; or a depth, normal, ao or id pass.

        What is left out comes from the scene's `render` section, and then is 1280x720, standard.
        """
        from csg.rendering import render

        return render(
            self,
            size=size,
            quality=quality,
            samples=samples,
            pass_=pass_,
            view=view,
            camera=camera,
            transparent=transparent,
            time=time,
            dtype=dtype,
            region=region,
            progress=progress,
        )

    def distance(self, points: ArrayLike, time: float = 0.0) -> NDArray[Any]:
        """The signed distance at [n, 3] points: negative inside, and never overstated."""
        from csg.rendering import distance

        return distance(self, points, time=time)

    def bounds(self, time: float = 0.0) -> tuple[NDArray[Any], NDArray[Any]] | None:
        """(low, high) of a box that holds the model: inf where it is endless, None if empty."""
        from csg.rendering import bounds

        return bounds(self, time=time)

    def export(
        self,
        path: AnyPath,
        *,
        cell: float | None = None,
        time: float = 0.0,
        progress: Progress | None = None,
    ) -> Exported:
        """Write a closed mesh: STL, 3MF, OBJ, PLY or GLB. `cell` is the sampling step in mm."""
        from csg.export import export

        return export(self, path, cell=cell, time=time, progress=progress)

    def measure(
        self, *, cell: float | None = None, time: float = 0.0, progress: Progress | None = None
    ) -> Measurements:
        """Tight bounds, volume, area, centroid and the number of bodies."""
        from csg.measure import measure

        return measure(self, cell=cell, time=time, progress=progress)

    def _repr_png_(self) -> bytes | None:
        from csg.images import encode_image

        try:
            pixels = self.render(size=(640, 400))
        except ModelError:
            return None  # the notebook shows the text form instead
        return encode_image(pixels, ".png")


def _refuse_other_formats(name: str, suffix: str) -> None:
    """YAML under the name of a mesh or a picture would replace a good file with a useless one."""
    from csg.export import FORMATS as MESHES
    from csg.images import FORMATS as PICTURES

    for known, cure in (MESHES, "export() writes a mesh"), (PICTURES, "render() gives a picture"):
        if suffix in known:
            raise ModelError(f"cannot save {name}: a model file is YAML. {cure}.")


def load(path: AnyPath) -> Scene:
    """Read a model file. Any fault in it is a ModelError that gives the line and column."""
    from csg.yamlio.reading import read_file

    return read_file(path)


def loads(text: str | bytes, *, name: str = "<text>", folder: AnyPath | None = None) -> Scene:
    """Read a model from text. Errors cite `name`, and file names start from `folder`."""
    from csg.yamlio.reading import read_scene

    return read_scene(text, name, folder)
