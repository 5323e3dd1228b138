"""Hewn's Python API: build a tree of shapes, then save, render, measure or export it.

    part = csg.box(size=30) - csg.sphere(radius=19)
    csg.Scene(part).save("part.yaml")

The names in `__all__` are public and stable. The modules beneath are not.
"""

from csg.attributes.keyframes import Keyframes
from csg.attributes.materials import Bump, Material, Texture
from csg.attributes.params import Param
from csg.base.errors import EmptyModel, ModelError, ModelWarning
from csg.document.lights import DirectionalLight, Environment, PointLight, Sun
from csg.document.settings import Animation, Camera, RenderSettings
from csg.nodes import Node
from csg.nodes.builders import builder as _builder
from csg.nodes.reuse import Part
from csg.scene import Scene, load, loads

sphere = _builder("sphere")
box = _builder("box")
cylinder = _builder("cylinder")
cone = _builder("cone")
torus = _builder("torus")
capsule = _builder("capsule")
ellipsoid = _builder("ellipsoid")
plane = _builder("plane")
gyroid = _builder("gyroid")
thread = _builder("thread")
mesh = _builder("mesh")
circle = _builder("circle")
rectangle = _builder("rectangle")
polygon = _builder("polygon")
text = _builder("text")
drawing = _builder("drawing")
union = _builder("union")
intersection = _builder("intersection")
difference = _builder("difference")
group = _builder("group")
offset = _builder("offset")
shell = _builder("shell")
minkowski = _builder("minkowski")
fillet = _builder("fillet")
twist = _builder("twist")
bend = _builder("bend")
roughen = _builder("roughen")
mirror = _builder("mirror")
repeat = _builder("repeat")
radial = _builder("radial")
hull = _builder("hull")
extrude = _builder("extrude")
revolve = _builder("revolve")
sweep = _builder("sweep")
loft = _builder("loft")
each = _builder("each")
project = _builder("project")
use = _builder("use")

__all__ = [
    "Animation",
    "Bump",
    "Camera",
    "DirectionalLight",
    "EmptyModel",
    "Environment",
    "Keyframes",
    "Material",
    "ModelError",
    "ModelWarning",
    "Node",
    "Param",
    "Part",
    "PointLight",
    "RenderSettings",
    "Scene",
    "Sun",
    "Texture",
    "bend",
    "box",
    "capsule",
    "circle",
    "cone",
    "cylinder",
    "difference",
    "drawing",
    "each",
    "ellipsoid",
    "extrude",
    "fillet",
    "group",
    "gyroid",
    "hull",
    "intersection",
    "load",
    "loads",
    "loft",
    "mesh",
    "minkowski",
    "mirror",
    "offset",
    "plane",
    "polygon",
    "project",
    "radial",
    "rectangle",
    "repeat",
    "revolve",
    "roughen",
    "shell",
    "sphere",
    "sweep",
    "text",
    "thread",
    "torus",
    "twist",
    "union",
    "use",
]
