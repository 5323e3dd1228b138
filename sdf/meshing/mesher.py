"""The whole job: choose a cell, contour the field, and simplify the result."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from sdf.meshing.arrays import Floats
from sdf.meshing.contour import Contour, Patch
from sdf.meshing.crumbs import without_crumbs
from sdf.meshing.extremes import tight_bounds
from sdf.meshing.flats import trued
from sdf.meshing.grid import Grid, ImplicitSolid, TooFine
from sdf.meshing.mesh import Mesh
from sdf.meshing.simplify import KERNEL, simplify
from sdf.meshing.thin import ThinFeature
from sdf.meshing.tips import not_at_tips, sharpened
from sdf.runtime import loading

Progress = Callable[[int, int], object]

MAX_CELLS_ACROSS = 20_000  # beyond this, float32 noise is a sizeable part of a cell
MAX_TRIANGLES = 8_000_000  # held at once

_BATCH = 4096  # bricks
_KEPT_WHOLE = 1_000_000  # triangles; past this, each patch is simplified as it comes
_TOLERANCE = 0.025  # cells that simplifying may move the surface in one step
_SURVEY = 48  # cells across, for a first look
# The default cell, by how many of its faces would cover the surface.
_USUAL_CELLS, _MAX_CELLS = 120_000, 1_000_000
_ROUGHNESS = 0.006  # of the volume; the error left is a small part of this
_TOO_ROUGH = 0.04  # from here on, the volume may be out by half a percent
_FAR_TOO_ROUGH = 0.15  # worth a word even when the cell was asked for


@dataclass(frozen=True)
class Meshed:
    mesh: Mesh
    bounds: Floats  # the solid's own if `tight` was asked for, else the field's
    cell: float
    thin: list[ThinFeature]  # what the cell is too coarse for, thinnest first
    finer: float | None  # the cell that its curves need, if this one is too coarse for them


@dataclass(frozen=True)
class _Surface:
    """A contoured field before its last simplification, in cells."""

    grid: Grid
    patch: Patch
    thin: list[ThinFeature]
    roughness: float
    area: float
    volume: float


def finest_cell(field: ImplicitSolid) -> float:
    return field.size / MAX_CELLS_ACROSS


def mesh_field(
    field: ImplicitSolid,
    cell: float | None = None,
    progress: Progress | None = None,
    share: float = 1,
    tight: bool = False,
) -> Meshed:
    """A closed, oriented, manifold mesh; it has no triangles if no solid was found.

    `share` is how much of a model this field is: it gets that much of the usual effort.
    Raises TooFine for a cell that is past the limits.
    """
    if cell is not None and cell < finest_cell(field):
        raise TooFine(f"it is {field.size:.4g} across, and the limit is {MAX_CELLS_ACROSS:,} cells")
    loading.prefetch(KERNEL)
    usual = _USUAL_CELLS * max(share, 1 / 16)
    surface = _contour(field, cell, progress) if cell else _contour_well(field, usual, progress)
    grid, patch = surface.grid, surface.patch
    # In a thin solid, stay well within the wall.
    wall = 2 * surface.volume / surface.area if surface.area else 1.0
    tolerance = max(_TOLERANCE * min(1.0, wall), 2 * grid.noise)
    patch = simplify(patch, np.zeros(len(patch.ids), bool), tolerance)
    mesh, specks = without_crumbs(Mesh(patch.vertices, patch.faces), grid)
    mesh, tips = sharpened(trued(mesh, grid), grid)
    world: Floats = mesh.vertices * grid.cell + grid.origin
    thin = not_at_tips(surface.thin, tips, grid) or not_at_tips(specks, tips, grid)
    thin.sort(key=lambda feature: feature.thickness)
    bounds = np.array([field.low, field.high])
    if tight and len(mesh.faces):
        bounds = np.clip(tight_bounds(mesh, grid) * grid.cell + grid.origin, field.low, field.high)
    finer = None
    if surface.roughness > (_FAR_TOO_ROUGH if cell else _TOO_ROUGH) * surface.volume > 0:
        excess = 2 * surface.roughness / (_TOO_ROUGH * surface.volume)
        finer = _round_down(grid.cell / math.sqrt(excess))
    return Meshed(Mesh(world, mesh.faces), bounds, grid.cell, thin, finer)


def cell_for(feature: ThinFeature) -> float:
    """A cell small enough for a wall, a wire or a ball that thick to be whole."""
    return _round_down(feature.thickness / 2)


def _contour_well(field: ImplicitSolid, usual: float, progress: Progress | None) -> _Surface:
    """Contour at ever finer cells, until the surface itself asks for no finer one."""
    surface = _contour(field, field.size / _SURVEY, None)
    for attempt in range(5):
        cell = _wanted_cell(field, surface, usual)
        if attempt and cell > 0.75 * surface.grid.cell:
            break
        surface = _contour(field, _round_down(min(cell, surface.grid.cell)), progress)
    return surface


def _wanted_cell(field: ImplicitSolid, surface: _Surface, usual: float) -> float:
    cell = surface.grid.cell
    finest = 2 * finest_cell(field)
    if surface.volume <= 0:  # loose bounds, or nothing but specks
        return max(min([cell, *map(cell_for, surface.thin)]) if surface.thin else cell, finest)
    finest = max(finest, cell * math.sqrt(surface.area / _MAX_CELLS))
    wanted = [cell * math.sqrt(surface.area / usual)]
    # Roughness falls as the square of the cell.
    wanted.append(cell * math.sqrt(_ROUGHNESS * surface.volume / max(surface.roughness, 1e-9)))
    if cell < 1.4 * wanted[0]:  # before that, ordinary features are thin too
        wanted += [size for size in map(cell_for, surface.thin) if size >= finest]
    return max(min(wanted), finest)


def _contour(field: ImplicitSolid, cell: float, progress: Progress | None) -> _Surface:
    grid = Grid(field, min(cell, field.size))
    bricks = grid.near_bricks()
    count = bricks.shape[1]
    contour = Contour(grid)
    patches: list[Patch] = []
    held = 0
    seam = contour.seam
    for end in range(count, 0, -_BATCH):
        if progress:
            progress(count - end, count)
        patch = contour.add(bricks[:, max(end - _BATCH, 0) : end], last=end <= _BATCH)
        if held > _KEPT_WHOLE or count * 16 > 4 * _KEPT_WHOLE:
            locked = np.isin(patch.ids, np.concatenate([seam, contour.seam]))
            patch = simplify(patch, locked, max(_TOLERANCE / 3, 2 * grid.noise))
        seam = contour.seam
        patches.append(patch)
        held += len(patch.faces)
        if held > MAX_TRIANGLES:
            raise TooFine(f"the mesh would pass the limit of {MAX_TRIANGLES:,} triangles")
    area, volume = contour.area, contour.volume
    if progress:
        progress(count, count)
    return _Surface(grid, _joined(patches), contour.thin, contour.roughness, area, volume)


def _joined(patches: list[Patch]) -> Patch:
    if not patches:
        return Patch(np.empty(0, int), np.empty((0, 3)), np.empty((0, 3), int), np.empty((0, 3)))
    ids, first, rows = np.unique(
        np.concatenate([patch.ids for patch in patches]), return_index=True, return_inverse=True
    )
    starts = np.cumsum([0] + [len(patch.ids) for patch in patches])
    faces = [rows[patch.faces + start] for patch, start in zip(patches, starts, strict=False)]
    vertices = np.concatenate([patch.vertices for patch in patches])[first]
    return Patch(ids, vertices, np.concatenate(faces), np.concatenate([p.facing for p in patches]))


def _round_down(size: float) -> float:
    """To two significant figures."""
    digits = 1 - math.floor(math.log10(size))
    return round(math.floor(size * 10.0**digits + 1e-9) / 10.0**digits, digits)
