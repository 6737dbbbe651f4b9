"""The index is kept in segments, each of some units, so that a change rewrites only a part of it.

New units make a new segment, which takes in earlier ones of about its own size: that keeps them few. A segment that
loses a unit is made again, since what is withdrawn must leave no word behind.
"""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import cache

from chengpin.core import progress
from chengpin.core.stored import fingerprint
from chengpin.site.data import read_data, read_own, write_data
from chengpin.site.folding import EITHER, han_table
from chengpin.site.index import file_count, write_index
from chengpin.site.units import Summary
from chengpin.storage import Store

SEARCH = "search"
DONE = "segment.js"
_VERSION = 2
_READ_AT_ONCE = 64
_SHARES, _SMALLEST_LIMIT = 5, 8_000_000
"""A segment has at most a fifth of the characters, unless that is fewer than these."""


@dataclass(frozen=True)
class Segment:
    folder: str
    files: int
    units: list[str]
    """Their folders."""
    characters: Counter[str]
    """How many pages each is on, as it is written there."""


def write_segments(
    site: Store, units: Mapping[str, Summary], earlier: Sequence[Sequence[str]], pool: Executor
) -> list[Segment]:
    """Covers the units, by folder. `earlier` has the units of each segment that the site has."""
    intact = [list(group) for group in earlier if set(group) <= units.keys()]
    groups = _grouped({folder: unit.characters for folder, unit in units.items()}, intact)
    counts = [read_data(site, f"{_folder_of(group)}/{DONE}") for group in groups]
    pages = sum(
        units[folder].pages for group, made in zip(groups, counts, strict=True) if made is None for folder in group
    )
    done = 0

    def texts(group: list[str], seen: Counter[str]) -> Iterator[str]:
        nonlocal done
        keys = [f"{folder}/{index}/text.js" for folder in group for index in range(units[folder].pages)]
        for start in range(0, len(keys), _READ_AT_ONCE):
            for text in pool.map(lambda key: read_own(site, key)["text"], keys[start : start + _READ_AT_ONCE]):
                seen.update(set(text))
                done += 1
                yield text
            progress.report("编全文索引", done, pages)

    segments = []
    for group, made in zip(groups, counts, strict=True):
        folder, size, seen = _folder_of(group), sum(units[unit].characters for unit in group), Counter[str](made or {})
        if made is None:
            write_index(site.sub(folder), texts(group, seen), size)
            write_data(site, f"{folder}/{DONE}", seen)
        segments.append(Segment(folder, file_count(size), group, seen))
    return segments


def _grouped(sizes: Mapping[str, int], intact: Sequence[list[str]]) -> list[list[str]]:
    def size(group: Sequence[str]) -> int:
        return sum(sizes[folder] + 1 for folder in group)

    limit = max(_SMALLEST_LIMIT, size(list(sizes)) // _SHARES + max(sizes.values(), default=0))
    placed = {folder for group in intact for folder in group}
    new: list[list[str]] = []
    room = 0
    for folder in (folder for folder in sizes if folder not in placed):
        if not new or size([folder]) > room:
            new.append([])
            room = limit
        new[-1].append(folder)
        room -= size([folder])
    kept = sorted(intact, key=size, reverse=True)
    while new and kept and size(kept[-1]) <= min(2 * size(new[-1]), limit - size(new[-1])):
        new[-1] = kept.pop() + new[-1]
    return kept + new


@cache
def _folding() -> str:
    return fingerprint(han_table(), EITHER)


def _folder_of(group: Sequence[str]) -> str:
    return f"{SEARCH}/{fingerprint(_VERSION, _folding(), group)[:16]}"
