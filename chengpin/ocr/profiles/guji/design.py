"""From a leaf's marks to its design, and to the ink that is left to read."""

from dataclasses import dataclass, replace
from itertools import pairwise
from statistics import median

import numpy as np

from chengpin.core.parameters import Parameters
from chengpin.imaging.ink import Pixels, blob_boxes, opened
from chengpin.ocr.profiles.guji.ends import ENDS, Ends, to_the_text, with_title_lanes
from chengpin.ocr.profiles.guji.frame import (
    FRAMES,
    Border,
    Bounds,
    Edge,
    Frames,
    band_along,
    border_in,
    find_frame,
    written_area,
)
from chengpin.ocr.profiles.guji.grid import GRIDS, Divider, Grids, find_grid
from chengpin.ocr.profiles.guji.levels import find_levels, level_ink
from chengpin.ocr.profiles.guji.marks import Marks, grown, runs
from chengpin.ocr.profiles.guji.ruling import ERASING, Erasing, Ruling, without_ruling
from chengpin.records import Box, Leaf


class Designs(Parameters):
    """Finding the 版心, the 鱼尾 and the 抬头. The pitch is the width of a column."""

    smallest_frame: int = 16
    """Pixels."""
    doubled_shape: float = 1.1
    """A frame more than so many times as wide as high may have a double line at its 版心."""
    sliver_width: float = 0.65
    """A lane beside the middle, under so many pitches, is inside that double line."""
    tail_ink: float = 0.2
    """The share of a lane's width that the tips of a 鱼尾 cover."""
    tail_above: float = 0.4
    """Pitches that the tips may reach above the solid part."""
    tail_below: float = 0.5
    """And below it."""
    solid_ink: float = 0.72
    """The share of a lane's width that the solid part covers."""
    solid_height: float = 0.13
    """Its least height, in pitches."""
    crossbar_ink: float = 0.95
    """The share of a lane's width that a crossbar covers."""
    whole_shape: float = 0.95
    """A frame more than so many times as wide as high may be a whole leaf's."""
    odd_width: float = 0.15
    """A middle lane that departs from the pitch by more than this share is the 版心."""
    surely_whole_shape: float = 1.25
    """So is any middle lane of a frame more than so many times as wide as high."""
    cut_centre_width: float = 0.78
    """An end lane under so many pitches is a half leaf's 版心."""
    open_cover: float = 0.3
    """So is one with a 鱼尾, if less than this share of its outer line is drawn."""
    heavier_side: float = 2
    """Of a half leaf's two sides, one with more than so many times the other's line is the frame's."""
    side_reach: float = 0.25
    """Pitches within which the lines at a half leaf's two sides are weighed."""
    border_reach: float = 0.42
    """Pitches within which a side of the frame is measured."""
    stroke_length: float = 1.9
    """A table's line is at least so many pitches long."""
    stroke_part: float = 3
    """And thinner than one such part of the pitch."""
    stroke_inside: float = 0.9
    """And more than this share of it lies in the frame."""
    top_reach: float = 0.2
    """抬头: the top line is sought within so many pitches."""
    lid_ink: float = 0.9
    """The share of the column's width that the line above a 抬头 covers."""
    closed_cover: float = 0.7
    """A top line over more than this share of the column is closed."""
    highest_step: float = 3.5
    """The most that a 抬头 rises, in pitches."""
    lowest_step: float = 0.4
    """The least."""
    step_ink: float = 0.02
    """The ink inside it, in square pitches."""
    frame: Frames = FRAMES
    ends: Ends = ENDS
    grid: Grids = GRIDS
    erasing: Erasing = ERASING


DESIGNS = Designs()


@dataclass(frozen=True)
class Lane:
    """The space between two dividers: a column, or the 版心."""

    box: Box
    lean: float
    small: bool = False
    """It holds one row of small type."""


