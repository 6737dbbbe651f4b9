"""Removing what a destination no longer needs. Only what is positively known as ours and replaceable is touched."""

import re
import time
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Literal

from chengpin.checking.rules import Verdict
from chengpin.core.errors import BadInput
from chengpin.core.messages import Catalogue
from chengpin.core.stored import Document
from chengpin.delivery.model import Pointer, Receipt
from chengpin.delivery.review.proofs import PROOFS, Proofs
from chengpin.delivery.revisions.changes import items_of, lost_between
from chengpin.delivery.revisions.numbering import AWAITING, POINTER, RECEIPT, REPORT, STARTED, TREE, VERDICT, Started
from chengpin.delivery.revisions.precedence import later_run
from chengpin.delivery.revisions.presence import Presence, abandoned_marks, present
from chengpin.storage import Entry, Store, open_store

__all__ = ["Removal", "plan_pruning", "prune"]

message = Catalogue(__name__)

_REVISION = re.compile(r"([^/_][^/]*)/revisions/(\d{4,})/.+", re.DOTALL)
_RECORD = re.compile(r"(_records/[0-9a-f]{2}/[0-9a-f]{64})(\.json|\.\d+\.jpg)")
_CACHED = re.compile(r"(_cache/(?:scans|notes|parts/[0-9a-f]{2})/[0-9a-f]{64})(\.json)?")
_STAGES = re.compile(r"(_cache/stages/[0-9a-f]{2}/[0-9a-f]{64}\.\d+)\.json\.gz")
_TEMPORARY = re.compile(r"(.*/)?(\.probe-|\.bids/.+/)[0-9a-f]{32}")
_ANY_ENGINE = ""
_BETWEEN_LOOKS = 200
"""So many records or cached files are removed before it looks again for a run."""


@dataclass(frozen=True)
class Removal:
    kind: Literal["revision", "record", "cache", "leftover", "upload"]
    path: str
    files: tuple[Entry, ...]
    only_copy_of: tuple[str, ...] = ()
    """What this revision delivered, and no later one does."""

    @property
    def size(self) -> int:
        return sum(file.size for file in self.files)


@dataclass(frozen=True)
class Survey:
    removals: list[Removal]
    last_copies: list[Removal]
    """Revisions that stay only for what they alone hold."""
    running: list[str]
    """The jobs of the runs under way."""


class _RecordHead(Document):
    scan_sha256: str
    engine: str


def plan_pruning(destination: str, *, keep: int = 1, days: float = 7, last_copies: bool = False) -> list[Removal]:
    """What could go. Each job keeps its current revision, its newest, and `keep` earlier ones that passed.

    A revision with the last copy of something that was delivered stays, unless `last_copies` lets it go.
    Unfinished revisions, temporary files, records and cached files stay for `days`. While a run is under way, only
    revisions go, and only of jobs in which nothing has been written since it began.
    """
    return survey(destination, keep=keep, days=days, last_copies=last_copies).removals


def survey(destination: str, *, keep: int = 1, days: float = 7, last_copies: bool = False) -> Survey:
    """The plan, with what holds it back."""
    return _survey(open_store(destination), keep, days, last_copies, time.time())


def prune(
    destination: str, shown: list[Removal], *, keep: int = 1, days: float = 7, last_copies: bool = False
) -> list[Removal]:
    """Removes those of the shown that can still go, and returns them. A run that starts meanwhile cuts it short."""
    if not shown:
        return []
    store, agreed, now = open_store(destination), set(shown), time.time()
    presence = Presence(store, "prune")
    removed: list[Removal] = []
    with presence.kept():
        with suppress(BadInput, OSError):  # a full store takes no mark, and is the one that most needs pruning
            now = presence.renew()
        ahead = now - time.time()
        removals = [removal for removal in _survey(store, keep, days, last_copies, now).removals if removal in agreed]
        shared = [removal for removal in removals if removal.kind != "revision"]
        for start in range(0, len(shared), _BETWEEN_LOOKS):
            if present(store, "run", time.time() + ahead):
                break
            _remove(store, batch := shared[start : start + _BETWEEN_LOOKS])
            removed += batch
    # No run has a use for these, so none need wait for them.
    revisions = [removal for removal in removals if removal.kind == "revision"]
    _remove(store, revisions)
    return revisions + removed


def _remove(store: Store, removals: list[Removal]) -> None:
    for upload in (file for removal in removals if removal.kind == "upload" for file in removal.files):
        store.abort_upload(upload)
    keys = [file.key for removal in removals if removal.kind != "upload" for file in removal.files]
    marks = {f"{removal.path}/{name}" for removal in removals for name in (STARTED, RECEIPT)}
    heads = {f"{removal.path}.json" for removal in removals}
    # Stopped midway, it leaves no record without its thumbnails, and no revision that the next pruning cannot know.
    store.delete_all(key for key in keys if key in heads)
    store.delete_all(key for key in keys if key not in heads and key not in marks)
    store.delete_all(key for key in keys if key in marks)


