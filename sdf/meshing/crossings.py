"""Where line segments pass through the surface."""

from typing import NamedTuple

import numpy as np

from sdf.meshing.arrays import Floats, Ints
from sdf.meshing.sampling import Probe

_SHORTEST_SPAN = 1 / 12  # of a segment; shorter ones are not searched for hidden crossings
_SEARCH_ROUNDS = 6
_SOLVER_ROUNDS = 30


class Segments(NamedTuple):
    """A *span* of a segment is four numbers: its start and end from 0 to 1, and the SDF there."""

    start: Floats
    along: Floats  # from the start to the end
    length: Floats

    def points(self, segment: Ints, share: Floats) -> Floats:
        points = self.along.take(segment, axis=1)
        points *= share
        points += self.start.take(segment, axis=1)
        return points


def isolate(
    probe: Probe, segments: Segments, first: Floats, last: Floats, slope: Floats
) -> tuple[Ints, Floats]:
    """The spans [4, n] that cross the surface once, and the segment that each is on.

    `first` and `last` are the SDF at the ends. `slope` is a generous estimate of its gradient.
    """
    rise = slope * segments.length
    segment = np.flatnonzero(((first < 0) != (last < 0)) | (np.abs(first + last) < rise))
    spans = np.stack([np.zeros(len(segment)), np.ones(len(segment)), first[segment], last[segment]])
    found_segments, found_spans = [], []
    for rounds_left in reversed(range(_SEARCH_ROUNDS)):
        start, end, first, last = spans
        crossed = (first < 0) != (last < 0)
        # With equal signs, aim for the bottom of a V: that finds a wall however thin it is.
        share = np.where(crossed, 0.5, np.abs(first) / (np.abs(first + last) + 1e-30))
        middle = start + (end - start) * np.clip(share, 0.02, 0.98)
        value = probe.values(segments.points(segment, middle))
        unsure = np.flatnonzero(np.abs(value) < probe.noise)
        value[unsure] = np.copysign(np.abs(value[unsure]) + 1e-30, first[unsure])
        unsure = unsure[crossed[unsure]]
        value[unsure] = probe.surroundings(segments.points(segment[unsure], middle[unsure]))
        steepest = rise[segment]
        bent = np.abs(2 * value - first - last) > 0.1 * steepest * (end - start)
        searching = (bent | ~crossed) & (rounds_left > 0)
        next_segments, next_spans = [], []
        for half in (start, middle, first, value), (middle, end, value, last):
            width = half[1] - half[0]
            changes = (half[2] < 0) != (half[3] < 0)
            may_hide = np.abs(half[2] + half[3]) < steepest * width
            again = searching & (width > _SHORTEST_SPAN) & (changes | may_hide)
            done, more = np.flatnonzero(changes & ~again), np.flatnonzero(again)
            found_segments.append(segment[done])
            found_spans.append(np.stack([row[done] for row in half]))
            next_segments.append(segment[more])
            next_spans.append(np.stack([row[more] for row in half]))
        segment, spans = np.concatenate(next_segments), np.concatenate(next_spans, axis=1)
    segment, spans = np.concatenate(found_segments), np.concatenate(found_spans, axis=1)
    order = np.argsort(segment, kind="stable")  # the sampler is quickest on neighbouring points
    return segment[order], spans.take(order, axis=1)


def solve(probe: Probe, segments: Segments, segment: Ints, spans: Floats) -> Floats:
    """How far along its segment the crossing in each span is: strictly between the span's ends.

    A guess is tested just either side. A small value alone would not tell a surface from a sheet.
    """
    margin = 1e-6 * (spans[1] - spans[0])
    lowest, highest = spans[0] + margin, spans[1] - margin
    found = np.empty(len(segment))
    live = np.arange(len(segment))
    steps = 4 * probe.noise / segments.length[segment]
    start, end, first, last = spans
    for count in range(_SOLVER_ROUNDS):
        guess = _secant(start, end, first, last) if count % 4 < 3 else (start + end) / 2
        step, on = steps[live], segment[live]
        before, after = np.maximum(guess - step, start), np.minimum(guess + step, end)
        behind, ahead = segments.points(on, before), segments.points(on, after)
        low, high = probe.values(behind), probe.values(ahead)
        flat = np.flatnonzero(np.abs(low) + np.abs(high) < probe.noise / 2)  # along a sheet
        low[flat], high[flat] = (probe.surroundings(end[:, flat]) for end in (behind, ahead))
        # The ends keep the signs that they were given.
        low, high = np.where(before == start, first, low), np.where(after == end, last, high)
        earlier = (low < 0) != (first < 0)
        later = ~earlier & ((high < 0) == (first < 0))
        found[live] = _secant(before, after, low, high)
        more = np.flatnonzero(earlier | later)
        if not len(more):
            break
        live, earlier = live[more], earlier[more]
        start, first = (
            np.where(earlier, a[more], b[more]) for a, b in ((start, after), (first, high))
        )
        end, last = (np.where(earlier, a[more], b[more]) for a, b in ((before, end), (low, last)))
    return np.clip(found, lowest, highest)


def _secant(start: Floats, end: Floats, first: Floats, last: Floats) -> Floats:
    share: Floats = np.abs(first) / (np.abs(first) + np.abs(last) + 1e-300)
    return start + (end - start) * share
