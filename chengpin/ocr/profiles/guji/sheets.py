"""Scans that hold two frames: two leaves of a reprint, one above the other, or an open book."""

import numpy as np

from chengpin.core.parameters import Parameters
from chengpin.imaging.ink import Pixels, ink_mask, reduced
from chengpin.ocr.profiles.guji.frame import FRAMES, Frames, find_frame
from chengpin.ocr.profiles.guji.marks import SORTING, Marks, Sorting, runs, smoothed
from chengpin.records import Box


class Sheets(Parameters):
    """Parting a scan, and standing its columns upright."""

    working_size: int = 1500
    """Pixels of the long side on which two frames are sought."""
    smallest: int = 200
    """Pixels. A narrower scan is not parted."""
    opening_shape: float = 0.9
    """A scan more than so many times as wide as high may be an opening."""
    leaf_share: float = 0.35
    """The share of the height that each of two leaves takes at least."""
    gap_ink: float = 0.01
    """The rows between them have less than this share of ink."""
    gaps_tried: int = 3
    """So many of the widest gaps are tried."""
    narrowest_gap: int = 3
    """Pixels."""
    side_share: float = 0.4
    """The share of the width that each side of an opening takes at least."""
    gutter_width: float = 2
    """Its frames are more than so many type sizes apart."""
    skew_size: int = 1200
    """Pixels of the long side on which skew is measured."""
    rim_part: int = 25
    """One such part of the width is left out at each side."""
    least_ink: int = 500
    """With fewer pixels of ink, the page is left as it is."""
    sample: int = 60_000
    """The most pixels of ink that are used."""
    most_skew: float = 8
    """Degrees."""
    sharper: float = 1.08
    """Turning must make the columns more than so many times as sharp."""
    marks: Sorting = SORTING
    frame: Frames = FRAMES


SHEETS = Sheets()


def leaf_parts(grey: Pixels, p: Sheets = SHEETS) -> list[Box]:
    """The whole scan, or its two parts in reading order."""
    height, width = grey.shape
    whole = Box(0, 0, width, height)
    small, factor = reduced(grey, p.working_size)
    if min(small.shape) < p.smallest:
        return [whole]
    marks = Marks.of(ink_mask(small), p.marks)
    if height > width and (row := _between_leaves(marks, p)):
        return [whole._replace(bottom=round(row / factor)), whole._replace(top=round(row / factor))]
    if width > p.opening_shape * height and (column := _gutter(marks, p)):
        return [whole._replace(left=round(column / factor)), whole._replace(right=round(column / factor))]
    return [whole]


def _between_leaves(marks: Marks, p: Sheets) -> int | None:
    height, width = map(int, marks.ink.shape)
    first = round(p.leaf_share * height)
    crossing = (marks.ink[first : height - first, width // 8 : -width // 8]).mean(axis=1)
    for start, end in sorted(runs(crossing < p.gap_ink), key=lambda run: run[0] - run[1])[: p.gaps_tried]:
        row = first + (start + end) // 2
        if (
            end - start >= p.narrowest_gap
            and find_frame(_part(marks, np.s_[:row]), p.frame)
            and find_frame(_part(marks, np.s_[row:]), p.frame)
        ):
            return row
    return None


def _gutter(marks: Marks, p: Sheets) -> int | None:
    """A whole leaf's frame runs through its middle; an opening's two frames stop short of it."""
    width = int(marks.ink.shape[1])
    first = round(p.side_share * width)
    lines = smoothed(marks.level.sum(axis=0)[first : width - first], 3 * marks.size)
    emptiest = np.flatnonzero(lines <= lines.min() + 0.1)
    for column in dict.fromkeys([width // 2, first + int(np.median(emptiest))]):
        left, right = (
            find_frame(_part(marks, np.s_[:, :column]), p.frame),
            find_frame(_part(marks, np.s_[:, column:]), p.frame),
        )
        if left and right and column - left.right + right.left > p.gutter_width * marks.size:
            return (left.right + column + right.left) // 2
    return None


def _part(marks: Marks, window: slice | tuple[slice, slice]) -> Marks:
    return Marks(marks.ink[window], marks.level[window], marks.upright[window], marks.size)


def column_skew(grey: Pixels, p: Sheets = SHEETS) -> float:
    """Degrees clockwise that stand the columns upright. The frame's top is often not square to them."""
    small, _ = reduced(grey, p.skew_size)
    ink = ink_mask(small)
    rim = max(ink.shape[1] // p.rim_part, 1)
    rows, columns = np.nonzero(ink[:, rim:-rim])
    if len(rows) < p.least_ink:
        return 0.0
    random = np.random.default_rng(0)
    chosen = random.permutation(len(rows))[: p.sample]
    y, x = rows[chosen], columns[chosen] + random.random(len(chosen))  # the jitter hides the pixel grid

    def sharpness(angle: float) -> float:
        across = x - y * np.tan(np.radians(angle))
        profile = np.bincount((across - across.min()).astype(np.int32))
        return float(np.square(profile[3:] - profile[:-3]).sum())

    coarse = max(np.arange(-p.most_skew, p.most_skew + 0.01, 0.25).tolist(), key=sharpness)
    angle = max((coarse + np.arange(-0.25, 0.26, 0.05)).tolist(), key=sharpness)
    return round(float(angle), 2) if sharpness(angle) > p.sharper * sharpness(0) else 0.0
