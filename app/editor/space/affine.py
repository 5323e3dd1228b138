"""4x4 transforms, to and from the scale, rotate and translate that a model file holds."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.floating[Any]]
Triple = tuple[float, float, float]

SHEAR_TOLERANCE = 1e-7  # the cosine between two axes that still counts as a right angle


def triple(values: ArrayLike) -> Triple:
    x, y, z = np.broadcast_to(np.asarray(values, float), 3).tolist()
    return x, y, z


def unit(vector: ArrayLike) -> Array:
    array: Array = np.asarray(vector, float)
    return array / (float(np.linalg.norm(array)) or 1.0)


def translation_matrix(offset: ArrayLike) -> Array:
    matrix = np.eye(4)
    matrix[:3, 3] = offset
    return matrix


def rotation_matrix(axis: ArrayLike, degrees: float) -> Array:
    """A rotation about an axis through the origin, by Rodrigues' formula."""
    x, y, z = unit(axis)
    cross = np.array([[0, -z, y], [z, 0, -x], [-y, x, 0]])
    angle = np.radians(degrees)
    matrix = np.eye(4)
    matrix[:3, :3] += np.sin(angle) * cross + (1 - np.cos(angle)) * cross @ cross
    return matrix


def scale_matrix(factors: ArrayLike) -> Array:
    return np.diag([*triple(factors), 1.0])


def transformed(points: ArrayLike, matrix: Array) -> Array:
    return np.asarray(np.asarray(points, float) @ matrix[:3, :3].T + matrix[:3, 3])


def about(point: ArrayLike, matrix: Array) -> Array:
    """The same transform, with `point` in place of the origin."""
    return translation_matrix(point) @ matrix @ translation_matrix(-np.asarray(point, float))


@dataclass(frozen=True)
class Pose:
    """Scale, then rotation about fixed X, Y and Z, then translation."""

    scale: Triple = (1.0, 1.0, 1.0)
    rotate: Triple = (0.0, 0.0, 0.0)
    translate: Triple = (0.0, 0.0, 0.0)

    @property
    def matrix(self) -> Array:
        matrix = scale_matrix(self.scale)
        for axis, degrees in zip(np.eye(3), self.rotate, strict=True):
            if degrees:
                matrix = rotation_matrix(axis, degrees) @ matrix
        return translation_matrix(self.translate) @ matrix


def decompose(matrix: Array, near: Pose) -> Pose | None:
    """The pose that gives `matrix` and is most like `near`, or None if the matrix shears."""
    scale = np.linalg.norm(matrix[:3, :3], axis=0) * np.sign(near.scale)
    if np.prod(scale) * np.linalg.det(matrix[:3, :3]) < 0:
        scale[np.argmin(np.sign(scale))] *= -1
    rotation = matrix[:3, :3] / scale
    if np.abs(rotation.T @ rotation - np.eye(3)).max() > SHEAR_TOLERANCE:
        return None
    return Pose(triple(scale), _angles(rotation, near.rotate), triple(matrix[:3, 3]))


def _angles(rotation: Array, near: Triple) -> Triple:
    level = np.hypot(rotation[0, 0], rotation[1, 0])
    y = np.degrees(np.arctan2(-rotation[2, 0], level))
    if level > SHEAR_TOLERANCE:
        x = np.degrees(np.arctan2(rotation[2, 1], rotation[2, 2]))
        z = np.degrees(np.arctan2(rotation[1, 0], rotation[0, 0]))
        choices = np.array([[x, y, z], [x + 180, 180 - y, z + 180]])
    else:  # Gimbal lock: X and Z turn about one line, so X may keep its angle.
        rest = rotation @ rotation_matrix((1, 0, 0), -near[0])[:3, :3]
        choices = np.array([[near[0], y, np.degrees(np.arctan2(-rest[0, 1], rest[1, 1]))]])
    changes = (choices - near + 180) % 360 - 180
    return triple(near + changes[np.argmin(np.abs(changes).sum(axis=1))])
