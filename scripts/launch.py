"""Sets up .venv where need be, and runs a command in it: `launch.py hewn|check ARGUMENTS`.

`hewn` and `check`, and their .cmd twins for Windows, start this with whatever Python they find. So
it keeps to the standard library and syntax of Python 3.7, and looks for a suitable Python itself.
PYTHON names the one to use.
"""

import ctypes
import os
import shutil
import signal
import subprocess
import sys
import sysconfig
import time
import zlib
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
VENV = ROOT / ".venv"
WINDOWS = sys.platform == "win32"
PROGRAMS = VENV / ("Scripts" if WINDOWS else "bin")
PYTHON = str(PROGRAMS / ("python.exe" if WINDOWS else "python"))

# Taichi 1.7.4 has wheels for these, and cannot be built by pip for any others.
VERSIONS = ("3.13", "3.12", "3.11", "3.10")
MACHINES = (("linux", "x86_64"), ("win32", "amd64"), ("darwin", "arm64"))
SYSTEMS = {"linux": "Linux", "win32": "Windows", "darwin": "macOS"}
ADVICE = {
    ("darwin", "x86_64"): " An Intel Mac cannot run it. On Apple silicon, use an arm64 Python.",
    ("win32", "arm64"): " Windows on ARM can emulate x86-64: try the x86-64 build of Python.",
    ("win32", "x86"): " Install a 64-bit Python.",
}


def main(command, *arguments):
    if command == "obstacle":
        return obstacle(*this_python())
    set_up({"hewn": "video", "check": "dev"}[command])
    if command == "hewn":
        return become([str(PROGRAMS / "hewn"), *arguments])
    os.chdir(ROOT)
    if not arguments:
        for linter in "ruff check", "ruff format --check", "lint-imports --no-cache", "mypy":
            name, *options = linter.split()
            status = subprocess.call([str(PROGRAMS / name), *options])
            if status:
                return status
        arguments = "--numprocesses", "auto", "--dist", "loadfile"
    return become([PYTHON, "-m", "pytest", *arguments])


def become(command):
    """Hand over to a program. Windows has no `exec`, so there this waits, and leaves it Ctrl-C."""
    if not WINDOWS:
        os.execv(command[0], command)
    signal.signal(signal.SIGINT, lambda *_: None)
    return subprocess.call(command)


def this_python():
    """The system, processor and version that this Python is built for, and its kind if unusual."""
    import platform

    if WINDOWS:  # `platform.machine` would name the hardware, even under emulation
        machine = sysconfig.get_platform().replace("win32", "win-x86").split("-")[-1]
    else:
        machine = platform.machine() if sys.maxsize > 2**32 else "32-bit"
    kind = ""
    if platform.python_implementation() != "CPython":
        kind = platform.python_implementation()
    elif sysconfig.get_config_var("Py_GIL_DISABLED"):
        kind = "free-threaded Python"
    elif sys.platform == "linux" and platform.libc_ver()[0] != "glibc":
        kind = "Linux without glibc, such as Alpine"
    return sys.platform, machine, ".".join(map(str, sys.version_info[:2])), kind


def obstacle(system, machine, version, kind):
    """Why Hewn cannot be installed for such a Python, or None if it can."""
    if (system, machine) not in MACHINES:
        return (
            f"Hewn cannot run on {SYSTEMS.get(system, system)} for {machine}: its engine, taichi, "
            "is built only for Linux and Windows on x86-64, and for macOS on Apple silicon."
        ) + ADVICE.get((system, machine), "")
    if kind:
        return f"Hewn cannot run on {kind}: its engine, taichi, is not built for that."
    if version not in VERSIONS:
        return (
            f"Hewn needs Python {VERSIONS[-1]} to {VERSIONS[0]}, as its engine, taichi, is built "
            f"for no others. This is Python {version}. Install one of those, or name it in PYTHON."
        )
    return None


def suitable_python():
    """The command for a Python that taichi is built for. If there is none, exit and say why."""
    if os.environ.get("PYTHON"):
        candidates = [[os.environ["PYTHON"]]]
    else:
        others = (["py", f"-{each}"] if WINDOWS else [f"python{each}"] for each in VERSIONS)
        # If .venv is activated, this is its Python, which clearing it would remove.
        candidates = [[getattr(sys, "_base_executable", sys.executable)], *others]
    reasons = []
    for candidate in candidates:
        status, reason = quietly([*candidate, __file__, "obstacle"])
        if status == 0:
            return candidate
        reasons.append(reason)
    sys.exit(reasons[0])


def quietly(command):
    """A command's exit status and messages."""
    try:
        done = subprocess.run(
            command, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.STDOUT
        )
    except OSError as error:
        return 1, f"Cannot run {command[0]}: {error.strerror}"
    return done.returncode, done.stdout.decode(errors="replace").strip()


def aloud(*command):
    """Whether a command succeeds. It leaves standard input and output to the command to come."""
    return subprocess.call(command, stdin=subprocess.DEVNULL, stdout=sys.stderr) == 0


def set_up(extra):
    """Make sure that .venv holds this checkout with an extra."""
    # A venv holds absolute paths, so a moved checkout is installed again.
    stamp = b"%d %b" % (zlib.crc32((ROOT / "pyproject.toml").read_bytes()), os.fsencode(ROOT))

    def is_ready():
        record = VENV / f"has-{extra}"
        return os.path.exists(PYTHON) and record.exists() and record.read_bytes() == stamp

    if is_ready():
        return
    with open(__file__, "rb") as lock:
        take_turn(lock)
        if not is_ready():
            install(extra)
            for each in {extra, "video"}:  # `dev` includes `video`
                (VENV / f"has-{each}").write_bytes(stamp)


def take_turn(file):
    """Wait for any other first run. The turn lasts until the file is closed."""
    if not WINDOWS:
        import fcntl

        try:
            return fcntl.flock(file, fcntl.LOCK_EX)
        except OSError:  # some network disks have no locks
            return
    import msvcrt

    file.seek(1 << 30)  # a locked byte cannot be read, so it is one beyond the end
    while True:
        try:
            return msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
        except PermissionError:
            time.sleep(1)


def install(extra):
    tests = [PYTHON, "-m", "pip", "--version"], [PYTHON, __file__, "obstacle"]
    is_usable = all(quietly(test)[0] == 0 for test in tests)
    if not is_usable and not aloud(*suitable_python(), "-m", "venv", "--clear", str(VENV)):
        cure = " On Debian and Ubuntu: sudo apt install python3-venv"
        sys.exit("Cannot make .venv." + cure * (sys.platform == "linux"))
    print("Setting up .venv. This takes a minute or two, once.", file=sys.stderr, flush=True)
    options = "--quiet", "--disable-pip-version-check", "--editable", f"{ROOT}[{extra}]"
    if not aloud(PYTHON, "-m", "pip", "install", *options):
        sys.exit("Cannot install Hewn's dependencies: see pip's message above.")
    if sys.platform == "linux":
        provide_x11()


def provide_x11():
    """Taichi links libX11 even when it opens no window."""
    try:
        ctypes.CDLL("libX11.so.6")
    except OSError:
        if os.getuid() == 0 and shutil.which("apt-get"):
            print("Installing libx11-6.", file=sys.stderr, flush=True)
            aloud("apt-get", "update", "-qq")
            if aloud("apt-get", "install", "-qq", "--no-install-recommends", "libx11-6"):
                return
        cure = "On Debian and Ubuntu: sudo apt install libx11-6"
        print(f"Rendering needs libX11. {cure}", file=sys.stderr)


if __name__ == "__main__":
    try:
        sys.exit(main(*sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
