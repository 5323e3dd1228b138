"""What an operation does with its children, as data that other code can go by."""

from enum import Enum, auto


class Role(Enum):
    """What one child is to its parent."""

    PART = auto()  # it is added as it is, as in a union or a group
    COPIED = auto()  # it is added in each of several places
    STOCK = auto()  # the others are cut from it
    CUTTER = auto()
    LIMIT = auto()  # only what is within it stays
    RESHAPED = auto()  # it is changed as it would be alone, as by an offset or a twist
    MERGED = auto()  # it is changed together with the others, as by a fillet or a hull
    PROFILE = auto()  # it is a flat shape that is moved through space
    SECTION = auto()  # it is one of the flat shapes that a solid passes through

    @property
    def stands_alone(self) -> bool:
        """Whether the child would show in the same place if the others were left out."""
        return self in (Role.PART, Role.COPIED, Role.RESHAPED, Role.PROFILE)


class Bodies(Enum):
    """What an operation does with the separate bodies of a group beneath it."""

    FUSES = auto()
    SEPARATES = auto()  # each child is a body
    MAPS = auto()  # it applies to each body of each child
    CUTS_FIRST = auto()  # the other children cut each body of the first
    CUTS_ANY = auto()  # the other children cut each body of the first that has several
