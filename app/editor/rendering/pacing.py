"""Choosing the resolution of the frames that are drawn while something moves."""

from collections import deque
from statistics import median

# A frame must be traced in this time. The rest of a thirtieth of a second carries it to the window.
FRAME_SECONDS = 0.03
MIN_PIXELS = 18_000  # Below this a model cannot be made out, however slow it is.
FIRST_PIXELS = 120_000  # until a frame has been timed
FAR_TOO_SLOW = 4  # A frame that takes this many times too long is acted on at once.


class Pacer:
    """Finds the most pixels that hold 30 frames a second, from the times of the last frames."""

    def __init__(self) -> None:
        self._estimates = deque([float(FIRST_PIXELS)], maxlen=3)

    @property
    def pixels(self) -> float:
        """The median leaves out a frame that was only held up by another program."""
        return max(MIN_PIXELS, median(self._estimates))

    def record(self, pixels: int, seconds: float) -> None:
        estimate = pixels * FRAME_SECONDS / max(seconds, 1e-6)
        self._estimates.extend([estimate] * (2 if seconds > FAR_TOO_SLOW * FRAME_SECONDS else 1))
