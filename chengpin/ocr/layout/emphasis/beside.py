"""着重号, 专名线 and 书名线: under a row; and right and left of a column."""

from collections.abc import Iterator
from statistics import median
from typing import NamedTuple

import numpy as np

from chengpin.core.parameters import Parameters
from chengpin.core.text import is_han
from chengpin.imaging.ink import Pixels, blob_stats
from chengpin.records import Box, Emphasis, Line


class SideMarks(Parameters):
    """Lengths are in the ink of a Han character."""

    reach: float = 0.5
    clear: float = 0.06
    """The most and the least between the characters' edge and a mark's middle."""
    beyond_middle: float = 0.42
    """What is nearer to the line's middle is a part of a character."""
    smallest_dot: float = 0.09
    largest_dot: float = 0.3
    off_centre: float = 0.22
    """Of a dot, from its character's middle."""
    shortest_line: float = 0.6
    thickest_line: float = 0.3
    wavy: float = 2.1
    """A line whose breadth is so many times its stroke is wavy."""
    covered: float = 0.55
    """The share of a character that its line runs along."""


SIDE_MARKS = SideMarks()


class _Mark(NamedTuple):
    box: Box
    kind: Emphasis


def with_side_marks(ink: Pixels, line: Line, p: SideMarks = SIDE_MARKS) -> Line:
    """The marks become emphasis, and leave the boxes and the size, which they may have swollen."""
    boxes = [char.box.along(line.direction) for char in line.chars]
    han = [at for at, char in enumerate(line.chars) if is_han(char.text)]
    if len(han) < 2:
        return line
    # Along the line no mark adds to a character, and Han characters are square.
    side = sorted(boxes[at].width for at in han)[len(han) * 3 // 4]
    marks, others = _shapes(ink, line, side, p)
    if all(mark.kind == "dotted" for mark in marks):  # as on most lines, whose stops and commas pass for dots
        dotted = {at for mark in marks for at in _under(mark, line, boxes, side, p)}
        if not any(at + 1 in dotted for at in dotted):
            return line
    cores = {at: Box.around(own) for at in han if (own := [box for box in others if _is_part(box, boxes[at])])}
    found: dict[int, Emphasis] = {}
    for mark in marks:
        near = [
            core
            for core in cores.values()
            if core.right > mark.box.left - 4 * side and core.left < mark.box.right + 4 * side
        ]
        if len(near) < 2:
            continue
        top, bottom = sorted(c.top for c in near)[len(near) // 4], sorted(c.bottom for c in near)[len(near) * 3 // 4]
        gaps = [mark.box.centre[1] - bottom, *[top - mark.box.centre[1]] * (line.direction == "vertical")]
        if any(p.clear * side < gap < p.reach * side for gap in gaps):
            found |= dict.fromkeys(_under(mark, line, boxes, side, p), mark.kind)
    if not (found := _without_chance(found, line)):
        return line
    chars = list(line.chars)
    for at, kind in found.items():
        box = boxes[at]._replace(top=cores[at].top, bottom=cores[at].bottom) if at in cores else boxes[at]
        chars[at] = chars[at].model_copy(update={"emphasis": (kind,), "box": _on_page(box, line)})
    return line.model_copy(update={"chars": chars, "size": min(line.size, round(1.13 * side, 1))})


def _on_page(box: Box, line: Line) -> Box:
    return box if line.direction == "horizontal" else Box(-box.bottom, box.left, -box.top, box.right)


def _is_part(shape: Box, char: Box) -> bool:
    return shape.left < char.right and char.left < shape.right and char.top <= shape.centre[1] <= char.bottom


def _shapes(ink: Pixels, line: Line, side: float, p: SideMarks) -> tuple[list[_Mark], list[Box]]:
    """In and beside the line, turned to run rightwards: what is shaped like a mark, and all else."""
    place = _on_page(line.box.along(line.direction).grown(round((p.reach + 0.15) * side)), line).within(
        *ink.shape[::-1]
    )
    window = np.ascontiguousarray(ink[place.slices] if line.direction == "horizontal" else np.rot90(ink[place.slices]))
    left, top = place.along(line.direction)[:2]
    middle = median(char.box.along(line.direction).centre[1] for char in line.chars if is_han(char.text)) - top
    marks, others = [], []
    for x, y, width, height, area in blob_stats(window).tolist() if window.size else []:
        box = Box(left + x, top + y, left + x + width, top + y + height)
        if y == 0 or y + height == len(window) or x == 0 or x + width == window.shape[1]:
            continue  # a part of the next line, or a rule
        if abs(y + height / 2 - middle) < p.beyond_middle * side:
            others.append(box)
        elif p.smallest_dot * side <= min(width, height) and max(width, height) < min(
            p.largest_dot * side, 1.6 * min(width, height)
        ):
            marks.append(_Mark(box, "dotted"))
        elif width > p.shortest_line * side and height < p.thickest_line * side:
            stroke = window[y : y + height, x : x + width]
            is_wavy = height > max(p.wavy * area / width, 3) and _turns(stroke) >= 2 * width / side
            marks.append(_Mark(box, "title" if is_wavy else "name"))
        else:
            others.append(box)
    return marks, others


def _under(mark: _Mark, line: Line, boxes: list[Box], side: float, p: SideMarks) -> Iterator[int]:
    middle = mark.box.centre[0]
    for at, (char, box) in enumerate(zip(line.chars, boxes, strict=True)):
        if mark.kind == "dotted":
            is_marked = abs((box.left + box.right) / 2 - middle) < p.off_centre * side and is_han(char.text)
        else:
            is_marked = min(mark.box.right, box.right) - max(mark.box.left, box.left) > p.covered * box.width
        if is_marked and char.text.isalnum():
            yield at


def _without_chance(found: dict[int, Emphasis], line: Line) -> dict[int, Emphasis]:
    """One dot is a speck, and a line under every character of a row is a rule."""
    letters = sum(char.text.isalnum() for char in line.chars)
    if line.direction == "horizontal" and len(found) == letters and set(found.values()) == {"name"}:
        return {}
    return {
        at: kind for at, kind in found.items() if kind != "dotted" or kind in (found.get(at - 1), found.get(at + 1))
    }


def _turns(stroke: Pixels) -> int:
    """How often a line crosses its own straight course."""
    rows, columns = np.nonzero(stroke)
    middles = np.bincount(columns, rows) / np.maximum(np.bincount(columns), 1)
    along = np.arange(len(middles))
    off = middles - np.polyval(np.polyfit(along, middles, 1), along)
    signs = np.sign(off[np.abs(off) > 0.6])
    return int(np.count_nonzero(np.diff(signs)))
