"""Media, labels and folders: 1.1, 4.1 and 4.2."""

import re
from collections import Counter
from collections.abc import Iterator

from chengpin.checking.rules import Violation
from chengpin.checking.tree import Tree
from chengpin.lines.moc.rules.inventory import MASTER_KINDS, Inventory

_DISC, _HARD_DISK = re.compile("[A-I](?!0{7})[0-9]{7}"), re.compile("HDD[0-9]{7}")
_LETTERS = {"rgb": "A", "jpeg": "B", "bw": "C", "pdf": "G", "cover": "H", "metadata": "H", "text": "I"}
_LETTERS |= {"mpeg2": "D", "display": "E", "highlight": "F", "film metadata": "H"}
_MOST_BYTES, _MOST_ENTRIES, _SECTOR = 4_000_000_000, 1000, 2048


def check_discs(tree: Tree, inventory: Inventory) -> Iterator[Violation]:
    media: dict[str, dict[str, int]] = {}
    for path, size in tree.sizes.items():
        medium, _, inside = path.partition("/")
        media.setdefault(medium, {})[inside] = size
    for medium, sizes in media.items():
        if _DISC.fullmatch(medium) and "" not in sizes:
            # The least that UDF needs: whole sectors, one more for each file, and those up to its anchor.
            needed = _SECTOR * (257 + sum(-(-size // _SECTOR) + 1 for size in sizes.values()))
            if needed > _MOST_BYTES:
                yield Violation("moc.disc.capacity", medium, size=needed)
            yield from _check_disc_folders(medium, list(sizes))
        elif not _HARD_DISK.fullmatch(medium):
            yield Violation("moc.disc.label", medium)
    yield from _check_folder_sizes(tree)
    for file in inventory.files:
        if _DISC.fullmatch(file.medium) and file.medium[0] != _LETTERS[file.kind]:
            yield Violation("moc.disc.content", file.path, letter=_LETTERS[file.kind])
        elif _HARD_DISK.fullmatch(file.medium) and file.kind in (*MASTER_KINDS, "mpeg2", "display"):
            yield Violation("moc.disc.masters", file.path)


def _check_folder_sizes(tree: Tree) -> Iterator[Violation]:
    entries = {
        tuple(parts[:depth]) for parts in (path.split("/") for path in tree.sizes) for depth in range(2, len(parts) + 1)
    }
    for folder, count in sorted(Counter(entry[:-1] for entry in entries).items()):
        if count > _MOST_ENTRIES:
            yield Violation("moc.folder.limit", "/".join(folder), count=count)


def _check_disc_folders(disc: str, paths: list[str]) -> Iterator[Violation]:
    counts = Counter(path.rpartition("/")[0] for path in paths)
    if set(counts) == {""}:
        return
    if len(paths) <= _MOST_ENTRIES:
        yield Violation("moc.folder.needless", disc, count=len(paths))
    elif sorted(counts) != [f"{number:03}" for number in range(1, len(counts) + 1)]:
        yield Violation("moc.folder.name", disc, found="、".join(folder or "/" for folder in sorted(counts)[:8]))
