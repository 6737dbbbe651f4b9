"""The full-text index, cut into small files so that a search loads only those of its own characters.

Chinese has no spaces to find words by, so the terms are characters and pairs of neighbours. A posting is a page and
the pair's place on it modulo PLACES. That tells nearly all false neighbours from true ones, and yet the commonest pair
has only PLACES postings a page. web/index.js reads these files, and confirms each page against its text.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from itertools import pairwise
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from numpy.typing import NDArray

from chengpin.site.data import write_data
from chengpin.site.folding import folded
from chengpin.storage import Store
from chengpin.storage.owners import scratch_prefix

PLACES = 16
_MULTIPLIER = 40503
_CHARACTERS_A_FILE, _SORTED_AT_ONCE = 10_000, 2_000_000
_CODE_BITS, _POSTING_BITS = 18, 28
_DIGITS = np.frombuffer(b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/", dtype=np.uint8)
Numbers = NDArray[np.integer]


def file_count(characters: int) -> int:
    return characters // _CHARACTERS_A_FILE + 1


def write_index(store: Store, texts: Iterable[str], characters: int) -> Counter[str]:
    """Indexes the pages' texts, of so many characters in all, and returns how many pages each character is on."""
    files, heaps = file_count(characters), characters // _SORTED_AT_ONCE + 1
    pages: Counter[str] = Counter()
    with TemporaryDirectory(prefix=scratch_prefix()) as folder:
        for batch in _batches(texts):
            places = _file_of(batch, files) % heaps
            for heap in range(heaps):
                with Path(folder, str(heap)).open("ab") as file:
                    batch[places == heap].tofile(file)
        for heap in range(heaps):
            terms = _terms(np.sort(np.fromfile(Path(folder, str(heap)), dtype=np.uint64)), files, pages)
            for number in range(heap, files, heaps):
                write_data(store, f"{number // 500}/{number}.js", terms[number])
    return pages


def _batches(texts: Iterable[str]) -> Iterator[Numbers]:
    """Each number is a term's two characters, the second 0 if it has one only, and then a posting."""
    batch: list[Numbers] = [np.zeros(0, dtype=np.uint64)]
    size = 0
    for page, text in enumerate(texts):
        codes = np.frombuffer(folded(text).encode("utf-32-le"), dtype="<u4").astype(np.uint64)
        first = codes << (_CODE_BITS + _POSTING_BITS) | page * PLACES
        places = np.arange(len(codes), dtype=np.uint64) % PLACES
        batch.append(_distinct(np.concatenate([first, first[:-1] | codes[1:] << _POSTING_BITS | places[:-1]])))
        size += len(codes)
        if size > _SORTED_AT_ONCE:
            yield np.concatenate(batch)
            batch, size = batch[:1], 0
    yield np.concatenate(batch)


def _distinct(numbers: Numbers) -> Numbers:
    numbers = np.sort(numbers)
    return numbers[_starts(numbers)]


def _starts(ordered: Numbers) -> NDArray[np.intp]:
    return np.flatnonzero(np.concatenate([[len(ordered) > 0], ordered[1:] != ordered[:-1]]))


def _codes(numbers: Numbers) -> tuple[Numbers, Numbers]:
    return numbers >> (_CODE_BITS + _POSTING_BITS), numbers >> _POSTING_BITS & (1 << _CODE_BITS) - 1


def _file_of(numbers: Numbers, files: int) -> Numbers:
    first, second = _codes(numbers)
    return (first * _MULTIPLIER + second) % files


def _terms(ordered: Numbers, files: int, pages: Counter[str]) -> dict[int, dict[str, str]]:
    """By file, each term with the steps between its postings."""
    starts, postings = _starts(ordered >> _POSTING_BITS), ordered & (1 << _POSTING_BITS) - 1
    steps = postings - np.roll(postings, 1)
    steps[starts] = postings[starts]
    written, offsets = _written(steps)
    bounds = np.append(starts, len(ordered))
    first, second = _codes(ordered[starts])
    terms: dict[int, dict[str, str]] = defaultdict(dict)
    columns = first.tolist(), second.tolist(), _file_of(ordered[starts], files).tolist(), np.diff(bounds).tolist()
    for one, other, file, count, (start, end) in zip(*columns, pairwise(offsets[bounds].tolist()), strict=True):
        terms[file][chr(one) + chr(other) if other else chr(one)] = written[start:end]
        if not other:
            pages[chr(one)] = count
    return terms


def _written(steps: Numbers) -> tuple[str, NDArray[np.int64]]:
    """Five bits a letter, the lowest first; the sixth says that more follow. Also where each number starts."""
    lengths = np.ones(len(steps), dtype=np.int64)
    for shift in range(5, _POSTING_BITS, 5):
        lengths += steps >> shift > 0
    offsets = np.concatenate([[0], np.cumsum(lengths)])
    letters = np.zeros(offsets[-1], dtype=np.uint8)
    for place in range(lengths.max(initial=0)):
        long = lengths > place
        letters[offsets[:-1][long] + place] = (steps[long] >> 5 * place & 31).astype(np.uint8) + 32 * (
            lengths[long] > place + 1
        )
    return _DIGITS[letters].tobytes().decode(), offsets
