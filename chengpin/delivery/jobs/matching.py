"""Which scans belong to which item of a job."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import PurePosixPath
from typing import Any

from chengpin.core.messages import Catalogue, listed
from chengpin.delivery.jobs.belonging import strangers
from chengpin.delivery.jobs.job import Described, JobReader
from chengpin.intake.names import loose_path
from chengpin.intake.scans import ScanFile

message = Catalogue(__name__)


@dataclass(frozen=True)
class Wanted:
    where: str
    folder: str
    """The folder or file under scans/ that the job names for the item, if it does."""
    names: Sequence[str]
    """What else that may be called: the ISBN, the title."""
    unsure: bool = False
    """One of those could not be read, so its scans may lie under a name that is not known."""
    any_parts: bool = False
    """Its parts have names of their own, as an ancient book's volumes do."""

    @classmethod
    def of(cls, item: Described[Any], folder: str, *names: str, any_parts: bool = False) -> "Wanted | None":
        """From the item's fields of these names."""
        if not item.sound(folder):
            return None
        stated = getattr(item.value, folder)
        unsure = not stated and not item.sound(*names)
        return cls(item.where, stated, [getattr(item.value, name) for name in names], unsure, any_parts)


def scans_of(
    reader: JobReader, items: Sequence[Wanted | None], among: Mapping[str, ScanFile] | None = None
) -> list[list[ScanFile]]:
    """The scans of each item. None stands for an item whose description could not be read.

    A job's only item takes all that name nothing else. Every scan must belong to exactly one item, or a page would be
    lost or doubled.
    """
    scans = reader.scans() if among is None else among
    if among and not reader.has_scans():
        reader.do_without_scans()
    if len(items) == 1 and not (items[0] and items[0].folder):
        return [_of_sole_item(reader, items[0], scans)]
    exact: dict[str, list[str]] = {}
    for path in scans:
        pure = PurePosixPath(path)
        for name in {path, str(pure.with_suffix("")), *map(str, pure.parents)}:
            exact.setdefault(name, []).append(path)
    loose: dict[str, list[str]] = {}
    wrapped: dict[str, list[str]] = {}
    for name in exact:
        loose.setdefault(loose_path(name), []).append(name)
        # A batch is often brought in a folder of its own.
        if name.count("/") == 1:
            wrapped.setdefault(loose_path(name.partition("/")[2]), []).append(name)
    owners: dict[str, str] = {}
    matched: list[list[ScanFile]] = []
    unplaced: list[Wanted | None] = []
    for item in items:
        paths: list[str] = []
        if item and scans:
            candidates = [[name] if name in exact else loose.get(loose_path(name), []) for name in _names(item)]
            if not any(candidates):
                candidates = [wrapped.get(loose_path(name), []) for name in _names(item)]
            paths = next((exact[found[0]] for found in candidates if len(found) == 1), [])
            if not paths and not item.unsure:
                _complain_of_no_scans(reader, item)
            if other := next((owners[path] for path in paths if path in owners), None):
                reader.report(item.where, message("matching.same-scans", other=other))
            owners |= dict.fromkeys(paths, item.where)
        if not paths and (item is None or item.unsure):
            unplaced.append(item)
        matched.append([scans[path] for path in paths])
    unclaimed = _unclaimed(scans, owners)
    for item in unplaced if scans and not unclaimed else []:
        if item and _names(item):
            _complain_of_no_scans(reader, item)
    # Each row that cannot be placed may account for one of them.
    if reader.lists_are_whole and len(unclaimed) > len(unplaced):
        aside = message("matching.perhaps-faulty-row") if unplaced else ""
        for name in unclaimed:
            reader.report(reader.store.url(f"scans/{name}"), message("matching.no-row", aside=aside))
    return matched


def _of_sole_item(reader: JobReader, item: Wanted | None, scans: Mapping[str, ScanFile]) -> list[ScanFile]:
    found = strangers(scans, item.names, any_parts=item.any_parts) if item else {}
    left = {path for paths in found.values() for path in paths}
    if item and item.unsure and len(found) == 1 and len(left) == len(scans):
        return list(scans.values())
    for name in found:
        reader.report(reader.store.url(f"scans/{name}"), message("matching.other-item"))
    if item and left and len(left) == len(scans) and not item.unsure and _names(item):
        _complain_of_no_scans(reader, item)
    return [file for path, file in scans.items() if path not in left]


def _names(item: Wanted) -> list[str]:
    if not item.folder:
        return [name for name in item.names if name]
    name = re.sub(r"^(\./)?scans/|^\./", "", item.folder.replace("\\", "/")).strip("/")
    return ["." if name in ("", "。", "．") else name]


def _complain_of_no_scans(reader: JobReader, item: Wanted) -> None:
    if names := _names(item):
        reader.report(item.where, message("matching.no-scans", names=listed(names, "”或“", " or ")))
    else:
        reader.report(item.where, message("matching.no-folder"))


def _unclaimed(scans: Mapping[str, ScanFile], owners: Mapping[str, str]) -> list[str]:
    """The outermost folders, or the files, that hold nothing of any item."""
    entered = {str(folder) for path in owners for folder in PurePosixPath(path).parents} | {"."}
    ways = ([*map(str, reversed(PurePosixPath(path).parents)), path] for path in scans if path not in owners)
    return list(dict.fromkeys(next(step for step in way if step not in entered) for way in ways))
