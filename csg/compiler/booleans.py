"""Booleans of SDFs, sharp or blended."""

from collections.abc import Sequence
from typing import Any

from csg.compiler.sdfs import EMPTY, Combination, Filter, Sdf
from sdf.tape import Joint, ops


def _blended(children: list[Sdf], side: int, blend: float, joint: str, **more: Any) -> Sdf:
    if len(children) < 2:
        return children[0] if children else EMPTY
    if blend <= 0:
        return Combination(children, side, **more)
    # Divided SDFs are brought to one scale, so that the blend reaches as far on each of them.
    gradient = min(child.typical_gradient for child in children)
    scales = [gradient / child.typical_gradient for child in children]
    level = [
        c if k == 1 else Filter(c, ops.Offset(), 0.0, k)
        for c, k in zip(children, scales, strict=True)
    ]
    kind = Joint.CHAMFER if joint == "chamfer" else Joint.ROUND
    return Combination(level, side, joint=kind, reach=blend * gradient, **more)


def _present(children: Sequence[Sdf]) -> list[Sdf]:
    return [child for child in children if child is not EMPTY]


def union(children: Sequence[Sdf], blend: float = 0.0, joint: str = "round") -> Sdf:
    return _blended(_present(children), 1, blend, joint)


def intersection(children: Sequence[Sdf], blend: float = 0.0, joint: str = "round") -> Sdf:
    return EMPTY if EMPTY in children else _blended(list(children), -1, blend, joint, trim=True)


def difference(children: Sequence[Sdf], blend: float = 0.0, joint: str = "round") -> Sdf:
    if not children or children[0] is EMPTY:
        return EMPTY
    return _blended(_present(children), -1, blend, joint, cut=True, trim=True)


def copies(sdfs: Sequence[Sdf], **more: Any) -> Sdf:
    """The union of copies of one SDF, or of pieces of one shape."""
    return sdfs[0] if len(sdfs) == 1 else Combination(sdfs, 1, shared=True, **more)


def trimmed(sdf: Sdf, *cutters: Sdf, **more: Any) -> Sdf:
    """What an SDF has in common with some helper shapes."""
    return Combination([sdf, *cutters], -1, shared=True, trim=True, **more)


def amended(sdf: Sdf, piece: Sdf, how: str, reach: float) -> Sdf:
    """An SDF to which a piece is applied: "add", "cut" or "meet".

    The piece's faces take the id and material of the SDF's nearest face, up to `reach` away.
    """
    if piece is EMPTY or sdf is EMPTY:
        return EMPTY if how == "meet" else sdf
    side = 1 if how == "add" else -1
    return Combination([sdf, piece], side, cut=how == "cut", shared=True, paint_reach=reach)
