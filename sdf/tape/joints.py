"""How an operand meets the accumulator: modes, joints, and what pruning must keep of them."""

from typing import Any


class Mode:
    """How an operand is combined with the accumulator."""

    PUSH = 0  # the accumulator is saved on the stack, and the operand replaces it
    MIN = 1
    MAX = 2
    JOINT = 3  # by the row's `Joint`


class Joint:
    """The ways in which `Mode.JOINT` combines the accumulator a with the operand b."""

    ROUND = 0
    CHAMFER = 1
    CORNER = 2  # the exact meeting of two SDFs at right angles, as of a profile and a slab


class Keep:
    """Which operands of a joint pruning must never drop."""

    NONE = 0
    LEFT = 1
    BOTH_IN_LARGE_CELLS = 2  # in cells whose radius is more than LENGTH
    LEFT_PAINT = 3  # as LEFT, and the result always has the left operand's id and material


def is_blend(joint: Any) -> Any:
    """Whether a joint adds material between two surfaces, and mixes their colours."""
    return joint < Joint.CORNER
