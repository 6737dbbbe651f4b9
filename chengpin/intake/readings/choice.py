"""Giving scans their readings, and what people are told of the scans and the files that are left."""

from collections.abc import Collection, Iterator, Mapping
from functools import cached_property
from pathlib import PurePosixPath

from chengpin.core.errors import Problem
from chengpin.core.messages import Catalogue, listed
from chengpin.intake.kinds import not_used
from chengpin.intake.names import has_scan_suffix, is_litter
from chengpin.intake.readings.beside import ENDINGS, SUBFOLDERS, ReadingFormat, ReadingNames, stem_of
from chengpin.intake.scans import ScanFile
from chengpin.storage import Entry, Store

message = Catalogue(__name__)


def with_readings(
    scans: Mapping[str, ScanFile], files: Mapping[str, Entry], wanted: ReadingFormat
) -> dict[str, ScanFile]:
    """Both are by their paths. `files` has the scans too."""
    names, stems = ReadingNames(files, wanted), set(map(stem_of, filter(has_scan_suffix, files)))
    return {path: _with(scan, [files[own] for own in names.of(path, stems)]) for path, scan in scans.items()}


def _with(scan: ScanFile, entries: Collection[Entry]) -> ScanFile:
    readings = tuple(ScanFile(folder=scan.folder, key=entry.key, version=entry.version) for entry in entries)
    return scan.model_copy(update={"readings": readings})


class Neighbours:
    """For scans that are named one by one. Their folder may hold a whole disk, so it is not listed in depth."""

    def __init__(self, folder: Store, wanted: ReadingFormat) -> None:
        self._folder, self._wanted = folder, wanted

    @cached_property
    def _listing(self) -> tuple[ReadingNames, set[str]]:
        names = [name for name in self._folder.children() if not is_litter(name)]
        inner = [name for name in names if name.lower() in SUBFOLDERS and not self._folder.stat(name)]
        paths = [*names, *(f"{name}/{child}" for name in inner for child in self._folder.sub(name).children())]
        return ReadingNames(paths, self._wanted), set(map(stem_of, filter(has_scan_suffix, names)))

    def with_reading(self, scan: ScanFile) -> ScanFile:
        if self._wanted == "none":
            return scan
        names, stems = self._listing
        return _with(scan, [entry for path in names.of(scan.key, stems) if (entry := self._folder.stat(path))])


def lacking(scans: Collection[ScanFile], wanted: ReadingFormat, *, stops: bool) -> list[Problem]:
    """One for all the scans that have no reading."""
    if not scans:
        return []
    first = next(iter(scans))
    names = listed([PurePosixPath(first.key).stem + ending for ending in ENDINGS[wanted]])
    if stops:
        return [Problem.of(first.url, message("reading.missing", count=len(scans), names=names))]
    return [Problem.of(first.url, message("reading.recognised-instead", count=len(scans), names=names))]


def unclaimed(store: Store, keys: Collection[str], wanted: ReadingFormat) -> Iterator[Problem]:
    reason = message("reading.not-asked-for") if wanted == "none" else message("reading.no-scan")
    return not_used(store, keys, reason)
