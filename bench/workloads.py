"""The scenes that are timed."""

from pathlib import Path

import numpy as np

import csg

SEED = 1
SIZE = (1280, 720)
CAMERA = csg.Camera(position=(100, -120, 100), target=(0, 0, 0), fov=38)
PLATE_BOUNDS = (-70.0, -70.0, -15.0), (70.0, 70.0, 40.0)  # hold the plate at every count
KEY_LIGHT = csg.DirectionalLight(direction=(0.5, 0.3, -0.8))
MODELS = Path(__file__).parent.parent / "models"


def draft(scene: csg.Scene) -> np.ndarray:
    return scene.render(size=SIZE, quality="draft")


def plate(count: int, seed: int | None = None) -> csg.Scene:
    """A slab with random solids added to it and cut from it: `count` primitives in all.

    They shrink as they multiply, so that the picture stays as full.
    """
    random = np.random.default_rng(SEED if seed is None else seed)
    added, cut = [csg.box(size=(100, 100, 25))], []
    for _ in range(count - 1):
        a, b, c = (random.uniform(0.4, 1, 3) * min(54 / count**0.5, 14)).round(3).tolist()
        build, fields = [
            (csg.sphere, {"radius": a}),
            (csg.box, {"size": (2 * a, 2 * b, 2 * c)}),
            (csg.cylinder, {"radius": a, "height": 2 * b}),
        ][random.integers(3)]
        turn = random.uniform(0, 360, 3).round(1).tolist()
        x, y = random.uniform(-45, 45, 2).round(3).tolist()
        shape = build(**fields, rotate=turn, translate=(x, y, 12.5))
        (cut if random.integers(2) else added).append(shape)
    return csg.Scene(csg.difference(csg.union(*added), *cut), camera=CAMERA)


def leaves(scene: csg.Scene) -> list[tuple[csg.Node, bool]]:
    """A plate's primitives in order, each with whether it is cut."""
    added, *cut = scene.model.children
    return [(shape, False) for shape in added.children] + [(shape, True) for shape in cut]


def nudged(scene: csg.Scene, step: int) -> csg.Scene:
    """A plate with one primitive moved: another for each step."""
    added, *cut = scene.model.children
    shapes = list(added.children)
    at = 1 + step * 7919 % (len(shapes) - 1) if len(shapes) > 1 else 0
    shapes[at] = shapes[at].translate(0.5, 0.25, 0)
    return scene.replace(model=scene.model.replace(children=[added.replace(children=shapes), *cut]))


def blends(depth: int) -> csg.Scene:
    """A sculpture as an artist builds one: each stroke is blended with all that came before."""
    random = np.random.default_rng(SEED)
    model = csg.sphere(radius=30)
    for stroke in range(depth):
        outward = random.normal(size=3)
        place = outward / np.linalg.norm(outward) * random.uniform(28, 36)
        radius, blend = random.uniform(3, 7), random.uniform(2, 5)
        if stroke % 3 == 2:
            model = csg.difference(model, csg.sphere(radius=radius, translate=place), blend=blend)
        else:
            turn = random.uniform(0, 360, 3)
            stub = csg.capsule(radius=radius / 2, height=2 * radius, rotate=turn, translate=place)
            model = csg.union(model, stub, blend=blend)
    return csg.Scene(model, camera=CAMERA)


def grid(across: int, tilt: float) -> csg.Scene:
    """A `repeat` of a small drilled block, which fills the same view at any count."""
    block = csg.box(size=(4, 3, 3), round=0.3) - csg.cylinder(radius=1)
    copies = csg.repeat(
        block.rotate(tilt, tilt, tilt), count=(across, across, 1), spacing=(6, 6, 6)
    )
    return csg.Scene(copies.scale(100 / 6 / across), camera=CAMERA)


def housing() -> csg.Scene:
    """A motor housing, imported from OpenSCAD with its facets and flush cuts."""
    from csg.openscad import import_openscad

    return import_openscad(Path(__file__).with_name("housing.scad")).replace(camera=CAMERA)


def lit(scene: csg.Scene, bounces: int) -> csg.Scene:
    """The scene under one hard light and an even sky, which POV-Ray can match."""
    settings = {"quality": "standard", "samples": 1, "bounces": bounces, "ground": False}
    return scene.replace(
        lights=[KEY_LIGHT],
        environment={"color": (0.6, 0.65, 0.7)},
        render={**settings, "size": SIZE, "tone": "linear"},
    )


def spheres(glass: int | None = None) -> csg.Scene:
    """25 spheres on a floor: glass, metal and matte in turn; or so many glass, the rest matte."""
    random = np.random.default_rng(SEED)
    bodies = [csg.plane(material={"preset": "matte", "color": (0.8, 0.8, 0.8)})]
    for index, cell in enumerate(random.permutation(25).tolist()):
        kind = index % 3 if glass is None else 2 * (index >= glass)
        color = random.uniform(0.4, 0.95, 3)
        material = [
            {"preset": "glass", "ior": 1.5},
            {"preset": "metal", "color": color},
            {"preset": "matte", "color": color},
        ][kind]
        place = (24 * (cell % 5 - 2), 24 * (cell // 5 - 2), 10)
        bodies.append(csg.sphere(radius=10, translate=place, material=material))
    return lit(csg.Scene(csg.group(*bodies), camera=CAMERA), bounces=5)


def robots(count: int) -> csg.Scene:
    """A square of the example robot, each turned its own way, filling the same view."""
    robot = csg.use(file=MODELS / "robot.yaml", part="robot")
    low, high = map(np.array, csg.Scene(robot).bounds())
    across = round(count**0.5)
    pitch = 90 / across
    unit = robot.translate(-(low + high) / 2).scale(pitch / (high - low).max())
    places = (np.indices((across, across)).reshape(2, -1).T - (across - 1) / 2) * pitch
    crowd = [unit.rotate(47 * n).translate(x, y, 0) for n, (x, y) in enumerate(places)]
    return lit(csg.Scene(csg.group(*crowd), camera=CAMERA), bounces=2)
