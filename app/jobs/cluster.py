"""Running jobs on a Dask cluster.

Scenes are resolved here, and go out with the bytes of every file that they read, so workers need
no shared disk. Everything is sent as a task, never scattered: the scheduler can then make again
whatever a lost worker held.
"""

import hashlib
import logging
import pickle
import time
import uuid
import warnings
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from itertools import count, islice
from pathlib import Path
from typing import Any

from app import console
from app.errors import BadInput, Failure
from app.jobs import worker
from app.jobs.identity import identity
from app.jobs.job import Job, Outcome
from csg.base.errors import require
from csg.document.references import files_of

# The engine has threads of its own. Dask would allow a worker of one thread only one core's share
# of the memory.
WORKER_OPTIONS = "--nthreads 1 --memory-limit 0.9"
_CONNECT = 10  # seconds
_NO_WORKER_SECONDS = 3.0  # seconds without a worker, before the user is told
_JOBS_PER_WORKER = 4  # sent ahead, which bounds the results that wait for an earlier one


@contextmanager
def connect(address: str, arch: str, threads: int | None) -> Iterator["Cluster"]:
    distributed = require("distributed", "cluster")
    logging.getLogger("distributed").setLevel(logging.CRITICAL)  # its failures reach us as errors
    try:
        distributed.comm.get_address_host_port(address, strict=True)
    except (ValueError, NotImplementedError):
        raise BadInput(f"--scheduler must be such as tcp://HOST:8786, not '{address}'") from None
    try:
        client = distributed.Client(address, timeout=_CONNECT, set_as_default=False)
    except OSError:
        raise Failure(f"no Dask scheduler answers at {address}. Start 'dask scheduler'.") from None
    try:
        yield Cluster(client, arch, threads)
    except distributed.KilledWorker:
        raise Failure("one job ended every worker that tried it. See the workers' logs.") from None
    except (distributed.CancelledError, distributed.comm.CommClosedError):
        raise Failure(f"lost the Dask scheduler at {address}") from None
    finally:
        client.close()


class Cluster:
    def __init__(self, client: Any, arch: str, threads: int | None) -> None:
        self._client = client
        self._engine = arch, threads
        self._files: dict[str, tuple[str, Any]] = {}
        self._packed: tuple[object, Any, dict[str, tuple[str, Any]]] = (None, None, {})
        self._workers = len(client.nthreads())
        self._last_seen: float | None = time.monotonic()

    def run(
        self, jobs: Iterable[Job], progress: Callable[[float], None]
    ) -> Iterator[tuple[Any, Outcome]]:
        """Run the jobs, and yield each one's tag and outcome in order. This is a `Runner`."""
        waiting = iter(jobs)
        sent: deque[tuple[Any, Any]] = deque()
        for finished in count():
            progress(finished)
            room = max(_JOBS_PER_WORKER * max(self._workers, 2) - len(sent), 0)
            sent.extend((job.tag, self._send(job)) for job in islice(waiting, room))
            if not sent:
                return
            tag, future = sent.popleft()
            yield tag, self._outcome(future)

    def _send(self, job: Job) -> Any:
        if self._packed[0] is not job.scene:  # tiles and turntables share one scene
            files = {path.as_posix(): self._shipped(path) for path in files_of(job.scene)}
            scene = self._submit(bytes, pickle.dumps(job.scene))
            self._packed = job.scene, scene, files
        _, scene, files = self._packed
        make = pickle.dumps(job.make)
        return self._submit(worker.work, identity(), scene, files, make, *self._engine)

    def _shipped(self, path: Path) -> tuple[str, Any]:
        """The name that a file has on workers, and its bytes there."""
        if str(path) not in self._files:
            data = path.read_bytes()
            name = f"{hashlib.sha256(data).hexdigest()[:32]}{path.suffix}"
            self._files[str(path)] = name, self._submit(bytes, data)
        return self._files[str(path)]

    def _submit(self, function: Any, *arguments: Any) -> Any:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            return self._client.submit(function, *arguments, key=f"hewn-{uuid.uuid4().hex}")

    def _outcome(self, future: Any) -> Outcome:
        distributed = require("distributed", "cluster")
        while True:
            try:
                outcome: Outcome = future.result(timeout=1)
            except distributed.TimeoutError:
                self._count_workers()
            except ImportError as error:
                cure = "Install this Hewn on the scheduler and on every worker."
                raise Failure(f"the cluster cannot run the job: {error}. {cure}") from None
            else:
                return outcome

    def _count_workers(self) -> None:
        self._workers = len(self._client.nthreads())
        if self._workers:
            self._last_seen = time.monotonic()
        elif (
            self._last_seen is not None and time.monotonic() - self._last_seen > _NO_WORKER_SECONDS
        ):
            address = self._client.scheduler.address
            command = f"dask worker {address} {WORKER_OPTIONS}"
            console.say(f"Waiting for a worker. Start one with: {command}")
            self._last_seen = None
