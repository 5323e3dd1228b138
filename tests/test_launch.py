"""The set-up behind `hewn` and `check`. It runs on a copy, where a stand-in takes pip's place."""

import ast
import os
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
SCRIPT = ROOT / "scripts" / "launch.py"
obstacle = runpy.run_path(str(SCRIPT))["obstacle"]

# It makes a venv, installs, and is the installed command, by writing down what it was asked.
PYTHON = """\
#!/bin/sh
echo "$*" >>"$CALLS"
case "$*" in
*launch.py\\ hewn*) exec "$REAL_PYTHON" "$@" ;;
-m\\ venv*) mkdir -p "$4/bin" && cp "$0" "$4/bin/python" && cp "$0" "$4/bin/hewn" ;;
-m\\ pip\\ install*) exit "${PIP_STATUS:-0}" ;;
render*) printf '<%s>' "$@" "$PWD" && exit 7 ;;
esac
"""


@pytest.mark.parametrize(
    ("python", "words"),
    [
        (("linux", "aarch64", "3.12", ""), "cannot run on Linux for aarch64"),
        (("darwin", "x86_64", "3.12", ""), "An Intel Mac cannot run it"),
        (("win32", "x86", "3.12", ""), "Install a 64-bit Python"),
        (("linux", "x86_64", "3.12", "PyPy"), "cannot run on PyPy"),
        (("darwin", "arm64", "3.9", ""), "This is Python 3.9"),
        (("win32", "amd64", "3.14", ""), "needs Python 3.10 to 3.13"),
    ],
)
def test_a_machine_without_taichi_is_told_so(python, words):
    assert words in obstacle(*python)


def test_this_python_has_no_obstacle():
    assert subprocess.run([sys.executable, SCRIPT, "obstacle"]).returncode == 0


def test_an_old_python_can_read_the_script():
    assert ast.parse(SCRIPT.read_text("utf-8"), feature_version=(3, 7)).body


def test_batch_files_have_the_line_ends_that_windows_needs():
    for name in "hewn.cmd", "check.cmd", "scripts/launch.cmd":
        text = (ROOT / name).read_bytes()
        assert text.count(b"\n") == text.count(b"\r\n") > 0


@pytest.mark.posix("a shell")
def test_the_first_run_sets_up_and_later_ones_only_run(tmp_path):
    checkout, calls, python = tmp_path / "Zoë's parts", tmp_path / "calls", tmp_path / "python"
    shutil.copytree(ROOT / "scripts", checkout / "scripts")
    for name in "hewn", "pyproject.toml":
        shutil.copy(ROOT / name, checkout)
    python.write_text(PYTHON)
    python.chmod(0o755)
    names = {"PYTHON": str(python), "REAL_PYTHON": sys.executable, "CALLS": str(calls)}

    def run(**more):
        command = ["sh", checkout / "hewn", "render", "a b", "%04d"]
        environment = os.environ | names | more
        return subprocess.run(
            command, cwd=tmp_path, env=environment, capture_output=True, text=True
        )

    failed = run(PIP_STATUS="1")
    assert (failed.returncode, failed.stdout) == (1, "")
    assert "Cannot install Hewn's dependencies" in failed.stderr
    for _ in range(2):
        done = run()
        assert (done.returncode, done.stdout) == (7, f"<render><a b><%04d><{tmp_path}>")
    assert calls.read_text().count(f"--editable {checkout}[video]") == 2
    with open(checkout / "pyproject.toml", "a") as project:
        project.write("# another dependency\n")
    assert "Setting up" in run().stderr
    assert calls.read_text().count("-m venv") == 1
