"""Pictures that are cast at a mesh, against the same pictures marched."""

import numpy as np
import pytest

import csg
from csg.nodes import memo
from csg.render import casting, pictures
from sdf.runtime import loading

SIZE = 192, 128
PLATE = csg.box([40, 30, 6], name="plate")
BOSS = csg.cylinder(7, height=12, name="boss").translate(4, 2, 8)
PART = csg.fillet(PLATE, BOSS, radius=2) - csg.cylinder(3).translate(4, 2, 0)
# The inlay is flush with the plate, so that no edge of the mesh need follow its outline.
INLAY = csg.box([6, 8, 2], material="yellow").translate(-12, 0, 2)
PAINTED = csg.fillet(
    PLATE.replace(material="red"), BOSS.replace(material="blue"), INLAY, radius=1.5
)
MODELS = {
    "a fillet": PART,
    "materials": PAINTED,
    "a cut through a fillet": PAINTED - csg.box(60).translate(34, -28, 0),
    "many painted pegs": csg.union(
        PAINTED,
        *(csg.sphere(1.5, material="green").translate(x, -11, 3) for x in range(-16, 17, 4)),
    ),
    "a texture": PART.replace(material={"texture": {"type": "checker", "size": 7.3}}),
    "glass": PART.replace(material="glass"),
    "metal": PART.replace(material="metal"),
    "a loft": csg.loft(csg.rectangle(24), csg.circle(7), heights=[0, 20]),
    "a shell": csg.shell(PLATE | BOSS, thickness=1, open="boss.top"),
    "a mesh": csg.mesh(
        points=[[0, 0, 0], [20, 0, 0], [0, 20, 0], [4, 4, 16]],
        faces=[[0, 2, 1], [0, 1, 3], [0, 3, 2], [1, 2, 3]],
    ),
}


@pytest.fixture
def both(monkeypatch):
    """Renders a scene as usual, and checks that it was cast. Then it renders it by marching."""
    used, kernel = set(), loading.kernel
    monkeypatch.setattr(loading, "kernel", lambda name: used.add(name) or kernel(name))

    def render(scene, is_cast=True, **options):
        usual = scene.render(SIZE, **options)
        assert used.isdisjoint(loading.CASTING) != is_cast
        used.clear()
        with monkeypatch.context() as patch:
            patch.setattr(casting, "triangle_limit", lambda *arguments: 0)
            marched = scene.render(SIZE, **options)
        assert used.isdisjoint(loading.CASTING)
        return usual.astype(float), marched.astype(float)

    return render


@pytest.mark.parametrize("name", MODELS)
def test_depths_normals_and_ids_agree(both, name):
    scene = csg.Scene(MODELS[name])
    cast, marched = both(scene, pass_="depth")
    seen = np.isfinite(cast) & np.isfinite(marched)
    assert seen.sum() > 2000
    assert (np.isfinite(cast) != np.isfinite(marched)).sum() <= 6
    assert np.quantile(np.abs(cast[seen] - marched[seen]), 0.99) < 0.04
    cast, marched = both(scene, pass_="normal")
    assert np.quantile((cast * marched).sum(axis=2)[seen], 0.01) > np.cos(np.radians(6))
    cast, marched = both(scene, pass_="id")
    assert (cast != marched).sum() <= 0.003 * seen.sum()


@pytest.mark.parametrize("name", MODELS)
def test_stills_agree(both, name):
    cast, marched = both(csg.Scene(MODELS[name]), samples=16)
    slack = 3 if name == "glass" else 1  # Each bounce inside magnifies a difference.
    assert np.abs(cast - marched).mean() < 0.6 * slack
    assert np.quantile(np.abs(cast - marched), 0.995) < 12 * slack


@pytest.mark.parametrize("name", ["materials", "glass"])
def test_photos_agree(both, name):
    pictures = both(csg.Scene(MODELS[name]), quality="photo", samples=16, denoise=False)
    cast, marched = (each.reshape(8, 16, 12, 16, 3).mean(axis=(1, 3)) for each in pictures)
    assert np.abs(cast - marched).max() < (8 if name == "glass" else 3)


def test_occlusion_in_a_corner_is_that_of_the_true_distance(both):
    cast, marched = both(
        csg.Scene(csg.fillet(PLATE, BOSS, radius=1, around="boss.top")), pass_="ao"
    )
    assert marched.min() < 0.7
    assert np.quantile(np.abs(cast - marched), 0.99) < 0.06


def test_a_close_up_is_marched_and_shows_no_facets(both):
    ball = csg.fillet(csg.box(20), radius=10 - 1e-3)
    camera = csg.Camera(position=[7.0711, -30, 7.0711], target=[7.0711, 0, 7.0711], ortho=0.5)
    usual, _ = both(csg.Scene(ball), is_cast=False, camera=camera, pass_="depth")
    assert 0.45 < np.isfinite(usual).mean() < 0.55


def test_no_ray_slips_through_a_thin_wall_or_between_triangles():
    foil = csg.box([30, 30, 0.002]).rotate(20, 30, 0) - csg.cylinder(4).translate(x=40)
    scene = csg.Scene(foil | csg.fillet(csg.box(8), radius=3).translate(z=-30))
    camera = csg.Camera(position=[0, 0, 50], target=[0, 0, 0], up=[0, 1, 0], ortho=14)
    assert scene.render((600, 600), camera=camera, pass_="depth").max() < 60
    inside = csg.Camera(position=[0.1, 0.2, -30], target=[1, 2, -27], fov=150)
    assert scene.render((600, 600), camera=inside, pass_="depth").max() < 7


def test_the_mesh_is_the_same_whatever_the_process_did_before():
    """Each machine of a cluster makes its own, for its tiles of one picture."""
    meshes = set()
    for _ in range(4):
        memo.forget()
        model = csg.loads(csg.Scene(PAINTED).to_yaml()).resolve().model
        meshes.add(casting.measured(model).cast.mesh.points.tobytes())
    assert len(meshes) == 1


def test_tiles_and_the_cache_do_not_show():
    whole = csg.Scene(PAINTED).render(SIZE)
    casting.memo.forget()
    again = csg.Scene(PAINTED.replace(name="again"))
    again.render((16, 16), quality="draft")
    assert (again.render(SIZE, region=(48, 32, 80, 64)) == whole[32:96, 48:128]).all()


@pytest.mark.parametrize(
    "scene",
    [
        csg.Scene(PLATE | BOSS),
        csg.Scene(csg.union(PART, csg.sphere(5), blend=2)),
        csg.Scene(PART | csg.plane(offset=-3)),
        csg.Scene(PART, animation={"duration": 2}),
    ],
    ids=["primitives", "a blend", "endless", "a film"],
)
def test_what_is_not_a_mesh_is_marched(both, scene):
    both(scene, is_cast=False, quality="draft")


def test_a_hasty_preview_is_of_a_stand_in_until_the_model_is_prepared():
    scene = csg.Scene(csg.fillet(csg.box(20), radius=8)).resolve()
    camera = csg.Camera(position=[0, -50, 0], target=[0, 0, 0], ortho=20)

    def cover():
        return (pictures.preview(scene, size=(64, 64), camera=camera, hasty=True)[2] >= 0).mean()

    assert cover() == 1 and not pictures.is_prepared(scene)
    pictures.prepare(scene)
    assert cover() == pytest.approx(1 - (4 - np.pi) * 64 / 400, abs=0.01)
