"""Removing what a destination no longer needs. Only what is positively known as ours and replaceable is touched."""

import re
import time
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from chengpin.checking.rules import Verdict
from chengpin.delivery.model import Pointer, Receipt
from chengpin.delivery.proofs import PROOFS, Proofs
from chengpin.delivery.publishing import AWAITING, POINTER, RECEIPT, REPORT, STARTED, TREE, VERDICT, Started
from chengpin.errors import BadInput
from chengpin.storage import Entry, Store, open_store
from chengpin.stored import Document

_REVISION = re.compile(r"([^/_][^/]*)/revisions/(\d{4,})/.+", re.DOTALL)
_RECORD = re.compile(r"(_records/[0-9a-f]{2}/[0-9a-f]{64})(\.json|\.\d+\.jpg)")
_CACHED = re.compile(r"(_cache/(?:scans|notes|parts/[0-9a-f]{2})/[0-9a-f]{64})(\.json)?")
_ANY_ENGINE = ""


@dataclass(frozen=True)
class Removal:
    kind: Literal["revision", "record", "cache"]
    path: str
    files: tuple[Entry, ...]

    @property
    def size(self) -> int:
        return sum(file.size for file in self.files)


class _RecordHead(Document):
    scan_sha256: str
    engine: str


def plan_pruning(destination: str, *, keep: int = 1, days: float = 7) -> list[Removal]:
    """What could go. Each job keeps its current revision, its newest, and `keep` earlier ones that passed.

    Unfinished revisions, records and cached files stay for `days`, since a run may be using them.
    """
    store = open_store(destination)
    entries = sorted(store.entries(), key=lambda entry: entry.key)
    revisions: dict[str, dict[int, list[Entry]]] = defaultdict(lambda: defaultdict(list))
    for entry in entries:
        if found := _REVISION.fullmatch(entry.key):
            revisions[found[1]][int(found[2])].append(entry)
    if not revisions and not any(entry.key.startswith(("_records/", "_cache/")) for entry in entries):
        raise BadInput.at(
            store.url(),
            "这里不是 chengpin 的输出位置。请填写运行时用的 --to。",
            "This is no destination of chengpin's. Give the --to that the runs used.",
        )
    cutoff = time.time() - days * 86400 if days else float("inf")
    removals = []
    engines: dict[str, set[str]] = defaultdict(set)
    at_desk: set[str] = set()
    for job, own in sorted(revisions.items()):
        if proofs := store.load(f"{job}/{PROOFS}", Proofs):
            pages = [page for item in proofs.items for page in item.pages]
            at_desk.update(f"_records/{key}" for page in pages for key in (page.record, page.as_read))
        for folder, files, spare in _revisions(store, job, own, keep, cutoff):
            if spare:
                removals.append(Removal("revision", folder, _our_own(store, folder, files)))
            else:
                _note_scans(store.sub(folder), engines)
    for path, group in _old_groups(_RECORD, entries, cutoff):
        # One that cannot be read may be a newer release's.
        head = None if f"{path}.json" in at_desk else store.load_cached(f"{path}.json", _RecordHead)
        if head and not engines[head.scan_sha256[:16]] & {head.engine, _ANY_ENGINE}:
            removals.append(Removal("record", path, group))
    return removals + [Removal("cache", path, files) for path, files in _old_groups(_CACHED, entries, cutoff)]


def prune(destination: str, shown: list[Removal], *, keep: int = 1, days: float = 7) -> list[Removal]:
    """Removes those of the shown that can still go, and returns them."""
    store = open_store(destination)
    agreed = set(shown)
    removals = [removal for removal in plan_pruning(destination, keep=keep, days=days) if removal in agreed]
    keys = [file.key for removal in removals for file in removal.files]
    marks = {f"{removal.path}/{name}" for removal in removals for name in (STARTED, RECEIPT)}
    heads = {f"{removal.path}.json" for removal in removals}
    # Stopped midway, it leaves no record without its thumbnails, and no revision that the next pruning cannot know.
    store.delete_all(key for key in keys if key in heads)
    store.delete_all(key for key in keys if key not in heads and key not in marks)
    store.delete_all(key for key in keys if key in marks)
    return removals


def _revisions(
    store: Store, job: str, revisions: dict[int, list[Entry]], keep: int, cutoff: float
) -> Iterator[tuple[str, list[Entry], bool]]:
    """Each revision's folder and files, and whether it can go."""
    pointer = store.load(f"{job}/{POINTER}", Pointer)
    folders = {number: f"{job}/revisions/{number:04}" for number in sorted(revisions)}
    keys = {entry.key for files in revisions.values() for entry in files}
    finished = [number for number, folder in folders.items() if f"{folder}/{RECEIPT}" in keys]
    current = pointer.revision if pointer else max(folders)
    earlier = [number for number in finished if number < current and _passed(store.sub(folders[number]))]
    # The highest number keeps later ones from being used twice.
    kept = {current, max(folders), *finished[-1:], *earlier[max(len(earlier) - keep, 0) :]}
    if waiting := store.load(f"{job}/{AWAITING}", Pointer):
        kept.add(waiting.revision)
    for number, folder in folders.items():
        settled = number in finished or max(entry.modified for entry in revisions[number]) < cutoff
        yield folder, revisions[number], number not in kept and settled and f"{folder}/{STARTED}" in keys


def _passed(revision: Store) -> bool:
    verdict = revision.load_cached(VERDICT, Verdict)
    return verdict is not None and verdict.passed


def _our_own(store: Store, folder: str, files: list[Entry]) -> tuple[Entry, ...]:
    """Without what somebody has put there since, such as a signed form."""
    paths = {entry.key.removeprefix(f"{folder}/"): entry for entry in files}
    if receipt := store.load(f"{folder}/{RECEIPT}", Receipt):
        placed = {*(f"{TREE}/{path}" for path in receipt.files), *receipt.extras}
    else:
        placed = {path for path in paths if "/" in path}
    return tuple(
        entry for path, entry in paths.items() if path in placed or path in (STARTED, VERDICT, RECEIPT, REPORT)
    )


def _note_scans(revision: Store, engines: dict[str, set[str]]) -> None:
    if receipt := revision.load(RECEIPT, Receipt):
        for sha256 in receipt.scans.values():
            engines[sha256[:16]].add(f"{receipt.tools['engine']}-{receipt.tools['models']}")
    elif started := revision.load(STARTED, Started):
        for short in started.scans:
            engines[short].add(_ANY_ENGINE)


def _old_groups(
    pattern: re.Pattern[str], entries: list[Entry], cutoff: float
) -> Iterator[tuple[str, tuple[Entry, ...]]]:
    groups = defaultdict(list)
    for entry in entries:
        if found := pattern.fullmatch(entry.key):
            groups[found[1]].append(entry)
    for path, files in sorted(groups.items()):
        if max(file.modified for file in files) < cutoff:
            yield path, tuple(files)
