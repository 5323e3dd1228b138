"""The textures that carry frames to the screen."""

import sys

import dearpygui.dearpygui as dpg
import numpy as np
from numpy.typing import NDArray

from app.editor.rendering.messages import MAX_FRAME_SIZE, Frame, Pixels
from app.editor.space.orbit import Size
from app.editor.ui.toolkit.theme import Item

# A texture cannot be resized, and deleting one can crash Dear PyGui. So a few are made as they are
# needed, and each picture goes in the corner of the smallest that holds it.
SIZES = ((512, 512), (1024, 896), (1536, 1152), (MAX_FRAME_SIZE[0] + 1, MAX_FRAME_SIZE[1] + 1))
# On Linux, pixels go through a buffer, and reach their texture a frame after they were uploaded.
UPLOAD_LAGS = sys.platform == "linux"


class FrameTextures:
    def __init__(self) -> None:
        self.frame: Frame | None = None  # the one that `draw` draws
        self._registry = dpg.add_texture_registry()
        self._shelf = dpg.add_stage()  # A texture in the registry is uploaded in every frame.
        self._textures: dict[Size, tuple[Item, NDArray[np.float32]]] = {}
        self._uploads: dict[Item, int] = {}  # how many more uploads each texture needs
        self._coming: Frame | None = None

    @property
    def is_loading(self) -> bool:
        return bool(self._uploads)

    def load(self, frame: Frame) -> None:
        if frame.pixels is None:
            self.frame, self._coming = frame, None
            return
        self._coming = frame
        height, width = frame.pixels.shape[:2]
        if (size := _size_for(frame.pixels)) not in self._textures:
            data = np.ones((size[1], size[0], 4), np.float32)
            made = dpg.add_raw_texture(
                *size, data, format=dpg.mvFormat_Float_rgba, parent=self._registry
            )
            self._textures[size] = made, data
            self._uploads[made] = 2 + UPLOAD_LAGS  # The first frame only creates the texture.
        texture, data = self._textures[size]
        np.multiply(frame.pixels[..., :3], np.float32(1 / 255), out=data[:height, :width, :3])
        dpg.move_item(texture, parent=self._registry)
        self._uploads[texture] = max(1 + UPLOAD_LAGS, self._uploads.get(texture, 0))
        self._show_when_ready()

    def draw(self, parent: Item, size: Size) -> None:
        if self.frame is None or (pixels := self.frame.pixels) is None:
            return
        whole = _size_for(pixels)
        # Half a texel in from each edge, so that filtering never reads beyond the picture.
        low = 0.5 / whole[0], 0.5 / whole[1]
        high = (pixels.shape[1] - 0.5) / whole[0], (pixels.shape[0] - 0.5) / whole[1]
        texture, _ = self._textures[whole]
        dpg.draw_image(texture, (0, 0), size, uv_min=low, uv_max=high, parent=parent)

    def advance(self) -> None:
        """Call after each of the window's frames."""
        for texture, count in list(self._uploads.items()):
            self._uploads[texture] = count - 1
            if count == 1:
                del self._uploads[texture]
                dpg.move_item(texture, parent=self._shelf)
        self._show_when_ready()

    def _show_when_ready(self) -> None:
        if self._coming and max(self._uploads.values(), default=0) <= 1:
            self.frame, self._coming = self._coming, None


def _size_for(pixels: Pixels) -> Size:
    return next(size for size in SIZES if size[0] > pixels.shape[1] and size[1] > pixels.shape[0])
