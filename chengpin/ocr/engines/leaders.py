"""Entries of a list of contents. The detector takes a leader in pieces, and often misses the number after it."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from chengpin.core.parameters import Parameters
from chengpin.ocr.engines.shapes.dots import DOTS, Dots, dot_rows
from chengpin.ocr.engines.strips import Strip
from chengpin.records import Box


class Leaders(Parameters):
    """Lengths are in type sizes."""

    dots: Dots = DOTS
    fewest: int = 10
    """Dots."""
    smallest_dot: float = 0.06
    reach: float = 2.5
    """How far from a leader its title or number may stand."""
    half_height: float = 0.6
    """Of an entry."""
    most_dots: int = 20_000
    """A page with more has a half-tone, and is not searched."""


LEADERS = Leaders()


def with_whole_entries(
    strips: Sequence[Strip], marks: NDArray[np.int32], size: float, p: Leaders = LEADERS
) -> list[Strip]:
    """One strip for each leader, with the title before it and the number after it. `marks` are the page's blobs."""
    result = list(strips)
    for leader in _leaders(marks, size, p):
        middle, half = leader.centre[1], p.half_height * size
        reach = Box(
            round(leader.left - p.reach * size), leader.top, round(leader.right + p.reach * size), leader.bottom
        )
        own = [
            s for s in result if s.box.overlap(reach) and s.box.top < middle < s.box.bottom and s.box.height < 4 * half
        ]
        is_level = (
            (marks[:, 1] > middle - 2 * half) & (marks[:, 1] < middle) & (marks[:, 1] + marks[:, 3] > middle - half / 2)
        )
        after = marks[is_level & (marks[:, 0] >= leader.right) & (marks[:, 3] > half / 2) & (marks[:, 3] < 2.5 * half)]
        end = leader.right
        for left, _, width, _, _ in sorted(after.tolist()):
            if left - end < (p.reach if end == leader.right else 0.6) * size:
                end = max(end, left + width)
        if own or end > leader.right:
            entry = Box.around(
                [Box(leader.left, round(middle - half), end, round(middle + half)), *(s.box for s in own)]
            )
            result = [*(strip for strip in result if strip not in own), Strip.of(entry, "horizontal")]
    return result


def _leaders(marks: NDArray[np.int32], size: float, p: Leaders) -> list[Box]:
    extent = marks[:, 2:4].max(axis=1)
    dots = marks[(extent <= p.dots.largest * size) & (extent >= max(p.smallest_dot * size, 2))]
    if not p.fewest <= len(dots) <= p.most_dots:
        return []
    dots = dots[np.argsort(dots[:, 0])]
    middles = dots[:, 1] + dots[:, 3] / 2
    others = marks[extent > p.dots.largest * size]
    found: list[Box] = []
    levels, counts = np.unique((middles / size * 4).round(), return_counts=True)
    for level in levels[counts >= p.fewest / 2] * size / 4:
        near = [Box(x, y, x + w, y + h) for x, y, w, h, _ in dots[abs(middles - level) < size / 4].tolist()]
        for row in dot_rows(near, size, p.dots):
            box = Box.around(row)
            # Broken type has rows of specks too, but between its larger pieces.
            clear = Box(box.left, round(box.top - size / 4), box.right, round(box.bottom + size / 4))
            crossing = (others[:, :2] < clear[2:]).all(axis=1) & (others[:, :2] + others[:, 2:4] > clear[:2]).all(
                axis=1
            )
            if len(row) >= p.fewest and not crossing.any():
                found.append(box)
    return found
