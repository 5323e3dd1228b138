import errno
import os

import pytest

from csg.base.errors import MissingExtra, require
from csg.base.files import read_up_to, replacing, write_text


@pytest.mark.parametrize("failure", [KeyboardInterrupt(), OSError(errno.ENOSPC, "No space left")])
def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path, failure):
    path = tmp_path / "part.yaml"
    path.write_text("old")
    with pytest.raises(type(failure)) as caught, replacing(path) as temporary:
        assert temporary.suffix == ".yaml"
        temporary.write_text("half")
        raise failure
    assert (list(tmp_path.iterdir()), path.read_text()) == ([path], "old")
    if isinstance(failure, OSError):
        assert (caught.value.errno, caught.value.filename) == (errno.ENOSPC, str(path))


@pytest.mark.posix("links and modes")
def test_links_and_permissions_survive(tmp_path):
    real, link = tmp_path / "real", tmp_path / "link"
    real.write_text("old")
    real.chmod(0o640)
    link.symlink_to(real)
    write_text(link, "né\n")
    assert link.is_symlink()
    assert (real.read_bytes(), real.stat().st_mode & 0o777) == ("né\n".encode(), 0o640)


@pytest.mark.posix("named pipes")
def test_a_pipe_is_written_to_and_not_replaced(tmp_path):
    pipe = tmp_path / "pipe"
    os.mkfifo(pipe)
    reader = os.open(pipe, os.O_RDONLY | os.O_NONBLOCK)
    write_text(pipe, "through")
    assert os.read(reader, 99) == b"through"
    os.close(reader)


def test_impossible_targets_are_named(tmp_path):
    with pytest.raises(FileNotFoundError, match=r"folder does not exist.*a\.yaml"):
        write_text(tmp_path / "absent" / "a.yaml", "")
    with pytest.raises(IsADirectoryError):
        write_text(tmp_path, "")


def test_a_missing_extra_is_named():
    assert require("os", "video") is os
    with pytest.raises(MissingExtra, match=r"'video' extra.* -m pip install a-module-that"):
        require("a_module_that_nobody_has", "video")


@pytest.mark.parametrize("count", [0, 5, 2**20 + 1, 2**50])
def test_reading_up_to_a_limit_claims_only_the_memory_that_the_file_needs(tmp_path, count):
    (tmp_path / "a").write_bytes(data := bytes(range(251)) * 10_000)
    with open(tmp_path / "a", "rb") as file:
        assert read_up_to(file, count) == data[:count]
