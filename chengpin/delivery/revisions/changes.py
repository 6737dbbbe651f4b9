"""What a revision changes of the one that is delivered, and which of those changes need the operator's word."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from pathlib import PurePosixPath

from chengpin.delivery.change import LOSSES, Change
from chengpin.delivery.model import DeliveredItem, Medium, Receipt, short_hash
from chengpin.intake.names import DOCUMENT_SUFFIXES, has_scan_suffix

IsRescan = Callable[[DeliveredItem, int], bool]
"""Whether the new item of that index says what the old one said, though it has other scans."""


def items_of(receipt: Receipt) -> list[DeliveredItem]:
    """Where a receipt names no items, each document, film or folder of pages stands for one."""
    if receipt.items:
        return receipt.items
    folders: dict[str, list[str]] = defaultdict(list)
    for path, sha256 in receipt.scans.items():
        is_page = has_scan_suffix(path) and not path.lower().endswith(tuple(DOCUMENT_SUFFIXES))
        folders[str(PurePosixPath(path).parent) if is_page else path].append(short_hash(sha256))
    return [DeliveredItem(title=folder, scans=scans) for folder, scans in folders.items()]


def lost_between(older: Receipt, newer: Receipt) -> list[str]:
    """The titles, or else the folders, that the older revision delivered and the newer does not."""
    if newer.compared_with == older.revision:
        return [change.subject for change in newer.changes if change.kind in LOSSES]
    if older.items and newer.items:
        changes = item_changes(older.items, newer.items, lambda old, index: False)
        return [change.subject for change in changes if change.kind in LOSSES]
    return [change.subject for change in unnamed_losses(older, newer.scans.values(), newer.files)]


def unnamed_losses(older: Receipt, scans: Iterable[str], files: Iterable[str]) -> list[Change]:
    """For a revision whose items are not known. Without scans, as from book packages, its top folders speak."""
    if not older.scans:
        kept = {_top_folder(path) for path in files}
        gone = [folder for folder in dict.fromkeys(map(_top_folder, older.files)) if folder not in kept]
    else:
        hashes = set(map(short_hash, scans))
        gone = [item.title for item in items_of(older) if not _mostly_in(item.scans, hashes)]
    return [Change(kind="dropped", subject=name) for name in gone]


def item_changes(old: Sequence[DeliveredItem], new: Sequence[DeliveredItem], is_rescan: IsRescan) -> list[Change]:
    successors = pair_items(old, new, is_rescan)
    by_key = {item.key: item for item in new if item.key}
    old_keys = {item.key for item in old if item.key}
    paired = set(successors.values())
    added = [item for index, item in enumerate(new) if index not in paired]
    unpaired_by_title = {item.title: item for item in added}
    changes: list[Change] = []
    for index, was in enumerate(old):
        if index in successors:
            changes += _differences(was, new[successors[index]], old_keys)
        elif usurper := by_key.get(was.key) or (None if was.key else unpaired_by_title.get(was.title)):
            changes.append(Change(kind="replaced", subject=was.title, was=was.key, now=usurper.title))
        else:
            changes.append(Change(kind="dropped", subject=was.title))
    given_up = {old[index].key for index in successors} - {""}
    changes += [Change(kind="reused-id", subject=item.title, now=item.key) for item in added if item.key in given_up]
    return changes + [Change(kind="added", subject=item.title) for item in added]


def pair_items(old: Sequence[DeliveredItem], new: Sequence[DeliveredItem], is_rescan: IsRescan) -> dict[int, int]:
    """The index of each old item's successor: by the scans that they share, or else by their name and their text."""
    holders: dict[str, list[int]] = defaultdict(list)
    named: dict[str, list[int]] = defaultdict(list)
    for index, item in enumerate(new):
        for scan in set(item.scans):
            holders[scan].append(index)
        for name in _names(item):
            named[name].append(index)
    candidates = []
    for index, was in enumerate(old):
        scans = set(was.scans)
        shared = Counter(holder for scan in scans for holder in holders.get(scan, []))
        for other in {*shared, *(other for name in _names(was) for other in named.get(name, []))}:
            share, likeness = shared[other] / max(len(scans), 1), len(_names(was) & _names(new[other]))
            if share > 0.5 or likeness:
                candidates.append((share, likeness, index, other))
    successors: dict[int, int] = {}
    taken = set()
    for share, likeness, index, other in sorted(candidates, key=lambda pair: (-pair[0], -pair[1], *pair[2:])):
        if index in successors or other in taken:
            continue
        if share == 1 or (share > 0.5 and likeness) or is_rescan(old[index], other):
            successors[index] = other
            taken.add(other)
    return successors


