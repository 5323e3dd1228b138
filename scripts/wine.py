"""Tests Hewn's Windows build on x86-64 Linux, under Wine.

    python scripts/wine.py                   all the tests, and then the editor
    python scripts/wine.py --quick           the tests that depend most on the system; the editor
    python scripts/wine.py tests/csg -k sun  pytest, with these arguments
    python scripts/wine.py --start-up        the time of a small render, beside Linux's
    python scripts/wine.py --editor          the editor's smoke test, which leaves a screenshot
    python scripts/wine.py --python ARGS     Windows' Python itself, as in: --python -m app --help

Run it with the Python of `.venv`, 3.11 or later. It needs `wine` and `micromamba`, and
the tools that `.ci/run` installs. Its set-up of about 2 GB is kept in `build/wine`, or in
the folder that HEWN_WINE names. The Windows user's name is outside every legacy code page, and so
are the paths of Python, the cache and temporary files.
"""

import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import threading
import time
import tomllib
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
HOME = Path(os.environ.get("HEWN_WINE") or ROOT / "build" / "wine").resolve()
USER = "Zoë Жук"
PYTHON = HOME / USER / "python"
PYTHON_VERSION = "3.11"
PACKAGES = PYTHON / "Lib" / "site-packages"
QUIET = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.DEVNULL)
QUICK_TESTS = (
    "tests/app/commands/test_foreign_files.py",
    "tests/app/commands/test_render.py",
    "tests/app/editor/test_folders.py",
    "tests/app/test_cli.py",
    "tests/compatibility",
    "tests/csg/base",
    "tests/sdf/runtime/test_assembly.py",
    "tests/sdf/runtime/test_backends.py::test_this_machine_keeps_its_kernels_in_the_quickest_form",
)
TIMED_ROUNDS = 5
# Windows' clock ticks 64 times a second. Dask waits for ever to see Wine's finer one stand still.
COARSE_CLOCK = """\
import functools, time
time.time = functools.partial(lambda fine: int(fine() * 64) / 64, time.time)
"""


def main(arguments: list[str]) -> int:
    for tool in "wine", "wineserver", "ld":
        if not shutil.which(tool):
            sys.exit(f"This needs {tool}. On Debian: sudo apt install wine wine64 binutils")
    install_python()
    install_packages()
    provide_random_numbers()
    (PACKAGES / "sitecustomize.py").write_text(COARSE_CLOCK)
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # pip cannot compile for another Python
    match arguments:
        case ["--editor"]:
            return try_editor()
        case ["--python", *words]:
            return run_python(words)
        case ["--start-up"]:
            return time_start_up()
        case ["--quick"]:
            return run_tests(*QUICK_TESTS) or try_editor()
        case []:
            return run_tests() or try_editor()
    return run_tests(*arguments)


def install_python() -> None:
    if (PYTHON / "python.exe").exists():
        return
    if not shutil.which("micromamba"):
        sys.exit("This needs micromamba, to fetch Windows' Python from conda-forge.")
    PYTHON.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=HOME) as folder:
        fresh = Path(folder, "python")
        command = ["micromamba", "create", "--quiet", "--yes", "--prefix", str(fresh)]
        command += ["--platform", "win-64", "--override-channels", "--channel", "conda-forge"]
        subprocess.run([*command, f"python={PYTHON_VERSION}"], check=True)
        shutil.rmtree(fresh / "lib", ignore_errors=True)  # Windows would take it for Lib
        fresh.rename(PYTHON)


def install_packages() -> None:
    """Install Windows' wheels of what `pyproject.toml` asks for, as far as they are missing."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    extras = (each for extra in project["optional-dependencies"].values() for each in extra)
    wanted = {*project["dependencies"], *(each for each in extras if not each.startswith("hewn["))}
    wanted.add("colorama")  # pip reads markers as for Linux, and so leaves it out
    record = PYTHON / "installed.txt"
    installed = set(record.read_text().splitlines()) if record.exists() else set()
    for requirements in [wanted] if not installed else [{each} for each in wanted - installed]:
        command = [sys.executable, "-m", "pip", "install", "--quiet", "--target", str(PACKAGES)]
        command += ["--platform", "win_amd64", "--python-version", PYTHON_VERSION, "--no-compile"]
        done = subprocess.run([*command, "--only-binary", ":all:", *sorted(requirements)])
        if done.returncode:
            sys.exit(f"Cannot install Windows' wheels of {', '.join(sorted(requirements))}.")
        installed |= requirements
        record.write_text("\n".join(sorted(installed)))
    # Hewn itself runs from the checkout, and needs only its version here.
    (PACKAGES / "hewn.dist-info").mkdir(exist_ok=True)
    metadata = f"Metadata-Version: 2.1\nName: hewn\nVersion: {project['version']}\n"
    (PACKAGES / "hewn.dist-info" / "METADATA").write_text(metadata)


def provide_random_numbers() -> None:
    """Rust's wheels import a library that Wine 8 lacks. This one forwards their one call."""
    if not (library := PYTHON / "bcryptprimitives.dll").exists():
        exports = PYTHON / "bcryptprimitives.def"
        exports.write_text("EXPORTS\nProcessPrng = advapi32.SystemFunction036\n")
        link = ["ld", "-m", "i386pep", "--shared", "--entry", "0", exports, "-o", library]
        subprocess.run(link, check=True)