@dataclass(frozen=True)
class Design:
    leaf: Leaf
    pitch: float
    columns: list[Lane]
    centre: Lane | None
    content: Pixels
    """The ink without the frame, the rules and the 鱼尾."""
    ruling: Ruling | None = None
    """What was erased. `find_design` always gives it."""


def find_design(marks: Marks, p: Designs = DESIGNS) -> Design | None:
    bounds = find_frame(marks, p.frame) or written_area(marks, p.frame)
    if bounds is None:
        return None
    seen = bounds.box.within(*marks.ink.shape[::-1])  # a fitted line may run off the image
    if min(seen.width, seen.height) < max(2 * marks.size, p.smallest_frame):
        return None
    bounds = to_the_text(marks, bounds, p.ends)
    pitch, dividers = find_grid(marks, bounds, p.grid)
    if len(dividers) < 2:
        return None
    dividers = _without_second_line(dividers, bounds.box, pitch, p)
    levels = tuple(find_levels(marks.ink, bounds, dividers, pitch, p.erasing.levels))
    dividers, titles = with_title_lanes(marks, bounds, dividers, pitch, p.ends)
    lanes = [replace(_lane(bounds, left, right), small=left in titles) for left, right in pairwise(dividers)][::-1]
    dividers = dividers[::-1]
    solids = [_solids(marks.ink, lane.box, pitch, p) for lane in lanes]
    middle, right_columns = _centre(marks, bounds, lanes, dividers, solids, pitch, p)
    mended = replace(marks, level=marks.level | level_ink(marks.ink, levels, pitch, p.erasing.levels))
    leaf = _framed(mended, bounds, dividers, pitch, open_side=middle if middle in (0, len(lanes) - 1) else None, p=p)
    columns = [lane for index, lane in enumerate(lanes) if index != middle]
    leaf.columns, leaf.right_columns = [lane.box for lane in columns], right_columns
    skipped = middle is not None
    leaf.rules = [dividers[i + 1 if i < right_columns else i + skipped].drawn for i in range(len(columns))]
    bars = []
    if middle is not None:
        leaf.centre, leaf.fishtails = lanes[middle].box, solids[middle]
        bars = _crossbars(marks.ink, leaf.centre, p)
        leaf.crossbars = [bar for bar in bars if not any(bar.overlap(tail) for tail in leaf.fishtails)]
    ruling = Ruling(bounds, tuple(dividers), pitch, (*leaf.fishtails, *bars), levels)
    content = without_ruling(marks, ruling, p.erasing)
    leaf.strokes = _strokes(marks, ruling, leaf, p)
    if bounds.drawn:
        for index, lane in enumerate(columns):
            if step := _raised(marks, content, lane.box, pitch, p):
                leaf.raised.append(step)
                columns[index] = replace(lane, box=lane.box._replace(top=step.top + round(leaf.outer_weight) + 2))
    return Design(leaf, pitch, columns, None if middle is None else lanes[middle], content, ruling)


def _without_second_line(dividers: list[Divider], frame: Box, pitch: float, p: Designs) -> list[Divider]:
    """A whole leaf's 版心 may have a double line, which leaves a sliver beside it."""
    middle = (frame.left + frame.right) / 2
    for left, right in pairwise(dividers) if frame.width > p.doubled_shape * frame.height else ():
        inner = min(left, right, key=lambda divider: abs(divider.x - middle))
        if (
            right.x - left.x < p.sliver_width * pitch
            and not left.x <= middle <= right.x
            and abs(inner.x - middle) < pitch
        ):
            return [divider for divider in dividers if divider is not inner]
    return dividers


def _lane(bounds: Bounds, left: Divider, right: Divider) -> Lane:
    x = (left.x + right.x) / 2
    box = Box(left.x, max(bounds.top.at(x), 0), max(right.x, left.x + 1), bounds.bottom.at(x))
    return Lane(box, (left.lean + right.lean) / 2)


