"""Which scans belong to which item of a job."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import PurePosixPath

from chengpin.delivery.job import JobReader
from chengpin.intake.names import loose_path
from chengpin.intake.scans import ScanFile


@dataclass(frozen=True)
class Wanted:
    where: str
    folder: str
    """The folder or file under scans/ that the job names for the item, if it does."""
    names: Sequence[str]
    """What else that may be called: the ISBN, the title."""


def scans_of(
    reader: JobReader, items: Sequence[Wanted | None], among: Mapping[str, ScanFile] | None = None
) -> list[list[ScanFile]]:
    """The scans of each item. None stands for an item whose description could not be read.

    A job's only item takes them all. Every scan must belong to exactly one item, or a page would be lost or doubled.
    """
    scans = reader.scans() if among is None else among
    if len(items) == 1 and not (items[0] and items[0].folder):
        return [list(scans.values())]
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
    for item in items:
        paths: list[str] = []
        if item and scans:
            names = (
                [re.sub(r"^scans/", "", item.folder.replace("\\", "/")).strip("/")]
                if item.folder
                else [*filter(None, item.names)]
            )
            candidates = ([name] if name in exact else loose.get(loose_path(name), []) for name in names)
            paths = next((exact[found[0]] for found in candidates if len(found) == 1), [])
            if not paths:
                reader.complain(
                    item.where,
                    f"scans 里找不到名为“{'”或“'.join(names)}”的文件夹或文件。请改名，或填写“文件夹”一栏。",
                    f"Nothing in scans is called {' or '.join(names)}. Rename it, or name it in the `folder` column.",
                )
            if other := next((owners[path] for path in paths if path in owners), None):
                reader.complain(
                    item.where,
                    f"与 {other} 用了同一批扫描件。请各用一个文件夹。",
                    f"Takes the same scans as {other}. Give each its own folder.",
                )
            owners |= dict.fromkeys(paths, item.where)
        matched.append([scans[path] for path in paths])
    if all(items):
        for name in dict.fromkeys(path.split("/")[0] for path in scans if path not in owners):
            reader.complain(
                reader.store.url(f"scans/{name}"),
                "书目里没有与这些扫描件对应的一行。请补上，或把它们移走。",
                "Nothing in the catalogue takes these scans. Add a row, or move them away.",
            )
    return matched
