"""Booleans of fields, sharp or blended."""

from collections.abc import Sequence
from typing import Any

from csg.compiler.fields import EMPTY, Combination, Field, Filter
from sdf.tape import Joint, Op


def _blended(children: list[Field], side: int, blend: float, joint: str, **more: Any) -> Field:
    if len(children) < 2:
        return children[0] if children else EMPTY
    if blend <= 0:
        return Combination(children, side, **more)
    # Divided fields are brought to one scale, so that the blend reaches as far on each of them.
    gradient = min(child.typical_gradient for child in children)
    scales = [gradient / child.typical_gradient for child in children]
    level = [
        c if k == 1 else Filter(c, Op.OFFSET, 0.0, k) for c, k in zip(children, scales, strict=True)
    ]
    kind = Joint.CHAMFER if joint == "chamfer" else Joint.ROUND
    return Combination(level, side, joint=kind, reach=blend * gradient, **more)


def _present(children: Sequence[Field]) -> list[Field]:
    return [child for child in children if child is not EMPTY]


def union(children: Sequence[Field], blend: float = 0.0, joint: str = "round") -> Field:
    return _blended(_present(children), 1, blend, joint)


def intersection(children: Sequence[Field], blend: float = 0.0, joint: str = "round") -> Field:
    return EMPTY if EMPTY in children else _blended(list(children), -1, blend, joint, trim=True)


def difference(children: Sequence[Field], blend: float = 0.0, joint: str = "round") -> Field:
    if not children or children[0] is EMPTY:
        return EMPTY
    return _blended(_present(children), -1, blend, joint, cut=True, trim=True)


def copies(fields: Sequence[Field], **more: Any) -> Field:
    """The union of copies of one field, or of pieces of one shape."""
    return fields[0] if len(fields) == 1 else Combination(fields, 1, shared=True, **more)


def trimmed(field: Field, *cutters: Field, **more: Any) -> Field:
    """What a field has in common with some helper shapes."""
    return Combination([field, *cutters], -1, shared=True, trim=True, **more)


def amended(field: Field, piece: Field, how: str, reach: float) -> Field:
    """A field to which a piece is applied: "add", "cut" or "meet".

    The piece's faces take the id and material of the field's nearest face, up to `reach` away.
    """
    if piece is EMPTY or field is EMPTY:
        return EMPTY if how == "meet" else field
    side = 1 if how == "add" else -1
    return Combination([field, piece], side, cut=how == "cut", shared=True, paint_reach=reach)
