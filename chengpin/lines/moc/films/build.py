"""Making a film's master, display copy and highlight, at the figures of 2.2."""

from pathlib import Path
from tempfile import TemporaryDirectory

from chengpin.delivery.parts import Part
from chengpin.delivery.workspace import Workspace
from chengpin.lines.moc.films.plan import FilmFile, FilmPlan
from chengpin.storage.owners import scratch_prefix
from chengpin.video import ffmpeg
from chengpin.video.encoding import Target, encode
from chengpin.video.streams import measured_rates
from chengpin.video.timeline import seconds_at

# Constant rate, as a DVD has it. `-f mpeg` would be an MPEG-1 stream.
_MPEG2 = (
    "-c:v mpeg2video -b:v 7609200 -minrate 7609200 -maxrate 7609200 -bufsize 1835008 -g 15 -bf 2 -qmin 1 -lmin 118 "
    "-dc 9 -intra_vlc 1 -c:a mp2 -b:a 192000 -f vob -muxrate 8000000"
)
_WMV = "-c:v wmv2 -b:v 1500000 -maxrate 1500000 -bufsize 3000000 -g 90 -c:a wmav2 -b:a 96000 -f asf"
_WMV_BITS_A_SECOND, _WMV_BUFFER_SECONDS = 1_700_000, 2
"""With the sound and the container."""
_WIDE_FROM = 1.54
"""From here on 16:9 wastes less of the frame than 4:3."""
_HEAD_BYTES = 1 << 20


def film_file(workspace: Workspace, plan: FilmPlan, file: FilmFile) -> Part:
    recording, described = plan.recording, plan.film.description
    target, seconds = _target(plan, file), seconds_at(sum(span.frames for span in file.spans))
    card = [described.title, *filter(None, [described.series_title, described.copyright_owner])]
    card = [] if recording.streams.picture else card

    def write(path: Path) -> None:
        # Heavy grain overruns 1500 Kbps even at WMV's coarsest. A master is never smoothed.
        for smoothing in (0, 1, 2, 4):
            smoothed = target.model_copy(update={"smoothing": smoothing})
            encode(path, recording, file.spans, smoothed, card=card, stage=f"转档 {file.name}")
            if file.form == "mpeg2" or 8 * path.stat().st_size <= _WMV_BITS_A_SECOND * (seconds + _WMV_BUFFER_SECONDS):
                return

    recipe = "moc film", ffmpeg.version(), recording.sha256, recording.field_order, file.spans, target, card
    return workspace.parts.make(recipe, write)


def _target(plan: FilmPlan, file: FilmFile) -> Target:
    sound = plan.recording.streams.sound
    rate = 44100 if sound and sound.sample_rate == 44100 else 48000
    if file.form == "wmv":
        # Square pixels always: many players ignore a WMV's aspect ratio, and would squeeze a wide picture.
        return Target(size=(640, 480), shape=(4, 3), sample_rate=rate, options=tuple(_WMV.split()))
    shape = plan.film.description.aspect_ratio or ((16, 9) if plan.recording.shape >= _WIDE_FROM else (4, 3))
    return Target(size=(720, 480), shape=shape, sample_rate=rate, options=tuple(_MPEG2.split()))


def rates_of(workspace: Workspace, master: Part) -> tuple[float, int]:
    """Frames and samples a second, measured on the master itself."""
    with workspace.parts.store.open(master.key) as stream, TemporaryDirectory(prefix=scratch_prefix()) as folder:
        head = Path(folder, "head.mpg")
        head.write_bytes(stream.read(_HEAD_BYTES))
        return measured_rates(head)
