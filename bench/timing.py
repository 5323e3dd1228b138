"""Timing on a noisy machine, and work in fresh processes."""

import multiprocessing
import statistics
import sys
import time
from collections.abc import Callable, Mapping
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import TypeVar

import sdf
from bench import workloads

Key = TypeVar("Key")


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def interleaved(measures: Mapping[Key, Callable[[], float]], repeats: int) -> dict[Key, float]:
    """The median of what each function returns. They take turns, so a slow spell hits all alike."""
    rounds = [{key: measure() for key, measure in measures.items()} for _ in range(repeats)]
    return {key: statistics.median(each[key] for each in rounds) for key in measures}


def medians(works: Mapping[Key, Callable[[], object]], repeats: int = 5) -> dict[Key, float]:
    """The median seconds that each function takes, taking turns. Nothing is warmed up first."""
    return interleaved({key: lambda w=work: seconds(w) for key, work in works.items()}, repeats)


def warm_medians(works: Mapping[Key, Callable[[], object]], repeats: int = 5) -> dict[Key, float]:
    """The same, after one round that is not counted."""
    medians(works, 1)
    return medians(works, repeats)


def fresh_process(threads: int | None = None) -> ProcessPoolExecutor:
    """One new process with an engine of its own."""
    spawn = multiprocessing.get_context("spawn")
    return ProcessPoolExecutor(1, spawn, _prepare, (threads, workloads.SEED))


def _prepare(threads: int | None, seed: int) -> None:
    sdf.configure("cpu", threads)
    workloads.SEED = seed


def peak_memory() -> int:
    """The most bytes that this process has held."""
    if sys.platform == "linux":  # where getrusage would count the parent's peak too
        return 1024 * int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0])
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
