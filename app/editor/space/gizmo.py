"""The handles that move, rotate and scale a node, and what dragging one means."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from app.editor.space.affine import (
    Array,
    Triple,
    about,
    rotation_matrix,
    translation_matrix,
    triple,
    unit,
)
from app.editor.space.orbit import Orbit, Pixel

GizmoMode = Literal["move", "rotate", "scale"]
HandleKind = Literal["arrow", "plane", "ring", "knob", "centre"]

GRAB = 0.09  # how near the pointer must be to a handle, in arm lengths
EDGE_ON = 0.2  # the cosine below which a handle is too foreshortened to steer by
MIN_SCALE_FACTOR = 0.01


@dataclass(frozen=True)
class Snaps:
    move: float = 1.0
    rotate: float = 15.0
    scale: float = 0.1


@dataclass(frozen=True, eq=False)
class Handle:
    kind: HandleKind
    axis: int  # for a plane or a ring, its normal
    pixels: Array  # a line, an outline or one point

    def gap(self, pixel: Pixel) -> float:
        """Pixels from the pointer to the handle."""
        if self.kind in ("plane", "centre"):
            middle = self.pixels.mean(axis=0)
            return float(np.linalg.norm(middle - pixel)) * 0.65
        starts, spans = self.pixels[:-1], np.diff(self.pixels, axis=0)
        along = ((pixel - starts) * spans).sum(axis=1) / ((spans**2).sum(axis=1) + 1e-9)
        nearest = starts + spans * np.clip(along, 0, 1)[:, None]
        return float(np.linalg.norm(nearest - pixel, axis=1).min())


@dataclass(frozen=True, eq=False)
class Gizmo:
    mode: GizmoMode
    origin: Array
    axes: Array  # rows: unit vectors in the world
    view: Orbit
    arm: float  # pixels
    flat: bool = False  # only the handles that keep a shape in the plane of the first two axes

    @property
    def reach(self) -> float:
        """The length of an arm in millimetres."""
        return self.arm * float(self.view.pixel_size(self.origin))

    @property
    def sight(self) -> Array:
        return self.view.axes[2] if self.view.ortho else unit(self.origin - self.view.eye)

    def handles(self) -> list[Handle]:
        if self.reach <= 0:
            return []
        found: list[Handle] = []

        def add(kind: HandleKind, axis: int, offsets: Array) -> None:
            pixels = self.view.project(self.origin + offsets * self.reach)
            leaves_plane = kind != "centre" and (axis == 2) != (kind in ("plane", "ring"))
            if np.isfinite(pixels).all() and not (self.flat and leaves_plane):
                found.append(Handle(kind, axis, pixels))

        for axis, along in enumerate(self.axes):
            u, v = self.axes[(axis + 1) % 3], self.axes[(axis + 2) % 3]
            facing = abs(along @ self.sight)
            if self.mode == "rotate":
                # Only the near half, unless seen face on: three whole rings are a tangle.
                nearest = math.atan2(-v @ self.sight, -u @ self.sight)
                half = math.pi if facing > 0.95 else math.pi * 0.56
                turns = nearest + np.linspace(-half, half, 41)
                add("ring", axis, np.outer(np.cos(turns), u) + np.outer(np.sin(turns), v))
                continue
            if math.sqrt(max(0.0, 1 - facing**2)) > EDGE_ON:
                add("arrow" if self.mode == "move" else "knob", axis, np.outer((0.18, 1), along))
            if self.mode == "move" and facing > EDGE_ON:
                corners = np.array([(0.3, 0.3), (0.52, 0.3), (0.52, 0.52), (0.3, 0.52)])
                add("plane", axis, corners @ np.array([u, v]))
        if self.mode != "rotate":
            add("centre", 0, np.zeros((1, 3)))
        return found

    def handle_at(self, pixel: Pixel) -> Handle | None:
        nearest = min(self.handles(), key=lambda handle: handle.gap(pixel), default=None)
        return nearest if nearest and nearest.gap(pixel) <= GRAB * self.arm else None


@dataclass(frozen=True, eq=False)
class Motion:
    """The whole transform of a drag, from where it began."""

    world: Array  # applied in the world's frame
    factors: Triple = (1.0, 1.0, 1.0)  # applied along the node's own axes
    label: str = ""


class Drag:
    """One drag of a handle. Every motion is measured from where it began."""

    def __init__(self, gizmo: Gizmo, handle: Handle, start: Pixel) -> None:
        self.gizmo, self.handle, self.start = gizmo, handle, start
        self._axis: Array = gizmo.axes[handle.axis]
        self._angle = 0.0

    def to(self, pixel: Pixel, snaps: Snaps | None) -> Motion:
        if self.gizmo.mode == "move":
            return self._move(pixel, snaps.move if snaps else 0)
        if self.gizmo.mode == "rotate":
            return self._rotate(pixel, snaps.rotate if snaps else 0.1)
        return self._scale(pixel, snaps.scale if snaps else 0.001)

    def typed(self, numbers: Sequence[float], is_signed: bool, pixel: Pixel) -> Motion:
        """A typed amount. Without a sign of its own, one number goes the way of the pointer."""
        gizmo, pointed = self.gizmo, self.to(pixel, None)
        if gizmo.mode == "scale":
            return self._stretch(numbers[0])
        if gizmo.mode == "rotate":
            return self._turn(numbers[0] * (1 if is_signed or self._angle >= 0 else -1))
        way = gizmo.axes @ pointed.world[:3, 3]
        free = [a for a in range(3) if (a == self.handle.axis) == (self.handle.kind == "arrow")]
        free = [0, 1, 2] if self.handle.kind == "centre" else free
        amounts = np.zeros(3)
        if len(numbers) == 1 and not is_signed and way.any():
            amounts = np.round(unit(way) * numbers[0], 6)
        else:
            amounts[free[: len(numbers)]] = numbers[: len(free)]
        return self._shift(amounts)

    def _move(self, pixel: Pixel, step: float) -> Motion:
        gizmo = self.gizmo
        if self.handle.kind == "arrow":
            shift = self._axis * (self._along(pixel) - self._along(self.start))
        else:
            normal = self._axis if self.handle.kind == "plane" else gizmo.view.axes[2]
            shift = self._on_plane(pixel, normal) - self._on_plane(self.start, normal)
        # Even a free drag moves by short decimals, just finer than a pixel.
        step = step or gizmo.view.fine_step(gizmo.origin)
        return self._shift(np.round(gizmo.axes @ shift / step) * step)

    def _shift(self, amounts: Array) -> Motion:
        parts = [f"{name} {mm:+g}" for name, mm in zip("XYZ", amounts, strict=True) if mm]
        return Motion(
            translation_matrix(amounts @ self.gizmo.axes), label=f"{'  '.join(parts) or 0} mm"
        )

    def _rotate(self, pixel: Pixel, step: float) -> Motion:
        gizmo = self.gizmo
        if abs(self._axis @ gizmo.sight) > EDGE_ON:
            first, now = (self._on_plane(p, self._axis) - gizmo.origin for p in (self.start, pixel))
            angle = math.degrees(math.atan2(np.cross(first, now) @ self._axis, first @ now))
            self._angle += (angle - self._angle + 180) % 360 - 180
        else:  # A ring seen edge on rolls under the pointer like a wheel.
            tangent = gizmo.view.axes[:2] @ unit(np.cross(gizmo.sight, self._axis)) * (1, -1)
            self._angle = math.degrees(np.subtract(pixel, self.start) @ tangent / gizmo.arm)
        return self._turn(round(self._angle / step) * step)

    def _turn(self, degrees: float) -> Motion:
        turn = about(self.gizmo.origin, rotation_matrix(self._axis, degrees))
        return Motion(turn, label=f"{'XYZ'[self.handle.axis]} {degrees:+g}°")

    def _scale(self, pixel: Pixel, step: float) -> Motion:
        if self.handle.kind == "centre":
            factor = 2 ** ((pixel[0] - self.start[0] + self.start[1] - pixel[1]) / self.gizmo.arm)
        else:
            factor = 1 + (self._along(pixel) - self._along(self.start)) / self.gizmo.reach
        return self._stretch(max(round(factor / step) * step, step, MIN_SCALE_FACTOR))

    def _stretch(self, factor: float) -> Motion:
        whole = self.handle.kind == "centre"
        factors = [factor if whole or axis == self.handle.axis else 1.0 for axis in range(3)]
        return Motion(np.eye(4), triple(factors), f"\N{MULTIPLICATION SIGN} {factor:g}")

    def _along(self, pixel: Pixel) -> float:
        """Millimetres along the handle's axis to the point that shows nearest the pointer."""
        return self.gizmo.view.along(self.gizmo.origin, self._axis, pixel)

    def _on_plane(self, pixel: Pixel, normal: Array) -> Array:
        origin, direction = self.gizmo.view.ray(pixel)
        # Beyond the plane's horizon the ray would meet it behind the eye.
        side = math.copysign(1, self.gizmo.sight @ normal)
        slope = side * max(side * float(direction @ normal), 0.02)
        return np.asarray(origin + direction * ((self.gizmo.origin - origin) @ normal) / slope)
