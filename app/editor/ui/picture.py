"""The textures that carry frames to the screen."""

import dearpygui.dearpygui as dpg
import numpy as np
from numpy.typing import NDArray

from app.editor.rendering.messages import LARGEST, Pixels
from app.editor.ui.theme import Item

# A texture cannot be resized, and deleting one can crash Dear PyGui. So a few are made as they are
# needed, and each picture goes in the corner of the smallest that holds it.
SIZES = ((512, 512), (1024, 896), (1536, 1152), (LARGEST[0] + 1, LARGEST[1] + 1))


class Picture:
    def __init__(self) -> None:
        self._registry = dpg.add_texture_registry()
        self._shelf = dpg.add_stage()
        self._textures: dict[tuple[int, int], tuple[Item, NDArray[np.float32]]] = {}
        self._uploading: set[Item] = set()
        self._shown: tuple[Item, tuple[float, float], tuple[float, float]] | None = None

    def load(self, pixels: Pixels | None) -> None:
        if pixels is None:
            self._shown = None
            return
        height, width = pixels.shape[:2]
        size = next(size for size in SIZES if size[0] > width and size[1] > height)
        if size not in self._textures:
            data = np.ones((size[1], size[0], 4), np.float32)
            made = dpg.add_raw_texture(
                *size, data, format=dpg.mvFormat_Float_rgba, parent=self._registry
            )
            self._textures[size] = made, data
        texture, data = self._textures[size]
        np.multiply(pixels[..., :3], np.float32(1 / 255), out=data[:height, :width, :3])
        dpg.move_item(texture, parent=self._registry)
        self._uploading.add(texture)
        # Half a texel in from each edge, so that filtering never reads beyond the picture.
        low = 0.5 / size[0], 0.5 / size[1]
        self._shown = texture, low, ((width - 0.5) / size[0], (height - 0.5) / size[1])

    def draw(self, parent: Item, size: tuple[int, int]) -> bool:
        if self._shown:
            texture, low, high = self._shown
            dpg.draw_image(texture, (0, 0), size, uv_min=low, uv_max=high, parent=parent)
        return self._shown is not None

    def rest(self) -> None:
        """Call after each frame. A texture left in the registry would be uploaded every time."""
        for texture in self._uploading:
            dpg.move_item(texture, parent=self._shelf)
        self._uploading.clear()
