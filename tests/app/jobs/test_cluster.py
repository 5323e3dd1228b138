"""A real Dask cluster on the loopback address. Each worker is a process in a folder of its own."""

import logging
import pickle
import shutil
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
import trimesh
from distributed import Client
from distributed.system import MEMORY_LIMIT
from PIL import Image

from app.jobs import cluster as cluster_module
from csg.geometry.fonts import default_font
from support.waiting import wait_for

pytestmark = pytest.mark.usefixtures("folder")

MODEL = """\
params: {lift: 0}
model:
  type: union
  children:
    - {type: box, size: [40, 30, 4], material: {texture: skin.png}}
    - {type: mesh, file: cube.stl, translate: [-10, 0, 5 + lift], rotate: 40 * t}
    - {type: use, file: ball.yaml, with: {r: 4}, translate: [10, 0, 6]}
    - {type: extrude, height: 8, children: [{type: text, text: H, font: face.ttf}]}
render: {size: [48, 32], samples: 2}
animation: {duration: 2, fps: 8}
"""


class Cluster:
    def __init__(self, home):
        self.home, self.processes = home, []
        self._start("scheduler", "--port", "0", "--scheduler-file", home / "scheduler.json")
        self.client = Client(
            scheduler_file=home / "scheduler.json", timeout=120, set_as_default=False
        )
        self.address = self.client.scheduler.address
        self.workers = [self.add_worker(), self.add_worker()]
        self.client.wait_for_workers(2, timeout=120)

    def add_worker(self):
        options = [*cluster_module.WORKER_OPTIONS.split(), "--no-nanny"]
        return self._start("worker", self.address, *options, "--local-directory", self.home)

    def _start(self, *words):
        local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        with open(self.home / f"{len(self.processes)}.log", "w") as log:
            command = [sys.executable, "-m", "dask", *words, *local]
            self.processes.append(subprocess.Popen(command, cwd=self.home, stdout=log, stderr=log))
        return self.processes[-1]

    def close(self):
        self.client.close()
        for process in self.processes:
            process.kill()
            process.wait()


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    logging.getLogger("distributed").setLevel(logging.CRITICAL)
    running = Cluster(tmp_path_factory.mktemp("cluster"))
    yield running
    running.close()


@pytest.fixture(autouse=True)
def model(folder):
    Image.effect_mandelbrot((16, 16), (-2, -1, 1, 1), 20).save("skin.png")
    trimesh.creation.box((6, 6, 6)).export("cube.stl")
    shutil.copy(default_font().with_name("SourceSansPro-Bold.ttf"), "face.ttf")
    Path("a.yaml").write_text(MODEL)


def contents(name):
    return {file.name: file.read_bytes() for file in Path(name).glob("[!.]*")}


@pytest.mark.parametrize(
    "options", ["", "--transparent --bits 16", "--pass depth", "--quality photo"]
)
def test_tiles_make_the_same_still(hewn, cluster, options):
    line = f"render a.yaml --size 300x270 --time 0.5 {options} -o"
    assert hewn(line, "here.png").status == 0
    assert hewn(line, "there.png", "--scheduler", cluster.address).status == 0
    assert Path("there.png").read_bytes() == Path("here.png").read_bytes()


def test_workers_need_none_of_the_files(hewn, cluster, monkeypatch):
    assert hewn("render a.yaml -o here.png --size 50x32").status == 0
    send = cluster_module.Cluster._submit

    def send_and_remove(self, function, *arguments):
        if function is not bytes:
            for name in ("skin.png", "cube.stl", "face.ttf", "ball.yaml", "a.yaml"):
                Path(name).unlink(missing_ok=True)
        return send(self, function, *arguments)

    monkeypatch.setattr(cluster_module.Cluster, "_submit", send_and_remove)
    assert hewn("render a.yaml -o there.png --size 50x32 --scheduler", cluster.address).status == 0
    assert not Path("skin.png").exists()
    assert Path("there.png").read_bytes() == Path("here.png").read_bytes()


def test_rows_make_the_same_files(hewn, cluster):
    Path("rows.csv").write_text("lift\n0\nhigh\n4\n")
    line = "batch a.yaml --table rows.csv -o"
    assert hewn(line, "here/{row}.png").status == 2
    assert hewn(line, "there/{row}.png", "--scheduler", cluster.address).status == 2
    assert contents("there") == contents("here")
    assert len(set(contents("here").values())) == 2


def test_workers_denoise_frames_as_this_process_does(hewn, cluster):
    line = "animate a.yaml --fps 1 --quality photo -o"
    assert hewn(line, "here/%d.png").status == 0
    assert hewn(line, "there/%d.png", "--scheduler", cluster.address).status == 0
    assert contents("there") == contents("here")


def test_a_fault_on_a_worker_names_the_users_file(hewn, cluster):
    Path("skin.png").write_text("no picture")
    status, _, err = hewn("render a.yaml -q -o a.png --scheduler", cluster.address)
    assert status == 2
    assert err.startswith("a.yaml:5:")
    assert Path("skin.png").absolute().as_posix() in err.replace("\\", "/")


def test_a_worker_of_another_release_is_refused(hewn, cluster, monkeypatch):
    monkeypatch.setattr(cluster_module, "identity", lambda: "99")
    status, _, err = hewn("render a.yaml -o a.png --scheduler", cluster.address)
    assert status == 1
    assert "not 99. Install this Hewn" in err


def test_the_manuals_workers_may_use_most_of_the_memory(cluster):
    manual = Path(__file__).parents[3] / "docs" / "commands.md"
    assert f"tcp://HOST:8786 {cluster_module.WORKER_OPTIONS}" in manual.read_text("utf-8")
    workers = cluster.client.scheduler_info()["workers"].values()
    assert min(each["memory_limit"] for each in workers) > 0.8 * MEMORY_LIMIT


def test_nothing_that_is_sent_holds_a_path_object(hewn, cluster, monkeypatch):
    """Linux cannot unpickle a WindowsPath, nor Windows a PosixPath."""
    sent, send = [], cluster_module.Cluster._submit

    def record_and_send(self, function, *arguments):
        sent.append(pickle.dumps(arguments))
        return send(self, function, *arguments)

    monkeypatch.setattr(cluster_module.Cluster, "_submit", record_and_send)
    Path("rows.csv").write_text("lift\n0\n")
    for line in "render a.yaml -o a.png", "batch a.yaml --table rows.csv -o {row}.stl":
        assert hewn(line, "--scheduler", cluster.address).status == 0
    assert any(b"skin.png" in data for data in sent)
    assert not any(b"pathlib" in data for data in sent)


def test_frames_are_the_same_when_a_worker_is_killed_midway(hewn, cluster):
    line = "animate a.yaml --size 96x64 -o"
    assert hewn(line, "here/%02d.png").status == 0

    def kill_midway():
        wait_for(Path("there/01.png").exists)
        cluster.workers[0].kill()
        return len(contents("there"))

    with ThreadPoolExecutor() as threads:
        done_at_the_kill = threads.submit(kill_midway)
        assert hewn(line, "there/%02d.png", "--scheduler", cluster.address).status == 0
    assert done_at_the_kill.result() < 16
    assert len(contents("here")) == 16
    assert contents("there") == contents("here")


def test_no_scheduler_is_a_plain_failure(hewn, monkeypatch):
    monkeypatch.setattr(cluster_module, "_CONNECT", 0.3)
    with socket.socket() as deaf:  # holds a port on which nothing listens
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        status, _, err = hewn("render a.yaml -o a.png --scheduler", address)
    assert status == 1
    assert f"no Dask scheduler answers at {address}" in err
