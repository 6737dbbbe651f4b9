"""Which scans belong to which item of a job."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import PurePosixPath
from typing import Any

from chengpin.delivery.jobs.belonging import strangers
from chengpin.delivery.jobs.job import Described, JobReader
from chengpin.intake.names import loose_path
from chengpin.intake.scans import ScanFile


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
    for name in exact:
        loose.setdefault(loose_path(name), []).append(name)
    owners: dict[str, str] = {}
    matched: list[list[ScanFile]] = []
    unplaced: list[Wanted | None] = []
    for item in items:
        paths: list[str] = []
        if item and scans:
            candidates = ([name] if name in exact else loose.get(loose_path(name), []) for name in _names(item))
            paths = next((exact[found[0]] for found in candidates if len(found) == 1), [])
            if not paths and not item.unsure:
                _complain_of_no_scans(reader, item)
            if other := next((owners[path] for path in paths if path in owners), None):
                reader.complain(
                    item.where,
                    f"与 {other} 用了同一批扫描件。请各用一个文件夹。",
                    f"Takes the same scans as {other}. Give each its own folder.",
                )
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
        zh, en = ("（也可能属于有错的某一行）", ", unless a row with faults does") if unplaced else ("", "")
        for name in unclaimed:
            reader.complain(
                reader.store.url(f"scans/{name}"),
                f"书目里没有与这些扫描件对应的一行{zh}。请补上，或把它们移走。",
                f"Nothing in the catalogue takes these scans{en}. Add a row, or move them away.",
            )
    return matched


def _of_sole_item(reader: JobReader, item: Wanted | None, scans: Mapping[str, ScanFile]) -> list[ScanFile]:
    found = strangers(scans, item.names, any_parts=item.any_parts) if item else {}
    left = {path for paths in found.values() for path in paths}
    if item and item.unsure and len(found) == 1 and len(left) == len(scans):
        return list(scans.values())
    for name in found:
        reader.complain(
            reader.store.url(f"scans/{name}"),
            "任务只著录了一种，这个名称却像是另一种。请在书目里补上它的一行，或把它移走。"
            '若 scans 里确是同一种，请在“文件夹”一栏填“.”（job.toml 里写 folder = "."）。',
            "The job describes one item, and this is named as another. Add its row to the catalogue, or move it away. "
            'If all of scans is one item, put . in its `folder` column (in job.toml, folder = ".").',
        )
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
        reader.complain(
            item.where,
            f"scans 里找不到名为“{'”或“'.join(names)}”的文件夹或文件。请改名，或填写“文件夹”一栏。",
            f"Nothing in scans is called {' or '.join(names)}. Rename it, or name it in the `folder` column.",
        )
    else:
        reader.complain(
            item.where,
            "看不出哪些扫描件属于这一行。请填写“文件夹”一栏。",
            "Nothing tells which scans are this row's. Fill in the `folder` column.",
        )


def _unclaimed(scans: Mapping[str, ScanFile], owners: Mapping[str, str]) -> list[str]:
    """The outermost folders, or the files, that hold nothing of any item."""
    entered = {str(folder) for path in owners for folder in PurePosixPath(path).parents} | {"."}
    ways = ([*map(str, reversed(PurePosixPath(path).parents)), path] for path in scans if path not in owners)
    return list(dict.fromkeys(next(step for step in way if step not in entered) for way in ways))
