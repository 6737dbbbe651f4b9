"""A job's items at scanning time, when its catalogue may be unfinished and some of its files damaged."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from importlib import import_module
from pathlib import PurePosixPath
from typing import Any

from pydantic import BaseModel

from chengpin.core.errors import BadInput, Problem
from chengpin.delivery.inspecting.by_itself import ScannedItem, Sheet
from chengpin.delivery.jobs.job import Job, JobRefused, is_job_name
from chengpin.intake.archives import as_folders
from chengpin.intake.scans import Scan, ScanFile
from chengpin.lines import line_of_job
from chengpin.lines.newspaper.numbering import number_pages
from chengpin.storage import open_store


@dataclass(frozen=True)
class ScannedJob:
    job: Job
    files: list[ScanFile]
    problems: list[Problem]
    loaded: BaseModel | None
    """The line's job, unless it was refused."""
    draft: BaseModel | None = None
    """As much of a refused one as the line has more to say of."""

    def without_pages(self) -> list[tuple[str, ScanFile]]:
        """Its films and finished books, each by its title."""
        loaded: Any = self.loaded or self.draft
        if loaded and self.job.line == "moc":
            return [(film.description.title, film.file) for film in loaded.films]
        titles = loaded.titles if loaded and self.job.line == "export" else []
        return [(title.description.title, title.package) for title in titles if title.package]

    def items(self, scans: Mapping[ScanFile, Scan]) -> tuple[list[ScannedItem], list[Problem]]:
        """Of the files that open, with what else opening them has shown."""
        if self.loaded is not None and self.job.line == "newspaper":
            try:
                return list(_issues(self.loaded, scans)), []
            except BadInput as error:
                return _with_sheets(_by_folder(self.files), scans), error.problems
        return _with_sheets(_books(self.loaded) if self.loaded else _by_folder(self.files), scans), []


def load_scanned(source: str, destination: str) -> ScannedJob:
    """Raises BadInput only if there is nothing to inspect."""
    line = line_of_job(source)
    try:
        loaded = import_module(f"chengpin.lines.{line}.job").load(source, destination)
    except JobRefused as refusal:
        if (
            not refusal.files
            or open_store(source).sub("scans").holds(open_store(destination))
            or not is_job_name(refusal.job.name)
        ):
            raise
        own = {"profile": line} if line in ("guji", "newspaper") else {}
        job = refusal.job.model_copy(update={"pages": refusal.job.pages.model_copy(update=own)})
        return ScannedJob(job, list(refusal.files), refusal.problems, None, refusal.draft)
    files = loaded.files if line == "newspaper" else [file for *_, own in _books(loaded) for file in own]
    return ScannedJob(loaded.job, list(dict.fromkeys(files)), list(getattr(loaded, "left_out", ())), loaded)


Named = tuple[str, str, Sequence[ScanFile]]
"""An item's title, its key and its files."""


def _books(loaded: Any) -> list[Named]:
    match loaded.job.line:
        case "guji":
            return [
                (f"{book.title} {volume.name}", "", volume.scans) for book in loaded.books for volume in book.volumes
            ]
        case "moc":
            return [(book.description.main_title, book.system_id, book.scans) for book in loaded.books]
    return [(title.description.title, title.description.isbn, title.scans) for title in loaded.titles]


def _by_folder(files: Sequence[ScanFile]) -> list[Named]:
    """A folder of pages is an item, and so is each of a few PDFs or DjVu files."""
    folders: dict[PurePosixPath, list[ScanFile]] = {}
    for file in files:
        folders.setdefault(PurePosixPath(as_folders(file.key)).parent, []).append(file)
    items: list[Named] = []
    for folder, own in folders.items():
        paths = [PurePosixPath(file.key) for file in own]
        if all(
            path.suffix.lower() in (".pdf", ".djvu") and not re.fullmatch(r"\D{0,3}\d{1,8}", path.stem)
            for path in paths
        ):
            items += [(path.stem, "", [file]) for path, file in zip(paths, own, strict=True)]
        else:
            items.append(("/".join(folder.parts[1:]), "", own))
    return items


def _with_sheets(items: Sequence[Named], scans: Mapping[ScanFile, Scan]) -> list[ScannedItem]:
    """A title that is to be read from the copyright page is not known yet, and the scans' place stands for it."""
    return [
        ScannedItem(title=title or key or _place(files), key=key, sheets=sheets)
        for title, key, files in items
        if (
            sheets := [
                Sheet(scan=scans[file], frame=frame) for file in files if file in scans for frame in scans[file].frames
            ]
        )
    ]


def _place(files: Sequence[ScanFile]) -> str:
    path = PurePosixPath(as_folders(files[0].key))
    return path.stem if len(files) == 1 else path.parent.name


def _issues(loaded: Any, scans: Mapping[ScanFile, Scan]) -> Iterator[ScannedItem]:
    titles = {title.description.book_id: title.description.title for title in loaded.titles}
    for numbered in number_pages(loaded, list(scans.values())):
        issue = numbered.issue
        sheets = [
            Sheet(
                scan=scans[own.file], frame=scans[own.file].frames[own.index], names=tuple(map(str, own.printed.pages))
            )
            for own in numbered.sheets
            if own.file in scans
        ]
        if sheets:
            yield ScannedItem(
                title=f"{titles[issue.book_id]} {issue.day}", key=f"{issue.book_id} {issue.day}", sheets=sheets
            )
