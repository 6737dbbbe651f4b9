"""What lies on each disk, and whether it is named and placed as 2.3 and 7.2 say."""

import datetime
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from chengpin.checking.rules import Violation
from chengpin.checking.tree import Tree
from chengpin.lines.newspaper.institutions import institutions

KINDS = {"TIFF": "tif", "PDF": "pdf", "XML": "xml"}
_ON_A_DISK = re.compile(r"(?:(\d{8}-\d{2,})/)?(?:(\d{8})/(.+)|readme\.txt)")
_PAGE_NAME = re.compile(r"(?!000)\d{3}|[HZFT](?!00)\d{2}", re.ASCII)


class PageId(NamedTuple):
    book: str
    day: str
    name: str


@dataclass
class Holding:
    """One title on one disk."""

    paths: dict[str, dict[PageId, str]] = field(default_factory=lambda: {kind: {} for kind in KINDS})
    sizes: Counter[str] = field(default_factory=Counter)

    @property
    def pages(self) -> set[PageId]:
        return {page for paths in self.paths.values() for page in paths}

    @property
    def days(self) -> list[str]:
        return sorted({page.day for page in self.pages})

    @property
    def specials(self) -> int:
        return len({(page.day, page.name[0]) for page in self.pages if page.name[0].isalpha()})


@dataclass
class Disk:
    top: str
    """The folder that stands for the disk, with its slash; empty if the tree is one disk."""
    name: str
    titles: dict[str, Holding] = field(default_factory=dict)

    @property
    def folder(self) -> str:
        return f"{self.top}{self.name}"

    def is_label(self, label: object) -> bool:
        """A disk that is checked alone does not show which of several it is."""
        return label == self.top[:-1] if self.top else bool(re.fullmatch(rf"{self.name}(-\d+)?", str(label)))

    def size(self, *kinds: str) -> int:
        return sum(holding.sizes[kind] for holding in self.titles.values() for kind in kinds)


def paths_of(disks: list[Disk], kind: str) -> dict[PageId, str]:
    return {page: path for disk in disks for title in disk.titles.values() for page, path in title.paths[kind].items()}


def page_name(written: object) -> str:
    """As a file is named, from 1, 001, H1 or H01."""
    found = re.fullmatch(r"([HZFT]?)(\d{1,3})", str(written).strip())
    return f"{found[1]}{int(found[2]):0{2 if found[1] else 3}}" if found else ""


def agrees(stated: object, size: int, power: int) -> bool:
    """Whether a figure to two decimals is this many bytes in MB (power 2) or GB (3), of either kind."""
    try:
        return any(abs(float(str(stated)) - size / base**power) < 0.0051 for base in (1024, 1000))
    except ValueError:
        return False


def take_inventory(tree: Tree) -> tuple[list[Disk], list[Violation]]:
    disks: dict[tuple[str, str], Disk] = {}
    violations, others = [], []
    for path, size in tree.sizes.items():
        found = _ON_A_DISK.fullmatch(path)
        parts = found[3].split("/") if found and found[3] else []
        if not found or len(parts) != 4 or parts[0] not in KINDS:
            others.append(path)
            continue
        kind, book, day, name = parts
        stem, _, suffix = name.partition(".")
        if not re.fullmatch(rf"{found[2]}_\d{{3}}", book) or not (found[1] or found[2]).startswith(found[2]):
            violations.append(Violation("newspaper.name.title", path, prefix=found[2]))
        elif not _is_day(day):
            violations.append(Violation("newspaper.name.date", path))
        elif not _PAGE_NAME.fullmatch(stem) or suffix != KINDS[kind]:
            violations.append(Violation("newspaper.name.page", path, suffix=KINDS[kind]))
        else:
            top = f"{found[1]}/" if found[1] else ""
            holding = disks.setdefault((top, found[2]), Disk(top, found[2])).titles.setdefault(book, Holding())
            holding.paths[kind][PageId(book, day, stem)] = path
            holding.sizes[kind] += size
    wanted = {path for disk in disks.values() for path in _companions(disk)}
    violations += [Violation("newspaper.tree.stray", path) for path in others if path not in wanted]
    violations += [Violation("newspaper.tree.missing", path) for path in sorted(wanted) if path not in tree.sizes]
    if not disks:
        violations.append(Violation("newspaper.tree.missing", "TIFF"))
    for disk in disks.values():
        violations += _check_disk(disk)
    return list(disks.values()), violations


def _is_day(text: str) -> bool:
    try:
        return bool(re.fullmatch(r"\d{8}", text)) and datetime.date.fromisoformat(text).year >= 1800
    except ValueError:
        return False


def _companions(disk: Disk) -> list[str]:
    names = [f"{disk.name}.iso", f"{disk.name}.xls", *(f"{book}.mdb" for book in disk.titles)]
    return [f"{disk.top}readme.txt", *(f"{disk.folder}/{name}" for name in names)]


def _check_disk(disk: Disk) -> Iterator[Violation]:
    if disk.name[0] != "2" or disk.name[4:] not in institutions():
        yield Violation("newspaper.name.institution", disk.folder)
    for book, holding in disk.titles.items():
        if len(holding.days) > 1000:
            yield Violation("newspaper.tree.crowded", f"{disk.folder}/TIFF/{book}", count=len(holding.days))
        for page in sorted(holding.pages):
            for kind, suffix in KINDS.items():
                if page not in holding.paths[kind]:
                    yield Violation("newspaper.tree.counterpart", f"{disk.folder}/{kind}/{'/'.join(page)}.{suffix}")
