"""Pictures to and from files.

Integer pixels are sRGB and floating-point pixels are linear light, here and everywhere in Hewn.
"""

from csg.images.reading import read_image
from csg.images.writing import FORMATS, encode_image, write_image

__all__ = ["FORMATS", "encode_image", "read_image", "write_image"]
