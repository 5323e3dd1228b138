"""The layout of the arrays that the host and the kernels share."""

from itertools import accumulate
from types import SimpleNamespace


def _record(**sizes: int) -> SimpleNamespace:
    """Offsets of fields laid end to end, and their total as `SIZE`."""
    names = [*sizes, "SIZE"]
    return SimpleNamespace(**dict(zip(names, accumulate(sizes.values(), initial=0), strict=True)))


# The grid is a tree whose cells split four ways on each axis.
BRANCH_BITS = 2
BRANCH = 1 << BRANCH_BITS
CHILDREN = BRANCH**3
BALL = 1.12 * 3**0.5 / 2  # the radius, in cell sides, within which a cell's tape is valid
THIN_BAND = 1e-3  # tape units either side of the surface in which every grid has true values
ANCHOR = -1.5  # on each axis: a corner of cells of every size, close to the model
ROOTS = SURFACE_ROOT, OCCLUSION_ROOT, SAMPLING_ROOT = 0, 1, 2  # each tree's root cell

# A cell with no surface has LENGTH 0, and START is the body that fills it, or AIR.
# SCATTER_COST is what the tape costs rays that go their own ways, where a box costs 1. CONCAVITY
# holds the bits of a float: see `sdf.kernels.concavity`. In its place a tape has CLOSED_FORM if
# `sdf.kernels.stretches` can find where a ray meets it.
Span = _record(START=1, LENGTH=1, SCATTER_COST=1, CONCAVITY=1)
CLOSED_FORM = -1
AIR, UNKNOWN = -1, -2

# What a worker remembers of a mesh or an outline, in packets of scratch. The LIST has COUNT facets,
# among them all that are within REACH of CENTRE. No facet is within CLEARANCE of the point KNOWN,
# where the winding number is WINDING.
Memo = _record(TREE=1, COUNT=1, CENTRE=3, REACH=1, KNOWN=3, CLEARANCE=1, WINDING=1, LIST=8)
MEMOS = 3  # each worker has so many, and a row's number chooses among them

# Integers that every kernel gets. The counters change as it runs, so they have a cache line apart.
Control = _record(
    WORKERS=1, PACKETS=1, BATCH=1, STRIDE=1, EXTRA=1, LEVELS=1, ROWS=1,
    MAX_CELLS=1, MAX_ENTRIES=1, FIRST_QUEUED=1, LEFT=1, TOP=1, WIDTH=1, HEIGHT=1, HITS=1,
    CUT_SHORT=1, GAP=31, NEXT_PACKET=1, CELLS=1, ENTRIES=1, QUEUED=1,
)  # fmt: skip

# Floats that say where the grid is, and how to refine it. A point's *place* counts the smallest
# possible cells from the ANCHOR, at DENSITY to a tape unit. The grid has those from FIRST to LAST.
Space = _record(
    DENSITY=1, FIRST=1, LAST=1, CELL=1, FINEST=1, BAND=1, INNER_BAND=1, DIRTY_LOW=3, DIRTY_HIGH=3
)

# On the CPU, a worker keeps a cell of the noise's lattice for each of the first few octaves.
Lattice = _record(CELL=3, BITS=24)
LATTICES = 4

# The array of a mesh that rays are cast at starts with these numbers, and then the branches of its
# hierarchy. The first three say, in branches, where its TRIANGLES, the LIST that its leaves point
# into, and its LATTICE of distances start. The lattice has COUNTS points, and is true within BAND.
Cast = _record(
    TRIANGLES=1, LIST=1, LATTICE=1, ROUNDING=1, ERROR=1,
    CORNER=3, CELL=1, COUNTS=3, BAND=1, UNUSED=3,
)  # fmt: skip
# Each of a branch's two boxes is a centre and half sizes. The first is the lower along AXIS.
# CHILDREN and AXIS are integers' bits.
Branch = _record(BOXES=12, CHILDREN=2, AXIS=1, UNUSED=1)
MAX_BVH_DEPTH = 60
BRICK = 4, 2, 2  # the points of the lattice that make one packet
CLEARANCE = 60.0  # times a hit's noise: how far from its surface a new ray starts

# Each worker's scratch memory, in packets.
FRAME = 6  # one value on the interpreter's stack, or one warp
SPARE = 10  # for spilling packets, so that their lanes can be indexed
PAINTS = 15  # for the three paints that follow the interpreter's values
Ray = _record(ORIGIN=3, DIRECTION=3, WEIGHT=3, END=1, IOR=1, ABSORB=3, KIND=1, BOUNCE=1)
Film = _record(COLOR=3, ALPHA=1, DEPTH=1, ID=1, NORMAL=3, AO=1, QUEUE=1)

# A sample's numbers place it in its pixel, on a light's disc, on the lens and along a normal.
Sample = _record(X=1, Y=1, RADIUS=1, TURN=1, LENS_RADIUS=1, LENS_TURN=1, HEIGHT=1)
SEQUENCE_LENGTH = 256  # samples for each pixel, after which the sequence begins again
FIRST_PASS = 4  # samples that every pixel takes, when sampling is adaptive
PATCH_SIDE = 4  # the pixels of a patch this wide are sampled together

