"""Ink that no line accounts for. The detector does miss lines, and none may go silently."""

import numpy as np

from chengpin.core.parameters import Parameters
from chengpin.imaging.ink import Pixels, blob_boxes, blobs, closed, only_blobs
from chengpin.ocr.engines.strips import Strip
from chengpin.records import Box, Direction, Line


class Leftovers(Parameters):
    largest: float = 2.5
    """In type sizes: of a mark, and of a line's thickness."""
    specks_a_square: float = 150
    """A mark has more ink than a square of the type divided by this."""
    gap_along: float = 1.2
    """In type sizes. Closer marks are of one line."""
    gap_across: float = 0.2
    """The same, across the line."""
    thinnest: float = 0.4
    """In type sizes: of a line."""
    shortest: float = 0.2
    """In type sizes: of a line."""
    largest_mark: float = 0.55
    """In type sizes: of a quote or a stop."""
    text_length: float = 5
    """In type sizes: the least that looks like text."""
    text_height: float = 0.6
    """The same, across the line."""
    least_ink: float = 0.12
    """As a share of the line's area."""
    most_ink: float = 0.6
    """As a share of the line's area."""
    inked_length: float = 0.6
    """The share of text's length that has ink."""
    strokes: float = 1.3
    """How many a cut across text meets, on average."""
    surroundings: float = 4
    """In type sizes: how far around a line its paper is looked for."""
    ground: int = 70
    """Per cent of a line that is no lighter than its ground."""
    paper: int = 90
    """Per cent of the surroundings that is no lighter than paper."""
    darker: int = 22
    """Of 255. A ground so much darker than paper is a picture."""


LEFTOVERS = Leftovers()


def without(ink: Pixels, boxes: list[Box]) -> Pixels:
    rest = ink.copy()
    for box in boxes:
        rest[box.slices] = 0
    return rest


def line_candidates(rest: Pixels, size: float, direction: Direction, p: Leftovers = LEFTOVERS) -> list[Box]:
    """Rows or columns of marks about as large as type."""
    labels, stats = blobs(rest)
    extent = stats[:, 2:4].max(axis=1)
    marks = (extent < p.largest * size) & (stats[:, 4] > size**2 / p.specks_a_square)
    along, across = p.gap_along * size, p.gap_across * size
    mask = only_blobs(labels, stats, marks)
    rows = closed(mask, along, across) if direction == "horizontal" else closed(mask, across, along)
    height, width = rest.shape
    page = Box(0, 0, width, height).grown(-2)
    return [
        box
        for box in blob_boxes(rows)
        if p.thinnest * size < box.along(direction).height < p.largest * size
        and box.along(direction).width > p.shortest * size
        and box.overlap(page) == box.area
    ]


def is_beside_a_line(box: Box, lines: list[Line], size: float, p: Leftovers = LEFTOVERS) -> bool:
    """Such a small mark is left to the audit, which reads it with that line."""
    is_small = max(box.width, box.height) < p.largest_mark * size
    return is_small and any(line.box != box and box.overlap(line.box.grown(round(size))) for line in lines)


def looks_like_text(rest: Pixels, box: Box, size: float, direction: Direction, p: Leftovers = LEFTOVERS) -> bool:
    """Long, evenly inked and made of many strokes, as dirt, rules and rows of dots are not."""
    ink = Strip.of(box, direction).cut(rest)
    height, length = ink.shape
    if length < p.text_length * size or height < p.text_height * size or not p.least_ink < ink.mean() < p.most_ink:
        return False
    strokes_crossed = (np.diff(ink.astype(np.int8), axis=0, prepend=0) > 0).sum(axis=0)
    return bool(ink.any(axis=0).mean() > p.inked_length and strokes_crossed.mean() > p.strokes)


def is_on_paper(grey: Pixels, box: Box, size: float, p: Leftovers = LEFTOVERS) -> bool:
    """And not in a photograph or a chart, where much looks like text."""
    around = grey[box.grown(round(p.surroundings * size)).slices]
    return bool(np.percentile(grey[box.slices], p.ground) > np.percentile(around[::2, ::2], p.paper) - p.darker)
