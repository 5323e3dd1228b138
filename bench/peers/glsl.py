"""The usual way to draw a distance field: the whole tree pasted into one fragment shader.

Without a GPU, Mesa's llvmpipe compiles it to SIMD code and runs it on every core. The shader does
what a draft frame does: one ray, a numeric normal, Lambert light and five samples of occlusion.
"""

import math
import os
from collections.abc import Iterator
from functools import cache
from string import Template
from typing import Any

import numpy as np

import csg
from bench.report import Unavailable

_ROUND_FROM = 12  # sides. Such a prism is drawn as a cylinder, which is cheaper for the peer

_COVER_SCREEN = """#version 330
void main() { gl_Position = vec4(vec2(gl_VertexID & 1, gl_VertexID >> 1) * 4. - 1., 0, 1); }
"""

_TRACE = Template("""#version 330
out float light;

float ball(vec3 p, float radius) { return length(p) - radius; }
float capsule(vec3 p, float radius, float top) {
    return ball(vec3(p.xy, p.z - clamp(p.z, -top, top)), radius);
}
float block(vec3 p, vec3 corner) {
    vec3 gap = abs(p) - corner;
    return length(max(gap, 0.)) + min(max(max(gap.x, gap.y), gap.z), 0.);
}
float capped(float side, float z, float top) {
    vec2 gap = vec2(side, abs(z) - top);
    return length(max(gap, 0.)) + min(max(gap.x, gap.y), 0.);
}
float rod(vec3 p, float radius, float top) { return capped(length(p.xy) - radius, p.z, top); }
float nut(vec3 p, float radius, float top) {
    vec2 q = abs(p.xy);
    return capped(max(q.y, dot(q, vec2(.8660254, .5))) - .8660254 * radius, p.z, top);
}
float blend(float a, float b, float reach) {
    float overlap = max(reach - abs(a - b), 0.);
    return min(a, b) - overlap * overlap / (4. * reach);
}
float model(vec3 at) {
    vec4 p = vec4(at, 1);
    $model
}

void main() {
    const vec3 eye = $eye;
    const float pixel = $pixel;
    vec3 ray = normalize($axes * vec3((gl_FragCoord.xy - $centre) * pixel, 1));
    vec3 to_low = ($low - eye) / ray, to_high = ($high - eye) / ray;
    vec3 enter = min(to_low, to_high), leave = max(to_low, to_high);
    float along = max(max(enter.x, enter.y), enter.z), end = min(min(leave.x, leave.y), leave.z);

    bool hit = false;
    for (int steps = 0; steps < 200 && along < end; steps++) {
        float gap = model(eye + along * ray);
        if (gap < .5 * pixel * along) { hit = true; break; }
        along += gap;
    }
    light = 0.;
    if (!hit) return;

    vec3 surface = eye + along * ray, slope = vec3(0);
    for (int corner = 0; corner < 4; corner++) {  // of a tetrahedron
        vec2 side = vec2(corner & 1, corner >> 1) * 2. - 1.;
        vec3 offset = vec3(side, side.x * side.y);
        slope += offset * model(surface + .05 * offset);
    }
    vec3 normal = normalize(slope);
    float shut = 0.;
    for (int tap = 0; tap < 5; tap++) {
        float height = .5 + tap;
        shut += max(height - model(surface + height * normal), 0.);
    }
    float lambert = .3 + .7 * max(dot(normal, vec3(.3, -.5, .8)), 0.);
    light = max(lambert * (1. - .06 * shut), .01);
}
""")


class Shader:
    """One model's shader. Calling it draws a frame, 0 where rays miss; the first call compiles."""

    def __init__(self, scene: csg.Scene, size: tuple[int, int], bounds: Any) -> None:
        camera = scene.camera
        ahead = np.subtract(camera.target, camera.position)
        right = np.cross(ahead, camera.up)
        axes = np.array([right, np.cross(right, ahead), ahead])
        code = "\n".join(_statements(scene.resolve().model, np.eye(4), 0))
        source = _TRACE.substitute(
            model=f"float d0, d1, d2, d3, d4, d5, d6, d7, d8, d9;\n{code}\nreturn d0;",
            eye=_literal("vec3", camera.position),
            axes=_literal("mat3", axes / np.linalg.norm(axes, axis=1, keepdims=True)),
            centre=_literal("vec2", np.divide(size, 2)),
            pixel=2 * math.tan(math.radians(camera.fov) / 2) / size[1],
            low=_literal("vec3", bounds[0]),
            high=_literal("vec3", bounds[1]),
        )
        gl = _context()
        self._target = gl.framebuffer(gl.texture(size, 1, dtype="f4"))
        program = gl.program(vertex_shader=_COVER_SCREEN, fragment_shader=source)
        self._triangle = gl.vertex_array(program, [])

    def __call__(self) -> np.ndarray:
        self._target.use()
        self._triangle.render(vertices=3)
        rows = np.frombuffer(self._target.read(components=1, dtype="f4"), np.float32)
        return rows.reshape(self._target.height, -1)[::-1]


def renderer() -> str:
    return _context().info["GL_RENDERER"]


@cache
def _context() -> Any:
    # The CPU, as for Hewn; and no cache, since an edited model would never be in it.
    os.environ.update(LIBGL_ALWAYS_SOFTWARE="true", MESA_SHADER_CACHE_DISABLE="true")
    try:
        import moderngl

        return moderngl.create_context(standalone=True, backend="egl")
    except Exception as error:  # moderngl raises nothing narrower
        raise Unavailable(f"the GLSL peer needs moderngl and Mesa's EGL ({error})") from None


def _statements(node: csg.Node, to_world: np.ndarray, slot: int) -> Iterator[str]:
    """Code that leaves a node's distance in a numbered variable. Transforms must be rigid."""
    to_world = to_world @ np.vstack([node.local_matrix(), [0, 0, 0, 1]])
    if not node.children:
        yield f"d{slot} = {_primitive(node, to_world)};"
        return
    first, *others = node.children
    yield from _statements(first, to_world, slot)
    a, b = f"d{slot}", f"d{slot + 1}"
    if node.blend:
        joins = {"union": "blend({}, {}, {})", "difference": "-blend(-{}, {}, {})"}
    else:
        joins = {"union": "min({}, {})", "difference": "max({}, -{})"}
    for child in others:
        yield from _statements(child, to_world, slot + 1)
        yield f"{a} = {joins[node.type].format(a, b, node.blend)};"


def _primitive(node: csg.Node, to_world: np.ndarray) -> str:
    point = f"{_literal('mat4x3', np.linalg.inv(to_world)[:3].T)} * p"
    match node.type, getattr(node, "sides", None) or _ROUND_FROM:
        case "box", _:
            return f"block({point}, {_literal('vec3', np.divide(node.size, 2))})"
        case "capsule", _:
            return f"capsule({point}, {node.radius}, {node.height / 2})"
        case "sphere", sides if sides >= _ROUND_FROM:
            return f"ball({point}, {node.radius})"
        case "cylinder", sides if sides == 6 or sides >= _ROUND_FROM:
            return f"{'nut' if sides == 6 else 'rod'}({point}, {node.radius}, {node.height / 2})"
    raise ValueError(f"the GLSL peer cannot draw {node!r}")


def _literal(kind: str, values: Any) -> str:
    return f"{kind}({', '.join(map(repr, np.ravel(values).astype(float).tolist()))})"
