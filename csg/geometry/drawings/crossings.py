"""A guard against drawings whose few lines cross so often that their region fills the memory."""

from collections.abc import Sequence

import numpy as np

from csg.geometry.drawings.curves import Points

MAX_CROSSINGS = 4_000_000
_HITS = 100  # the crossings to be expected among the pairs that are tried, at the limit
_MAX_PAIRS = 2_000_000


def check_crossings(lines: Sequence[Points]) -> None:
    """Raise ValueError if a sample of the pairs of chords shows that too many cross."""
    count = sum(len(line) - 1 for line in lines)
    pairs = count * count // 2
    if pairs <= MAX_CROSSINGS:
        return
    starts = np.concatenate([line[:-1] for line in lines])
    steps = np.concatenate([np.diff(line) for line in lines])
    tried = min(_HITS * pairs // MAX_CROSSINGS, _MAX_PAIRS)
    first, second = np.random.default_rng(0).integers(count, size=(2, tried))
    hits = np.ones(tried, bool)
    for a, b in (first, second), (second, first):
        # The ends of one chord lie on opposite sides of the other.
        near, heading = starts[b] - starts[a], steps[a].conj()
        hits &= (near * heading).imag * ((near + steps[b]) * heading).imag < 0
    hits &= np.abs(first - second) > 1  # Neighbours share a point.
    if hits.sum() > max(MAX_CROSSINGS * tried / pairs, _HITS / 2):
        raise ValueError(f"its lines cross more than about {MAX_CROSSINGS:,} times, the limit")
