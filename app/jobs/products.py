"""What jobs make: pictures and meshes."""

import warnings
from argparse import Namespace
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

import csg
from app import console
from app.errors import BadInput
from app.jobs.job import Report
from csg.images.passes import pass_picture
from csg.images.srgb import Pixels
from csg.images.writing import FORMATS, WITHOUT_ALPHA, encode_image
from csg.render import photos, pictures
from sdf.render.photo.film import Film
from sdf.runtime import loading

_DTYPES = {8: "uint8", 16: "uint16", 32: "float32"}


@dataclass(frozen=True)
class ImageOutput:
    """A picture file, as the command line describes it."""

    suffix: str
    dtype: str
    size: tuple[int, int] | None
    quality: str | None
    samples: int | None
    pass_: str
    transparent: bool
    view: str | None
    camera: csg.Camera | None = None
    region: tuple[int, int, int, int] | None = None
    denoise: bool | None = None

    @classmethod
    def asked_for(cls, args: Namespace, suffix: str) -> "ImageOutput":
        """The picture that the options ask for, unless the format cannot hold it."""
        held = FORMATS.get(suffix, ("uint8",))
        dtype = _DTYPES.get(args.bits, held[0])
        if dtype not in held:
            others = " or ".join(other for other in FORMATS if dtype in FORMATS[other])
            raise BadInput(f"{suffix} files cannot hold --bits {args.bits}. Use {others}.")
        if args.transparent and (suffix in WITHOUT_ALPHA or suffix not in FORMATS):
            raise BadInput(f"--transparent does not work with {suffix} files. Use .png or .tiff.")
        if args.pass_ != "color" and suffix == ".hdr":
            raise BadInput(f"a .hdr file cannot hold the {args.pass_} pass. Use .npy or .tiff.")
        options = args.size, args.quality, args.samples, args.pass_, args.transparent, args.view
        return cls(suffix, dtype, *options, denoise=False if args.no_denoise else None)

    def settled_for(self, scene: csg.Scene) -> "ImageOutput":
        """With the choice to denoise made here, once, so that every worker does the same."""
        if self.kernel_for(scene) != loading.PHOTO:
            return replace(self, denoise=None)
        if self.denoise is None and not photos.has_denoiser():
            console.note(f"Note: {photos.NO_DENOISER}")
        return replace(self, denoise=self.denoise is None and photos.has_denoiser())

    def size_for(self, scene: csg.Scene) -> tuple[int, int]:
        return self.size or scene.settings.size or pictures.DEFAULT_SIZE

    def kernel_for(self, scene: csg.Scene) -> str:
        return pictures.kernel_for(self.quality or scene.settings.quality, self.pass_)

    def render(self, scene: csg.Scene, progress: Report | None) -> Pixels:
        """The renderer's own array, for the whole picture or for `region`."""
        return scene.render(
            size=self.size,
            quality=self.quality,
            samples=self.samples,
            pass_=self.pass_,
            view=self.view,
            camera=self.camera,
            transparent=self.transparent,
            dtype=self.dtype,
            region=self.region,
            progress=progress,
            denoise=self.denoise,
        )

    def expose(self, scene: csg.Scene, progress: Report | None) -> Film:
        """The undeveloped film of a photo's `region`."""
        assert self.region is not None
        return pictures.expose(
            scene,
            self.region,
            size=self.size,
            samples=self.samples,
            view=self.view,
            transparent=self.transparent,
            dtype=self.dtype,
        )

    def displayable(self, rendered: Pixels) -> Pixels:
        """The pixels to write. A data pass is mapped to shades, unless the file holds floats."""
        if self.pass_ == "color" or self.dtype == "float32":
            return rendered
        return pass_picture(self.pass_, rendered, self.dtype)

    def rgb(self, scene: csg.Scene, progress: Report | None) -> Pixels:
        """Render to three channels, as films need, even for a grey pass."""
        pixels = np.atleast_3d(self.displayable(self.render(scene, progress)))
        return np.broadcast_to(pixels, (*pixels.shape[:2], 3))

    def file(self, scene: csg.Scene, progress: Report | None) -> bytes:
        return encode_image(self.displayable(self.render(scene, progress)), self.suffix)


@dataclass(frozen=True)
class FilmFrameOutput(ImageOutput):
    """A frame of a film. If the model is empty at that time, it shows only the background."""

    def render(self, scene: csg.Scene, progress: Report | None) -> Pixels:
        try:
            return super().render(scene, progress)
        except csg.EmptyModel:
            message = "the model is empty in some frames, which show only the background"
            warnings.warn(message, csg.ModelWarning, stacklevel=1)
        assert self.camera is not None
        eye, target = np.array(self.camera.position), np.array(self.camera.target)
        unseen = csg.sphere(radius=np.linalg.norm(eye - target) / 2, translate=2 * eye - target)
        bare = scene.replace(model=unseen, render=scene.settings.replace(ground=False))
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", csg.ModelWarning)
            return super().render(bare, progress)


@dataclass(frozen=True)
class MeshOutput:
    """A mesh file or a drawing, as the command line describes it."""

    suffix: str
    tolerance: float | None
    cell: float | None
    cut: float | None = None

    def file(self, scene: csg.Scene, progress: Report | None) -> bytes:
        from tempfile import TemporaryDirectory

        with TemporaryDirectory(prefix="hewn-") as folder:
            path = Path(folder, f"model{self.suffix}")
            scene.export(
                path, tolerance=self.tolerance, cell=self.cell, cut=self.cut, progress=progress
            )
            return path.read_bytes()
