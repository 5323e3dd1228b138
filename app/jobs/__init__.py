"""Work cut into jobs, which run in this process or on a cluster with the same result."""

from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager

from app.jobs.job import Job, Outcome, Runner, run_here

__all__ = ["Job", "Outcome", "Runner", "runner"]


@contextmanager
def runner(args: Namespace) -> Iterator[Runner]:
    """A Runner for this process, or for the cluster that --scheduler names."""
    if args.scheduler is None:
        yield run_here
    else:
        from app.jobs.cluster import connect

        with connect(args.scheduler, args.arch, args.threads) as cluster:
            yield cluster.run
