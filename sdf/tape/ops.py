"""The instruction set. Each instruction is declared here once, with its traits and its operands.

The order of the opcodes means nothing. Ask a trait, such as `is_shape(op)`, instead. The kernels
name the instruction that each of their functions is for, and refuse to compile if one has none.

A function f has the *Lipschitz bound* L if |f(p) - f(q)| <= L |p - q| everywhere, so that f / L
never overstates a distance. Rows hold the factor 1 / L, which is called `inv_lipschitz`.
"""

from dataclasses import dataclass

from sdf.tape.instruction import Instruction, Trait, Triple, having, one_of

_SIMPLE = Trait.SHAPE | Trait.CHEAP | Trait.CONVEX
_CLOSED_FORM = Trait.HULL | Trait.OWN_HULL


@dataclass
class RoundedBox(Instruction, traits=_SIMPLE | Trait.SYMMETRIC | Trait.HULL):
    """The points within `rounding` of a box."""

    half: Triple
    rounding: float = 0.0


class Box(RoundedBox, traits=RoundedBox.traits | _CLOSED_FORM):
    """A box with no rounding."""


@dataclass
class Sphere(Instruction, traits=_SIMPLE | Trait.SYMMETRIC | _CLOSED_FORM):
    radius: float


@dataclass
class Plane(Instruction, traits=_SIMPLE | _CLOSED_FORM):
    """The half-space z < 0."""


@dataclass
class Turned(Instruction):
    """A shape round the Z axis. If it has flat `sides`, its radii are to the middle of one."""

    sides: int
    half_height: float


@dataclass
class Prism(Turned, traits=_SIMPLE | Trait.HULL):
    """The points within `rounding` of a regular prism or, with no sides, of a cylinder."""

    radius: float
    half_side: float = 0.0
    rounding: float = 0.0


class Cylinder(Prism, traits=Prism.traits | Trait.SYMMETRIC | _CLOSED_FORM):
    """A cylinder with no flat sides and no rounding."""


@dataclass
class Cone(Turned, traits=_SIMPLE):
    bottom_radius: float
    top_radius: float


@dataclass
class Torus(Instruction, traits=Trait.SHAPE | Trait.CHEAP | Trait.SYMMETRIC | Trait.HULL):
    radius: float
    tube_radius: float


@dataclass
class Ellipsoid(Instruction, traits=Trait.SHAPE | Trait.CONVEX | Trait.SYMMETRIC):
    radii: Triple  # the smallest first
    is_solid: bool  # or else it is an ellipse, and z does not count


@dataclass
class Gyroid(Instruction, traits=Trait.SHAPE):
    """Where the gyroid function of period 1 is within `level` of zero."""

    level: float


@dataclass
class Facets(Instruction, traits=Trait.SHAPE | Trait.LOCAL):
    """A mesh or an outline, as a tree of `sdf.tape.facets`."""

    depth: int
    leaf_size: int
    is_solid: bool  # whether the facets are triangles, and not edges
    first_record: int = 0  # linking sets this


@dataclass
class Join(Instruction, traits=Trait.CHEAP):
    """Ends a nested operand."""


@dataclass
class Body(Instruction, traits=Trait.CHEAP):
    """Ends a body."""

    number: int


@dataclass
class Offset(Instruction, traits=Trait.FILTER):
    """Grows a shape by the row's `LENGTH`."""


@dataclass
class Shell(Instruction, traits=Trait.FILTER):
    """Leaves a wall within the surface. The row's `LENGTH` is half its thickness."""


@dataclass
class Noise(Instruction, traits=Trait.FILTER | Trait.LOCAL):
    """Roughens a surface. The row's `LENGTH` is the amplitude."""

    octaves: int
    concavity: float  # at an amplitude of 1 on a unit lattice


@dataclass
class Leave(Instruction, traits=Trait.NONE):
    """Ends the innermost warp."""


@dataclass
class Warping(Instruction):
    inv_lipschitz: float


class Affine(Warping, traits=Trait.WARP):
    """Applies the row's matrix alone, which may stretch space unevenly."""


@dataclass
class Twist(Warping, traits=Trait.WARP):
    """Turns and scales each level, as far as `half_height` either way. Rates are per unit of z."""

    turn_rate: float
    half_height: float
    scale_x: float = 1.0  # at z = 0
    scale_y: float = 1.0
    scale_x_rate: float = 0.0
    scale_y_rate: float = 0.0


@dataclass
class Bend(Warping, traits=Trait.WARP):
    radius: float
    inner_radius: float  # the shape's least distance from the centre


@dataclass
class Revolve(Warping, traits=Trait.WARP):
    sides: float = 0.0
    lead: float = 0.0  # a screw's
    core_radius: float = 0.0  # within which a screw's helix fades out


@dataclass
class Repeat(Warping, traits=Trait.WARP):
    period: Triple
    last_index: Triple


@dataclass
class Radial(Warping, traits=Trait.WARP):
    copies: int
    phase: float  # the fraction of a sector by which the choice of a copy is shifted


is_shape = one_of(having(Trait.SHAPE))
is_filter = one_of(having(Trait.FILTER))
is_warp = one_of(having(Trait.WARP))
is_cheap = one_of(having(Trait.CHEAP))
is_local = one_of(having(Trait.LOCAL))
is_convex = one_of(having(Trait.CONVEX))
has_hull = one_of(having(Trait.HULL))
is_own_hull = one_of(having(Trait.OWN_HULL))
# Instructions whose value is combined with the accumulator by their `Mode`.
yields_operand = one_of([*having(Trait.SHAPE), Join])
# Instructions whose `SCALE` converts their own units into those around them.
scales_a_point = one_of([*having(Trait.SHAPE), *having(Trait.WARP), Leave])
