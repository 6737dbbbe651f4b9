"""Encoding stretches of a recording.

The picture is put on one grid of NTSC frames and the sound on one of samples, both counted from the recording's start
and both filled where the source has a gap. Stretches are cut from those grids, so neighbours meet exactly.
"""

from collections.abc import Sequence
from fractions import Fraction
from pathlib import Path
from tempfile import TemporaryDirectory

from pydantic import BaseModel

from chengpin.core.errors import ChengpinError
from chengpin.core.messages import Catalogue
from chengpin.intake.scans import local_copy
from chengpin.storage.owners import scratch_prefix
from chengpin.video import ffmpeg
from chengpin.video.card import draw_card
from chengpin.video.streams import Picture
from chengpin.video.survey import Recording
from chengpin.video.timeline import FRAME_RATE, Span, seconds_at

message = Catalogue(__name__)

_RUN_UP_SECONDS = 10
"""Decoders and the deinterlacer need what comes just before a cut."""
_TO_STANDARD_RANGE = (
    "zscale=t=linear:npl=203,format=gbrpf32le,zscale=p=bt709,tonemap=mobius:desat=0,zscale=t=bt709:m=bt709:r=tv"
)


class Target(BaseModel, frozen=True):
    size: tuple[int, int]
    shape: tuple[int, int]
    """Of the frame on a screen, such as 16 by 9. The picture is fitted into it whole, on black."""
    sample_rate: int
    options: tuple[str, ...]
    """ffmpeg's, for the codecs and the container."""
    smoothing: int = 0
    """From 1 on, grain is removed, and the picture has this many times less detail each way."""


def encode(
    path: Path, recording: Recording, spans: Sequence[Span], target: Target, *, card: Sequence[str], stage: str
) -> None:
    """Writes the spans one after another. `card` is the title and notes to show where there is no picture."""
    streams, frames = recording.streams, sum(span.frames for span in spans)
    with local_copy(recording.file) as source, TemporaryDirectory(prefix=scratch_prefix()) as folder:
        seeks = streams.seekable and any(seconds_at(span.start) > _RUN_UP_SECONDS for span in spans)
        inputs, graph = ["-copyts", "-start_at_zero"] if seeks else [], []
        for number, span in enumerate(spans):
            skipped = int(seconds_at(span.start) - _RUN_UP_SECONDS) if seeks else 0
            skipped = max(min(skipped, len(recording.scenes) - _RUN_UP_SECONDS), 0)  # sound may outlast the picture
            inputs += ["-noaccurate_seek", "-ss", str(skipped)] if skipped else []
            inputs += ["-reinit_filter:v", "0", *ffmpeg.reading(source)]  # restarted filters would lose count
            if streams.picture:
                picture = f"[{number}:{streams.picture.index}]{_picture(recording, streams.picture, span, target)}"
            else:
                picture = f"[{len(spans) + number}:v]{_fitted(target)},{_cut(Span(0, span.frames))}"
            graph += [f"{picture}[v{number}]", f"{_sound(recording, number, span, skipped, target)}[a{number}]"]
        if not streams.picture:
            draw_card(Path(folder, "card.png"), card[0], card[1:])
            inputs += ["-f", "png_pipe", "-i", f"file:{Path(folder, 'card.png')}"] * len(spans)
        picture, sound = "[v0]", "[a0]"
        if len(spans) > 1:
            graph.append("".join(f"[v{n}][a{n}]" for n in range(len(spans))) + f"concat=n={len(spans)}:v=1:a=1[v][a]")
            picture, sound = "[v]", "[a]"
        arguments = [*inputs, "-filter_complex", ";".join(graph), "-map", picture, "-map", sound]
        arguments += ["-r", str(FRAME_RATE), "-fps_mode", "cfr", "-map_metadata", "-1", "-map_chapters", "-1"]
        # One thread and no version strings: the same input gives the same bytes on any number of cores.
        arguments += ["-threads", "1", "-fflags", "+bitexact", *target.options, f"file:{path}"]
        written = ffmpeg.run(arguments, stage, frames).frames
    if written != frames:
        raise ChengpinError(f"{recording.file.url}: {message('recording.frame-count', frames=frames, written=written)}")


def _picture(recording: Recording, picture: Picture, span: Span, target: Target) -> str:
    # Each field becomes a frame, so that PAL reaches 30 frames a second from 50 and not by doubling some of 25.
    fields = f"parity={recording.field_order}:deint=all" if recording.field_order else "deint=interlaced"
    shown = f"{_TO_STANDARD_RANGE},{_fitted(target)}" if picture.hdr else _fitted(target)
    # Scaling costs most, so it goes on the side with fewer frames.
    steps = [shown, _cut(span)] if picture.rate < 15 else [_cut(span), shown]
    if target.smoothing:
        width, height = target.size
        steps.append(
            f"scale=iw/{target.smoothing}:ih/{target.smoothing}:flags=area,hqdn3d=8:8:12:12,scale={width}:{height}"
        )
    if recording.field_order != "progressive":
        steps.insert(0, f"bwdif=mode=send_field:{fields}")
    # A bare `scale` does nothing until the frame size changes, and then keeps it from changing for those after it.
    return ",".join(["scale", *steps])


def _cut(span: Span) -> str:
    return (
        f"fps={FRAME_RATE}:start_time=0,tpad=stop=-1:stop_mode=clone,"
        f"trim=start_pts={span.start}:end_pts={span.end},setpts=PTS-{span.start}"
    )


def _fitted(target: Target) -> str:
    """`dar` is the shape of each frame as it arrives: turned upright, and with the shape of its pixels."""
    (width, height), shape = target.size, Fraction(*target.shape)
    return (
        f"scale=w='clip(2*round({width // 2}*dar/({shape})),2,{width})'"
        f":h='clip(2*round({height // 2}*({shape})/dar),2,{height})'"
        ":eval=frame:flags=bicubic:out_color_matrix=smpte170m:out_range=tv,format=yuv420p,"
        f"pad={width}:{height}:-1:-1:eval=frame,setsar={shape * height / width}"
    )


def _sound(recording: Recording, number: int, span: Span, skipped: int, target: Target) -> str:
    rate, sound = target.sample_rate, recording.streams.sound
    start, end = (round(frame * rate / FRAME_RATE) for frame in span)
    if sound is None:
        return f"anullsrc=r={rate}:cl=stereo,atrim=end_sample={end - start}"
    # A gap or an overlap of more than 20 ms is filled or dropped, so the sound follows its timestamps to the end.
    return (
        f"[{number}:{sound.index}]asetpts=PTS-{skipped}/TB,"
        f"aresample={rate}:async=1:min_hard_comp=0.02:first_pts=0:out_chlayout=stereo:rematrix_maxval=1,apad,"
        f"atrim=start_pts={start - skipped * rate}:end_pts={end - skipped * rate},asetpts=PTS-{start - skipped * rate}"
    )
