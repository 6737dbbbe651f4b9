"""Pictures and ruled tables, found in the ink that is not text."""

from collections.abc import Sequence

import numpy as np

from chengpin.imaging.ink import (
    Pixels,
    blob_boxes,
    blobs,
    closed,
    flattened,
    only_blobs,
    opened,
    percentile,
    pixels,
    scaled,
)
from chengpin.records import Block, Box, Line

_UNIT = 16
"""The work is done at this many pixels to a character."""


def find_figures(
    grey: Pixels,
    rest: Pixels,
    lines: list[Line],
    size: float,
    placed: list[Box],
    tables: bool,
    known: Sequence[Block] = (),
) -> list[Block]:
    """`rest` is the ink outside the lines, `placed` the images on a typeset page, and `known` figures found before."""
    factor = min(_UNIT / size, 1.0)
    unit = size * factor
    marks = pixels((scaled(rest * np.uint8(255), factor) > 40).view(np.uint8))
    solid = opened(marks, 0.5 * unit, 0.5 * unit)
    across, down = (opened(marks, *shape) & (1 - solid) for shape in ((3 * unit, 1), (1, 2 * unit)))
    rules = closed(across | down, 3, 3)

    def full_size(box: Box) -> Box:
        return Box(*(round(edge / factor) for edge in box)).within(*grey.shape[::-1])

    given = [*known, *(Block(kind="picture", box=box) for box in placed)]
    figures = [
        f for f in given if f.kind == "table" or (f.kind == "picture" and min(f.box.width, f.box.height) > 2 * size)
    ]
    for box in blob_boxes(rules) if tables else []:
        if _is_grid(across[box.slices], down[box.slices], unit) and _text_share(full_size(box), lines) > 0.04:
            figures.append(Block(kind="table", box=full_size(box)))
    # A pale photograph has little ink, but is darker than paper over an area.
    small = scaled(grey, factor)
    shaded = opened((flattened(small) < 225).view(np.uint8), 1.5 * unit, 1.5 * unit)
    shaded |= _tints(small, shaded, unit)
    drawn = _without_dust(marks & (1 - closed(rules, 3, 3)), unit) | shaded
    for box in blob_boxes(closed(drawn | rules, 0.9 * unit, 0.9 * unit)):
        inside = [box] if _text_share(full_size(box), lines) < 0.2 else _inner_pictures(drawn, box, unit)
        for part in inside:
            substantial = drawn[part.slices].sum() > max(1.2 * unit**2, 0.008 * part.area)
            if min(part.width, part.height) > 2.5 * unit and substantial and _text_share(full_size(part), lines) < 0.2:
                figures.append(Block(kind="picture", box=full_size(part)))
    return [*_merged(figures, lines), *(area for area in known if area.kind == "text")]


def _tints(grey: Pixels, shaded: Pixels, unit: float) -> Pixels:
    """Even areas of a picture, such as its sky, that flattening takes for paper. Stains and shadows are neither."""
    labels, stats = blobs(opened((grey < percentile(grey, 85) - 16).view(np.uint8), 1.5 * unit, 1.5 * unit))
    left, top, width, height, _ = stats.T
    inside = (np.minimum(left, top) > unit) & (left + width < grey.shape[1] - unit) & (top + height < len(grey) - unit)
    inside &= np.bincount(labels[shaded > 0], minlength=len(stats)) > 0.1 * stats[:, 4]
    return only_blobs(labels, stats, inside)


def _inner_pictures(drawn: Pixels, box: Box, unit: float) -> list[Box]:
    """Inside a frame that also holds text."""
    found = blob_boxes(closed(drawn[box.slices], 0.6 * unit, 0.6 * unit))
    return [Box(box.left + b.left, box.top + b.top, box.left + b.right, box.top + b.bottom) for b in found]


def _without_dust(mask: Pixels, unit: float) -> Pixels:
    labels, stats = blobs(mask)
    return only_blobs(labels, stats, stats[:, 2:4].max(axis=1) > 0.4 * unit)


def _is_grid(across: Pixels, down: Pixels, unit: float) -> bool:
    height, width = across.shape
    if width < 6 * unit or height < 2 * unit:
        return False
    rows = [box for box in blob_boxes(closed(across, unit, 3)) if box.width > 0.6 * width]
    inner = [
        box for box in blob_boxes(closed(down, 3, unit)) if box.height > 0.5 * height and unit < box.left < width - unit
    ]
    return len(rows) >= 3 and len(inner) >= 1


def _text_share(box: Box, lines: list[Line]) -> float:
    return sum(box.overlap(line.box) for line in lines) / max(box.area, 1)


def _merged(figures: list[Block], lines: list[Line]) -> list[Block]:
    """Overlapping figures become one, of the kind of the first."""
    merged: list[Block] = []
    for figure in figures:
        while other := next(
            (m for m in merged if m.box.overlap(figure.box) > 0.2 * min(m.box.area, figure.box.area)), None
        ):
            merged.remove(other)
            figure = Block(kind=other.kind, label=other.label, box=Box.around([other.box, figure.box]))
        merged.append(figure)
    return [figure for figure in merged if figure.kind == "table" or _text_share(figure.box, lines) < 0.3]
