"""Embree's camera rays at an exported part, through Mitsuba's packets. They are the limit."""

import time
from collections.abc import Callable
from pathlib import Path

import csg
from bench.report import Unavailable


def camera_rays(mesh: Path, camera: csg.Camera, size: tuple[int, int]) -> Callable[[], float]:
    """A function that finds the depth of every pixel of a PLY file, and returns its seconds."""
    try:
        import drjit as dr
        import mitsuba as mi

        mi.set_variant("llvm_ad_rgb")
    except (ImportError, AttributeError) as error:
        raise Unavailable(f"Embree needs the `bench` extra, and LLVM's library ({error})") from None
    place = mi.ScalarTransform4f().look_at(camera.position, camera.target, camera.up)
    film = {"type": "hdrfilm", "width": size[0], "height": size[1]}
    lens = {"type": "perspective", "fov": camera.fov, "fov_axis": "y", "to_world": place}
    scene = mi.load_dict(
        {
            "type": "scene",
            "part": {"type": "ply", "filename": str(mesh), "face_normals": True},
            "sensor": {**lens, "film": film},
        }
    )

    def seconds() -> float:
        start = time.perf_counter()
        # A packet of rays is a patch of 4x4 pixels, as in Hewn.
        ray = dr.arange(mi.UInt32, size[0] * size[1])
        patch, lane = ray // 16, ray % 16
        x, y = patch % (size[0] // 4) * 4 + lane % 4, patch // (size[0] // 4) * 4 + lane // 4
        film_place = mi.Point2f((mi.Float(x) + 0.5) / size[0], (mi.Float(y) + 0.5) / size[1])
        rays, _ = scene.sensors()[0].sample_ray(0.0, 0.5, film_place, mi.Point2f(0.5))
        dr.eval(scene.ray_intersect_preliminary(rays, coherent=True).t)
        dr.sync_thread()
        return time.perf_counter() - start

    return seconds
