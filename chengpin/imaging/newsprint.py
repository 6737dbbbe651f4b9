"""Measuring a newspaper page before it is read: its body type and its rules."""

from collections.abc import Sequence

import cv2
import numpy as np
from numpy.typing import NDArray

from chengpin.core.parameters import Parameters
from chengpin.imaging.ink import (
    Pixels,
    blob_boxes,
    blob_stats,
    blobs,
    closed,
    only_blobs,
    opened,
    percentile,
    pixels,
    scaled,
)
from chengpin.records import Box, Direction


class NewsprintSizing(Parameters):
    smallest: float = 7
    """Pixels. Smaller marks are dirt,"""
    largest: float = 200
    """and marks as large as this are no body type."""
    squareness: float = 1.3
    """A mark is square if its length is less than this many times its breadth."""
    tolerance: float = 0.1
    """Marks within this share of a size vote for it,"""
    favour_large: float = 0.5
    """and the votes are multiplied by the size to this power, since characters fall into smaller parts."""
    size_per_ink: float = 1.1
    """The size of type over that of its ink."""


class NewsprintRules(Parameters):
    """Lengths are in sizes of the body type."""

    unit: float = 14
    """Rules are looked for at this many pixels to a character."""
    least_ink: float = 70
    """Of 255: a reduced pixel with more ink is part of a mark."""
    frame_length: float = 12
    """A longer mark is a frame, whatever its pattern,"""
    frame_weight: float = 1.5
    """if its ink, spread along its width and height, is thinner than this."""
    type_thickness: float = 0.55
    """Ink as thick as this is type."""
    straight_sway: int = 3
    """Reduced pixels by which a straight rule may sway,"""
    wavy_sway: int = 7
    """and a wavy one."""
    wavy_thickness: float = 1.4
    """A wavy rule is thinner than this,"""
    straight_thickness: float = 0.75
    """and a straight one than this."""
    repeat: float = 0.2
    """A wavy rule with this share of its area on straight ones is those again."""
    shortest: float = 4
    """The shortest rule."""
    piece: float = 12
    """The longest piece of a rule."""
    unbroken: float = 0.93
    """A straight rule has ink along more than this share of it,"""
    clear_beside: float = 0.15
    """and less than this share of ink along one side."""
    ridge_side: float = 0.2
    """A faint rule is darker than what lies this far to both sides,"""
    ridge_depth: int = 22
    """by so much of 255,"""
    shortest_faint: float = 6
    """for this length."""


TYPE_SIZING, RULES = NewsprintSizing(), NewsprintRules()


def body_type_size(ink: Pixels, p: NewsprintSizing = TYPE_SIZING) -> float | None:
    """The commonest size of square marks. A median would be swayed by adverts and by type that runs together."""
    return size_of_squares(blob_stats(ink), p)


def size_of_squares(stats: NDArray[np.int32], p: NewsprintSizing = TYPE_SIZING) -> float | None:
    """`body_type_size`, from the blobs of the ink."""
    long, short = stats[:, 2:4].max(axis=1), stats[:, 2:4].min(axis=1)
    sizes = long[(long >= p.smallest) & (long < p.largest) & (short * p.squareness > long)].astype(np.float64)
    if not len(sizes):
        return None
    tried = np.unique(sizes)
    votes = [sizes[np.abs(sizes - size) <= p.tolerance * size].sum() * size**p.favour_large for size in tried]
    return float(tried[int(np.argmax(votes))]) * p.size_per_ink


def find_rules(ink: Pixels, size: float, p: NewsprintRules = RULES) -> list[Box]:
    """Straight and wavy lines. A long one comes in pieces, so that its boxes stay thin where the paper is warped."""
    return rules_among(ink, *blobs(ink), size, p)


def rules_among(
    ink: Pixels, labels: NDArray[np.int32], stats: NDArray[np.int32], size: float, p: NewsprintRules = RULES
) -> list[Box]:
    """`find_rules`, with the blobs of the ink at hand."""
    factor = min(p.unit / size, 1.0)
    unit = size * factor
    marks, frames = (
        pixels((scaled(mask * np.uint8(255), factor) > p.least_ink).view(np.uint8))
        for mask in (ink, _frames(labels, stats, size, p))
    )
    rules = _level_rules(marks, frames, unit, p)
    turned = _level_rules(np.ascontiguousarray(marks.T), np.ascontiguousarray(frames.T), unit, p)
    rules += [Box(box.top, box.left, box.bottom, box.right) for box in turned]
    return [Box(*(round(edge / factor) for edge in box)) for box in rules]


