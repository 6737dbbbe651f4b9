"""A film's files: 2.2, 2.3 and 3.2."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from chengpin.checking.rules import Violation
from chengpin.checking.video import PictureFacts, SoundFacts, VideoFacts
from chengpin.lines.moc.rules.inventory import File, Publication


@dataclass(frozen=True)
class _Row:
    """Of the table in 2.2."""

    container: str
    video_codecs: tuple[str, ...]
    size: tuple[int, int]
    video_bits: tuple[int, int]
    """The least and the most that may be declared."""
    audio_codecs: tuple[str, ...]
    audio_bits: int


_MPEG2 = _Row("MPEG-2 PS", ("mpeg2video",), (720, 480), (7_609_200, 7_609_200), ("mp2",), 192_000)
# 1500 Kbps may be read with the sound or without it, and K as 1000 or 1024.
_WMV = _Row(
    "asf", ("wmv2", "wmv1", "wmv3", "vc1"), (640, 480), (1_380_000, 1_560_000), ("wmav2", "wmav1", "wmapro"), 96_000
)
_IN_STEP = 0.5
"""Seconds by which lengths that should be equal may differ."""


def check_film(film: Publication, facts: Mapping[str, VideoFacts]) -> Iterator[Violation]:
    for file in film.files:
        if file.path in facts:
            yield from _check_file(file.path, facts[file.path], _MPEG2 if file.kind == "mpeg2" else _WMV)
    masters, displays, highlights = (film.numbered(kind) for kind in ("mpeg2", "display", "highlight"))
    last = max([1, *masters, *displays, *highlights])
    if gaps := [number for number in range(1, last + 1) if number not in masters]:
        yield Violation("moc.name.sequence", film.system_id, numbers=", ".join(f"{number:04}" for number in gaps[:10]))

    def seconds(file: File) -> float | None:
        picture = facts[file.path].picture if file.path in facts else None
        return picture.seconds if picture else None

    for number, master in masters.items():
        if number not in displays:
            yield Violation("moc.film.display", master.path)
        elif (shown := seconds(displays[number])) and (kept := seconds(master)) and abs(shown - kept) > _IN_STEP:
            yield Violation("moc.film.display-length", displays[number].path, found=shown, wanted=kept)
    if not highlights:
        yield Violation("moc.film.highlight", film.system_id)
    lengths = {number: seconds(master) or 0.0 for number, master in masters.items()}
    if not gaps and all(lengths.values()):
        for number, highlight in highlights.items():
            # One for the film is our reading; one for each sequence is the other that the text bears.
            whole = lengths[number] if len(highlights) == len(masters) else sum(lengths.values())
            wanted = min(max(whole / 20, 60), whole)
            if (found := seconds(highlight)) and abs(found - wanted) > 1:
                yield Violation("moc.film.highlight-length", highlight.path, found=found, wanted=wanted)


def _check_file(path: str, facts: VideoFacts, row: _Row) -> Iterator[Violation]:
    picture, sound = facts.picture, facts.sound
    if picture is None or facts.container != row.container or picture.codec not in row.video_codecs:
        found = f"{facts.container}, {picture.codec if picture else '-'}"
        yield Violation("moc.film.format", path, found=found, wanted=f"{row.container}, {row.video_codecs[0]}")
        return
    yield from _check_picture(path, picture, row)
    if sound is None or not _sound_is_right(sound, row):
        found = f"{sound.codec}, {sound.bit_rate} bps, {sound.sample_rate} Hz, {sound.channels} ch" if sound else "-"
        wanted = f"{row.audio_codecs[0]}, {row.audio_bits} bps, 44100/48000 Hz" + ", 2 ch" * (row is _MPEG2)
        yield Violation("moc.film.sound", path, found=found, wanted=wanted)
    elif abs(sound.seconds - picture.seconds) > _IN_STEP:
        yield Violation("moc.film.sync", path, sound=sound.seconds, picture=picture.seconds)


def _check_picture(path: str, picture: PictureFacts, row: _Row) -> Iterator[Violation]:
    if picture.size != row.size:
        yield Violation("moc.film.size", path, found="{}×{}".format(*picture.size), wanted="{}×{}".format(*row.size))
    elif all(abs(picture.shape / shape - 1) > 0.025 for shape in (4 / 3, 16 / 9)):
        yield Violation("moc.film.aspect", path, shape=picture.shape)
    if not 29.9 <= picture.rate <= 30.1:
        yield Violation("moc.film.frame-rate", path, rate=picture.rate)
    least, most = row.video_bits
    # A plain picture cannot use up a WMV's rate, and the decoder's buffer lets a short file run over.
    measured, floor = picture.measured_bit_rate, 0.9 * least - 2e6 / picture.seconds if row is _MPEG2 else 0
    if not least <= picture.bit_rate <= most or not floor <= measured <= 1.1 * most + 4e6 / picture.seconds:
        wanted = most if row is _MPEG2 else 1_500_000
        yield Violation("moc.film.bit-rate", path, declared=picture.bit_rate, measured=round(measured), wanted=wanted)


def _sound_is_right(sound: SoundFacts, row: _Row) -> bool:
    return (
        sound.codec in row.audio_codecs
        and abs(sound.bit_rate / row.audio_bits - 1) < 0.01
        and sound.sample_rate in {44100, 48000}
        and (sound.channels == 2 or row is _WMV)
    )
