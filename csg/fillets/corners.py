"""Where the ball settles in the corners at which three or more edges of one kind meet."""

from __future__ import annotations

import math
from itertools import combinations

import numpy as np

from csg.fillets.boundary import Mask, dot
from csg.fillets.stations import ROUNDS, Ball, Corner, Search, Track, meeting


def corners_of(ball: Ball, tracks: list[Track], wanted: Mask) -> list[Corner]:
    boundary, lifts, found = ball.boundary, {}, {}
    for track in tracks:
        ends = [] if track.run.closed else [boundary.twin[track.run.edges[0]], track.run.edges[-1]]
        for edge in map(int, ends):
            lifts[edge], fan = float(track.stations.lift.max()), boundary.arriving(edge)
            if len(fan) > 2 and (boundary.kind[fan] * wanted[fan] == track.kind).all():
                found[min(fan)] = fan
    fans = list(found.values())
    triples = [
        (index, triple)
        for index, edges in enumerate(fans)
        for triple in combinations(edges[:: math.ceil(len(edges) / 12)], 3)
    ]
    if not triples:
        return []
    owner, edges = (np.array(column) for column in zip(*triples, strict=True))
    points, kinds = boundary.vertices[boundary.end[edges[:, 0]]], boundary.kind[edges[:, 0]]
    triangles, contact, inward = ball.touch(edges // 3, points[:, None].repeat(3, 1), kinds)
    search = Search(contact)
    for _ in range(ROUNDS):
        heights = dot(inward, contact - points[:, None]) + ball.radius
        centres = points + meeting(inward, heights)
        ways = centres[:, None] - ball.radius * inward - contact
        steps = search.steps(slice(None), ways)
        if np.abs(ways).max() < ball.sag / 10:
            break
        triangles, contact, inward = ball.touch(triangles, contact + steps, kinds)

    corners = []
    for index, fan in enumerate(fans):
        own = np.flatnonzero(owner == index)
        point, normals, centre = points[own[0]], inward[own[0]], centres[own]
        if len(fan) > 3:
            normals = boundary.normals[np.array(fan) // 3] * kinds[own[0]]
            room = ((centre - point) @ normals.T).min(axis=1)
            centre = centre[room >= min(room.max(), ball.radius) - ball.sag]
            centre = centre[np.unique((centre / ball.sag).round(), axis=0, return_index=True)[1]]
        lift = max(lifts.get(edge, ball.overlap) for edge in fan)
        corners.append(Corner(fan, int(kinds[own[0]]), point, centre, normals, lift))
    return corners
