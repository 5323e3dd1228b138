"""Denoising with Intel Open Image Denoise, which the `denoise` extra installs."""

import numpy as np

from sdf import runtime
from sdf.render.description import Image

MODULE = "pyoidn"
# Two runs of the network see no further than REACH pixels. It pools them in blocks of ALIGNMENT.
REACH, ALIGNMENT = 208, 16
MAX_MEGABYTES = 600  # beyond this the library works in overlapping tiles, which leave no seams


def denoised(color: Image, albedo: Image, normal: Image) -> Image:
    """Linear light in which white is 1, without its noise."""
    return _filtered(color=color, albedo=albedo, normal=normal)


def denoised_albedo(albedo: Image) -> Image:
    """Behind glass and mirrors the albedo is noisy too, and its grain would pass for a texture."""
    return _filtered(albedo=albedo)


def _filtered(**given: Image) -> Image:
    import pyoidn

    # The network takes what lies beyond the picture for black, which would darken its border.
    border = (ALIGNMENT, ALIGNMENT), (ALIGNMENT, ALIGNMENT), (0, 0)
    images = {name: np.pad(x, border, "reflect") for name, x in given.items()}
    result = images["output"] = np.empty_like(images["albedo"])
    with pyoidn.Device(pyoidn.OIDN_DEVICE_TYPE_CPU) as device:
        device.set_int("numThreads", runtime.device().threads)
        device.set_bool("setAffinity", False)
        device.commit()
        _check(device.get_error())
        with pyoidn.Filter(device, pyoidn.OIDN_FILTER_TYPE_RT) as network:
            for name, image in images.items():
                network.set_image(name, image, pyoidn.OIDN_FORMAT_FLOAT3)
            network.set_bool("hdr", "color" in given)
            # Left to choose its own scale, it would treat each region and each frame differently.
            network.set_float("inputScale", 1.0)
            network.set_int("maxMemoryMB", MAX_MEGABYTES)
            network.commit()
            network.execute()
        _check(device.get_error())
    return result[ALIGNMENT:-ALIGNMENT, ALIGNMENT:-ALIGNMENT]


def _check(error: str | None) -> None:
    if error:
        raise runtime.EngineError(f"the denoiser failed: {error}. Try --no-denoise.")
