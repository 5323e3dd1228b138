"""A job, its outcome, and the Runner that runs jobs in this process."""

import warnings
from collections.abc import Callable, Iterable, Iterator
from typing import Any, NamedTuple

import csg

Report = Callable[[float, float], None]


class Job(NamedTuple):
    """A function to call on a resolved scene. `make` must pickle, and must write no file."""

    scene: csg.Scene
    make: Callable[[csg.Scene, Report | None], Any]
    tag: Any = None
    """The caller's own note of what the job is for. It stays in this process."""
    warn: Callable[[str], None] | None = None
    """Gets each warning as it is raised, in place of the outcome, if the job runs here."""


class Outcome(NamedTuple):
    """What a job made, or else the fault in its model, and its warnings."""

    value: Any
    error: csg.ModelError | None
    warnings: list[str]

    def result(self) -> Any:
        """The value, as if the job had been a plain call."""
        for message in self.warnings:
            warnings.warn(message, csg.ModelWarning, stacklevel=1)
        if self.error is not None:
            raise self.error
        return self.value


Runner = Callable[[Iterable[Job], Callable[[float], None]], Iterator[tuple[Any, Outcome]]]
"""Gives each job's tag and outcome, in order. It reports how many jobs are done, in fractions."""


def attempt(job: Job, progress: Report | None = None) -> Outcome:
    value, fault = None, None
    caught: list[str] = []
    warn = job.warn or caught.append
    with warnings.catch_warnings():
        warnings.showwarning = lambda message, *_, **__: warn(str(message))
        warnings.simplefilter("always", csg.ModelWarning)
        try:
            value = job.make(job.scene, progress)
        except csg.ModelError as error:
            fault = error
    return Outcome(value, fault, caught)


def run_here(
    jobs: Iterable[Job], progress: Callable[[float], None]
) -> Iterator[tuple[Any, Outcome]]:
    """Run the jobs, and yield each one's tag and outcome in order. This is a `Runner`."""
    finished = 0

    def within_job(done: float, total: float) -> None:
        progress(finished + min(done / (total or 1), 0.999))

    for job in jobs:
        yield job.tag, attempt(job, within_job)
        finished += 1
        progress(finished)
