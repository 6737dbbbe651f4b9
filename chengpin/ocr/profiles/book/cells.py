"""Reading a ruled table's cells one by one, where the detector ran over its rules or passed a cell by."""

from collections.abc import Callable
from typing import Literal

import cv2
import numpy as np

from chengpin.core.parameters import Parameters
from chengpin.core.text import is_han
from chengpin.imaging.ink import Pixels, blob_stats, closed, opened, pixels, tightened
from chengpin.ocr.engines.shapes.pieces import runs
from chengpin.ocr.engines.strips import Strip
from chengpin.records import Box, Line, laid_down, placed, upright


class CellReading(Parameters):
    """Lengths are in type sizes."""

    rule_across: float = 2
    rule_down: float = 1.6
    smallest_cell: float = 0.8
    least_ink: float = 0.03
    """In squares of the type: of a cell that holds print."""
    covered: float = 0.85
    """The share of a cell's ink that its lines must cover."""
    sure: float = 0.8
    """A line that is read less surely is read again in its cell."""
    row_gap: float = 0.12
    """A wider gap parts a cell's rows."""
    column: float = 1.3
    """Ink that is no wider, and is higher, is a column."""
    margin: float = 0.15
    least_confidence: float = 0.5


CELL_READING = CellReading()


def with_cells_read(
    grey: Pixels,
    ink: Pixels,
    table: Box,
    lines: list[Line],
    size: float,
    read: Callable[[Strip, Pixels], Line | None],
    p: CellReading = CELL_READING,
) -> list[Line]:
    if lying := [line for line in lines if line.turns and table.holds(line.box)]:
        turns: Literal[1, 3] = 1 if lying[0].turns == 1 else 3
        grey, ink = (np.ascontiguousarray(np.rot90(image[table.slices], turns)) for image in (grey, ink))
        whole, (left, top, _, _) = Box(0, 0, *ink.shape[::-1]), table.turned(-turns)
        standing = [placed(upright(line), ink.shape[::-1], shift=(-left, -top)) for line in lying]
        corner = (table.right, table.top) if turns == 1 else (table.left, table.bottom)
        again = with_cells_read(grey, ink, whole, standing, size, read, p)
        rows = [laid_down(line, turns, corner) for line in again if line.direction == "horizontal"]
        return [*(line for line in lines if line not in lying), *rows]
    cells, rest = _cells(ink, table, size, p)
    unsound = [
        x for x in lines if sum(any(cell.holds(c.box) for c in x.chars) for cell in cells if cell.overlap(x.box)) > 1
    ]
    unsound += [line for line in lines if table.holds(line.box) and line.confidence < p.sure]
    kept = [line for line in lines if line not in unsound]
    found: list[Line] = []
    for cell in cells:
        own, bare = [line for line in kept if cell.holds(line.box)], rest[cell.slices].copy()
        if bare.sum() < p.least_ink * size**2:
            continue
        for line in own:
            left, top, right, bottom = line.box.grown(2)
            bare[Box(left - cell.left, top - cell.top, right - cell.left, bottom - cell.top).slices] = 0
        is_stacked = len(own) > 1 and all(len(line.chars) == 1 and is_han(line.text) for line in own)
        if not is_stacked and bare.sum() < (1 - p.covered) * rest[cell.slices].sum():
            continue
        again = [new for strip in _strips(rest, cell, size, p) if (new := read(strip, grey))]
        again = [line for line in again if line.confidence > p.least_confidence]
        if sum(len(line.chars) for line in again) >= sum(len(line.chars) for line in own):
            kept, found = [line for line in kept if line not in own], found + again
    # What was not read better stays.
    return kept + found + [line for line in unsound if not any(line.box.overlap(other.box) for other in found)]


def _cells(ink: Pixels, table: Box, size: float, p: CellReading) -> tuple[list[Box], Pixels]:
    """The spaces between the rules, and the page's ink without those."""
    window = closed(np.ascontiguousarray(ink[table.slices]), 3, 3)
    rules = opened(window, p.rule_across * size, 1) | opened(window, 1, p.rule_down * size)
    rules = pixels(cv2.dilate(closed(rules, size / 3, size / 3), np.ones((3, 3), np.uint8)))
    rest = np.zeros_like(ink)
    rest[table.slices] = ink[table.slices] & (1 - rules)
    cells = [
        Box(table.left + x, table.top + y, table.left + x + width, table.top + y + height)
        for x, y, width, height, area in blob_stats(1 - rules).tolist()
        if min(width, height) > p.smallest_cell * size and area > 0.8 * width * height
    ]
    return cells, rest


def _strips(rest: Pixels, cell: Box, size: float, p: CellReading) -> list[Strip]:
    whole, margin = tightened(rest, cell.grown(-1)), max(round(p.margin * size), 1)
    if whole.width < p.column * size < whole.height:
        return [Strip.of(whole.grown(margin), "vertical")]
    inked = closed(np.ascontiguousarray(rest[whole.slices]), 1, p.row_gap * size).any(axis=1)
    rows = [(top, bottom) for top, bottom in runs(inked) if bottom - top > size / 2] or [(0, whole.height)]
    boxes = (tightened(rest, whole._replace(top=whole.top + top, bottom=whole.top + bottom)) for top, bottom in rows)
    return [Strip.of(box.grown(margin), "horizontal") for box in boxes]
