"""How the ball gets from one edge to the next, past an edge of the other kind."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from csg.fillets.boundary import dot
from csg.fillets.stations import Ball, Stations, meeting, slerp
from csg.geometry.triangles import unit

_STEPS = 8  # towards the contacts on a curved face that the ball stays on while it pivots


def pivot(ball: Ball, before: Stations, after: Stations) -> Stations:
    """The ball turning about the other edge, while it stays on one face."""
    side = int(ball.boundary.following[before.edge[0]] == after.edge[0])  # that pivots
    start, end = before.inward[0, side], after.inward[0, side]
    turning = slerp(start, end, np.linspace(0, 1, ball.chords(start, end) + 1))
    count, axis = len(turning), unit(np.cross(start, end))
    fan = Stations.joined([before[np.zeros(count - 1, np.int64)], after])
    kinds, stays = ball.boundary.kind[fan.edge], [1 - side]
    # The axis is where the two faces' tangent planes meet.
    point, contacts = before.point[0], np.concatenate([before.contact, after.contact])
    heights = dot(np.array([start, end]), contacts[:, side] - point)
    origin = point + meeting(np.array([[start, end, axis]]), np.array([[*heights, 0]]))[0]
    base = origin + ball.radius * turning

    shares, triangle = np.linspace(0, 1, count)[:, None], fan.triangle.copy()
    targets = contacts[0, stays] + shares * np.diff(contacts[:, 1 - side], axis=0)
    centre = base + axis * dot(before.centre[0] - base, axis)[:, None]
    for _ in range(_STEPS):
        triangle[:, stays], floor, normal = ball.touch(triangle[:, stays], targets[:, None], kinds)
        rested = ball.rested(triangle[:, stays], centre, floor, normal)
        floor, other, under = (values[:, 0] for values in rested)
        slope = dot(other, axis)
        slope = np.where(np.abs(slope) < 0.1, np.copysign(0.1, slope), slope)
        centre = base + axis * ((ball.radius - dot(other, base - floor)) / slope)[:, None]
        targets = centre - ball.radius * other
        if np.abs(targets - floor).max() < ball.sag / 20:
            break

    inward = np.stack([other, turning] if side else [turning, other], axis=1)
    facing, behind = inward.copy(), -inward
    facing[:, stays], behind[:, 1 - side] = normal, under
    behind[:, side] = -(start + end) / max(1 + start @ end, 0.1)
    return replace(
        fan,
        tangent=unit(np.cross(inward[:, 1], inward[:, 0]) * kinds[:, None]),
        centre=centre,
        triangle=triangle,
        contact=centre[:, None] - ball.radius * inward,
        inward=inward,
        facing=facing,
        at_edge=facing,
        behind=behind,
    )


def bridge(ball: Ball, before: Stations, after: Stations, side: int) -> Stations:
    """A chamfer going straight across the end of an earlier one, which is on this `side` of it.

    It goes from where its contact reaches one border of that chamfer to where it leaves the other.
    """
    boundary, ends = ball.boundary, Stations.joined([before, after])
    arriving = boundary.arriving(int(before.edge[0]))
    leaving = boundary.arriving(int(boundary.twin[after.edge[0]]))
    starts, stops = boundary.lines(np.array([arriving[1 + side], leaving[2 - side]]))
    across = unit(np.cross(stops - starts, ends.facing[:, side]))
    slopes = dot(ends.heading, across)
    slopes = np.where(np.abs(slopes) < 0.1, np.copysign(0.1, slopes), slopes)
    slide = ends.heading * (dot(stops - ends.contact[:, side], across) / slopes)[:, None]
    edges = np.array([before.edge[0], boundary.twin[arriving[2 - side]]])
    return replace(
        ends, edge=edges, centre=ends.centre + slide, contact=ends.contact + slide[:, None]
    )
