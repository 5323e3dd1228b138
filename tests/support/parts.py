"""Ordinary machine parts, drawn at random, in a description that belongs to no modeller.

`in_hewn` builds one as a tree of nodes, and `support.opencascade` builds it in OpenCascade.
"""

import math
import random
from dataclasses import dataclass, replace

import csg


@dataclass(frozen=True)
class Shape:
    """A solid that is centred on the origin along Z, turned about X, Y and Z, and then moved."""

    kind: str
    size: tuple  # box: x, y, z. cylinder: radius, height. cone: both radii, height. prism: height
    at: tuple = (0, 0, 0)
    turn: tuple = (0, 0, 0)
    outline: tuple = ()  # of a prism, counter-clockwise
    is_cut: bool = False


@dataclass(frozen=True)
class Part:
    """Shapes that are added or cut in order, and the fillet or chamfer that finishes them."""

    name: str
    shapes: tuple
    radius: float
    joint: str = "round"
    edges: str = "all"
    at: tuple | None = None  # points on edges, in place of `edges`


def sharp_in_hewn(part):
    whole = None
    for shape in part.shapes:
        if shape.kind == "box":
            node = csg.box(list(shape.size))
        elif shape.kind == "cylinder":
            node = csg.cylinder(shape.size[0], height=shape.size[1])
        elif shape.kind == "cone":
            node = csg.cone(shape.size[0], top_radius=shape.size[1], height=shape.size[2])
        else:
            node = csg.extrude(csg.polygon(list(map(list, shape.outline))), height=shape.size[0])
        node = node.rotate(*shape.turn).translate(*shape.at)
        whole = node if whole is None else whole - node if shape.is_cut else whole | node
    return whole


def in_hewn(part):
    choice = {"at": list(map(list, part.at))} if part.at else {"edges": part.edges}
    return csg.fillet(sharp_in_hewn(part), radius=part.radius, joint=part.joint, **choice)


def box(x, y, low, high, at=(0, 0), turn=0):
    return Shape("box", (x, y, high - low), (*at, (low + high) / 2), (0, 0, turn))


def post(radius, low, high, at=(0, 0)):
    return Shape("cylinder", (radius, high - low), (*at, (low + high) / 2))


def rod(radius, length, at=(0, 0, 0)):
    """A cylinder along X."""
    return Shape("cylinder", (radius, length), at, (0, 90, 0))


def prism(outline, low, high):
    return Shape("prism", (high - low,), (0, 0, (low + high) / 2), outline=tuple(outline))


def web(outline, thickness, y=0):
    """A prism along Y, with its outline in X and Z."""
    return Shape("prism", (thickness,), (0, y, 0), (90, 0, 0), tuple(outline))


def cut(shape):
    return replace(shape, is_cut=True)


class Dice(random.Random):
    def size(self, low, high):
        """A dimension as people write them: whole, or now and then with a half."""
        step = self.choice([1, 1, 0.5])
        return low + step * self.randint(0, int((high - low) / step))

    def maybe(self, *shapes):
        return list(shapes) if self.random() < 0.5 else []

    def plate(self):
        """A plate with its top at Z = 0, and its three dimensions."""
        x, y, z = self.size(50, 80), self.size(36, 50), self.size(5, 10)
        return box(x, y, -z, 0), x, y, z


# Each family gives its shapes, and some points on edges that a designer might pick.


def drilled_plate(dice):
    plate, x, y, z = dice.plate()
    r, a, b = dice.size(2, 4), x / 2 - 11, y / 2 - 11
    holes = [cut(post(r, -20, 5, (i * a, j * b))) for i in (-1, 1) for j in (-1, 1)]
    bore = dice.maybe(cut(post(3, -20, 5)), cut(post(7, -z / 2, 5)))
    return [plate, *holes[: dice.randint(1, 4)], *bore], [(r - a, -b, 0), (0, y / 2, 0)]


def boss(dice):
    plate, _, y, _ = dice.plate()
    r, h, x = dice.size(6, 11), dice.size(8, 20), dice.size(-8, 8)
    top = r - dice.choice([0, 0, 1, 2])
    body = Shape("cone", (r, top, h), (x, 0, h / 2)) if top < r else post(r, 0, h, (x, 0))
    bore = dice.maybe(cut(post(top / 2.5, dice.choice([-20, h / 3]), 30, (x, 0))))
    return [plate, body, *bore], [(x + r, 0, 0), (x + top, 0, h), (0, y / 2, 0)]


