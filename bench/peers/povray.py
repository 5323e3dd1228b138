"""POV-Ray, the classic ray tracer of CSG, given the same scene."""

import math
import re
import shutil
import subprocess
from pathlib import Path

import numpy as np

import csg
from bench.report import Unavailable
from csg.base.colors import to_linear

_FINISHES = {
    "matte": "ambient 0.3 diffuse 0.8",
    "metal": "ambient 0.05 diffuse 0.1 specular 0.6 metallic reflection {0.8 metallic}",
    "glass": "ambient 0 diffuse 0 specular 0.6 reflection {0, 1 fresnel} conserve_energy",
}


class PovRay:
    """A scene as a .pov file. It has one ray a pixel, hard shadows and no ambient occlusion."""

    def __init__(self, scene: csg.Scene, size: tuple[int, int], file: Path, shadows: bool) -> None:
        if not shutil.which("povray"):
            raise Unavailable("POV-Ray is not installed")
        file.write_text(_source(scene.resolve(), size[0] / size[1], shadows))
        self.picture = file.with_suffix(".png")
        self._command = ["povray", f"+I{file.name}", f"+W{size[0]}", f"+H{size[1]}", "-A", "-D"]

    def run(self) -> float:
        """Draw the picture, and give the seconds spent tracing: no start-up, parsing or writing."""
        folder = self.picture.parent
        log = subprocess.run(self._command, cwd=folder, capture_output=True, text=True, check=True)
        return float(re.findall(r"Trace Time:.*\(([\d.]+) seconds\)", log.stderr)[0])


def _source(scene: csg.Scene, aspect: float, shadows: bool) -> str:
    camera = scene.camera
    reach = 0.5 / math.tan(math.radians(camera.fov) / 2)
    light = np.array(scene.lights[0].direction if scene.lights else (-0.3, 0.5, -0.8))
    levels = 1 + (scene.settings.bounces or 0)
    bodies = scene.model.children if scene.model.type == "group" else [scene.model]
    return "\n".join(
        [
            "#version 3.7;",
            f"global_settings {{assumed_gamma 1 max_trace_level {levels}}}",
            f"background {{rgb {_vector(to_linear(scene.environment.color or (0.8, 0.8, 0.8)))}}}",
            # `right` points left, because POV-Ray is left-handed.
            f"camera {{location {_vector(camera.position)} right -x*{aspect} up y",
            f"  direction z*{reach} sky {_vector(camera.up)} look_at {_vector(camera.target)}}}",
            f"light_source {{{_vector(-1e4 * light)} rgb 1 {'' if shadows else 'shadowless'}",
            "  parallel point_at 0}",
            *(f"object {{{_shape(body)} {_surface(body.material)}}}" for body in bodies),
        ]
    )


def _shape(node: csg.Node) -> str:
    kind = node.type
    match kind:
        case "sphere":
            inside = f"0, {node.radius}"
        case "box":
            corner = np.divide(node.size, 2)
            inside = f"{_vector(-corner)}, {_vector(corner)}"
        case "cylinder":
            inside = f"-z*{node.height / 2}, z*{node.height / 2}, {node.radius}"
        case "plane":
            inside = f"{_vector(node.normal)}, {node.offset}"
        case "union" | "difference":
            inside = "\n".join(map(_shape, node.children))
            kind = kind if len(node.children) > 1 else "object"
        case _:
            raise ValueError(f"the POV-Ray peer cannot draw {node!r}")
    return f"{kind} {{{inside} matrix {_vector(np.transpose(node.local_matrix()))}}}"


def _surface(material: csg.Material | None) -> str:
    material = material or csg.Material(preset="matte", color=(0.7, 0.75, 0.8))
    finish = f"finish {{{_FINISHES[material.preset]}}}"
    if material.preset == "glass":
        return f"pigment {{rgbf 1}} {finish} interior {{ior {material.ior}}}"
    return f"pigment {{rgb {_vector(to_linear(material.color))}}} {finish}"


def _vector(values: object) -> str:
    return f"<{', '.join(f'{value:.9g}' for value in np.ravel(values))}>"
