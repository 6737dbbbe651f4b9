"""A job's films, each with its recording."""

import re
from collections.abc import Mapping
from difflib import SequenceMatcher

from pydantic import BaseModel

from chengpin.core.messages import Catalogue
from chengpin.delivery.jobs.job import Described, JobReader
from chengpin.delivery.jobs.matching import Wanted, scans_of
from chengpin.intake.fields import label
from chengpin.intake.lists import Kind
from chengpin.intake.scans import ScanFile
from chengpin.lines.moc.films.description import FilmDescription

message = Catalogue(__name__)

FILMS = Kind(["films"], FilmDescription)
_VIDEO = "mp4 m4v mov mkv webm avi wmv asf mpg mpeg m2v vob mod ts mts m2ts mxf dv flv ogv 3gp rm rmvb y4m"
_SOUND = "wav w64 bwf aif aiff caf flac mp3 mp2 m4a aac ac3 wma ogg oga opus mka ape wv amr"
_SUFFIXES = tuple(f".{suffix}" for suffix in f"{_VIDEO} {_SOUND}".split())
_REQUIRED_BY_ECHO = [
    "call_number",
    "subject_matter",
    "video_description",
    "event_date",
    "original_format",
    "original_conditions",
    "copyright_owner",
    "digital_copy_provider",
    "public_access",
    "work_people",
]
_SHORTEST_DESCRIPTION = 100


class Film(BaseModel, frozen=True):
    where: str
    video_id: str
    description: FilmDescription
    file: ScanFile


def is_recording(key: str) -> bool:
    return key.lower().endswith(_SUFFIXES)


def take_recordings(reader: JobReader) -> dict[str, ScanFile]:
    return reader.take(_SUFFIXES)


def read_films(
    reader: JobReader, organisation: str, *, dublin_core: bool, recordings: Mapping[str, ScanFile] | None = None
) -> list[Film] | None:
    """None for a job that has nothing to do with films. Problems go to the reader."""
    recordings = take_recordings(reader) if recordings is None else recordings
    expected = recordings or (reader.file.tables.get("film") and not reader.has_scans())
    described = reader.described(FilmDescription, "film", "films", catalog=FILMS.stems, optional=not expected)
    if not described:
        return None
    if not recordings and any(item.sound("file") for item in described):
        reader.report(reader.store.url("scans"), message("film.no-recordings"))
    wanted = [Wanted.of(item, "file", "number", "title") for item in described]
    if len(wanted) == 1 and wanted[0] and not wanted[0].folder:
        wanted = [Wanted(wanted[0].where, ".", [])]  # a film is one file, so any second is named below
    films: list[Film] = []
    numbers: dict[str, str] = {}
    for item, files in zip(described, scans_of(reader, wanted, recordings), strict=True):
        description, where = item.value, item.where
        if not dublin_core:
            _find_gaps(reader, item)
        if description.sequences and description.sequence_description:
            reader.report(where, message("film.sequence-description"))
        video_id = f"{organisation}-mv-{description.number}"
        if video_id in numbers and item.sound("number"):
            other = numbers[video_id]
            reader.report(where, message("film.same-number", other=other))
        numbers.setdefault(video_id, where)
        if len(files) > 1 and item.sound("file"):
            names = ", ".join(file.key for file in files[:3])
            reader.report(where, message("film.several-files", count=len(files), names=names))
        elif len(files) == 1:
            films.append(Film(where=where, video_id=video_id, description=description, file=files[0]))
    return films


def _find_gaps(reader: JobReader, item: Described[FilmDescription]) -> None:
    """What the check would fail the film for, said before anything is encoded."""
    film, where = item.value, item.where
    missing = [field for field in _REQUIRED_BY_ECHO if not getattr(film, field)]
    if not (film.sequences or film.sequence_description) and item.sound("sequences"):
        missing.append("sequence_description")
    for field in filter(item.sound, missing):
        name = label(FilmDescription, field)
        reader.report(where, message("film.field-missing", name=name))
    parts = {f"片段 {number}": sequence.description for number, sequence in enumerate(film.sequences, 1)}
    parts = parts or {"片段內容描述": film.sequence_description}
    for name, text in {"內容描述": film.video_description, **parts}.items():
        length = len("".join(text.split()))
        if 0 < length < _SHORTEST_DESCRIPTION and "moc.film.description" not in reader.job.waivers:
            reader.report(where, message("film.description-short", name=name, length=length))
    for name, text in parts.items():
        if _alike(text, film.video_description) and "moc.film.same-description" not in reader.job.waivers:
            reader.report(where, message("film.description-alike", name=name))


def _alike(one: str, other: str) -> bool:
    one, other = (re.sub(r"\W", "", text) for text in (one, other))
    return bool(one) and SequenceMatcher(None, one, other, autojunk=False).ratio() >= 0.8
