"""What each film becomes once its recording is known: the cuts, and the name of every file (2.3 and 3.2)."""

import math
from collections.abc import Collection, Sequence
from itertools import pairwise
from typing import Literal

from pydantic import BaseModel

from chengpin.checking.rules import Violation
from chengpin.core.errors import BadInput, Problem
from chengpin.core.messages import Catalogue
from chengpin.delivery.media.splitting import dvd
from chengpin.lines.moc.films.highlight import highlight_from, latest_start, liveliest_start
from chengpin.lines.moc.films.job import Film
from chengpin.video.scenes import Scene
from chengpin.video.survey import Recording
from chengpin.video.timeline import Span, clock, frame_at, seconds_at

message = Catalogue(__name__)

_MASTER_BYTES_A_SECOND = 1_000_000
"""The 8 Mbps of 2.2, which the multiplexer keeps to."""
_MASTER_SLACK = 500_000
_MOST_FILES = 9999
_SECOND = frame_at(1)
"""People give times to the second."""


class FilmFile(BaseModel, frozen=True):
    name: str
    form: Literal["mpeg2", "wmv"]
    spans: list[Span]


class Piece(BaseModel, frozen=True):
    """A sequence, or as much of one as a disc holds."""

    video_id: str
    number: int
    span: Span
    description: str

    @property
    def master(self) -> FilmFile:
        return FilmFile(name=f"{self.video_id}-{self.number:04}-u.mpg", form="mpeg2", spans=[self.span])

    @property
    def display(self) -> FilmFile:
        return FilmFile(name=f"{self.video_id}-{self.number:04}-m.wmv", form="wmv", spans=[self.span])


class FilmPlan(BaseModel, frozen=True):
    film: Film
    recording: Recording
    pieces: list[Piece]
    highlight: FilmFile

    @property
    def files(self) -> list[FilmFile]:
        return [*(file for piece in self.pieces for file in (piece.master, piece.display)), self.highlight]

    @property
    def metadata(self) -> str:
        return f"{self.film.video_id}.xml"

    @property
    def frames(self) -> int:
        return sum(piece.span.frames for piece in self.pieces)

    @property
    def colour(self) -> str:
        """Leader and bars do not count, nor does a twentieth of the other kind: a logo, or the credits."""
        scenes = "".join(
            self.recording.scenes[int(seconds_at(piece.span.start)) : math.ceil(seconds_at(piece.span.end))]
            for piece in self.pieces
        )
        if Scene.COLOUR not in scenes and Scene.GREY not in scenes:
            scenes = scenes.replace(Scene.BARS, Scene.COLOUR)
        share = scenes.count(Scene.COLOUR) / max(scenes.count(Scene.COLOUR) + scenes.count(Scene.GREY), 1)
        return self.film.description.color or ("COLOR" if share >= 0.95 else "BW" if share <= 0.05 else "MIXED")

    @property
    def facts(self) -> dict[str, str]:
        """For the report."""
        return {
            "片长": clock(self.frames),
            "片段": "、".join(f"{clock(piece.span.start)}–{clock(piece.span.end)}" for piece in self.pieces),
            "精华片段": "、".join(f"{clock(start)}–{clock(end)}" for start, end in self.highlight.spans),
            "颜色": self.colour,
        }

    def violations(self) -> list[Violation]:
        recording, key = self.recording, self.recording.file.key
        edges = [0, *(edge for piece in self.pieces for edge in piece.span), recording.frames]
        found = [
            Violation("moc.film.omitted", key, start=clock(start), end=clock(end))
            for start, end in zip(edges[::2], edges[1::2], strict=True)
            if end > start
        ]
        if _is_cut_short(recording):
            stated = clock(frame_at(recording.streams.seconds))
            found.append(Violation("moc.film.incomplete", key, stated=stated, played=clock(recording.frames)))
        elif recording.errors:
            found.append(Violation("moc.film.glitches", key, reason=recording.errors[0][:120]))
        if recording.pixels_change_shape:
            found.append(Violation("moc.film.distorted", key))
        if recording.streams.sound_tracks > 1:
            found.append(Violation("moc.film.tracks", key, count=recording.streams.sound_tracks))
        return found


