"""Lines in the ink that the detector left or muddled, which it does where type is set solid or changes direction."""

from collections.abc import Iterator

import numpy as np

from chengpin.imaging.ink import Pixels, blob_boxes, blobs, closed, only_blobs
from chengpin.records import Box, Direction, Line


def solid_lines(rest: Pixels, size: float, direction: Direction) -> list[Box]:
    """Cuts each patch of ink into lines at its emptiest places, about one size of type apart."""
    labels, stats = blobs(rest)
    marks = (stats[:, 2:4].min(axis=1) < 6 * size) & (stats[:, 4] > size**2 / 150)
    ink = only_blobs(labels, stats, marks)
    ink = ink if direction == "horizontal" else np.ascontiguousarray(ink.T)
    found = []
    for patch in blob_boxes(closed(ink, 0.9 * size, 0.15 * size)):
        if patch.width < 1.6 * size:
            continue
        for top, bottom in _bands(ink[patch.slices], size):
            band = patch._replace(top=patch.top + top, bottom=patch.top + bottom)
            found += [
                band._replace(left=patch.left + start, right=patch.left + end)
                for start, end in _stretches(ink[band.slices], 1.5 * size)
                if end - start > 1.6 * size
            ]
    return found if direction == "horizontal" else [Box(b.top, b.left, b.bottom, b.right) for b in found]


def is_part_of_a_drawing(rest: Pixels, box: Box, size: float) -> bool:
    """A slice of a vignette is as busy as a line, but its ink runs on to both sides in one mass."""
    around = box.grown(round(3 * size)).within(*rest.shape[::-1])
    labels, stats = blobs(np.ascontiguousarray(rest[around.slices]))
    own = labels[box.top - around.top : box.bottom - around.top, box.left - around.left : box.right - around.left]
    return bool((stats[:, 2:4].min(axis=1) > 2 * size)[own[own > 0]].mean() > 0.5)


def _bands(patch: Pixels, size: float) -> Iterator[tuple[int, int]]:
    rows = patch.sum(axis=1)
    inked = np.flatnonzero(rows > 0.2 * rows.max())
    end = 0
    while len(inked := inked[inked >= end]):
        start = int(inked[0])
        window = rows[start + int(0.8 * size) : start + int(1.25 * size) + 1]
        end = start + int(0.8 * size) + int(window.argmin()) + 1 if len(window) else len(rows)
        if end - start > 0.6 * size:
            yield start, end


def _stretches(band: Pixels, gap: float) -> list[tuple[int, int]]:
    inked = np.flatnonzero(band.mean(axis=0) > 0.1)
    runs = np.split(inked, np.flatnonzero(np.diff(inked) > gap) + 1) if len(inked) else []
    return [(int(run[0]), int(run[-1]) + 1) for run in runs]


def whole_rows(rest: Pixels, scraps: list[Line], size: float) -> list[Box]:
    """A headline across the tops of columns is often found in scraps. Each is followed to both ends of its row."""
    rows: list[Box] = []
    seeds = [line.box for line in scraps if line.direction == "horizontal"]
    seeds += [char.box for line in scraps if line.direction == "vertical" for char in line.chars]
    for seed in seeds:
        if not size < seed.height < 5 * size or any(row.overlap(seed) > 0.5 * seed.area for row in rows):
            continue
        middle = (seed.left + seed.right) // 2
        for start, end in _stretches(rest[seed.slices[0]], 0.6 * seed.height):
            row = seed._replace(left=start, right=end)
            if start <= middle < end and max(seed.width + 0.7 * size, 2.6 * seed.height) < row.width < 16 * seed.height:
                rows.append(row)
    return rows