def _solids(ink: Pixels, lane: Box, pitch: float, p: Designs) -> list[Box]:
    """Black shapes as wide as the lane: 鱼尾 and 黑口."""
    lane = lane._replace(top=lane.top + round(pitch / 4), bottom=lane.bottom - round(pitch / 4))
    rim = max(lane.width // 8, 1)
    inner = ink[lane._replace(left=lane.left + rim, right=lane.right - rim).slices]
    if not inner.size:
        return []
    black = inner.mean(axis=1)
    tails = runs(black > p.tail_ink)
    found = {
        (max(top, start - round(p.tail_above * pitch)), min(bottom, end + round(p.tail_below * pitch)))
        for start, end in runs(black > p.solid_ink)
        for top, bottom in tails
        if end - start > p.solid_height * pitch and top <= start < bottom
    }
    merged = np.zeros(len(black), bool)
    for top, bottom in found:
        merged[top:bottom] = True
    return [lane._replace(top=lane.top + top, bottom=lane.top + bottom) for top, bottom in runs(merged)]


def _crossbars(ink: Pixels, lane: Box, p: Designs) -> list[Box]:
    """Lines from rule to rule, which no character has."""
    across = grown(ink[lane.slices], 1, 3).mean(axis=1) > p.crossbar_ink
    inner = [(start, end) for start, end in runs(across) if lane.width / 2 < start < lane.height - lane.width / 2]
    return [lane._replace(top=lane.top + start, bottom=lane.top + end) for start, end in inner]


def _centre(
    marks: Marks,
    bounds: Bounds,
    lanes: list[Lane],
    dividers: list[Divider],
    solids: list[list[Box]],
    pitch: float,
    p: Designs,
) -> tuple[int | None, int]:
    """Which lane is the 版心, if one is, and how many columns lie to its right."""
    box, last = bounds.box, len(lanes) - 1
    if not bounds.drawn or last < 2 or lanes[0].small or lanes[-1].small:
        return None, len(lanes)
    index = min(range(len(lanes)), key=lambda i: abs(lanes[i].box.left + lanes[i].box.right - box.left - box.right))
    lane = lanes[index].box
    if (
        box.width > p.whole_shape * box.height
        and abs(2 * index - last) <= 1
        and (dividers[index].drawn or dividers[index + 1].drawn)
    ):
        barred = len(_crossbars(marks.ink, lane, p)) > 1 + len(_crossbars(marks.ink, lanes[index - 1].box, p))
        ruled = dividers[index].drawn and dividers[index + 1].drawn  # one line alone may be a crease
        odd_width = abs(lane.width / pitch - 1) > p.odd_width
        if (
            solids[index]
            or barred
            or (2 * index == last and ruled and (odd_width or box.width > p.surely_whole_shape * box.height))
        ):
            return index, index

    def likeness(end: int) -> float:
        lane, outermost = lanes[end].box, dividers[0 if end == 0 else -1]
        narrow = lane.width < p.cut_centre_width * pitch and 4 * sum(d.drawn for d in dividers) > len(dividers)
        return 2 * narrow + (1.5 if solids[end] else 0) + (outermost.cover < p.open_cover)

    end = max((0, last), key=likeness)
    if likeness(end) >= 2:
        return end, end
    # Of a half leaf's two sides, the fold has only a rule where the other has the frame.
    reach = round(p.side_reach * pitch)
    right, left = (
        int(marks.upright[box.top : box.bottom, max(divider.x - reach, 0) : divider.x + reach].sum())
        for divider in (dividers[0], dividers[-1])
    )
    if max(left, right) > p.heavier_side * min(left, right):
        return None, 0 if right < left else len(lanes)
    # Some editions close the frame and set the 版心 outside it.
    left, right = (
        int(marks.text[box.top : box.bottom, max(start, 0) : max(start + round(pitch), 0)].sum())
        for start in (box.left - round(pitch), box.right)
    )
    return None, 0 if right > 2 * left + pitch**2 / 4 else len(lanes)


def _framed(
    marks: Marks, bounds: Bounds, dividers: list[Divider], pitch: float, open_side: int | None, p: Designs
) -> Leaf:
    box, reach = bounds.box, round(p.border_reach * pitch)

    def section(divider: Divider, reach: int) -> Pixels:
        edge = Edge(box.top, box.bottom, divider.x - divider.lean * (box.top + box.bottom) / 2, divider.lean)
        return band_along(marks.upright.T, edge, max(box.top, 0), min(box.bottom, len(marks.ink)), reach)

    rules = [border.outer for d in dividers[1:-1] if d.drawn and (border := border_in(section(d, reach // 3), p.frame))]
    leaf = Leaf(frame=box.within(*marks.ink.shape[::-1]), rule_weight=median(rules) if rules else 1.0)
    if not bounds.drawn:
        return leaf
    left = None if open_side else border_in(section(dividers[-1], reach), p.frame)
    right = None if open_side == 0 else border_in(section(dividers[0], reach)[::-1], p.frame)
    top = border_in(band_along(marks.level, bounds.top, box.left, box.right, reach), p.frame)
    bottom = border_in(band_along(marks.level, bounds.bottom, box.left, box.right, reach)[::-1], p.frame)
    sides = [left, top, right, bottom]

    def outside(border: Border | None) -> int:
        return round(reach - border.outside) if border else 0

    leaf.frame = Box(
        dividers[-1].x - outside(left),
        box.top - outside(top),
        dividers[0].x + outside(right) + 1,
        box.bottom + outside(bottom) + 1,
    ).within(*marks.ink.shape[::-1])
    leaf.outer_weight = median([side.outer for side in sides if side] or [1.0])
    leaf.inner_weight = median([side.inner for side in sides if side and side.inner] or [0.0])
    gaps = [side.gap if side else 0.0 for side in sides]
    # An inner line wears away sooner than the outer, so one that shows stands for its opposite too.
    across, down = max(gaps[0], gaps[2]), max(gaps[1], gaps[3])
    across = across or down
    leaf.gaps = (across if left else 0.0, down, across if right else 0.0, down)
    return leaf


def _strokes(marks: Marks, ruling: Ruling, leaf: Leaf, p: Designs) -> list[Box]:
    box, pitch = ruling.bounds.box, ruling.pitch
    inner, weight = box.grown(-round(pitch / 2)), max(round(leaf.rule_weight), 1)
    worn = [Box(edge.left, edge.y, edge.right, edge.y + weight) for edge in ruling.levels]
    whole = [
        line
        for line in blob_boxes(opened(grown(marks.level, 1, 3), p.stroke_length * pitch, 1))
        if line.height < pitch / p.stroke_part
        and line.overlap(box) > p.stroke_inside * line.area
        and not any(other.grown(round(pitch / p.stroke_part)).holds(line) for other in worn)
    ]
    return sorted(line for line in [*worn, *whole] if inner.top < line.top < inner.bottom)


def _raised(marks: Marks, content: Pixels, lane: Box, pitch: float, p: Designs) -> Box | None:
    """抬头: the top line is open over the column, and closes again higher up."""
    inner = slice(lane.left + lane.width // 6, lane.right - lane.width // 6)
    reach = round(p.top_reach * pitch)
    closed_at = grown(marks.ink[:, inner], 1, 3).mean(axis=1) > p.lid_ink
    if marks.level[max(lane.top - reach, 0) : lane.top + reach, inner].any(axis=0).mean() > p.closed_cover:
        return None
    first = max(lane.top - round(p.highest_step * pitch), 0)
    lids = runs(closed_at[first : max(lane.top - round(p.lowest_step * pitch), 0)])
    if not lids:
        return None
    step = Box(lane.left, first + lids[0][0], lane.right, lane.top)
    return step if content[first + lids[0][1] + 2 : lane.top, inner].sum() > p.step_ink * pitch**2 else None