def plan_films(
    films: Sequence[Film], recordings: Sequence[Recording], disc_bytes: int, waived: Collection[str]
) -> list[FilmPlan]:
    plans: list[FilmPlan] = []
    problems: list[Problem] = []
    for film, recording in zip(films, recordings, strict=True):
        try:
            if "moc.film.incomplete" not in waived:
                _refuse_if_cut_short(recording)
            recording = recording.model_copy(
                update={"field_order": film.description.field_order or recording.field_order}
            )
            pieces = _pieces(film, recording.frames, disc_bytes)
            highlight = _highlight(film, recording, pieces)
            plans.append(FilmPlan(film=film, recording=recording, pieces=pieces, highlight=highlight))
        except BadInput as error:
            problems += error.problems
    if problems:
        raise BadInput(problems)
    return plans


def _is_cut_short(recording: Recording) -> bool:
    return recording.streams.length_is_stated and frame_at(recording.streams.seconds) - recording.frames > _SECOND


def _refuse_if_cut_short(recording: Recording) -> None:
    if _is_cut_short(recording):
        stated, played = clock(frame_at(recording.streams.seconds)), clock(recording.frames)
        raise BadInput.of(recording.file.url, message("film.ends-early", stated=stated, played=played))


def _sequences(film: Film, frames: int) -> list[tuple[Span, str]]:
    listed = film.description.sequences
    if not listed:
        return [(Span(0, frames), film.description.sequence_description)]
    starts = [*(frame_at(sequence.start) for sequence in listed), frames]
    sequences = []
    for number, (sequence, (start, following)) in enumerate(zip(listed, pairwise(starts), strict=True), 1):
        end = following if sequence.end is None else frame_at(sequence.end)
        if number == len(listed) and abs(end - frames) < _SECOND:
            end = frames
        if not start < end <= frames and (number == len(listed) or end <= start):
            raise BadInput.of(film.where, message("film.sequence-outside", number=number, end=clock(frames)))
        sequences.append((Span(start, end), sequence.description))
    return sequences


def _pieces(film: Film, frames: int, disc_bytes: int) -> list[Piece]:
    """A sequence too long for a disc is cut into equal parts, so that none is a stub."""
    disc = dvd(disc_bytes)
    most = frame_at((disc.capacity - disc.reserved - _MASTER_SLACK) / _MASTER_BYTES_A_SECOND)
    sequences = _sequences(film, frames)
    if most < _SECOND or sum(-(-span.frames // most) for span, _ in sequences) > _MOST_FILES:
        raise BadInput.of(film.where, message("film.disc-too-small"))
    pieces: list[Piece] = []
    for span, description in sequences:
        count = -(-span.frames // most)
        cuts = [span.start + span.frames * part // count for part in range(count + 1)]
        for part, (start, end) in enumerate(pairwise(cuts), 1):
            text = f"{description}（{part}／{count}）" if description and count > 1 else description
            pieces.append(
                Piece(video_id=film.video_id, number=len(pieces) + 1, span=Span(start, end), description=text)
            )
    return pieces


def _highlight(film: Film, recording: Recording, pieces: list[Piece]) -> FilmFile:
    spans, asked = [piece.span for piece in pieces], film.description.highlight_start
    if asked is None:
        start = liveliest_start(spans, recording.scenes)
    else:
        start, latest = frame_at(asked), latest_start(spans)
        if start >= latest + _SECOND or not any(span.start <= start < span.end for span in spans):
            raise BadInput.of(film.where, message("film.highlight-start", latest=clock(latest)))
        start = min(start, latest)
    number = next(piece.number for piece in pieces if start < piece.span.end)
    return FilmFile(name=f"{film.video_id}-{number:04}-t.wmv", form="wmv", spans=highlight_from(start, spans))
