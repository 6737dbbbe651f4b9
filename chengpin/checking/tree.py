"""A delivery as the checker sees it, and the standard that it is held to."""

import os
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager
from contextvars import copy_context
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from chengpin.checking.rules import Rule, Violation, rules_of
from chengpin.core import progress
from chengpin.core.errors import ChengpinError
from chengpin.core.text import printable
from chengpin.core.workers import worker_count
from chengpin.processes import on_a_worker
from chengpin.storage import Store, open_store
from chengpin.storage.scratch import scratch
from chengpin.storage.store import file_sha256, leads_out

if TYPE_CHECKING:
    from chengpin.checking.items import DeliveredItem

T = TypeVar("T")
Probed = tuple[str, T | Violation]
"""A file's SHA-256, if it could be fetched, and what was read."""
Cluster = Callable[[str, Sequence[str], Callable[[Path], Any]], Iterable[Probed[Any]]]
"""Runs `probe_file` on other machines, given the tree's address, its paths and the reader."""
_FEW = 4


class Damaged(Exception):
    """Raised by a probe for a file that is not what it should be."""


def is_outside(store: Store, key: str) -> bool:
    """By its name, or through a link."""
    if leads_out(key):
        return True
    root, path = store.local_path(""), store.local_path(key)
    return bool(root and path and not Path(os.path.realpath(path)).is_relative_to(os.path.realpath(root)))


def _read(reader: Callable[[Path], T], path: Path) -> T:
    try:
        return reader(path)
    except (Damaged, ChengpinError, OSError, MemoryError):
        raise
    except Exception as error:  # a stranger's file may hold anything, and libraries raise all kinds on it
        raise Damaged(f"{type(error).__name__}: {error}") from error


def probe_file(store: Store, reader: Callable[[Path], T], path: str) -> Probed[T]:
    sha256 = ""
    try:
        with store.fetch(path) as local:
            if not local.is_file():  # opening a pipe would wait for ever
                raise Damaged("not a file")
            sha256 = file_sha256(local)  # now, so that the receipt costs no second download
            return sha256, _read(reader, local)
    except (Damaged, FileNotFoundError, PermissionError) as error:
        return sha256, Violation("file.damaged", path, reason=printable(str(error))[:120])


class Tree:
    def __init__(self, store: Store, cluster: Cluster | None = None, *, beside: Store | None = None) -> None:
        self.store, self.cluster = store, cluster
        self.beside = beside
        """The revision's folder, where the tree lies in one."""
        self.sizes: dict[str, int] = {}
        """Of every file, by path, in order."""
        self.faults: list[Violation] = []
        """Files that could not be read."""
        self.every_page = False
        """Whether long PDFs are drawn in full, and not by a sample."""
        self._hashes: dict[str, str] = {}
        self._damaged: set[str] = set()
        self._versions: dict[str, str] = {}
        for entry in sorted(store.entries(), key=lambda entry: entry.key):
            if is_outside(store, entry.key):
                self.faults.append(Violation("file.outside", entry.key))
            else:
                self.sizes[entry.key], self._versions[entry.key] = entry.size, entry.version

    def held(self, path: str) -> AbstractContextManager[Path]:
        """The file on a local disk. A download is kept a while, for one who comes back to it page by page."""
        return scratch.fetch(self.store, path, self._versions[path])

    def probe(self, paths: Sequence[str], reader: Callable[[Path], T], *, spread: bool = False) -> dict[str, T]:
        """What the reader makes of each file. One that it finds damaged is left out, and noted in `faults`.

        With `spread`, other processes or machines may read them, so the reader and its results must pickle.
        """
        results = {}
        for done, (path, probed) in enumerate(zip(paths, self._probed(paths, reader, spread), strict=True), 1):
            progress.report("检查", done, len(paths))
            sha256, result = probed
            if sha256:
                self._hashes[path] = sha256
            if not isinstance(result, Violation):
                results[path] = result
            elif path not in self._damaged:
                self._damaged.add(path)
                self.faults.append(result)
        return results

    def _probed(self, paths: Sequence[str], reader: Callable[[Path], T], spread: bool) -> Iterator[Probed[T]]:
        # A ZIP or a disc image is open in this process alone.
        spread = spread and len(paths) >= _FEW and type(open_store(self.store.url())) is type(self.store)
        if spread and self.cluster:
            yield from self.cluster(self.store.url(), paths, reader)
            return
        context = copy_context()

        def attempt(path: str) -> Probed[T]:
            return context.copy().run(lambda: on_a_worker(probe_file, self.store, reader, path, here=not spread))

        with ThreadPoolExecutor(worker_count()) as pool:
            yield from pool.map(attempt, paths)

    def against(self, listed: Mapping[str, str]) -> Iterator[Violation]:
        """Differences from a receipt's paths and hashes."""
        unreadable = {fault.path for fault in self.faults}
        self.probe(
            [p for p in self.sizes if p in listed and p not in self._hashes and p not in unreadable],
            Path.exists,
            spread=True,
        )
        for path in sorted({*listed, *self.sizes}):
            if path not in listed:
                yield Violation("receipt.extra", path)
            elif path not in self.sizes:
                yield Violation("receipt.missing", path)
            elif self._hashes.get(path, listed[path]) != listed[path]:
                yield Violation("receipt.changed", path)


def off_medium(path: str) -> str:
    """The path without the label that we give a medium where a standard names none."""
    return re.sub(r"^(DVD|HDD)[0-9]{7}/", "", path)


def crowded_folders(tree: Tree) -> list[tuple[str, int]]:
    """Those with more than 1000 files, and how many."""
    counts = Counter(path.rpartition("/")[0] for path in tree.sizes)
    return [(folder, count) for folder, count in counts.items() if count > 1000]


@dataclass(frozen=True)
class Standard:
    line: str
    title: str
    package: str
    """The one that holds its rules.toml."""
    recognises: Callable[[Tree], bool]
    inspect: Callable[[Tree], Iterable[Violation]]
    items: Callable[[Tree], list["DeliveredItem"]] | None = None
    """The tree's items and their pages, in order, for the deep check."""
    applies: Callable[[Tree], Callable[[Rule], bool]] | None = None
    """Which rules concern a tree, where a standard covers several kinds of thing."""

    @property
    def rules(self) -> dict[str, Rule]:
        return rules_of(self.package) | rules_of("chengpin.checking")
