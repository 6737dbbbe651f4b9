"""The facts of a video file, read by PyAV and so not by the program that wrote it."""

import struct
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path

import av
import numpy as np
from av.container import InputContainer

from chengpin.checking.tree import Damaged

_OPTIONS = {"format_whitelist": "mpeg,mpegts,asf,mov,avi,matroska,mp3", "protocol_whitelist": "file"}
_ASF_FILE_PROPERTIES = bytes.fromhex("a1dcab8c47a9cf118ee400c00c205365")
_KEYFRAMES_LOOKED_AT = 24


@dataclass(frozen=True)
class PictureFacts:
    codec: str
    size: tuple[int, int]
    shape: float
    """Width over height on a screen."""
    rate: float
    """Frames a second, counted."""
    seconds: float
    bit_rate: int
    """As declared; 0 if it is not."""
    measured_bit_rate: float
    coloured: float
    """The share of the frames looked at that have colour."""


@dataclass(frozen=True)
class SoundFacts:
    codec: str
    channels: int
    sample_rate: int
    bit_rate: int
    seconds: float


@dataclass(frozen=True)
class VideoFacts:
    container: str
    """`MPEG-2 PS`, `MPEG-1`, or FFmpeg's name for another."""
    picture: PictureFacts | None
    sound: SoundFacts | None


@dataclass
class _Tally:
    packets: int = 0
    size: int = 0
    first: float = float("inf")
    last: float = float("-inf")

    @property
    def seconds(self) -> float:
        """From the first packet's start to the last one's end."""
        return (self.last - self.first) * self.packets / (self.packets - 1) if self.packets > 1 else 0.0


def video_facts(path: Path) -> VideoFacts:
    """Reads every packet, and decodes some key frames."""
    with path.open("rb") as file:
        head = file.read(1 << 16)
        _refuse_if_cut_short(head, path.stat().st_size)
    try:
        with av.open(str(path), container_options=_OPTIONS, metadata_errors="ignore") as container:
            return _facts(container, head)
    except av.FFmpegError as error:
        raise Damaged(error.strerror) from error


def _facts(container: InputContainer, head: bytes) -> VideoFacts:
    video, audio = next(iter(container.streams.video), None), next(iter(container.streams.audio), None)
    if any(stream is not None and stream.codec_context is None for stream in (video, audio)):
        raise Damaged("unknown codec")
    tallies = {stream.index: _Tally() for stream in (video, audio) if stream}
    step = (container.duration or 0) / av.time_base / _KEYFRAMES_LOOKED_AT
    coloured: list[bool] = []
    for packet in container.demux():
        if packet.is_corrupt:
            raise Damaged("a packet is incomplete")
        if not packet.size or (tally := tallies.get(packet.stream_index)) is None:
            continue
        tally.packets, tally.size = tally.packets + 1, tally.size + packet.size
        if (stamp := packet.dts if packet.dts is not None else packet.pts) is not None:
            time = float(stamp * (packet.time_base or 0))
            tally.first, tally.last = min(tally.first, time), max(tally.last, time)
        if video and packet.stream is video and packet.is_keyframe and tally.last - tally.first >= step * len(coloured):
            coloured.append(_has_colour([*video.decode(packet), *video.decode(None)]))
            video.codec_context.flush_buffers()
    picture = sound = None
    if audio:
        seconds = tallies[audio.index].seconds
        sound = SoundFacts(audio.codec.canonical_name, audio.channels, audio.sample_rate, audio.bit_rate or 0, seconds)
    if video:
        tally = tallies[video.index]
        if not coloured or not video.height:
            raise Damaged("no frame can be decoded")
        rate = tally.packets / tally.seconds if tally.seconds else 30.0  # a single frame has no rate to get wrong
        rate = rate if tally.seconds > 0.5 else max(round(rate), 1)  # ASF's timestamps are whole milliseconds
        picture = PictureFacts(
            codec=video.codec.canonical_name,
            size=(video.width, video.height),
            shape=float(Fraction(video.width, video.height) * (video.sample_aspect_ratio or 1)),
            rate=rate,
            seconds=tally.packets / rate,
            bit_rate=_declared_bit_rate(head, sound),
            measured_bit_rate=8 * tally.size * rate / tally.packets,
            coloured=float(np.mean(coloured)),
        )
    name = container.format.name
    if name == "mpeg":
        name = "MPEG-2 PS" if head[head.find(b"\0\0\1\xba") + 4] >> 6 == 1 else "MPEG-1"
    return VideoFacts(name, picture, sound)


def _has_colour(frames: list[av.VideoFrame]) -> bool:
    if not frames:
        raise Damaged("a key frame cannot be decoded")
    chroma = frames[0].reformat(64, 48, "yuv444p", interpolation="AREA").to_ndarray()[1:].astype(int) - 128
    return bool((np.hypot(*chroma) > 6).mean() > 0.02)


def _declared_bit_rate(head: bytes, sound: SoundFacts | None) -> int:
    """From ASF's file properties, less the sound, or from an MPEG sequence header, which counts in 400s."""
    if (at := head.find(_ASF_FILE_PROPERTIES, 0, len(head) - 104)) >= 0:
        return max(int(struct.unpack_from("<I", head, at + 100)[0]) - (sound.bit_rate if sound else 0), 0)
    if (at := head.find(b"\0\0\1\xb3")) >= 0:
        return 400 * (int.from_bytes(head[at + 8 : at + 11]) >> 6)
    return 0


def _refuse_if_cut_short(head: bytes, size: int) -> None:
    at = head.find(_ASF_FILE_PROPERTIES, 0, len(head) - 104)
    if at >= 0 and size < (stated := struct.unpack_from("<Q", head, at + 40)[0]):
        raise Damaged(f"{size:,} of its {stated:,} bytes are there")
