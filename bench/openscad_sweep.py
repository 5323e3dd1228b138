"""Import OpenSCAD's examples and parts from its MCAD library, and compare with OpenSCAD itself.

    python -m bench.openscad_sweep [--only WORD] [--pictures FOLDER]

Each model is imported, saved, loaded, rendered and exported, and the exported volume is set beside
that of OpenSCAD's own STL. Those take OpenSCAD many minutes, so they are kept in a cache folder.
The exit status is 1 if a model without text fails or is more than 1% off.
"""

import argparse
import hashlib
import os
import subprocess
import sys
import tempfile
import time
import warnings
from pathlib import Path

import trimesh

import csg
from csg.images import write_image
from csg.openscad import import_openscad
from csg.openscad.running import find_openscad

TOLERANCE = 0.01
MCAD_CALLS = [
    ("2Dshapes", "linear_extrude(2) complexRoundSquare([30,20],[2,4],[5,5],[0,0],[3,1]);"),
    ("2Dshapes", "linear_extrude(2) donutSlice(10,20,15,250);"),
    ("2Dshapes", "linear_extrude(2) ellipsePart(30,14,3);"),
    ("bearing", "bearing(model=608);"),
    ("boxes", "roundedBox([20,30,40],5,true);"),
    ("boxes", "roundedBox([20,30,40],5,false);"),
    ("gears", "linear_extrude(5) gear(number_of_teeth=17,circular_pitch=200);"),
    ("gridbeam", "zBeam(2);"),
    ("involute_gears", "gear(number_of_teeth=15,circular_pitch=500,circles=4);"),
    ("involute_gears", "gear(number_of_teeth=12,circular_pitch=400,twist=20);"),
    ("involute_gears", "bevel_gear();"),
    ("lego_compatibility", "block(2,1,1,reinforcement=true);"),
    ("libtriangles", "rightpyramid(10,12,14);"),
    ("libtriangles", "eqlprism(10,12,14);"),
    ("metric_fastners", "cap_bolt(6,20);"),
    ("metric_fastners", "flat_nut(8);"),
    (
        "motors",
        "linear_extrude(3) difference(){square(50,center=true);"
        "stepper_motor_mount(17,mochup=false);}",
    ),
    ("nuts_and_bolts", "difference(){translate([-8,-8,0])cube([16,16,6]);nutHole(5);}"),
    ("nuts_and_bolts", "boltHole(4,length=20);"),
    ("polyholes", "difference(){translate([-5,-5,0])cube([10,10,3]);polyhole(3,4);}"),
    ("regular_shapes", "torus(20,12);"),
    ("regular_shapes", "oval_torus(10,[4,8]);"),
    ("regular_shapes", "hexagon_tube(10,12,2);"),
    ("regular_shapes", "square_pyramid(10,14,9);"),
    ("screw", "auger(20,40,12,4);"),
    ("servos", "alignds420([0,0,0],[0,0,0],1);"),
    ("shapes", "dodecagon(20,5);"),
    ("shapes", "ovalTube(10,20,12,2);"),
    ("stepper", "motor(Nema17);"),
    ("trochoids", "epitrochoid(10,2,1.5,60,3);"),
    (
        "unregular_shapes",
        "connect_squares([[0,0,0],[9,0,0],[9,9,0],[0,9,0],[1,1,5],[7,1,5],[7,7,5],[1,7,5]]);",
    ),
]


def sources(share: Path, scratch: Path) -> dict[str, Path]:
    found = {f"{p.parent.name}-{p.stem}": p for p in sorted(share.glob("examples/*/*.scad"))}
    for number, (library, call) in enumerate(MCAD_CALLS, 1):
        path = scratch / f"MCAD-{library}-{number}.scad"
        how = "include" if library == "stepper" else "use"  # Its motors are variables.
        path.write_text(f"include <MCAD/units.scad>\n{how} <MCAD/{library}.scad>\n{call}\n")
        found[path.stem] = path
    return found


def openscad_volume(source: Path, cache: Path) -> float | None:
    """None if OpenSCAD makes no solid of it."""
    record = cache / hashlib.sha256(source.read_bytes()).hexdigest()[:20]
    if not record.exists():
        with tempfile.TemporaryDirectory() as folder:
            stl = Path(folder, "out.stl")
            subprocess.run([str(find_openscad()), "-o", stl, source], capture_output=True)
            record.write_text(str(trimesh.load_mesh(stl).volume) if stl.exists() else "")
    return float(record.read_text()) if record.read_text() else None


def compare(name: str, source: Path, scratch: Path, options: argparse.Namespace) -> tuple[str, str]:
    """The outcome, and the figures behind it."""
    try:
        import_openscad(source).save(scratch / "model.yaml")
    except csg.EmptyModel:
        return "not a solid", "empty"
    except csg.ModelError as error:
        return "refused", error.message.split(". ")[0]
    scene = csg.load(scratch / "model.yaml")
    start = time.perf_counter()
    picture = scene.render(size=(320, 240), quality="draft")
    rendered = time.perf_counter()
    if options.pictures:
        write_image(options.pictures / f"{name}.png", picture)
    if (expected := openscad_volume(source, options.cache)) is None:
        return "not a solid", "flat"
    meshing = time.perf_counter()
    scene.export(scratch / "model.stl")
    seconds = f"render {rendered - start:.1f} s, export {time.perf_counter() - meshing:.1f} s"
    mesh = trimesh.load_mesh(scratch / "model.stl")
    error = mesh.volume / expected - 1
    figures = f"{error:+.2%}, {len(mesh.faces):,} triangles, {seconds}"
    if not mesh.is_watertight:
        return "FAILED", f"not watertight; {figures}"
    if "type: text" in scene.to_yaml():
        return "has text", figures
    return "same" if abs(error) <= TOLERANCE else "FAILED", figures


def main() -> int:
    caches = Path(os.environ.get("XDG_CACHE_HOME", Path.home() / ".cache"))
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--share", type=Path, default=Path("/usr/share/openscad"))
    parser.add_argument("--cache", type=Path, default=caches / "hewn" / "openscad-volumes")
    parser.add_argument("--only", nargs="+", default=[""], help="words in the names of models")
    parser.add_argument("--pictures", type=Path, help="a folder for a picture of each")
    options = parser.parse_args()
    if not find_openscad() or not (options.share / "examples").is_dir():
        parser.error("this needs OpenSCAD with its examples and MCAD; --share says where they are")
    for folder in filter(None, (options.cache, options.pictures)):
        folder.mkdir(parents=True, exist_ok=True)

    warnings.simplefilter("ignore", csg.ModelWarning)
    outcomes = []
    with tempfile.TemporaryDirectory() as folder:
        for name, source in sources(options.share, Path(folder)).items():
            if any(word in name for word in options.only):
                try:
                    outcome, figures = compare(name, source, Path(folder), options)
                except csg.ModelError as error:
                    outcome, figures = "FAILED", error.message
                outcomes.append(outcome)
                print(f"{name:30} {outcome:12} {figures}", flush=True)
    print(", ".join(f"{outcomes.count(kind)} {kind}" for kind in sorted(set(outcomes))))
    return int("FAILED" in outcomes)


if __name__ == "__main__":
    sys.exit(main())