def label_changes(older: Receipt, files: Iterable[str], media: Sequence[Medium]) -> list[Change]:
    """One for each two labels between which files move."""
    before, after = _labels_by_file(older.files, older.media), _labels_by_file(files, media)
    moves: dict[tuple[str, str], list[str]] = defaultdict(list)
    for name in sorted(before.keys() & after.keys()):
        if not before[name] & after[name]:
            moves[min(before[name]), min(after[name])].append(name)
    issued = {medium.label for medium in older.media}
    return [
        Change(
            kind="relabelled" if now in issued else "new-label", subject=names[0], was=was, now=now, count=len(names)
        )
        for (was, now), names in moves.items()
    ]


def file_changes(older: Receipt, files: Mapping[str, str]) -> list[Change]:
    """`files` are the new revision's hashes by path."""
    kinds: dict[str, list[str]] = {
        "files-added": [path for path in files if path not in older.files],
        "files-changed": [path for path, entry in older.files.items() if files.get(path, entry.sha256) != entry.sha256],
        "files-removed": [path for path in older.files if path not in files],
    }
    return [Change(kind=kind, subject=min(paths), count=len(paths)) for kind, paths in kinds.items() if paths]


def _differences(was: DeliveredItem, now: DeliveredItem, old_keys: Collection[str]) -> Iterator[Change]:
    if was.key and was.key != now.key and was.title != now.title and not set(now.scans) <= set(was.scans):
        # Another book, in a folder that was not emptied first.
        yield Change(kind="replaced", subject=was.title, was=was.key, now=now.title)
        return
    if was.title != now.title:
        yield Change(kind="retitled", subject=was.title, now=now.title)
    if was.key and was.key != now.key:
        yield Change(kind="took-id" if now.key in old_keys else "new-id", subject=now.title, was=was.key, now=now.key)
    if was.pages and now.pages and was.pages != now.pages:
        kind = "shrunk" if 2 * now.pages < was.pages else "fewer-pages" if now.pages < was.pages else "more-pages"
        yield Change(kind=kind, subject=now.title, was=str(was.pages), now=str(now.pages))
    if was.scans and (others := len(set(now.scans) - set(was.scans))):
        yield Change(kind="new-scans", subject=now.title, count=others)


def _names(item: DeliveredItem) -> set[str]:
    return {f"title {item.title}", *([f"key {item.key}"] if item.key else [])}


def _mostly_in(scans: Iterable[str], others: set[str]) -> bool:
    distinct = set(scans)
    return 2 * len(distinct & others) > len(distinct)


def _top_folder(path: str) -> str:
    return re.sub(r"^(DVD|HDD)[0-9]+/", "", path).partition("/")[0]


def _labels_by_file(files: Iterable[str], media: Sequence[Medium]) -> dict[str, set[str]]:
    labels = {medium.folder or medium.label: medium.label for medium in media}
    found: dict[str, set[str]] = defaultdict(set)
    for path in files:
        folder, _, rest = path.partition("/")
        if folder in labels:
            # A crowded disc has numbered folders, which shift as files come and go.
            found[re.sub(r"(^|/)[0-9]{3}/(?=[^/]+$)", r"\1", rest)].add(labels[folder])
    return found