def boss_by_an_edge(dice):
    plate, _, y, _ = dice.plate()
    r, h = dice.size(5, 9), dice.size(8, 18)
    place = y / 2 - r - dice.choice([0.5, 1, 1.5, 2])
    return [plate, post(r, 0, h, (0, place))], [(r, place, 0)]


def rib_and_boss(dice):
    plate, x, _, _ = dice.plate()
    r, h, thick = dice.size(6, 10), dice.size(14, 20), dice.size(4, 6)
    end, high = x / 2 - dice.size(4, 7), h - dice.size(4, 7)
    rib = box(end, thick, 0, high, (end / 2, 0))
    if dice.random() < 0.4:
        rib = web([(0, 0), (end, 0), (0, high + 2)], thick)
    other = dice.maybe(replace(rib, at=(-rib.at[0], 0, rib.at[2]), turn=(rib.turn[0], 0, 180)))
    bore = dice.maybe(cut(post(r / 2.5, -20, 30)))
    return [plate, post(r, 0, h), rib, *other, *bore], [(r, 0, h), (end - 4, thick / 2, 0)]


def block_on_a_plate(dice):
    plate, _, _, _ = dice.plate()
    a, b, h = dice.size(10, 20), dice.size(8, 16), dice.size(6, 14)
    turn = dice.choice([0, 0, 30, 45])
    c, s = math.cos(math.radians(turn)), math.sin(math.radians(turn))
    return [plate, box(a, b, 0, h, turn=turn)], [(c * a / 2, s * a / 2, z) for z in (0, h)]


def nearly_flush(dice):
    """A wall that stops just short of a plate's sides."""
    plate, _, y, _ = dice.plate()
    wide, thick, h = y - 2 * dice.choice([0.25, 0.5, 1, 2]), dice.size(6, 10), dice.size(10, 20)
    return [plate, box(thick, wide, 0, h)], [(thick / 2, 0, 0), (-thick / 2, 0, 0), (0, y / 2, 0)]


def pocket(dice):
    x, y, z = dice.size(40, 70), dice.size(32, 50), dice.size(12, 20)
    wall, deep = dice.size(5, 8), dice.size(6, 8)
    hollow = cut(box(x - 2 * wall, y - 2 * wall, -deep, 5))
    island = dice.maybe(post(dice.size(3, 4), -z, -dice.choice([0, 2])))
    inside = x / 2 - wall, y / 2 - wall
    points = [(inside[0], 0, 0), (0, inside[1], -deep), (*inside, -deep / 2)]
    return [box(x, y, -z, 0), hollow, *island], points


def slot(dice):
    plate, _, y, z = dice.plate()
    r, long, low = dice.size(3, 6), dice.size(10, 26), dice.choice([-20, -z / 2])
    if dice.random() < 0.3:
        return [plate, cut(box(2 * r, 2 * y, -z / 2, 5))], [(r, 0, 0), (-r, 0, -z / 2)]
    ends = [cut(post(r, low, 5, (way * long / 2, 0))) for way in (-1, 1)]
    return [plate, cut(box(long, 2 * r, low, 5)), *ends], [(0, r, 0), (0, y / 2, 0)]


def link(dice):
    large, small, long = dice.size(10, 14), dice.size(7, 9), dice.size(36, 60)
    h = dice.size(10, 14) / 2
    wide, thick = 2 * small - dice.choice([0, 1, 2, 4, 6]), h - dice.choice([0, 0.5, 2, 3, 3])
    ends = [post(large, -h, h), post(small, -h, h, (long, 0))]
    bores = [cut(post(large - 5, -20, 20)), cut(post(small - 4, -20, 20, (long, 0)))]
    arm = box(long, wide, -thick, thick, (long / 2, 0))
    return [*ends, arm, *bores], [(large - 5, 0, h), (long / 2, wide / 2, thick)]


