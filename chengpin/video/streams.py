"""What a recording's header says."""

from pathlib import Path

import av
from av.stream import Disposition
from pydantic import BaseModel

from chengpin.intake.frame import Undecodable
from chengpin.video.ffmpeg import CONTAINERS

_INDEXED = {"mov", "matroska", "mxf", "dv"}
"""Seeking in these lands on a true timestamp. The rest are read from their start, which also mends broken clocks."""
_STATE_THEIR_LENGTH = {"mov", "matroska", "mxf", "flac"}
_HDR_TRANSFERS = {16, 18}
"""PQ and HLG, as ITU-T H.273 numbers them."""


class Picture(BaseModel, frozen=True):
    index: int
    rate: float
    hdr: bool


class Sound(BaseModel, frozen=True):
    index: int
    sample_rate: int


class Streams(BaseModel, frozen=True):
    picture: Picture | None
    sound: Sound | None
    sound_tracks: int
    seconds: float
    length_is_stated: bool
    """Otherwise `seconds` is a guess."""
    seekable: bool


def read_streams(path: Path) -> Streams:
    options = {"format_whitelist": CONTAINERS, "protocol_whitelist": "file"}
    try:
        with av.open(str(path), container_options=options, metadata_errors="ignore") as container:
            # An album's cover is stored as a video stream.
            videos = [s for s in container.streams.video if not s.disposition & Disposition.attached_pic]
            audios = container.streams.audio
            video = max(videos, key=lambda s: bool(s.disposition & Disposition.default), default=None)
            audio = max(audios, key=lambda s: bool(s.disposition & Disposition.default), default=None)
            if video is None and audio is None:
                raise Undecodable("it has neither picture nor sound")
            if any(stream is not None and stream.codec_context is None for stream in (video, audio)):
                raise Undecodable("its codec is unknown")
            kind = container.format.name.split(",")[0]
            return Streams(
                picture=video
                and Picture(
                    index=video.index,
                    rate=float(video.guessed_rate or 30),
                    hdr=video.codec_context.color_trc in _HDR_TRANSFERS,
                ),
                sound=audio and Sound(index=audio.index, sample_rate=audio.sample_rate),
                sound_tracks=len(audios),
                seconds=((container.duration or 0) - _lead(kind, container.start_time)) / av.time_base,
                length_is_stated=kind in _STATE_THEIR_LENGTH,
                seekable=kind in _INDEXED,
            )
    except av.FFmpegError as error:
        raise Undecodable(error.strerror) from error


def _lead(kind: str, start_time: int | None) -> int:
    """Matroska counts its length from zero, however late its first frame comes."""
    return max(start_time or 0, 0) if kind == "matroska" else 0


def measured_rates(head: Path) -> tuple[float, int]:
    """Frames and samples a second, from the start of a file that has both."""
    streams = read_streams(head)
    if streams.picture is None or streams.sound is None:
        raise Undecodable("a stream is missing")
    return streams.picture.rate, streams.sound.sample_rate
