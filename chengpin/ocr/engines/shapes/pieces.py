"""A line's ink, cut up once for all the shapes that are looked for in it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from chengpin.imaging.ink import blob_stats
from chengpin.ocr.engines.cutting import InkedStrip
from chengpin.ocr.engines.decoding import Guess
from chengpin.records import Box


def runs(flags: ArrayLike) -> list[tuple[int, int]]:
    """Where each stretch of true values starts, and where it has ended."""
    edges = np.flatnonzero(np.diff(np.asarray(flags, np.int8), prepend=0, append=0)).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))


@dataclass(frozen=True)
class Pieces:
    line: InkedStrip

    @property
    def size(self) -> int:
        return self.line.type_height

    @cached_property
    def boxes(self) -> list[Box]:
        """Of the blobs, from the left."""
        return self.boxes_within(0, self.line.ink.shape[1])

    def boxes_within(self, start: int, end: int) -> list[Box]:
        stats = blob_stats(np.ascontiguousarray(self.line.ink[:, start:end])).tolist()
        return sorted(Box(start + x, y, start + x + w, y + h) for x, y, w, h, _ in stats)

    @cached_property
    def extents(self) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
        """For each column of pixels, the first row with ink and the row after the last. Both are 0 if it has none."""
        ink = self.line.ink
        depths = np.arange(1, len(ink) + 1, dtype=np.int16 if len(ink) < 1 << 15 else np.int32)[:, None]
        # A maximum down the columns is several times quicker than the place of one.
        bottoms, heights = (np.multiply(ink, order).max(axis=0).astype(np.int64) for order in (depths, depths[::-1]))
        return (len(ink) - heights) * (bottoms > 0), bottoms

    @cached_property
    def clumps(self) -> list[Box]:
        """The ink between bare columns."""
        tops, bottoms = self.extents
        if not (spans := runs(bottoms > 0)):
            return []
        starts = [start for start, _ in spans]
        highest = np.minimum.reduceat(np.where(bottoms > 0, tops, len(self.line.ink)), starts).tolist()
        lowest = np.maximum.reduceat(bottoms, starts).tolist()
        return [Box(a, top, b, bottom) for (a, b), top, bottom in zip(spans, highest, lowest, strict=True)]

    def depth(self, row: float) -> float:
        """0 at the top of the type, and 1 at its foot."""
        return (row - self.line.top) / self.size


def spread(text: str, start: int, end: int, confidence: float = 1.0) -> list[Guess]:
    """Characters that share a stretch evenly."""
    edges = [start + (end - start) * index // len(text) for index in range(len(text) + 1)]
    return [
        Guess((a + b) / 2, [(char, confidence)], (a, b)) for char, a, b in zip(text, edges, edges[1:], strict=False)
    ]


def within(guesses: list[Guess], start: float, end: float) -> list[Guess]:
    return [guess for guess in guesses if start <= guess.centre <= end]


def replaced(guesses: list[Guess], old: list[Guess], new: list[Guess]) -> list[Guess]:
    gone = set(map(id, old))
    return sorted([*(guess for guess in guesses if id(guess) not in gone), *new], key=lambda guess: guess.centre)
