"""The sizes beyond which a model is refused. The manual's format page states them."""

FORMAT_VERSION = 1

MAX_FILE_BYTES = 256 * 2**20
MAX_NODES = 1_000_000  # after aliases and `use` are expanded
MAX_DEPTH = 5_000  # nodes within nodes
MAX_ALIASED_VALUES = 5_000_000  # what aliases may add to a file
MAX_USE_DEPTH = 64  # parts within parts, and loops within loops
MAX_NUMBER = 1e12
MIN_POSITIVE = 1e-30  # of a size: the engine divides by some, in single precision
MAX_COPIES = 1_000_000  # along one axis
MAX_SIDES = 10_000
MAX_PICTURE_SIDE = 32_768
MAX_PHOTO_PIXELS = 40_000_000  # its film is developed whole, in memory
MAX_EXPRESSION_LENGTH = 4_000
MAX_EXPRESSION_DEPTH = 40

MAX_DRAWING_BYTES = 64 * 2**20
MAX_DRAWING_SHAPES = 200_000  # with each copy of a block or a symbol
MAX_DRAWING_DEPTH = 100  # groups or blocks within one another
MAX_DRAWING_POINTS = 2_000_000  # once curves are divided into chords
