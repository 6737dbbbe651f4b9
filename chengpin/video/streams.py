"""What a recording's header says."""

from contextlib import suppress
from pathlib import Path

import av
from av.container import InputContainer
from av.stream import Disposition
from pydantic import BaseModel

from chengpin.intake.frame import Undecodable
from chengpin.video.ffmpeg import CONTAINERS

_INDEXED = {"mov", "matroska", "mxf", "dv"}
"""Seeking in these lands on a true timestamp. The rest are read from their start, which also mends broken clocks."""
_BROADCAST = {"mpeg", "mpegts", "mpegvideo"}
_STATE_THEIR_LENGTH = {"mov", "matroska", "mxf", "flac"}
_TELEVISION_LINES = {480, 486, 496, 512, 576, 608, 1080, 1088}
_HDR_TRANSFERS = {16, 18}
"""PQ and HLG, as ITU-T H.273 numbers them."""


class Picture(BaseModel, frozen=True):
    index: int
    rate: float
    hdr: bool
    may_be_interlaced: bool
    """It has the lines and the rate of a television system."""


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
    try:
        with _opened(path) as container:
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
                    may_be_interlaced=video.height in _TELEVISION_LINES and 24.5 < (video.guessed_rate or 30) < 31,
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


def pixels_change_shape(path: Path, picture: Picture) -> bool:
    """As where a broadcast goes from 4:3 to 16:9. ffmpeg takes the first shape for the whole file."""
    shapes = set()
    with _opened(path) as container:
        stream = next(stream for stream in container.streams.video if stream.index == picture.index)
        for packet in container.demux(stream) if container.format.name in _BROADCAST else []:
            with suppress(av.FFmpegError):  # the survey reports damage
                if packet.is_keyframe:
                    stream.decode(packet)
                    shapes.add(stream.codec_context.sample_aspect_ratio)
    return len(shapes - {None}) > 1


def _opened(path: Path) -> InputContainer:
    options = {"format_whitelist": CONTAINERS, "protocol_whitelist": "file"}
    return av.open(str(path), container_options=options, metadata_errors="ignore")


def measured_rates(head: Path) -> tuple[float, int]:
    """Frames and samples a second, from the start of a file that has both."""
    with _opened(head) as container:
        return float(container.streams.video[0].codec_context.framerate or 0), container.streams.audio[0].sample_rate
