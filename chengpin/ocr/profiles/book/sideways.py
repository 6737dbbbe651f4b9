"""Rows that lie on their side in an upright page, as a wide table's do. They are read on a copy that is turned."""

from collections.abc import Callable, Sequence
from typing import Literal, NamedTuple

import numpy as np

from chengpin.core.parameters import Parameters
from chengpin.imaging.ink import Pixels, blob_boxes, closed, percentile
from chengpin.ocr.engines.orientation import turn_of
from chengpin.ocr.engines.protocols import Engines
from chengpin.ocr.engines.strips import Strip
from chengpin.ocr.profiles.book.leftovers import without
from chengpin.records import Box, Line, laid_down


class Sideways(Parameters):
    shortest: float = 2
    """In thicknesses: of a strip that shows which way it lies."""
    fewest: int = 2
    """So many upright strips are needed, unless one is long."""
    long: float = 5
    """In thicknesses."""
    tries: int = 4
    needed: float = 3
    """Well-read characters."""
    gap: float = 2.5
    """In type sizes. Closer ink belongs to what lies on its side."""


SIDEWAYS = Sideways()


class TurnedArea(NamedTuple):
    box: Box
    turns: Literal[1, 3]
    """By which its rows are turned clockwise."""

    def lines(self, grey: Pixels, hidden: Sequence[Box], read: Callable[[Pixels], list[Line]]) -> list[Line]:
        """`read` is given the area standing up, without the `hidden` parts of the page."""
        page = grey.copy()
        for box in hidden:
            page[box.slices] = percentile(grey[::4, ::4], 75)
        standing = np.ascontiguousarray(np.rot90(page[self.box.slices], self.turns))
        corner = (self.box.right, self.box.top) if self.turns == 1 else (self.box.left, self.box.bottom)
        return [laid_down(line, self.turns, corner) for line in read(standing) if line.direction == "horizontal"]


def standing_rows(strips: Sequence[Strip], p: Sideways = SIDEWAYS) -> list[Box]:
    return [s.box for s in strips if s.direction == "horizontal" and s.length > p.long * s.thickness]


def turned_areas(
    networks: Engines, grey: Pixels, ink: Pixels, strips: Sequence[Strip], size: float, p: Sideways = SIDEWAYS
) -> list[TurnedArea]:
    upright = [s for s in strips if s.direction == "vertical" and s.length > p.shortest * s.thickness]
    if len(upright) < p.fewest and not any(strip.length > p.long * strip.thickness for strip in upright):
        return []
    upright.sort(key=lambda strip: -strip.length)
    votes = [0.0] * 4
    for strip in upright[: p.tries]:
        turns, weight = turn_of(networks, grey, strip)
        votes[-turns] += weight
        if votes[0] > p.needed:
            return []
    turns = int(np.argmax(votes))
    if turns % 2 == 0 or votes[turns] < p.needed:
        return []
    rest = closed(without(ink, standing_rows(strips, p)), p.gap * size, p.gap * size)
    boxes = [box.grown(round(size / 2)).within(*ink.shape[::-1]) for box in blob_boxes(rest)]
    held = [box for box in boxes if any(box.holds(strip.box) for strip in upright)]
    return [TurnedArea(box, 1 if turns == 1 else 3) for box in held]
