"""Write gear.yaml: a pair of herringbone gears with involute teeth, in mesh.

python gear.py [--teeth 32 13] [--module 2] [-o gear.yaml]
"""

import argparse
import math
from pathlib import Path

import csg

PRESSURE_ANGLE = math.radians(20)
HELIX_ANGLE = math.radians(30)
BACKLASH = 0.15  # mm that each tooth is thinned by, so that printed gears turn
FLANK_STEPS = 8


def involute(angle: float) -> float:
    return math.tan(angle) - angle


def outline(teeth: int, module: float) -> list[tuple[float, float]]:
    """The gear's edge, with the middle of a tooth on +X."""
    pitch = module * teeth / 2
    base, tip, root = pitch * math.cos(PRESSURE_ANGLE), pitch + module, pitch - 1.25 * module
    at_base = (math.pi * module - 2 * BACKLASH) / (4 * pitch) + involute(PRESSURE_ANGLE)

    # The involute starts at the base circle. Below that, the flank runs straight in to the root.
    start = max(base, root)
    radii = [start + (tip - start) * (k / FLANK_STEPS) ** 1.5 for k in range(FLANK_STEPS + 1)]
    flank = [(r, at_base - involute(math.acos(base / r))) for r in radii]
    if root < base:
        flank.insert(0, (root, at_base))

    tooth = [(r, -angle) for r, angle in flank] + flank[::-1]
    polar = [(r, angle + math.tau * k / teeth) for k in range(teeth) for r, angle in tooth]
    return [(round(r * math.cos(a), 3), round(r * math.sin(a), 3)) for r, a in polar]


def gear(teeth: int, module: float, hand: int) -> csg.Node:
    """A gear that lies on Z = 0. Those that mesh have opposite hands, 1 and -1."""
    pitch = module * teeth / 2
    degrees_a_mm = hand * math.degrees(math.tan(HELIX_ANGLE) / pitch)
    half = csg.extrude(
        csg.polygon(points=outline(teeth, module)),
        height="face / 2",
        twist=f"{degrees_a_mm:.5f} * face / 2",
        translate=[0, 0, "face / 4"],
    )
    blank = csg.mirror(half, normal=[0, 0, 1], name="teeth")
    flat = csg.plane(normal=[1, 0, 0], offset="0.4 * shaft + 0.1")
    cuts = [csg.intersection(csg.cylinder(radius="shaft / 2 + 0.1"), flat, name="D-shaped bore")]

    hub, rim = 9, pitch - 1.25 * module - 3
    if rim - hub > 8:
        middle, room = (hub + rim) / 2, (rim - hub) / 2
        dish = csg.rectangle(size=[2 * room, "face"], round=1.5, translate=[middle, "0.8 * face"])
        hole = csg.cylinder(radius=round(min(room - 2, 0.36 * middle), 2), height="2 * face")
        cuts.append(csg.revolve(dish, name="dish"))
        cuts.append(csg.radial(hole.translate([middle, 0, 0]), count=6, name="lightening holes"))
    return csg.difference(blank, *cuts, translate=[0, 0, "face / 2"])


def pair(wheel_teeth: int = 32, pinion_teeth: int = 13, module: float = 2) -> csg.Scene:
    wheel = csg.use(
        part="wheel",
        name="wheel",
        material={"preset": "metal", "color": "#ffd076", "reflect": 0.8},
        rotate=[0, 0, "turn"],
    )
    pinion = csg.use(
        part="pinion",
        name="pinion",
        material={"preset": "metal", "color": "#dfe5ec", "reflect": 0.8},
        # At the start a gap faces the wheel's tooth.
        rotate=[0, 0, f"180 + (180 - {wheel_teeth} * turn) / {pinion_teeth}"],
        translate=[module * (wheel_teeth + pinion_teeth) / 2, 0, 0],
    )
    return csg.Scene(
        csg.group(wheel, pinion, note="Written by gear.py. Run that for other numbers of teeth"),
        params={
            "face": {"value": 12, "min": 6, "max": 30, "note": "The gears' thickness"},
            "shaft": {"value": 8, "min": 3, "max": 12, "note": "The shafts' diameter"},
            "turn": {"value": "30 * t", "note": "The wheel's angle"},
        },
        parts={"wheel": gear(wheel_teeth, module, 1), "pinion": gear(pinion_teeth, module, -1)},
        animation={"duration": 4},
    )


def main() -> None:
    parser = argparse.ArgumentParser(description="Write a pair of herringbone gears.")
    parser.add_argument("--teeth", type=int, nargs=2, default=[32, 13], metavar=("WHEEL", "PINION"))
    parser.add_argument("--module", type=float, default=2, help="pitch diameter / teeth, in mm")
    parser.add_argument("-o", "--output", default=Path(__file__).with_suffix(".yaml"))
    arguments = parser.parse_args()
    if min(arguments.teeth) < 13 or arguments.module <= 0:
        parser.error("the teeth have no undercut, so a gear needs 13 or more, and a module above 0")
    wheel_teeth, pinion_teeth = arguments.teeth
    pair(wheel_teeth, pinion_teeth, arguments.module).save(arguments.output)


if __name__ == "__main__":
    main()
