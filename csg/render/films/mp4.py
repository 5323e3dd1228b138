"""H.264 films, through ffmpeg."""

import errno
import os
import shutil
import subprocess
import tempfile
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import IO

from csg.base.errors import require
from csg.base.files import is_broken_pipe, replacing
from csg.images.srgb import Pixels

# Players expect 4:2:0, which needs even sides, and guess the colours wrongly unless told.
_FILTERS = (
    "pad=ceil(iw/2)*2:ceil(ih/2)*2,"
    "fillborders=right={odd_width}:bottom={odd_height}:mode=smear,"
    "scale=out_color_matrix=bt709:flags=accurate_rnd+full_chroma_int,format=yuv420p,"
    "setparams=colorspace=bt709:color_primaries=bt709:color_trc=iec61966-2-1"
)


def find_ffmpeg() -> str:
    """The `video` extra's ffmpeg, or else the system's."""
    try:
        return str(require("imageio_ffmpeg", "video").get_ffmpeg_exe())
    except ImportError:
        if found := shutil.which("ffmpeg"):
            return found
        raise


def write_mp4(path: Path, frames: Iterable[Pixels], size: tuple[int, int], fps: float) -> None:
    """Write uint8 RGB frames as they come. The file appears whole or not at all."""
    width, height = size
    command = [find_ffmpeg(), "-y", "-loglevel", "error", "-f", "rawvideo", "-pix_fmt", "rgb24"]
    command += ["-video_size", f"{width}x{height}", "-framerate", f"{fps:.6f}", "-i", "pipe:"]
    command += ["-vf", _FILTERS.format(odd_width=width % 2, odd_height=height % 2)]
    command += ["-c:v", "libx264", "-crf", "17", "-movflags", "+faststart", "-f", "mp4"]
    with replacing(path) as part, tempfile.TemporaryFile() as log:
        # ffmpeg gets a session of its own, or it would take Ctrl-C as the cue to finish a short
        # film.
        ffmpeg = subprocess.Popen(
            [*command, f"file:{part}"],
            stdin=subprocess.PIPE,
            stdout=log,
            stderr=log,
            start_new_session=True,
        )
        assert ffmpeg.stdin is not None
        try:
            _feed(ffmpeg.stdin, frames)
            status = ffmpeg.wait()
        finally:
            ffmpeg.kill()
            ffmpeg.wait()
            with suppress(OSError):
                ffmpeg.stdin.close()
        log.seek(0)
        complaint = log.read().decode(errors="replace").strip()
        if os.strerror(errno.ENOSPC) in complaint:  # some versions exit with 0 all the same
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        if status:
            raise OSError(errno.EIO, f"ffmpeg failed: {complaint or f'exit status {status}'}")


def _feed(pipe: IO[bytes], frames: Iterable[Pixels]) -> None:
    """Send ffmpeg the frames. If it stops reading them, its log says why."""
    try:
        for frame in frames:
            pipe.write(frame.tobytes())
        pipe.close()
    except OSError as error:
        if not is_broken_pipe(error):
            raise