def booted(machine: str, **more: str) -> dict[str, str]:
    """The environment for a Wine prefix of this name, whose services are running."""
    environment = {name: value for name, value in os.environ.items() if name != "DISPLAY"}
    environment |= more | {
        "USER": USER,
        "LC_ALL": "C.UTF-8",
        "WINEPREFIX": str(HOME / machine),
        "WINEDEBUG": "-all",
        # Microsoft's own C libraries come with Python. NumPy 2 crashes on those of Wine 8.
        "WINEDLLOVERRIDES": "mscoree,mshtml,winedbg.exe=;ucrtbase,msvcp140,vcruntime140=n,b",
        "VK_ICD_FILENAMES": "none",  # Wine would pass off Linux's software Vulkan as a GPU
        "WINEPATH": f"Z:{PYTHON};Z:{PYTHON}/Library/bin",
        "HEWN_CACHE": f"Z:{HOME / USER}/cache",  # the prefixes share it
        "PYTHONPATH": f"Z:{ROOT};Z:{ROOT}/tests",
    }
    # The services outlive the program that starts them, and would hold its output open.
    (HOME / machine).mkdir(exist_ok=True)
    subprocess.run(["wineserver", "--persistent=10"], env=environment, **QUIET)
    subprocess.run(["wine", "cmd", "/c", "exit"], env=environment, check=True, **QUIET)
    return environment


def run_python(arguments: list[str]) -> int:
    """Its output goes through a pipe, as Python under Wine cannot start with a file for that."""
    process = subprocess.Popen(
        ["wine", PYTHON / "python.exe", "-u", *arguments],
        env=booted("console"),
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
    )

    def copy_output() -> None:
        while text := os.read(process.stdout.fileno(), 1 << 16):
            os.write(sys.stdout.fileno(), text)

    copier = threading.Thread(target=copy_output, daemon=True)
    copier.start()
    status = process.wait()
    copier.join(2)
    return status


def run_tests(*arguments: str) -> int:
    return run_python(["-m", "pytest", "-p", "no:cacheprovider", *arguments])


def time_start_up() -> int:
    """Time a small render from cached kernels, and `import taichi` to gauge Wine's own cost."""
    systems = {
        "Linux": ([sys.executable], dict(os.environ)),
        "Wine": (["wine", PYTHON / "python.exe"], booted("console")),
    }
    render = ["-m", "app", "render", "models/bracket.yaml", "--size", "160x90", "-o"]
    works = {"render": [*render, HOME / "start-up.png"], "import": ["-c", "import taichi"]}
    times = {(work, system): [] for work in works for system in systems}
    for _ in range(1 + TIMED_ROUNDS):  # the first round fills the caches
        for (work, system), seconds in times.items():
            python, environment = systems[system]
            began = time.perf_counter()
            subprocess.run([*python, *works[work]], env=environment, cwd=ROOT, check=True, **QUIET)
            seconds.append(time.perf_counter() - began)
    median = {key: statistics.median(seconds[1:]) for key, seconds in times.items()}
    for work in works:
        linux, wine = median[work, "Linux"], median[work, "Wine"]
        print(f"{work}: {linux:.2f} s on Linux, {wine:.2f} s under Wine, {wine / linux:.1f}x")
    cost = median["import", "Wine"] - median["import", "Linux"]
    ratio = (median["render", "Wine"] - cost) / median["render", "Linux"]
    print(f"render, less the {cost:.2f} s that Wine adds to the import: {ratio:.1f}x")
    return 0


def try_editor() -> int:
    """The editor has a prefix of its own, because a running prefix keeps to one display."""
    sys.path[:0] = str(ROOT), str(ROOT / "tests")
    from support.editor_driver import HOST, Editor, x_display
    from support.editor_smoke import model_and_save

    screenshot = HOME / "editor.png"
    with x_display() as display, tempfile.TemporaryDirectory(dir=HOME / USER) as folder:
        os.environ.update(booted("desktop", DISPLAY=display))
        Editor.command = (
            "bash",
            "-c",
            'exec wine "$@" 2> >(cat >&2)',
            "-",
            PYTHON / "python.exe",
            HOST,
        )
        try:
            model_and_save(display, Path(folder), screenshot)
        finally:
            subprocess.run(["wineserver", "--kill"], **QUIET)
    print(f"The editor works. See {screenshot}")
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
