"""Threads keep to a container's CPU quota. The files are laid out as the kernel's manual says."""

import math
import sys

import pytest

from sdf.runtime import cores

pytestmark = pytest.mark.posix("cgroups")

V2 = "30 25 0:26 {root} {mount} rw,nosuid shared:4 - cgroup2 cgroup2 rw,nsdelegate"
V1 = "35 25 0:30 {root} {mount} ro,nosuid - cgroup cgroup rw,cpu,cpuacct"
V1_GROUPS = "5:cpuset:/other\n4:cpu,cpuacct:/docker/abc"


def v1_files(quota):
    return {"cpu.cfs_quota_us": f"{quota}\n", "cpu.cfs_period_us": "100000\n"}


@pytest.mark.parametrize(
    ("mount", "root", "groups", "files", "quota"),
    [
        (V2, "/", "0::/", {"cpu.max": "150000 100000\n"}, 1.5),
        (V2, "/", "0::/", {"cpu.max": "max 100000\n"}, math.inf),
        (V2, "/", "0::/a/b", {"a/cpu.max": "200000 100000", "a/b/cpu.max": "800000 100000"}, 2),
        (V2, "/", "0::/a", {"other/cpu.max": "100000 100000"}, math.inf),
        (V1, "/docker/abc", V1_GROUPS, v1_files(50_000), 0.5),
        (V1, "/docker/abc", V1_GROUPS, v1_files(-1), math.inf),
        (V2, "/", "nonsense", {"cpu.max": "150000 100000\n"}, math.inf),
    ],
)
def test_the_quota_is_the_least_on_the_way_to_the_root(tmp_path, mount, root, groups, files, quota):
    (tmp_path / "cgroup").write_text(groups + "\n")
    (tmp_path / "mountinfo").write_text(mount.format(root=root, mount=tmp_path / "fs") + "\n")
    for name, text in files.items():
        (tmp_path / "fs" / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / "fs" / name).write_text(text)
    assert cores.cpu_quota(tmp_path) == quota


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux has cgroups")
@pytest.mark.parametrize(("quota", "count"), [(0.25, 1), (2.5, 3), (math.inf, 64)])
def test_a_large_host_gets_as_many_threads_as_the_quota_can_use(monkeypatch, quota, count):
    monkeypatch.setattr(cores.os, "sched_getaffinity", lambda _: set(range(64)))
    monkeypatch.setattr(cores, "cpu_quota", lambda _: quota)
    assert cores.core_count() == count
