"""Run the benchmarks, and print their tables as Markdown.

  python -m bench               everything, and redraw the manual's plot
  python -m bench frames large  only those sections
  python -m bench earlier --against HEAD~3

The peers need the `bench` extra, and Debian's povray, openscad, libegl-dev, libgl-dev and
libgl1-mesa-dri. Times are noisy: trust the ratios, which come from interleaved runs.
"""

import argparse
import importlib
import platform
import sys
import time
from pathlib import Path

import sdf
from bench import earlier, workloads
from bench.report import Table, Unavailable
from sdf.runtime.cores import core_count

SECTIONS = {
    "parts": "real parts and start-up, beside an earlier commit, Embree and OpenCascade",
    "frames": "draft frames of the plate, beside a GLSL sphere tracer",
    "unlike": "the same for a deep tree of blends and an imported part",
    "large": "10,000 and 100,000 primitives: frames, edits, memory and loading",
    "process": "the whole `hewn render` process, beside POV-Ray's",
    "tracing": "shadows, glass and metal, beside POV-Ray",
    "photos": "path tracing, beside Mitsuba 3",
    "scaling": "how time grows with threads, pixels, copies, glass bodies and robots",
    "earlier": "real scenes and start-up, beside an earlier commit",
    "simd": "the share of vector arithmetic in the kernels' machine code",
    "editor": "the editor's viewport",
    "fillets": "frames of a filleted bracket; export of fillets, beside an earlier commit",
    "offsets": "export of offsets and shells, beside an earlier commit",
    "meshing": "export, beside Manifold",
}
PLOT = Path(__file__).parent.parent / "docs" / "images" / "performance.png"


def main() -> int:
    parser = argparse.ArgumentParser(
        "python -m bench",
        description=__doc__,
        epilog="sections:\n" + "\n".join(f"  {name:9}{what}" for name, what in SECTIONS.items()),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("sections", metavar="SECTION", nargs="*", help="(all)")
    parser.add_argument("--seed", type=int, default=1, help="of the random workloads (1)")
    parser.add_argument("--against", metavar="COMMIT", default=earlier.COMMIT, help="(%(default)s)")
    parser.add_argument("--plot", type=Path, help="where to draw the plot of the frames section")
    args = parser.parse_args()
    if unknown := [name for name in args.sections if name not in SECTIONS]:
        parser.error(f"there is no section '{unknown[0]}'. Choose from {', '.join(SECTIONS)}")
    if args.plot and args.sections and "frames" not in args.sections:
        parser.error("--plot needs the frames section")
    plot = args.plot or (None if args.sections else PLOT)

    workloads.SEED, earlier.COMMIT = args.seed, args.against
    sdf.configure("cpu")  # the peers run there too
    print(f"{machine()}. Seed {args.seed}.\n")
    status = 0
    for name in args.sections or SECTIONS:
        started = time.monotonic()
        try:
            tables: list[Table] = importlib.import_module(f"bench.{name}").run()
        except Unavailable as error:
            print(f"Section {name} did not run: {error}.\n", flush=True)
            status = 1
            continue
        print(*tables, sep="\n", flush=True)
        print(f"[{name}: {time.monotonic() - started:.0f} s]", file=sys.stderr)
        if name == "frames" and plot:
            from bench.plot import draw

            draw(*tables, plot, machine())
    return status


def machine() -> str:
    processor = platform.processor() or platform.machine()
    if (facts := Path("/proc/cpuinfo")).exists():
        names = (line for line in facts.read_text().splitlines() if line.startswith("model name"))
        processor = next(names, processor).split(": ")[-1]
    return f"{processor}, {core_count()} cores, {platform.system()}"


if __name__ == "__main__":
    sys.exit(main())