def faint_rules(grey: Pixels, size: float, known: Sequence[Box], p: NewsprintRules = RULES) -> list[Box]:
    """Hairlines, and the stretches of a rule that are too pale to be ink: darker than the paper on both sides."""
    factor = min(p.unit / size, 1.0)
    unit, small = size * factor, scaled(grey, factor)
    free = np.ones_like(small)
    for rule in known:
        free[Box(*(round(edge * factor) for edge in rule)).grown(1).slices] = 0
    rules = _ridges(small, free, unit, p)
    turned = _ridges(pixels(cv2.transpose(small)), pixels(cv2.transpose(free)), unit, p)
    rules += [Box(box.top, box.left, box.bottom, box.right) for box in turned]
    return [Box(*(round(edge / factor) for edge in box)) for box in rules]


def without_rules_across(grey: Pixels, rules: Sequence[Box], direction: Direction) -> Pixels:
    """A copy on which to read lines of this direction. A rule at the end of a column is read as 一."""
    across = [rule for rule in rules if (rule.width > rule.height) == (direction == "vertical")]
    page = grey.copy() if across else grey
    for rule in across:
        around = grey[rule.grown(min(rule.width, rule.height)).slices]
        page[rule.grown(1).slices] = percentile(around, 75)
    return page


def _frames(labels: NDArray[np.int32], stats: NDArray[np.int32], size: float, p: NewsprintRules) -> Pixels:
    """Marks that are very long and have little ink for their length, whatever their pattern."""
    long = stats[:, 2:4].max(axis=1)
    chosen = (long > p.frame_length * size) & (stats[:, 4] < p.frame_weight * size * stats[:, 2:4].sum(axis=1))
    return only_blobs(labels, stats, chosen)


def _level_rules(marks: Pixels, frames: Pixels, unit: float, p: NewsprintRules) -> list[Box]:
    # Type is thick across its line and a rule is not, even where the two touch.
    thin = closed(marks & (1 - opened(marks, 1, p.type_thickness * unit)), 3, 1)
    straight = [
        box
        for box in _long_marks(thin, p.straight_sway, unit, p)
        if box.height < p.straight_thickness * unit
        and _is_unbroken(marks[box.slices], p)
        and _is_clear_beside(marks, box, p)
    ]
    wavy = [box for box in _long_marks(frames, p.wavy_sway, unit, p) if box.height < p.wavy_thickness * unit]
    return straight + [box for box in wavy if sum(map(box.overlap, straight)) < p.repeat * box.area]


def _ridges(grey: Pixels, free: Pixels, unit: float, p: NewsprintRules) -> list[Box]:
    side = max(round(p.ridge_side * unit), 2)
    beside = np.minimum(np.roll(grey, side, axis=0), np.roll(grey, -side, axis=0))
    ridges = pixels((cv2.subtract(beside, grey) > p.ridge_depth).view(np.uint8))
    long = opened(pixels(cv2.dilate(ridges, np.ones((p.straight_sway, 1), np.uint8))), p.shortest_faint * unit, 1)
    return [box for box in _pieces(long & free, unit, p) if box.width > max(box.height, unit / 2) and box.height > 2]


def _long_marks(marks: Pixels, sway: int, unit: float, p: NewsprintRules) -> list[Box]:
    return _pieces(opened(pixels(cv2.dilate(marks, np.ones((sway, 1), np.uint8))), p.shortest * unit, 1), unit, p)


def _pieces(long: Pixels, unit: float, p: NewsprintRules) -> list[Box]:
    step = round(p.piece * unit)
    return [
        box._replace(left=box.left + left, right=box.right + left)
        for left in range(0, long.shape[1], step)
        for box in blob_boxes(np.ascontiguousarray(long[:, left : left + step]))
    ]


def _is_unbroken(window: Pixels, p: NewsprintRules) -> bool:
    return bool(window.any(axis=0).mean() > p.unbroken)


def _is_clear_beside(marks: Pixels, box: Box, p: NewsprintRules) -> bool:
    """The strokes of a row of characters may line up too, but have more strokes on both sides."""
    above, below = box._replace(top=box.top - 1, bottom=box.top), box._replace(top=box.bottom, bottom=box.bottom + 1)
    return any(not marks[side.slices].size or marks[side.slices].mean() < p.clear_beside for side in (above, below))
