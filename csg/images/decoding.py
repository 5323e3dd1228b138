"""From the bytes of a picture file to its samples. Its content tells its format, not its name."""

import io
import warnings

import numpy as np
from PIL import ExifTags, Image, UnidentifiedImageError

from csg.base.sniffing import kind_of
from csg.images import png_reading, profiles, radiance
from csg.images.raster import MAX_PIXELS, Raster, UnreadablePicture, check_size
from csg.images.srgb import Pixels

_TIFF = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
_ADVICE = "Use PNG, JPEG, WebP, BMP, TIFF or Radiance HDR"
_MAX_JPEG_RATIO = 8 * 64  # of pixels to bytes: a block of 64 takes a bit at least
_SRGB_GAMMA = 0.45455  # what writers put in a PNG file's gAMA to mean sRGB


def decode(data: bytes, limit: int = MAX_PIXELS) -> Raster:
    """Raises UnreadablePicture, which is also the answer to more pixels than `limit`."""
    if not data:
        raise UnreadablePicture("the file is empty")
    if kind := kind_of(data):
        raise UnreadablePicture(f"it is {kind}. {_ADVICE}")
    try:
        with warnings.catch_warnings():
            # Pillow warns of large pictures and odd metadata, which are no faults here.
            warnings.filterwarnings("ignore", module="PIL")
            return _decode(data, limit)
    except UnreadablePicture:
        raise
    except UnidentifiedImageError:
        raise UnreadablePicture(f"it is damaged, or of another kind. {_ADVICE}") from None
    except Image.DecompressionBombError:
        raise UnreadablePicture(f"it is too large: the limit is {limit:,} pixels") from None
    except MemoryError:
        raise UnreadablePicture("it is too large for this computer's memory") from None
    except Exception:  # The libraries' decoders raise anything from SyntaxError to EOFError.
        raise UnreadablePicture("it is cut short or damaged") from None


def _decode(data: bytes, limit: int) -> Raster:
    if data.startswith(radiance.SIGNATURE):
        return Raster(radiance.decode_hdr(data, limit))
    if data.startswith(_TIFF):
        from csg.images.tiff import decode_deep_tiff

        if raster := decode_deep_tiff(data, limit):
            return raster
    with Image.open(io.BytesIO(data)) as picture:
        if picture.format == "EPS":  # Pillow would have Ghostscript run it.
            raise UnreadablePicture(f"it is a PostScript file. {_ADVICE}")
        check_size(*picture.size, limit)
        if picture.format == "PNG":
            png_reading.check_rows(data)
        is_jpeg = picture.format in ("JPEG", "MPO")  # libjpeg fills what is missing with grey.
        if is_jpeg and picture.width * picture.height > _MAX_JPEG_RATIO * len(data):
            raise UnreadablePicture("it is damaged: it is too short for the size it states")
        picture.load()
        if picture.format == "PNG" and data[24] == 16:
            colour, alpha = png_reading.deep_samples(data, picture)
        else:
            colour, alpha = _samples(picture)
        orientation = picture.getexif().get(ExifTags.Base.Orientation, 1)
        return Raster(colour, alpha, _profile(picture), orientation)


def _samples(picture: Image.Image) -> tuple[Pixels, Pixels | None]:
    if picture.mode in ("F", "CMYK"):
        return np.atleast_3d(np.asarray(picture)), None
    if picture.mode.startswith("I"):
        return np.atleast_3d(np.asarray(picture, np.uint16)), None
    mode = "L" if picture.mode in ("1", "L", "LA") else "RGB"
    if not picture.has_transparency_data:
        return np.atleast_3d(np.asarray(picture.convert(mode))), None
    samples = np.asarray(picture.convert("RGBA"))
    return samples[..., : len(mode)], samples[..., 3:]


def _profile(picture: Image.Image) -> bytes | profiles.Profile | None:
    info = picture.info
    if picture.mode == "LAB":  # It has been converted to sRGB already.
        return None
    if icc := info.get("icc_profile"):
        return bytes(icc)
    if picture.format != "PNG" or "srgb" in info:
        return None
    gamma = info.get("gamma") or _SRGB_GAMMA
    chromaticities = info.get("chromaticity", profiles.SRGB_CHROMATICITIES)
    try:
        usual = _SRGB_GAMMA, *profiles.SRGB_CHROMATICITIES
        if np.allclose((gamma, *chromaticities), usual, atol=0.005):
            return None
        with np.errstate(all="raise"):
            return profiles.from_gamma(gamma, chromaticities)
    except (ValueError, FloatingPointError):
        return b"damaged"  # It gets the warning that a damaged ICC profile does.
