"""Ink that no line accounts for. The detector does miss lines, and none may go silently."""

import numpy as np

from chengpin.imaging.ink import Pixels, blob_boxes, blobs, closed, only_blobs
from chengpin.ocr.engines.strips import Strip
from chengpin.records import Box, Direction


def without(ink: Pixels, boxes: list[Box]) -> Pixels:
    rest = ink.copy()
    for box in boxes:
        rest[box.slices] = 0
    return rest


def line_candidates(rest: Pixels, size: float, direction: Direction) -> list[Box]:
    """Rows or columns of marks about as large as type."""
    labels, stats = blobs(rest)
    extent = stats[:, 2:4].max(axis=1)
    marks = (extent < 2.5 * size) & (stats[:, 4] > size**2 / 150)
    along, across = 1.2 * size, 0.2 * size
    mask = only_blobs(labels, stats, marks)
    rows = closed(mask, along, across) if direction == "horizontal" else closed(mask, across, along)
    height, width = rest.shape
    page = Box(0, 0, width, height).grown(-2)
    return [
        box
        for box in blob_boxes(rows)
        if 0.4 * size < box.along(direction).height < 2.5 * size
        and box.along(direction).width > 0.2 * size
        and box.overlap(page) == box.area
    ]


def looks_like_text(rest: Pixels, box: Box, size: float, direction: Direction) -> bool:
    """Long, evenly inked and made of many strokes, as dirt, rules and rows of dots are not."""
    ink = Strip.of(box, direction).cut(rest)
    height, length = ink.shape
    if length < 5 * size or height < 0.6 * size or not 0.12 < ink.mean() < 0.6:
        return False
    strokes_crossed = (np.diff(ink.astype(np.int8), axis=0, prepend=0) > 0).sum(axis=0)
    return bool(ink.any(axis=0).mean() > 0.6 and strokes_crossed.mean() > 1.3)


def is_on_paper(grey: Pixels, box: Box, size: float) -> bool:
    """And not in a photograph or a chart, where much looks like text."""
    around = grey[box.grown(round(4 * size)).slices]
    return bool(np.percentile(grey[box.slices], 70) > np.percentile(around[::2, ::2], 90) - 22)
