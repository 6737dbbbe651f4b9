"""Laying a page's lines along a typed text, which may be far longer and in another order."""

import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import accumulate, groupby, pairwise
from typing import NamedTuple

import numpy as np
from rapidfuzz.distance import Levenshtein

from chengpin.core.parameters import Parameters
from chengpin.core.text import from_japanese_forms, is_han, simplified


class Aligning(Parameters):
    shortest: int = 4
    """A line of fewer characters is placed only by the lines around it."""
    agreement: float = 0.5
    """The share of a line's characters that the text must have at its place."""
    fewest: int = 3
    """And how many at least."""
    alone: int = 5
    """A passage needs so many in all. Fewer may be chance."""
    places: int = 12
    """How many of the places with most of a line's pairs of characters are compared with it."""
    slack: int = 6
    """Two lines are of one passage if the text between their places is so near in length to what was read between."""


ALIGNING = Aligning()


class Stretch(NamedTuple):
    """Characters that were read, and those of the text in their place. Either may be none."""

    read: range
    """Counted through all the lines."""
    typed: range
    agrees: bool
    """But for variants, script and width."""


class _Place(NamedTuple):
    line: int
    start: int
    end: int
    agreeing: int


@cache
def folded(char: str) -> str:
    """One character for all of its forms."""
    plain = unicodedata.normalize("NFKC", char)
    plain = simplified(from_japanese_forms(plain)) if is_han(plain) else plain
    return plain if len(plain) == 1 else char[0]


def _pairs(text: str) -> np.ndarray:
    codes = np.frombuffer(text.encode("utf-32-le", "surrogatepass"), np.uint32).astype(np.int64)
    return codes[:-1] << 21 | codes[1:]


@dataclass(frozen=True, eq=False)
class TypedText:
    text: str
    folded: str
    pairs: np.ndarray
    """Each two neighbouring characters as a number, sorted."""
    places: np.ndarray
    """Where each of those stands."""

    @classmethod
    def of(cls, text: str) -> "TypedText":
        plain = "".join(map(folded, text))
        order = np.argsort(pairs := _pairs(plain), kind="stable")
        return cls(text, plain, pairs[order], order)

    def starts(self, line: str, count: int, near: int) -> list[int]:
        """Where the line may begin, by its pairs of characters."""
        wanted = _pairs(line)
        spans = zip(np.searchsorted(self.pairs, wanted), np.searchsorted(self.pairs, wanted, "right"), strict=True)
        votes = [self.places[first:last] - index for index, (first, last) in enumerate(spans)]
        starts, counts = np.unique(np.concatenate(votes), return_counts=True)
        return list(starts[np.lexsort((np.abs(starts - near), -counts))[:count]].tolist())


def passages(lines: Sequence[Sequence[str]], text: TypedText, p: Aligning = ALIGNING) -> list[list[Stretch]]:
    """Each passage is a run of lines that the text has in the same order. `lines` are of single characters."""
    plain = ["".join(map(folded, line)) for line in lines]
    firsts, read = [0, *accumulate(map(len, plain))], "".join(plain)
    chains: list[list[_Place]] = []
    for place in _places(plain, text, p):
        last = chains[-1][-1] if chains else None
        between = firsts[place.line] - firsts[last.line + 1] if last else 0
        if last and last.start < place.start and abs(place.start - last.end - between) <= p.slack + between // 2:
            chains[-1].append(place)
        else:
            chains.append([place])
    return [
        list(_stretches(read, range(firsts[chain[0].line], firsts[chain[-1].line + 1]), text, chain))
        for chain in chains
        if sum(place.agreeing for place in chain) >= p.alone
    ]


def _places(lines: list[str], text: TypedText, p: Aligning) -> Iterator[_Place]:
    """A text may repeat a line word for word. The place that follows on from the line before is then the one."""
    near = _likely_start(lines, text, p)
    for number, line in enumerate(lines):
        starts = [near, *text.starts(line, p.places, near)] if len(line) >= p.shortest else []
        tried = (_place(number, line, text.folded, start) for start in starts)
        best = max(
            tried, key=lambda x: (x.agreeing + (abs(x.start - near) <= p.slack), -abs(x.start - near)), default=None
        )
        if best and best.agreeing >= max(p.fewest, p.agreement * len(line)):
            near = best.end
            yield best
        else:
            near += len(line)


def _likely_start(lines: list[str], text: TypedText, p: Aligning) -> int:
    head = "".join(lines)[: 20 * p.shortest]
    return max(next(iter(text.starts(head, 1, 0)), 0), 0) if len(head) >= p.shortest else 0


def _place(number: int, line: str, text: str, start: int) -> _Place:
    first = max(start - len(line) // 4 - 1, 0)
    window = text[first : max(start + len(line) + len(line) // 4 + 1, 0)]
    blocks = Levenshtein.opcodes(line, window).as_matching_blocks()[:-1]
    # A lone character at either end may match one of the text around.
    while len(blocks) > 1 and blocks[0].size == 1 and blocks[1].b - blocks[0].b > blocks[1].a - blocks[0].a + 1:
        del blocks[0]
    while len(blocks) > 1 and blocks[-1].size == 1 and blocks[-1].b - blocks[-2].b > blocks[-1].a - blocks[-2].a + 1:
        del blocks[-1]
    if not blocks:
        return _Place(number, start, start, 0)
    begin, end = first + blocks[0].b - blocks[0].a, first + blocks[-1].b - blocks[-1].a + len(line)
    begin, end = max(begin, 0), min(end, len(text))
    return _Place(number, begin, end, max(len(line), end - begin) - Levenshtein.distance(line, text[begin:end]))


def _stretches(read: str, span: range, text: TypedText, chain: list[_Place]) -> Iterator[Stretch]:
    start, end = chain[0].start, max(place.end for place in chain)
    steps = Levenshtein.opcodes(read[span.start : span.stop], text.folded[start:end])
    for agrees, group in groupby(steps, lambda step: step.tag == "equal"):
        run = list(group)
        ours = range(span.start + run[0].src_start, span.start + run[-1].src_end)
        yield Stretch(ours, range(start + run[0].dest_start, start + run[-1].dest_end), agrees)


def passed_over(found: list[list[Stretch]], longest: int) -> Iterator[Stretch]:
    """Text between one passage and the next, as where a column was lost, if there is at most so much."""
    typed = {index for passage in found for stretch in passage for index in stretch.typed}
    for (*_, last), (first, *_) in pairwise(found):
        gap = range(last.typed.stop, first.typed.start)
        if 0 < len(gap) <= longest and typed.isdisjoint(gap):
            yield Stretch(range(last.read.stop, first.read.start), gap, False)