def _survey(store: Store, keep: int, days: float, last_copies: bool, now: float) -> Survey:
    # Twice, since a run may end or begin while the files are listed.
    runs = present(store, "run", now)
    entries = sorted(store.entries(), key=lambda entry: entry.key)
    runs += present(store, "run", now)
    revisions: dict[str, dict[int, list[Entry]]] = defaultdict(lambda: defaultdict(list))
    for entry in entries:
        if (found := _REVISION.fullmatch(entry.key)) and not _TEMPORARY.fullmatch(entry.key):
            revisions[found[1]][int(found[2])].append(entry)
    if not revisions and not any(entry.key.startswith(("_records/", "_cache/")) for entry in entries):
        raise BadInput.of(store.url(), message("prune.not-a-destination"))
    cutoff = now - days * 86400 if days else float("inf")
    began = min((run.since for run in runs), default=float("inf"))
    busy = {entry.key.partition("/")[0] for entry in entries if entry.modified >= began}
    removals: list[Removal] = []
    held: list[Removal] = []
    engines: dict[str, set[str]] = defaultdict(set)
    at_desk: set[str] = set()
    for job, own in sorted(revisions.items()):
        if job in busy:
            continue
        if proofs := store.load(f"{job}/{PROOFS}", Proofs):
            pages = proofs.as_scanned
            at_desk.update(f"_records/{key}" for page in pages for key in (page.record, page.as_read))
        for revision in _revisions(store, job, own, keep, cutoff):
            holding = bool(revision.only_copy_of) and not last_copies
            if revision.files:
                (held if holding else removals).append(revision)
            if holding or f"{revision.path}/{STARTED}" not in {file.key for file in revision.files}:
                _note_scans(store.sub(revision.path), engines)
    if not runs:
        removals += _unused_records(store, entries, cutoff, engines, at_desk)
        removals += [Removal("cache", path, files) for path, files in _old_groups(_CACHED, entries, cutoff)]
        for path, files in _old_groups(_STAGES, entries, cutoff):
            # They spare a later release the recognition of a scan, so they last as long as its records.
            if not days or not engines[path.rpartition("/")[2][:16]]:
                removals.append(Removal("cache", path, files))
        removals += _leftovers(store, entries, cutoff, now)
    return Survey(removals, held, sorted({run.source for run in runs}))


def _unused_records(
    store: Store, entries: list[Entry], cutoff: float, engines: dict[str, set[str]], at_desk: set[str]
) -> Iterator[Removal]:
    for path, group in _old_groups(_RECORD, entries, cutoff):
        if f"{path}.json" in at_desk:
            continue
        if not any(file.key.endswith(".json") for file in group):
            yield Removal("leftover", path, group)  # thumbnails are written before their record
            continue
        # One that cannot be read may be a newer release's.
        head = store.load_cached(f"{path}.json", _RecordHead)
        if head and not engines[head.scan_sha256[:16]] & {head.engine, _ANY_ENGINE}:
            yield Removal("record", path, group)


def _leftovers(store: Store, entries: list[Entry], cutoff: float, now: float) -> Iterator[Removal]:
    """What killed runs leave, besides their revisions."""
    marks = set(abandoned_marks(store, now))
    yield from (Removal("leftover", entry.key, (entry,)) for entry in entries if entry.key in marks)
    for entry in [*store.drafts(), *(entry for entry in entries if _TEMPORARY.fullmatch(entry.key))]:
        if entry.modified < cutoff and not entry.key.startswith("_corrections/"):
            yield Removal("leftover", entry.key, (entry,))
    for upload in store.unfinished_uploads():
        # Any other may be somebody's scans on their way in.
        if upload.modified < cutoff and any(kind.fullmatch(upload.key) for kind in (_CACHED, _STAGES, _REVISION)):
            yield Removal("upload", upload.key, (upload,))


def _revisions(
    store: Store, job: str, revisions: dict[int, list[Entry]], keep: int, cutoff: float
) -> Iterator[Removal]:
    """Every revision, with those of its files that can go."""
    pointer = store.load(f"{job}/{POINTER}", Pointer)
    folders = {number: f"{job}/revisions/{number:04}" for number in sorted(revisions)}
    keys = {entry.key for files in revisions.values() for entry in files}
    finished = [number for number, folder in folders.items() if f"{folder}/{RECEIPT}" in keys]
    passed = {number: store.sub(folders[number]) for number in finished if _passed(store.sub(folders[number]))}
    newest = max(folders)
    earlier = [number for number in passed if number < (pointer.revision if pointer else newest)]
    # A run that was killed just before it moved the pointer has it moved by the next.
    last_run = later_run(store.sub(job), datetime.fromtimestamp(0, UTC))
    pointers = (pointer, store.load(f"{job}/{AWAITING}", Pointer), last_run.pointer if last_run else None)
    kept = {*(found.revision for found in pointers if found), *finished[-1:], *earlier[max(len(earlier) - keep, 0) :]}
    for number, folder in folders.items():
        settled = number in finished or max(entry.modified for entry in revisions[number]) < cutoff
        if number in kept or not settled or f"{folder}/{STARTED}" not in keys:
            yield Removal("revision", folder, ())
            continue
        # The highest number stays taken, so that none is used twice.
        taken = f"{folder}/{STARTED}" if number == newest else ""
        files = tuple(file for file in _our_own(store, folder, revisions[number]) if file.key != taken)
        yield Removal("revision", folder, files, _only_in(number, passed, kept) if number in passed else ())


def _only_in(number: int, passed: dict[int, Store], kept: set[int]) -> tuple[str, ...]:
    """Nothing, if a kept revision has all of it; or if the next has, which in turn goes only on the same terms."""
    if (own := passed[number].load(RECEIPT, Receipt)) is None:
        return ()
    following = [other for other in passed if other > number][:1]
    losses = []
    for other in dict.fromkeys([*following, *sorted(kept & passed.keys())]):
        if receipt := passed[other].load(RECEIPT, Receipt):
            if not (lost := lost_between(own, receipt)):
                return ()
            losses.append(lost)
    if losses:
        return tuple(sorted(losses, key=len)[0])
    return tuple(item.title for item in items_of(own)) or (own.job,)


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
