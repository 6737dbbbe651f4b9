"""Lines in the ink that the detector left or muddled, which it does where type is set solid or changes direction."""

from collections.abc import Iterator
from statistics import fmean

import numpy as np
from numpy.typing import NDArray

from chengpin.core.parameters import Parameters
from chengpin.imaging.ink import Pixels, blob_boxes, blobs, closed, only_blobs
from chengpin.records import Box, Direction, Line


class NewsprintLeftovers(Parameters):
    """Lengths are in sizes of the body type."""

    largest_mark: float = 6
    """A mark that is as large as this both ways is no type,"""
    specks_per_square: float = 150
    """nor is a speck of which this many would fit in a character."""
    join_along: float = 0.9
    """Marks make a patch across gaps this wide along a line,"""
    join_across: float = 0.15
    """and this wide across it."""
    shortest_line: float = 1.6
    """The shortest line."""
    line_break: float = 1.5
    """A wider gap ends a line."""
    band_start: float = 0.2
    """A line starts at a row of pixels with more than this share of the fullest row's ink,"""
    least_pitch: float = 0.8
    """and ends at the emptiest row between this depth"""
    most_pitch: float = 1.25
    """and this."""
    other_sizes: tuple[float, ...] = (0.75, 1.5, 2.2)
    """One of these takes the place of the size before it,"""
    cleaner: float = 0.25
    """if its cuts cross less ink by this share of a usual row's."""
    thinnest_line: float = 0.6
    """A line is thicker than this."""
    inked_share: float = 0.1
    """A place along a line is inked if more than this share of its depth is."""
    drawing_reach: float = 3
    """A drawing is looked for this far around a line."""
    drawing_mass: float = 2
    """Its masses are larger than this both ways,"""
    drawing_share: float = 0.5
    """and have more than this share of the line's ink."""
    tallest_row: float = 5
    """A headline that was found in scraps is lower than this."""
    seed_repeat: float = 0.5
    """A scrap with more than this share in a known row is part of it."""
    row_break: float = 0.6
    """A wider gap ends such a row, in its own height."""
    row_gain: float = 0.7
    """The row is longer than its scrap by more than this,"""
    shortest_row: float = 2.6
    """longer than this in its own height,"""
    longest_row: float = 16
    """and shorter than this."""


LEFTOVERS = NewsprintLeftovers()


def solid_lines(
    rest: Pixels, size: float, direction: Direction, p: NewsprintLeftovers = LEFTOVERS
) -> tuple[list[Box], list[Box]]:
    """Cuts each patch of ink into lines at its emptiest places, about one size of type apart.

    The second list has other cuts of the patches that seem to be set in another size.
    """
    labels, stats = blobs(rest)
    marks = (stats[:, 2:4].min(axis=1) < p.largest_mark * size) & (stats[:, 4] > size**2 / p.specks_per_square)
    ink = only_blobs(labels, stats, marks)
    ink = ink if direction == "horizontal" else np.ascontiguousarray(ink.T)
    usual: list[Box] = []
    others: list[Box] = []
    for patch in blob_boxes(closed(ink, p.join_along * size, p.join_across * size)):
        if patch.width >= p.shortest_line * size:
            usual += _lines_of(ink, patch, size, direction, p)
            if (own := _size_in(ink[patch.slices].sum(axis=1), size, p)) != size:
                others += _lines_of(ink, patch, own, direction, p)
    return usual, others


def _lines_of(ink: Pixels, patch: Box, size: float, direction: Direction, p: NewsprintLeftovers) -> list[Box]:
    found = []
    for top, bottom in _bands(ink[patch.slices].sum(axis=1), size, p):
        band = patch._replace(top=patch.top + top, bottom=patch.top + bottom)
        found += [
            band._replace(left=patch.left + start, right=patch.left + end)
            for start, end in _stretches(ink[band.slices], p.line_break * size, p)
            if end - start > p.shortest_line * size
        ]
    return found if direction == "horizontal" else [Box(b.top, b.left, b.bottom, b.right) for b in found]


def is_part_of_a_drawing(rest: Pixels, box: Box, size: float, p: NewsprintLeftovers = LEFTOVERS) -> bool:
    """A slice of a vignette is as busy as a line, but its ink runs on to both sides in one mass."""
    around = box.grown(round(p.drawing_reach * size)).within(*rest.shape[::-1])
    labels, stats = blobs(np.ascontiguousarray(rest[around.slices]))
    own = labels[box.top - around.top : box.bottom - around.top, box.left - around.left : box.right - around.left]
    return bool((stats[:, 2:4].min(axis=1) > p.drawing_mass * size)[own[own > 0]].mean() > p.drawing_share)


def _size_in(rows: NDArray[np.uint64], size: float, p: NewsprintLeftovers) -> float:
    """Adverts are set in other sizes than the body. The right one cuts a patch where it is emptiest."""

    def cut_ink(scale: float) -> float:
        cuts = [int(rows[end - 1]) * (end < len(rows)) for _, end in _bands(rows, scale * size, p)]
        return fmean(cuts or [rows.max()]) / float(rows.mean())

    best = 1.0
    for scale in p.other_sizes:
        best = scale if cut_ink(scale) < cut_ink(best) - p.cleaner else best
    return best * size


def _bands(rows: NDArray[np.uint64], size: float, p: NewsprintLeftovers) -> Iterator[tuple[int, int]]:
    inked = np.flatnonzero(rows > p.band_start * rows.max())
    end = 0
    while len(inked := inked[inked >= end]):
        start = int(inked[0])
        window = rows[start + int(p.least_pitch * size) : start + int(p.most_pitch * size) + 1]
        end = start + int(p.least_pitch * size) + int(window.argmin()) + 1 if len(window) else len(rows)
        if end - start > p.thinnest_line * size:
            yield start, end


def _stretches(band: Pixels, gap: float, p: NewsprintLeftovers) -> list[tuple[int, int]]:
    inked = np.flatnonzero(band.mean(axis=0) > p.inked_share)
    runs = np.split(inked, np.flatnonzero(np.diff(inked) > gap) + 1) if len(inked) else []
    return [(int(run[0]), int(run[-1]) + 1) for run in runs]


def whole_rows(rest: Pixels, scraps: list[Line], size: float, p: NewsprintLeftovers = LEFTOVERS) -> list[Box]:
    """A headline across the tops of columns is often found in scraps. Each is followed to both ends of its row."""
    rows: list[Box] = []
    seeds = [line.box for line in scraps if line.direction == "horizontal"]
    seeds += [char.box for line in scraps if line.direction == "vertical" for char in line.chars]
    for seed in seeds:
        if not size < seed.height < p.tallest_row * size or any(
            row.overlap(seed) > p.seed_repeat * seed.area for row in rows
        ):
            continue
        middle = (seed.left + seed.right) // 2
        for start, end in _stretches(rest[seed.slices[0]], p.row_break * seed.height, p):
            row = seed._replace(left=start, right=end)
            if (
                start <= middle < end
                and max(seed.width + p.row_gain * size, p.shortest_row * seed.height)
                < row.width
                < p.longest_row * seed.height
            ):
                rows.append(row)
    return rows
