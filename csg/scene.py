"""The public face of a document. The layers that it calls are imported when first wanted."""

from __future__ import annotations

import os
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from csg.attributes.params import overridden
from csg.attributes.records import beside_field
from csg.attributes.signatures import SceneSignature
from csg.base.errors import ModelError
from csg.base.files import AnyPath, read_bytes, write_bytes
from csg.document.document import Document
from csg.document.foreign import explaining_foreign
from csg.document.scopes import Scope
from csg.document.settings import Camera
from csg.nodes.base import Node
from csg.nodes.sweeps import Extrude

if TYPE_CHECKING:
    from numpy.typing import ArrayLike, NDArray

    from csg.export import Exported
    from csg.export.faces import NamedFace
    from csg.export.measure import Measurements

Progress = Callable[[int, int], object]


class Scene(SceneSignature, Document):
    """A model with its params, materials, parts, camera and lights. It is immutable.

    Each field takes its record, or a mapping as in a model file. `folder` is where relative file
    names start from: the model file's folder, or else the current one. It is not compared.
    """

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
        from csg.document.resolve import resolve_solid

        return resolve_solid(self, time)

    def to_yaml(self) -> str:
        """The text of a model file that belongs in this scene's folder.

        If the scene was read from a text, whatever has not been edited is as it was there.
        """
        from csg.document.saving import scene_to_yaml

        return scene_to_yaml(self)

    def save(self, path: AnyPath) -> None:
        """Write a model file, whole or not at all. Relative file names are kept working.

        If the scene was read from a file, whatever has not been edited keeps its bytes.
        """
        self._save(path)

    def _save(self, path: AnyPath, warn: Callable[[str], object] | None = None) -> None:
        from csg.document.references import moved
        from csg.document.saving import stored_text

        if (suffix := Path(path).suffix.lower()) not in (".yaml", ".yml"):
            _refuse_other_formats(Path(path).name, suffix)
        text, encoding = stored_text(moved(self, Path(os.path.abspath(path)).parent), warn)
        write_bytes(path, text.encode(encoding))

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
        denoise: bool | None = None,
    ) -> NDArray[Any]:
        """A picture as [height, width, channels], top row first; or a depth, normal, ao or id pass.

        What is left out comes from the scene's `render` section, and then is 1280x720, standard.
        A photo is denoised where the `denoise` extra is installed, unless `denoise` is False.
        """
        from csg.render.pictures import render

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
            denoise=denoise,
        )

    def distance(self, points: ArrayLike, time: float = 0.0) -> NDArray[Any]:
        """The signed distance at [n, 3] points: negative inside, and never overstated."""
        from csg.render.pictures import distance

        return distance(self, points, time=time)

    def bounds(self, time: float = 0.0) -> tuple[NDArray[Any], NDArray[Any]] | None:
        """(low, high) of a box that holds the model: inf where it is endless, None if empty."""
        from csg.render.pictures import bounds

        return bounds(self, time=time)

    def export(
        self,
        path: AnyPath,
        *,
        tolerance: float | None = None,
        cell: float | None = None,
        cut: float | None = None,
        time: float = 0.0,
        progress: Progress | None = None,
    ) -> Exported:
        """Write a closed mesh (STL, 3MF, OBJ, PLY or GLB) or an outline (SVG or DXF).

        It is within `tolerance` mm of the true surface. A `cell` counts as twenty tolerances.
        An outline is that seen from above, or with `cut` the section at that Z.
        """
        from csg.export import export

        return export(
            self, path, tolerance=tolerance, cell=cell, cut=cut, time=time, progress=progress
        )

    def measure(
        self,
        *,
        tolerance: float | None = None,
        cell: float | None = None,
        time: float = 0.0,
        progress: Progress | None = None,
    ) -> Measurements:
        """Tight bounds, volume, area, centroid and the number of bodies."""
        from csg.export.measure import measure

        return measure(self, tolerance=tolerance, cell=cell, time=time, progress=progress)

    def faces(
        self,
        *,
        tolerance: float | None = None,
        cell: float | None = None,
        time: float = 0.0,
        progress: Progress | None = None,
    ) -> list[NamedFace]:
        """Each face's `name`, kind of `surface` and `area`, with the `count` of its copies."""
        from csg.export.faces import faces

        return faces(self, tolerance=tolerance, cell=cell, time=time, progress=progress)

    def _repr_png_(self) -> bytes | None:
        from csg.images import encode_image

        try:
            pixels = self.render(size=(640, 400))
        except ModelError:
            return None  # the notebook shows the text form instead
        return encode_image(pixels, ".png")


def _thumbnail(node: Node) -> bytes | None:
    return Scene(Extrude(children=[node], height=1) if node.flat else node)._repr_png_()


Node._draw_thumbnail = _thumbnail


def _refuse_other_formats(name: str, suffix: str) -> None:
    """YAML under the name of a mesh or a picture would replace a good file with a useless one."""
    from csg.export import DRAWING_FORMATS
    from csg.export import FORMATS as MESHES
    from csg.images import FORMATS as PICTURES

    for known, cure in (
        (MESHES, "export() writes a mesh"),
        (DRAWING_FORMATS, "export() writes a drawing"),
        (PICTURES, "render() gives a picture"),
    ):
        if suffix in known:
            raise ModelError(f"cannot save {name}: a model file is YAML. {cure}.")


def load(path: AnyPath) -> Scene:
    """Read a model file. Any fault in it is a ModelError that gives the line and column."""
    folder = Path(os.path.abspath(path)).parent
    with explaining_foreign(path):
        return loads(read_bytes(path), name=os.fspath(path), folder=folder)


def loads(text: str | bytes, *, name: str = "<text>", folder: AnyPath | None = None) -> Scene:
    """Read a model from text. Errors cite `name`, and file names start from `folder`."""
    from csg.document.reading import read_document
    from csg.document.resolve import check_document

    return read_document(Scene, text, name, folder, check_document)