Setting = _record(
    ORIGIN=3, FORWARD=3, RIGHT=3, DOWN=3, ORTHO=1, MIDDLE=2, HEIGHT=1, PIXEL=1,
    APERTURE=1, FOCUS=1,
    LOW=3, HIGH=3,
    WORK=1, SAMPLES=1, NOISE=1, BOUNCES=1, CUTOFF=1, PAINTED=1, GLASS=1,
    AO_REACH=1, GROUND=1, GROUND_LIGHT=4,
    AMBIENT=12, PANORAMA=3, SKY_COLOR=3, SKY_TURN=1, SUN=3, SUN_COLOR=3,
    BACKDROP=1, BACKDROP_TOP=3, BACKDROP_BOTTOM=3,
    EXPOSURE=1, TONE=1, ENCODE=1, BYTES=1, FIRST_FLOAT=1, FLOATS=1,
    MATERIALS=1, BODIES=1, SEQUENCE=1, STAGE=1, LIGHT_COUNT=1,
)  # fmt: skip

# In the same array, the settings are followed by lights, materials, each body's main material,
# the sequence of samples, and the stage, which `sdf.render.stage` describes.
Light = _record(IS_POINT=1, PLACE=3, COLOR=3, SPREAD=1, REACH=1, SHADOW=1)
Pattern = _record(KIND=1, MATRIX=12, PERIOD=3, COLOR=3, HEIGHT=1, STEP=1, IMAGE=3)
Material = _record(
    COLOR=3, SPECULAR=1, SHININESS=1, REFLECT=1, TRANSMIT=1, IOR=1, ABSORB=3, TINTS=1, EMIT=3,
    TEXTURE=Pattern.SIZE, BUMP=Pattern.SIZE,
)  # fmt: skip

MARCH, PROBE, SHADE = range(3)  # the last stage that a draft's camera ray goes through
FRAMING = MARCH - 1  # the same as MARCH, but every hit comes from samples of the SDF
PATTERNS = ("none", "checker", "noise", "image")
NO_PATTERN, CHECKER, NOISE, IMAGE = range(4)
TONES = ("linear", "soft", "filmic")
SOFT, FILMIC = 1, 2
KNEE = 0.75  # the soft tone curve leaves everything darker than this as it is
SHOW_SKY, SHOW_BACKDROP, SHOW_NOTHING = range(3)

# The path tracer has an array of its own. It starts with these numbers, some of which give the
# places of the tables that follow them. `sdf.render.photo.packing` says what each one means.
Photo = _record(
    COHERENT=1, BLUR=1, MIN_ALPHA=1, MAX_SAMPLE=1, EMITS=1,
    CONES=1, LAMPS=1, SAMPLED_CONES=1, BOXES=1, BOX_COUNT=1,
    SKY_POWER=1, SKY_TABLE=3, BLURRED_SKY=3,
    FLOOR_COLOR=3, FOOTPRINT=4, FLOOR_REACH=1,
    FINISHES=1, SEQUENCE=1,
)  # fmt: skip
Cone = _record(IS_POINT=1, PLACE=3, COLOR=3, SPREAD=1, REACH=1, POWER=1)
EmitterBox = _record(TO_BOX=12, FROM_BOX=12, FACE_VOLUME=1, RADIUS=1, POWER=1)
# A material's GGX width, and the place of its `Albedo` at each of `ALBEDO_KNOTS` angles.
Finish = _record(ALPHA=1, ALBEDOS=1)
Albedo = _record(MIRROR=1, COAT=1, ENTERING=1, LEAVING=1)
ALBEDO_KNOTS = 24  # evenly spaced in the square root of the cosine
SMOOTH_ALPHA = 1e-3  # a GGX width below which a surface is a perfect mirror
COAT_REFLECTANCE = 0.05  # of a non-metal's coat, seen head on, at a `specular` of 1
MIN_LAMP_SINE = 1e-3  # the angular radius of a lamp that has no size
SOBOL_TABLES, SOBOL_LENGTH = 16, 1024  # so many scramblings of so many points in the square

# What the path tracer sums for each pixel, and the rest of its workers' scratch, in packets.
Exposure = _record(
    LIGHT=3, FLOOR_LIT=1, FLOOR_OPEN=1, COVER=1, FLOOR=1, ALBEDO=3, NORMAL=3, SAMPLES=1
)
Path = _record(
    ORIGIN=3, DIRECTION=3, WEIGHT=3, ABSORB=3, IOR=1, MIS=1, PIXEL=1, SAMPLE=1,
    SPECULAR=1, DIFFUSED=1, GUIDED=1, ON_FLOOR=1,
)  # fmt: skip
# The IMPORTANCES of the lights, one each, are followed by two queues of paths.
PhotoScratch = _record(FILM=Exposure.SIZE, HISTORY=64, STAGING=Path.SIZE + 1, IMPORTANCES=0)
