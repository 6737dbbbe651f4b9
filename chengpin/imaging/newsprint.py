"""Measuring a newspaper page before it is read: its body type and its rules."""

import cv2
import numpy as np

from chengpin.imaging.ink import Pixels, blob_boxes, blobs, closed, only_blobs, opened, pixels, scaled
from chengpin.records import Box

_UNIT = 14
"""Rules are looked for at this many pixels to a character."""


def body_type_size(ink: Pixels) -> float | None:
    """The commonest size of square marks. A median would be swayed by adverts and by type that runs together."""
    stats = blobs(ink)[1][1:]
    long, short = stats[:, 2:4].max(axis=1), stats[:, 2:4].min(axis=1)
    sizes = long[(long >= 7) & (long < 200) & (short * 1.3 > long)].astype(np.float64)
    if not len(sizes):
        return None
    tried = np.unique(sizes)
    votes = [sizes[np.abs(sizes - size) <= 0.1 * size].sum() * size**0.5 for size in tried]
    return float(tried[int(np.argmax(votes))]) * 1.1


def find_rules(ink: Pixels, size: float) -> list[Box]:
    """Straight and wavy lines. A long one comes in pieces, so that its boxes stay thin where the paper is warped."""
    factor = min(_UNIT / size, 1.0)
    unit = size * factor
    marks, frames = (
        pixels((scaled(mask * np.uint8(255), factor) > 70).view(np.uint8)) for mask in (ink, _frames(ink, size))
    )
    rules = _level_rules(marks, frames, unit)
    turned = _level_rules(np.ascontiguousarray(marks.T), np.ascontiguousarray(frames.T), unit)
    rules += [Box(box.top, box.left, box.bottom, box.right) for box in turned]
    return [Box(*(round(edge / factor) for edge in box)) for box in rules]


def _frames(ink: Pixels, size: float) -> Pixels:
    """Marks that are very long and have little ink for their length, whatever their pattern."""
    labels, stats = blobs(ink)
    long = stats[:, 2:4].max(axis=1)
    chosen = (long > 12 * size) & (stats[:, 4] < 1.5 * size * stats[:, 2:4].sum(axis=1))
    return only_blobs(labels, stats, chosen)


def _level_rules(marks: Pixels, frames: Pixels, unit: float) -> list[Box]:
    # Type is thick across its line and a rule is not, even where the two touch.
    thin = closed(marks & (1 - opened(marks, 1, 0.55 * unit)), 3, 1)
    straight = [
        box
        for box in _long_marks(thin, 3, unit)
        if box.height < 0.75 * unit and _is_unbroken(marks[box.slices]) and _is_clear_beside(marks, box)
    ]
    wavy = [box for box in _long_marks(frames, 7, unit) if box.height < 1.4 * unit]
    return straight + [box for box in wavy if sum(map(box.overlap, straight)) < 0.2 * box.area]


def _long_marks(marks: Pixels, sway: int, unit: float) -> list[Box]:
    long = opened(pixels(cv2.dilate(marks, np.ones((sway, 1), np.uint8))), 4 * unit, 1)
    step = round(12 * unit)
    return [
        box._replace(left=box.left + left, right=box.right + left)
        for left in range(0, marks.shape[1], step)
        for box in blob_boxes(np.ascontiguousarray(long[:, left : left + step]))
    ]


def _is_unbroken(window: Pixels) -> bool:
    return bool(window.any(axis=0).mean() > 0.93)


def _is_clear_beside(marks: Pixels, box: Box) -> bool:
    """The strokes of a row of characters may line up too, but have more strokes on both sides."""
    above, below = box._replace(top=box.top - 1, bottom=box.top), box._replace(top=box.bottom, bottom=box.bottom + 1)
    return any(not marks[side.slices].size or marks[side.slices].mean() < 0.15 for side in (above, below))
