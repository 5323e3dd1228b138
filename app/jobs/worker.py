"""A job as it runs on a Dask worker."""

import pickle
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import lru_cache
from pathlib import Path

import csg
import sdf
from app.jobs.identity import identity
from app.jobs.job import Job, Outcome, attempt
from csg.base.files import write_bytes
from csg.document.references import map_files

_IDENTITY = identity()  # taken now, as the files may change under a running worker
# Only the thread that started taichi may use it, and Dask may call from any of its own.
_engine = ThreadPoolExecutor(1, "hewn-engine")


def work(
    client: str,
    scene: bytes,
    files: dict[str, tuple[str, bytes]],
    make: bytes,
    arch: str,
    threads: int | None,
) -> Outcome:
    """Run one job for a client with this identity, which may be on another kind of system.

    `files` maps each path in the scene, with forward slashes, to (a hash-based name, its bytes).
    """
    from distributed import get_worker

    if client != _IDENTITY:  # its tiles and frames would not match the others
        raise ImportError(f"a worker has Hewn {_IDENTITY}, not {client}")
    folder = Path(get_worker().local_directory)

    def run() -> Outcome:
        with suppress(sdf.EngineError):  # once started, the engine stays as it is
            sdf.configure(arch, threads)
        for name, data in files.values():
            if not (folder / name).exists():
                write_bytes(folder / name, data)
        copies = tuple((path, (folder / name).as_posix()) for path, (name, _) in files.items())
        outcome = attempt(Job(_unpacked(scene, copies), pickle.loads(make)))
        return _in_the_users_terms(outcome, copies)

    return _engine.submit(run).result()


@lru_cache(maxsize=2)
def _unpacked(scene: bytes, copies: tuple[tuple[str, str], ...]) -> csg.Scene:
    """Unpickle a scene. It is cached, so that the next job reuses its compiled form."""
    here = dict(copies)
    unpickled: csg.Scene = pickle.loads(scene)
    return map_files(unpickled, lambda path: here.get(path.replace("\\", "/"), path))


def _in_the_users_terms(outcome: Outcome, copies: tuple[tuple[str, str], ...]) -> Outcome:
    def restored(message: str) -> str:
        for path, copy in copies:
            message = message.replace(copy, path).replace(str(Path(copy)), path)
            message = message.replace(Path(copy).name, Path(path).name)
        return message

    if outcome.error is not None:
        outcome.error.message = restored(outcome.error.message)
    return outcome._replace(warnings=list(map(restored, outcome.warnings)))
