"""Following a line past the ends that the detector gave it.

It stops short in type that is set solid, spaced out, light or very large, and breaks such lines in pieces.
"""

from collections.abc import Sequence
from itertools import pairwise
from statistics import median

import numpy as np

from chengpin.core.parameters import Parameters
from chengpin.core.text import is_han
from chengpin.imaging.ink import Pixels
from chengpin.records import Box, Line


class LineEnds(Parameters):
    """Lengths are in thicknesses of the line."""

    gap: float = 0.75
    """A wider gap ends a line,"""
    tight_gap: float = 0.35
    """or this one, before ink that another line has."""
    spaced: float = 1.4
    """A line that is spaced out goes on over so many times its usual gap."""
    rim: float = 0.1
    """Ink this near its sides may be its neighbours',"""
    display: float = 1.7
    """unless it is so many times the size of the body type, and has room."""
    inked: float = 0.04
    """A place along it is inked if more than this share of its thickness is,"""
    ground: float = 0.97
    """and less than this, which is a dark panel or a picture."""
    in_line: float = 0.7
    """Two lines are pieces of one if they have this share of the thicker's thickness in common."""
    longest_scrap: int = 2
    """Characters. A longer piece may be a line of the next column, and is joined only over a tight gap."""
    in_the_way: float = 0.3
    """Any other is in the way if it covers this much."""
    like_size: float = 1.35
    """A line across of which the type is so many times larger or smaller is in the way, even if it is doubtful."""
    least_gain: float = 0.55
    """The least length of ink by which a line is worth reading again."""
    least_new: float = 0.55
    """The longer reading stands if it gains this much confidence for each character that it gains."""


ENDS = LineEnds()


def followed(
    line: Line,
    ink: Pixels,
    body: float,
    firm: Sequence[Line],
    loose: Sequence[Line],
    walls: Sequence[Box],
    p: LineEnds = ENDS,
) -> Box | None:
    """The line's box with the ink that goes on from its ends, if there is any. It may take that of `loose` lines."""
    way = line.direction
    own = line.box.along(way)
    size, rim = own.height, round(p.rim * own.height) if own.height < p.display * body else 0
    gap = max(p.gap * size, p.spaced * _usual_gap(line))
    band = Box(0, own.top + rim, max(ink.shape), own.bottom - rim).turned(way == "vertical")
    shares = ink[band.slices].mean(axis=int(way == "vertical")) if ink[band.slices].size else np.array([])
    inked = np.flatnonzero((shares > p.inked) & (shares < p.ground))
    stops = [wall.along(way) for wall in walls if wall.overlap(band)]
    for wall in stops:
        inked = inked[inked < wall.left] if wall.centre[0] > own.centre[0] else inked[inked >= wall.right]
    ahead = inked[inked >= own.right], inked[inked < own.left][::-1]
    if not any(len(some) and abs(some[0] - end) < gap for some, end in zip(ahead, (own.right, own.left), strict=True)):
        return None
    stops, gates = [], []
    for others, is_firm in ((firm, True), (loose, False)):
        for other in (other for other in others if other is not line and other.box.overlap(band)):
            box = other.box.along(way)
            common = min(box.bottom, own.bottom) - max(box.top, own.top)
            if other.direction == way and common > p.in_line * max(size, box.height):
                gates += [box] * (len(other.chars) > p.longest_scrap and gap == p.gap * size)
            elif common > p.in_the_way * size:
                is_like = max(other.size, line.size) < p.like_size * min(other.size, line.size)
                (stops if is_firm or not is_like else gates).append(box)
    right = _reach(ahead[0].tolist(), own.right, (gap, p.tight_gap * size), stops, gates)
    stops, gates = ([box.turned(2) for box in some] for some in (stops, gates))
    left = -_reach((-ahead[1] - 1).tolist(), -own.left, (gap, p.tight_gap * size), stops, gates)
    left = left if np.count_nonzero(ahead[1] >= left) > p.least_gain * size else own.left
    right = right if np.count_nonzero(ahead[0] < right) > p.least_gain * size else own.right
    return own._replace(left=left, right=right).turned(way == "vertical") if right - left > own.width else None


def is_gain(longer: Line, line: Line, p: LineEnds = ENDS) -> bool:
    """Rules and scratches read as 一, 二 or 三, which therefore do not count."""
    new, old = (
        [c.confidence for c in one.chars if c.text == "〓" or (is_han(c.text) and c.text not in "一二三")]
        for one in (longer, line)
    )
    is_longer = len(new) > len(old) and len(longer.chars) > len(line.chars)
    return is_longer and sum(new) - sum(old) > p.least_new * (len(new) - len(old))


def _usual_gap(line: Line) -> float:
    boxes = sorted(char.box.along(line.direction) for char in line.chars if char.text != " ")
    gaps = [after.left - before.right for before, after in pairwise(boxes)]
    return median(gaps) if len(gaps) > 2 else 0


def _reach(inked: list[int], end: int, gaps: tuple[float, float], stops: list[Box], gates: list[Box]) -> int:
    """How far the ink goes on from `end`. It enters no stop, and a gate only over a tight gap."""
    gap, tight = gaps
    limit = min((box.left for box in stops if box.centre[0] > end), default=np.inf)
    for place in inked:
        is_gate = place - end > tight and any(end - tight < box.left <= place + tight for box in gates)
        if place >= limit or place - end > gap or is_gate:
            break
        end = place + 1
    return end
