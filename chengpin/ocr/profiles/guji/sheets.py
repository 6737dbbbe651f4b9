"""Scans that hold two frames: two leaves of a reprint, one above the other, or an open book."""

import numpy as np

from chengpin.imaging.ink import Pixels, ink_mask, reduced
from chengpin.ocr.profiles.guji.frame import find_frame
from chengpin.ocr.profiles.guji.marks import Marks, runs, smoothed
from chengpin.records import Box


def leaf_parts(grey: Pixels) -> list[Box]:
    """The whole scan, or its two parts in reading order."""
    height, width = grey.shape
    whole = Box(0, 0, width, height)
    small, factor = reduced(grey, 1500)
    if min(small.shape) < 200:
        return [whole]
    marks = Marks.of(ink_mask(small))
    if height > width and (row := _between_leaves(marks)):
        return [whole._replace(bottom=round(row / factor)), whole._replace(top=round(row / factor))]
    if width > 0.9 * height and (column := _gutter(marks)):
        return [whole._replace(left=round(column / factor)), whole._replace(right=round(column / factor))]
    return [whole]


def _between_leaves(marks: Marks) -> int | None:
    height, width = map(int, marks.ink.shape)
    first = round(0.35 * height)
    crossing = (marks.ink[first : height - first, width // 8 : -width // 8]).mean(axis=1)
    for start, end in sorted(runs(crossing < 0.01), key=lambda run: run[0] - run[1])[:3]:
        row = first + (start + end) // 2
        if end - start >= 3 and find_frame(_part(marks, np.s_[:row])) and find_frame(_part(marks, np.s_[row:])):
            return row
    return None


def _gutter(marks: Marks) -> int | None:
    """A whole leaf's frame runs through its middle; an opening's two frames stop short of it."""
    width = int(marks.ink.shape[1])
    first = round(0.4 * width)
    lines = smoothed(marks.level.sum(axis=0)[first : width - first], 3 * marks.size)
    emptiest = np.flatnonzero(lines <= lines.min() + 0.1)
    for column in dict.fromkeys([width // 2, first + int(np.median(emptiest))]):
        left, right = find_frame(_part(marks, np.s_[:, :column])), find_frame(_part(marks, np.s_[:, column:]))
        if left and right and column - left.right + right.left > 2 * marks.size:
            return (left.right + column + right.left) // 2
    return None


def _part(marks: Marks, window: slice | tuple[slice, slice]) -> Marks:
    return Marks(marks.ink[window], marks.level[window], marks.upright[window], marks.size)


def column_skew(grey: Pixels) -> float:
    """Degrees clockwise that stand the columns upright. The frame's top is often not square to them."""
    small, _ = reduced(grey, 1200)
    ink = ink_mask(small)
    rim = max(ink.shape[1] // 25, 1)
    rows, columns = np.nonzero(ink[:, rim:-rim])
    if len(rows) < 500:
        return 0.0
    random = np.random.default_rng(0)
    chosen = random.permutation(len(rows))[:60_000]
    y, x = rows[chosen], columns[chosen] + random.random(len(chosen))  # the jitter hides the pixel grid

    def sharpness(angle: float) -> float:
        across = x - y * np.tan(np.radians(angle))
        profile = np.bincount((across - across.min()).astype(np.int32))
        return float(np.square(profile[3:] - profile[:-3]).sum())

    coarse = max(np.arange(-8, 8.01, 0.25).tolist(), key=sharpness)
    angle = max((coarse + np.arange(-0.25, 0.26, 0.05)).tolist(), key=sharpness)
    return round(float(angle), 2) if sharpness(angle) > 1.08 * sharpness(0) else 0.0
