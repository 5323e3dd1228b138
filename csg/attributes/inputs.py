"""The types of the values that fields accept. Only type checkers import this module.

mypy takes a list that mixes numbers with expressions for a list of objects. So that scripts may
keep such a list in a variable, the items of lists are checked only when the script runs.
"""

import datetime
import os
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from typing import Any, TypeAlias, TypedDict

import numpy as np
from numpy.typing import NDArray

from csg.attributes.keyframes import Keyframes
from csg.syntax.expressions import Expression

Data: TypeAlias = dict[str, Any]
"""A mapping as a model file would hold it: a record, a node, keyframes or {param: NAME}."""

Real: TypeAlias = float | Fraction | np.integer[Any] | np.floating[Any]
Number: TypeAlias = Real | NDArray[Any] | str | Expression | Keyframes | Data
Flag: TypeAlias = bool | np.bool_ | Number
Vector: TypeAlias = Sequence[object] | Iterator[Number] | NDArray[Any] | Keyframes | Data
Color: TypeAlias = str | Vector | Expression
Points: TypeAlias = Iterable[Vector] | list[object] | NDArray[Any]
Rings: TypeAlias = Iterable[Points] | list[object] | NDArray[Any]
Text: TypeAlias = str | Real
File: TypeAlias = str | os.PathLike[str]
Date: TypeAlias = datetime.date | Number
Clock: TypeAlias = datetime.time | Number


class Axes(TypedDict, total=False):
    x: Number
    y: Number
    z: Number
