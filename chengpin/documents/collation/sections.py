"""The stretches of an item that count on from one start, and the longest rising chain of numbers in each."""

from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

_FIRST_PAGES = 3
"""Numbering that restarts may show this as its first number, if pages are lost."""
_REPEATS = 2
"""More numbers than this, printed again in a row, are another work's."""
_STEP_COST = 0.4
"""Against one page in the chain: what a break in counting costs."""


class Anchor(NamedTuple):
    """A page with a printed number."""

    place: int
    value: int
    confidence: float

    @property
    def offset(self) -> int:
        return self.value - self.place


def blocks_of(anchors: Sequence[Anchor]) -> list[list[Anchor]]:
    """Neighbours that count on from each other."""
    return [list(block) for _, block in groupby(anchors, lambda anchor: anchor.offset)]


def _runs(anchors: Sequence[Anchor]) -> list[list[Anchor]]:
    """Blocks of two or more, which may step over a misreading or a swap."""
    runs: list[list[Anchor]] = []
    for anchor in anchors:
        if same := [run for run in runs[-3:] if run[0].offset == anchor.offset]:
            same[-1].append(anchor)
        else:
            runs.append([anchor])
    return [run for run in runs if len(run) > 1]


def sections_of(anchors: Sequence[Anchor]) -> list[list[Anchor]]:
    """A run that repeats numbers starts a section. One that merely falls back is out of place."""
    starts, seen, end = [0], set[int](), -1
    for run in _runs(anchors):
        first, last = run[0], run[-1]
        earliest = max(first.value - max(first.place - end - 1, 0), 1)
        own = set(range(first.value, last.value + 1))
        is_restart = earliest <= _FIRST_PAGES and bool(seen & {first.value, first.value + 1}) and earliest < max(seen)
        if first.place > end and (is_restart or len(own & seen) > _REPEATS):
            lead = [a.place for a in anchors if end < a.place < first.place and a.value <= first.value + 1]
            starts.append(min(lead[-first.value :], default=first.place))
            seen = set()
        seen |= own | set(range(earliest, first.value) if not seen else ())
        end = max(end, last.place)
    bounds = zip(starts, [*starts[1:], anchors[-1].place + 1], strict=True)
    return [section for start, stop in bounds if (section := [a for a in anchors if start <= a.place < stop])]


def chain_of(section: Sequence[Anchor]) -> list[Anchor]:
    """The pages that are taken to be in their places."""
    # A block's first numbers may repeat the last of the one before, and must be free to stay out.
    parts = (([*([a] for a in block[:_REPEATS]), block[_REPEATS:]]) for block in blocks_of(section))
    blocks = [block for some in parts for block in some if block]
    best: list[tuple[float, int]] = []
    for block in blocks:
        options = [(0.0, -1)]
        for index, (before, (score, _)) in enumerate(zip(blocks, best, strict=False)):
            if before[-1].value < block[0].value:
                jump = abs(before[0].offset - block[0].offset)
                options.append((score - _STEP_COST * bool(jump) - jump / 1e5, index))
        score, index = max(options)
        best.append((score + len(block), index))
    chain: list[Anchor] = []
    index = max(range(len(best)), key=lambda index: best[index][0])
    while index >= 0:
        chain[:0], index = blocks[index], best[index][1]
    return chain
