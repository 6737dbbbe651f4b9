"""One pass through a recording, for what its header cannot be trusted with: length, interlacing, colour, damage."""

import math
import re
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Literal

import numpy as np

from chengpin.core.errors import BadInput
from chengpin.core.messages import Catalogue
from chengpin.core.stored import Document, fingerprint
from chengpin.intake.frame import Undecodable
from chengpin.intake.scans import Scan, ScanFile, local_copy
from chengpin.storage import Store
from chengpin.storage.owners import scratch_prefix
from chengpin.storage.store import file_sha256
from chengpin.video import ffmpeg
from chengpin.video.scenes import SAMPLE_SIZE, scene_of, scene_of_sound
from chengpin.video.streams import Streams, pixels_change_shape, read_streams
from chengpin.video.timeline import FRAME_RATE, frame_at

message = Catalogue(__name__)

FieldOrder = Literal["tff", "bff", "progressive"]
_VERSION = 1
_LISTENING_RATE = 4000


class Recording(Document):
    """A film or a sound recording that is known to play."""

    file: ScanFile
    sha256: str
    streams: Streams
    frames: int
    """To the end of the picture or the sound, whichever is later."""
    shape: float
    """Width over height on a screen, once upright."""
    pixels_change_shape: bool = False
    field_order: FieldOrder | None
    """Where combing is seen, or the job says. Otherwise each frame's own flag holds."""
    scenes: str
    """A Scene for each second."""
    errors: list[str]
    """The first few that the decoder met and played through."""

    @property
    def scan(self) -> Scan:
        return Scan(file=self.file, sha256=self.sha256, frames=[])


def survey(file: ScanFile, cache: Store | None = None) -> Recording:
    """With a cache, an unchanged file is not even fetched."""
    key = f"{fingerprint('recording', _VERSION, file)}.json"
    if cache and (known := cache.load_cached(key, Recording)):
        return known
    with local_copy(file) as path, TemporaryDirectory(prefix=scratch_prefix()) as folder:
        try:
            recording = _play(file, path, Path(folder))
        except Undecodable as error:
            raise BadInput.of(file.url, message("recording.damaged", error=error)) from error
    if cache:
        cache.write(key, recording.to_json())
    return recording


def _play(file: ScanFile, path: Path, folder: Path) -> Recording:
    streams, stills, sound = read_streams(path), folder / "stills", folder / "sound"
    outputs: list[str] = []
    if streams.picture:
        # Each output has filters of its own, so that a change of frame size restarts no other's.
        picture = ["-map", f"0:{streams.picture.index}", "-fps_mode", "cfr", "-vf"]
        small = "scale={}:{}:flags=area,format=rgb24".format(*SAMPLE_SIZE)
        outputs += [*picture, f"idet,fps={FRAME_RATE}:start_time=0", "-noautoscale", "-f", "null", "-"]
        outputs += [*picture, f"fps=1:eof_action=pass,{small}", "-f", "rawvideo", f"file:{stills}"]
        outputs += [*picture, "trim=end_frame=1,showinfo", "-f", "null", "-"]
    if streams.sound:
        heard_at = f"aresample=async=1:first_pts=0,aresample={_LISTENING_RATE},volumedetect"
        outputs += ["-map", f"0:{streams.sound.index}", "-af", heard_at, "-ac", "1", "-f", "s16le", f"file:{sound}"]
    try:
        played = ffmpeg.run(
            [*ffmpeg.reading(path), *outputs],
            f"验收 {file.key}",
            frame_at(streams.seconds),
        )
    except ffmpeg.FfmpegFailed as error:
        if "No space left" in error.reason or not error.reason:
            raise
        raise Undecodable(error.reason) from error
    # Filters start anew when the sound's format changes. Not every ffmpeg says so, but each start reports its samples.
    if len(re.findall(r"volumedetect.* n_samples: [1-9]", played.log)) > 1:
        raise BadInput.of(file.url, message("recording.sound-changes"))
    heard = sound.stat().st_size // 2 if streams.sound else 0
    if not (played.frames if streams.picture else heard):
        raise Undecodable("nothing in it can be played")
    return Recording(
        file=file,
        sha256=file_sha256(path),
        streams=streams,
        frames=max(played.frames, math.ceil(heard * FRAME_RATE / _LISTENING_RATE)),
        shape=_shape(played.log),
        pixels_change_shape=streams.picture is not None and pixels_change_shape(path, streams.picture),
        field_order=_field_order(played.log) if streams.picture and streams.picture.may_be_interlaced else None,
        scenes=_scenes_seen(stills) if streams.picture else _scenes_heard(sound),
        errors=ffmpeg.errors_in(played.log)[:5],
    )


def _scenes_seen(stills: Path) -> str:
    width, height = SAMPLE_SIZE
    return "".join(map(scene_of, np.fromfile(stills, np.uint8).reshape(-1, height, width, 3)))


def _scenes_heard(sound: Path) -> str:
    samples = np.fromfile(sound, "<i2")
    return "".join(scene_of_sound(samples[at : at + _LISTENING_RATE]) for at in range(0, len(samples), _LISTENING_RATE))


def _shape(log: str) -> float:
    """As the filters get it, after the container's own word on rotation, cropping and the shape of pixels."""
    found = re.search(r"showinfo.* sar:(\d+)/(\d+) s:(\d+)x(\d+)", log)
    if not found:
        return 4 / 3
    across, down, width, height = map(int, found.groups())
    return width / height * (across / down if across and down else 1)


def _field_order(log: str) -> FieldOrder | None:
    """Captures from tape often lack the flag. Fine detail looks combed too, but in both orders alike."""
    counts = re.findall(r"Multi frame detection: TFF:\s*(\d+) BFF:\s*(\d+) Progressive:\s*(\d+)", log)
    top, bottom, progressive = (sum(int(count[index]) for count in counts) for index in range(3))
    if max(top, bottom) <= max(progressive, 4 * min(top, bottom)):
        return None
    return "tff" if top > bottom else "bff"
