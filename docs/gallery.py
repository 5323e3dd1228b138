"""Render the pictures of docs/gallery.md from the bundled models.

python docs/gallery.py                  all of them
python docs/gallery.py sea robot.gif    only these
"""

import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[1]
SCENE = "--size 1600x900 --quality photo"
PART = "--size 800x600 --quality photo --samples 16"
PICTURES = {
    "sea.jpg": f"{SCENE} --samples 24",
    "robot.jpg": f"{SCENE} --time 6.1",
    "robot.gif": "--size 480x270 --fps 10 --samples 6",
    "ice.jpg": "--size 1280x720 --quality photo --time 0.5",
    "spheres.jpg": f"{SCENE} --samples 64",
    "bracket.jpg": f"{PART} --samples 32",
    "enclosure.jpg": PART,
    "gear.jpg": PART,
    "bolt.jpg": PART,
    "jar.jpg": f"{PART} --samples 32",
    "adapter.jpg": f"{PART} --samples 8",
    "case.jpg": PART,
    "vase.jpg": PART,
    "nameplate.jpg": PART,
    "lattice.jpg": PART,
}


def main(wanted: list[str]) -> None:
    for name in wanted:
        if name not in PICTURES and f"{name}.jpg" not in PICTURES:
            sys.exit(f"there is no picture {name}. There are {', '.join(PICTURES)}")
    for name in wanted or PICTURES:
        picture = ROOT / "docs/images/gallery" / (name if name in PICTURES else f"{name}.jpg")
        picture.parent.mkdir(exist_ok=True)
        verb = "animate" if picture.suffix == ".gif" else "render"
        model = ROOT / "models" / f"{picture.stem}.yaml"
        options = PICTURES[picture.name].split()
        command = [sys.executable, "-m", "app", verb, str(model), "-o", str(picture), *options]
        subprocess.run(command, check=True)


if __name__ == "__main__":
    main(sys.argv[1:])
