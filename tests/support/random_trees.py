"""Seeded random models, about 40 mm across."""

import csg

EXACT = ("sphere", "box", "cylinder", "prism", "cone", "torus", "capsule")
CASTABLE = (*EXACT, "ellipsoid", "pyramid")


def random_primitive(chance, kinds=CASTABLE, unit=1.0, uneven=False):
    a, b, c = (chance.uniform(4, 11, 3) * unit).tolist()
    sides = int(chance.integers(3, 9))
    shape = {
        "sphere": lambda: csg.sphere(radius=a),
        "box": lambda: csg.box(size=[2 * a, 2 * b, c]),
        "cylinder": lambda: csg.cylinder(radius=a / 2, height=3 * b),
        "prism": lambda: csg.cylinder(radius=a, height=2 * b, sides=sides),
        "cone": lambda: csg.cone(radius=a, top_radius=c / 2 * (sides % 2), height=2 * b),
        "torus": lambda: csg.torus(radius=a, tube=b / 3),
        "capsule": lambda: csg.capsule(radius=a / 2, height=2 * b),
        "ellipsoid": lambda: csg.ellipsoid(radii=[a, b, c / 2]),
        "pyramid": lambda: csg.cone(radius=a, height=2 * b, sides=sides),
    }[chance.choice(kinds)]()
    return randomly_placed(chance, shape, 7 * unit, uneven)


def randomly_placed(chance, node, reach, uneven=False):
    stretch = chance.uniform(0.6, 1.4, 3 if uneven else 1) * chance.choice([1, 1, -1])
    moved = node.scale(*stretch.tolist()).rotate(chance.uniform(-180, 180, 3).tolist())
    return moved.translate(chance.uniform(-reach, reach, 3).tolist())


def random_tree(chance, leaves, kinds=CASTABLE, unit=1.0, uneven=False, blend=0.0):
    """Booleans of `leaves` primitives. The root is a union, so it is rarely empty."""

    def grow(count, operations):
        if count == 1:
            return random_primitive(chance, kinds, unit, uneven and chance.random() < 0.4)
        first = int(chance.integers(count // 2, count))
        shares = [first, count - first]
        if shares[1] > 1 and chance.random() < 0.5:
            shares = [first, 1, shares[1] - 1]
        anything = [csg.union, csg.union, csg.difference, csg.difference, csg.intersection]
        node = chance.choice(operations)(
            *[grow(share, anything) for share in shares],
            blend=blend * unit * chance.choice([0, 0.5, 1]),
            joint=str(chance.choice(["round", "chamfer"])),
        )
        return randomly_placed(chance, node, 2 * unit) if chance.random() < 0.4 else node

    return grow(leaves, [csg.union])
