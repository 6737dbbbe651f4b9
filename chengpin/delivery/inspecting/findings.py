"""What inspection found in an item, in the form that reports and the checker take."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from pathlib import PurePosixPath

from pydantic import BaseModel

from chengpin.checking.rules import Violation
from chengpin.delivery.jobs.lacking import CollationOptions
from chengpin.inspection.faults import Fault
from chengpin.inspection.looks import Shares
from chengpin.intake.archives import as_folders

ScanPage = tuple[str, int, int]
"""A file's key, an image of it, and a page of that."""


class Spotted(BaseModel, frozen=True):
    """A fault, on its scan."""

    rule: str
    path: str
    values: dict[str, str]
    sure: bool = True
    page: int
    """From 0 in its item, as `others` are."""
    scan: str
    """The file, with the image's number where it has several."""
    label: str = ""
    others: tuple[int, ...] = ()
    boxes: tuple[Shares, ...] = ()

    @classmethod
    def of(cls, fault: Fault, path: str, scan: str) -> "Spotted":
        values = {name: str(value) for name, value in fault.values.items()}
        return cls(**{**vars(fault), "values": values}, path=path, scan=scan)

    @property
    def violation(self) -> Violation:
        return Violation(self.rule, self.path, **self.values, scan=self.scan, unsure=not self.sure)


def scan_names(pages: Sequence[ScanPage]) -> list[str]:
    """As short as tells them apart: `a.jpg`, `a.pdf #3` for an image of several, `a.jpg (2)` for a page of a spread."""
    several = {key for key, frame, _ in pages if frame}
    sides = Counter(page[:2] for page in pages)
    return [
        (key.partition("/")[2] or key)
        + f" #{frame + 1}" * (key in several)
        + f" ({side + 1})" * (side > 0 or sides[key, frame] > 1)
        for key, frame, side in pages
    ]


def names_of_item(title: str, key: str, files: Iterable[str]) -> set[str]:
    """All that a job may call it: its title, its key, and the folders or the one file of its scans."""
    paths = {PurePosixPath(as_folders(file).partition("/")[2]) for file in files}
    folders = {name for path in paths for folder in path.parents[:-1] for name in (str(folder), folder.name)}
    sole = {name for path in paths for name in (str(path), path.name, path.stem)} if len(paths) == 1 else set()
    return {title, key, *folders, *sole}


def statements_by_item(options: CollationOptions, names: Sequence[Collection[str]]) -> list[dict[str, list[str]]]:
    return [options.of_item(own, only=len(names) == 1) for own in names]


def idle_statements(options: CollationOptions, used: Iterable[Mapping[str, object]]) -> Iterator[Violation]:
    named = {name for own in used for name in own}
    for name, numbers in options.lacking.items():
        if name not in named:
            yield Violation("collation.statement", "job.toml", name=name, numbers=", ".join(numbers[:8]))
