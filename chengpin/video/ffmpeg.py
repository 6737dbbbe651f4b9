"""The one place that runs ffmpeg."""

import os
import re
import subprocess
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

import imageio_ffmpeg

from chengpin.core import progress
from chengpin.core.errors import Cancelled, ChengpinError
from chengpin.core.messages import Catalogue
from chengpin.core.programs import chosen_program, said_by
from chengpin.storage.owners import scratch_prefix
from chengpin.video.timeline import seconds_at

message = Catalogue(__name__)

CONTAINERS = (
    "mov,matroska,avi,asf,mpeg,mpegts,mpegvideo,mxf,dv,flv,ogg,rm,yuv4mpegpipe,"
    "wav,w64,aiff,caf,flac,mp3,aac,ac3,ape,wv,amr"
)
"""Those that hold their own content. A playlist under a film's name could otherwise pull in any file or address."""

_OWN_VARIABLE, _IMAGEIO = "CHENGPIN_FFMPEG", "IMAGEIO_FFMPEG_EXE"
_NEEDED = {
    "fps_mode",
    "zscale",
    "tonemap",
    "bwdif",
    "hqdn3d",
    "tpad",
    "volumedetect",
    "mpeg2video",
    "mp2",
    "wmv2",
    "wmav2",
}
_ENDED_BY_SIGNAL = 255
_SECONDS_BETWEEN_REPORTS = 0.25


class FfmpegFailed(ChengpinError):
    def __init__(self, stage: str, reason: str) -> None:
        super().__init__(stage, reason)
        self.stage, self.reason = stage, reason

    def __str__(self) -> str:
        return f"{self.stage}: {message('ffmpeg.failed', reason=self.reason or 'it was killed')}"


@dataclass(frozen=True)
class Finished:
    frames: int
    """Written to the first output."""
    log: str


def reading(path: Path) -> list[str]:
    return ["-protocol_whitelist", "file", "-format_whitelist", CONTAINERS, "-i", f"file:{path}"]


def version() -> str:
    return _version_of(program())


def program() -> str:
    # IMAGEIO_FFMPEG_EXE names one too.
    variable = _OWN_VARIABLE if os.environ.get(_OWN_VARIABLE) or not os.environ.get(_IMAGEIO) else _IMAGEIO
    return chosen_program("ffmpeg", variable, _fits, message("ffmpeg.needed"), _packaged)


def _packaged() -> str | None:
    with suppress(RuntimeError):
        return str(imageio_ffmpeg.get_ffmpeg_exe())
    return None


@cache
def _version_of(program: str) -> str:
    return "".join(re.findall(r"^ffmpeg version (\S+)", said_by(program, "-version")))


@cache
def _fits(program: str) -> bool:
    """Builds differ in what they leave out, so it is asked and its number is not."""
    lists = (said_by(program, "-hide_banner", *asked) for asked in (["-filters"], ["-encoders"], ["-h", "long"]))
    return _NEEDED.issubset(re.findall(r"\w+", " ".join(lists)))


def run(arguments: Sequence[str], stage: str, frames: int) -> Finished:
    """Reports progress in seconds of film. Whatever is raised meanwhile, by a listener too, ends ffmpeg."""
    total = max(round(seconds_at(frames)), 1)
    with TemporaryDirectory(prefix=scratch_prefix()) as folder:
        status, log = Path(folder, "status"), Path(folder, "log")
        command = [program(), "-nostdin", "-hide_banner", "-nostats", "-y"]
        command += ["-loglevel", "repeat+level+info", "-progress", "pipe:1", *arguments]
        with (
            status.open("wb") as out,
            log.open("wb") as err,
            subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=out, stderr=err) as process,
        ):
            try:
                while process.poll() is None:
                    progress.report(stage, min(int(seconds_at(_frames_done(status))), total - 1), total)
                    with suppress(subprocess.TimeoutExpired):
                        process.wait(_SECONDS_BETWEEN_REPORTS)
            finally:
                process.kill()
        finished = Finished(_frames_done(status), log.read_text(encoding="utf-8", errors="replace"))
    if process.returncode == _ENDED_BY_SIGNAL:
        raise Cancelled(f"{stage}: {message('ffmpeg.stopped')}")
    if process.returncode:
        raise FfmpegFailed(stage, "; ".join(errors_in(finished.log)[-3:]) if process.returncode > 0 else "")
    progress.report(stage, total, total)
    return finished


def errors_in(log: str) -> list[str]:
    return re.findall(r"\[(?:error|fatal)\] (.*)", log)


def _frames_done(status: Path) -> int:
    with status.open("rb") as file:
        file.seek(max(status.stat().st_size - 2048, 0))
        return max(map(int, re.findall(rb"\bframe=(\d+)\n", file.read())), default=0)
