"""How many cores this process may use. A container sees all of its host's, but has a quota."""

import math
import os
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path, PurePosixPath


def core_count() -> int:
    if sys.platform == "linux":
        return math.ceil(min(len(os.sched_getaffinity(0)), cpu_quota(Path("/proc/self"))))
    return os.cpu_count() or 1


def cpu_quota(process: Path) -> float:
    """The cores' worth of time that cgroups allow the process with this folder in /proc."""
    try:
        return min(map(_quota_of, _groups(process)), default=math.inf)
    except (OSError, ValueError):  # a sandbox may have no /proc
        return math.inf


def _groups(process: Path) -> Iterator[Path]:
    """The folders of the process's CPU cgroups and of their ancestors, whose quotas bind it too."""
    paths = {}
    for line in os.fsdecode((process / "cgroup").read_bytes()).splitlines():
        _, controllers, path = line.split(":", 2)
        if not controllers or "cpu" in controllers.split(","):
            paths["cgroup" if controllers else "cgroup2"] = PurePosixPath(path)
    for line in os.fsdecode((process / "mountinfo").read_bytes()).splitlines():
        _, _, _, root, mount, *_, kind, _, options = line.split(" ")
        if kind in paths and (kind == "cgroup2" or "cpu" in options.split(",")):
            # In a container, the mount's root is often the process's own group.
            inside = paths[kind].is_relative_to(root)
            below = paths[kind].relative_to(root) if inside else PurePosixPath()
            yield from (Path(mount, group) for group in (below, *below.parents))


def _quota_of(group: Path) -> float:
    """Version 2 has one file, with "max" for no limit. Version 1 has two, with -1."""
    for names in ["cpu.max"], ["cpu.cfs_quota_us", "cpu.cfs_period_us"]:
        with suppress(OSError, ValueError):
            quota, period = (int(n) for name in names for n in (group / name).read_bytes().split())
            if quota > 0 and period > 0:
                return quota / period
    return math.inf