def angle(dice):
    a, b, t, wide = dice.size(30, 50), dice.size(24, 40), dice.size(5, 8), dice.size(24, 40)
    lean = dice.choice([0, 0, 0, 8, -6])
    shift = lean * t / b
    outline = [(0, 0), (a, 0), (a, t), (t + shift, t), (t + lean, b), (lean, b)]
    gusset = dice.maybe(web([(t / 2, t / 2), (a - 8, t / 2), (t / 2, b - 6)], 5)) * (not lean)
    holes = dice.maybe(*(cut(post(2, -5, t + 1, (a - 8, y * wide / 3.5))) for y in (-1, 1)))
    points = [(t + shift, wide / 2 - 2, t), (0, 0, 0), (a - 3, wide / 2, t)]
    return [web(outline, wide), *gusset, *holes], points


def steps(dice):
    x, y, rise, run = dice.size(40, 60), dice.size(24, 40), dice.size(5, 9), dice.size(8, 12)
    inset = dice.choice([0, 0, 5])
    treads = [
        box(x - k * run, y - k * inset, k * rise, (k + 1) * rise, (-k * run / 2, -k * inset / 2))
        for k in range(dice.randint(2, 3))
    ]
    return treads, [(x / 2 - run, 0, rise), (x / 2, 0, rise), (x / 2 - run, 0, 2 * rise)]


def shaft(dice):
    r, h, neck, long = dice.size(10, 16), dice.size(8, 20), dice.size(5, 7), dice.size(14, 26)
    extra = dice.choice(
        [
            [],
            [cut(box(10, 40, h + long / 2, 80, (neck + 3, 0)))],  # a flat
            [cut(rod(2, 60, (0, 0, h + long / 2)))],  # a hole for a pin
            [cut(post(neck - 3, -5, 80))],
        ]
    )
    return [post(r, 0, h), post(neck, h, h + long), *extra], [(-neck, 0, h), (r, 0, 0)]


def pipe_tee(dice):
    r, branch, h = dice.size(9, 13), dice.size(5, 7), dice.size(20, 28)
    bores = dice.maybe(cut(rod(r - 4, 80)), cut(post(branch - 3, 0, 40)))
    return [rod(r, dice.size(36, 50)), post(branch, 0, h), *bores], [(branch, 0, r)]


def section(dice):
    """A length of tee, channel or hexagon bar."""
    a, b, t, long = dice.size(15, 22), dice.size(20, 30), dice.size(5, 7), dice.size(15, 40)
    tee = [(-a, 0), (a, 0), (a, t), (t / 2, t), (t / 2, b), (-t / 2, b), (-t / 2, t), (-a, t)]
    channel = [(-a, 0), (a, 0), (a, b), (a - t, b), (a - t, t), (t - a, t), (t - a, b), (-a, b)]
    hexagon = [(a * math.cos(k * math.pi / 3), a * math.sin(k * math.pi / 3)) for k in range(6)]
    outline = dice.choice([tee, channel, hexagon])
    bore = [cut(post(a / 2, -5, 50))] * (outline is hexagon)
    middle = [(p + q) / 2 for p, q in zip(outline[2], outline[3], strict=True)]
    return [prism(outline, 0, long), *bore], [(*outline[3], long / 2), (*middle, long)]


def lug(dice):
    """An upright with a round top and a hole, on a plate."""
    plate, _, _, _ = dice.plate()
    r, h, thick = dice.size(8, 12), dice.size(12, 20), dice.size(5, 9)
    body = [box(thick, 2 * r, 0, h), rod(r, thick, (0, 0, h)), cut(rod(r - 5, 30, (0, 0, h)))]
    return [plate, *body], [(thick / 2, 0, 0), (thick / 2, 0, h + r)]


FAMILIES = (
    *(drilled_plate, boss, boss_by_an_edge, rib_and_boss, block_on_a_plate, nearly_flush, pocket),
    *(slot, link, angle, steps, shaft, pipe_tee, section, lug),
)


def random_part(seed):
    """The families take turns, so any run of seeds has some of each."""
    dice, family = Dice(seed), FAMILIES[seed % len(FAMILIES)]
    shapes, points = family(dice)
    joint = dice.choice(["round", "round", "chamfer"])
    edges = dice.choice(["all", "all", "all", "inner", "inner", "outer", "top", "picked"])
    radius = dice.choice([0.5, 1, 1, 1.5] if edges in ("all", "outer") else [1, 1.5, 2, 3])
    part = Part(f"{family.__name__} {seed}", tuple(shapes), radius, joint)
    if edges != "picked":
        return replace(part, edges=edges)
    return replace(part, at=tuple(dice.sample(points, dice.randint(1, len(points)))))
