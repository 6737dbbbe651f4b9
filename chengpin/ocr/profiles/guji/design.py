"""From a leaf's marks to its design, and to the ink that is left to read."""

from dataclasses import dataclass
from itertools import pairwise
from statistics import median

import cv2
import numpy as np

from chengpin.imaging.ink import Pixels, blob_boxes, blobs, only_blobs, opened
from chengpin.ocr.profiles.guji.frame import Border, Bounds, Edge, band_along, border_in, find_frame, written_area
from chengpin.ocr.profiles.guji.grid import Divider, find_grid
from chengpin.ocr.profiles.guji.marks import Marks, grown, runs
from chengpin.records import Box, Leaf

_SMALLEST_FRAME = 16


@dataclass(frozen=True)
class Lane:
    """The space between two dividers: a column, or the 版心."""

    box: Box
    lean: float


@dataclass(frozen=True)
class Design:
    leaf: Leaf
    pitch: float
    columns: list[Lane]
    centre: Lane | None
    content: Pixels
    """The ink without the frame, the rules and the 鱼尾."""


def find_design(marks: Marks) -> Design | None:
    bounds = find_frame(marks) or written_area(marks)
    if bounds is None:
        return None
    seen = bounds.box.within(*marks.ink.shape[::-1])  # a fitted line may run off the image
    if min(seen.width, seen.height) < max(2 * marks.size, _SMALLEST_FRAME):
        return None
    pitch, dividers = find_grid(marks, bounds)
    if len(dividers) < 2:
        return None
    dividers = _without_second_line(dividers, bounds.box, pitch)
    lanes = [_lane(bounds, *pair) for pair in pairwise(dividers)][::-1]
    dividers = dividers[::-1]
    solids = [_solids(marks.ink, lane.box, pitch) for lane in lanes]
    middle, right_columns = _centre(marks, bounds, lanes, dividers, solids, pitch)
    leaf = _framed(marks, bounds, dividers, pitch, open_side=middle if middle in (0, len(lanes) - 1) else None)
    columns = [lane for index, lane in enumerate(lanes) if index != middle]
    leaf.columns, leaf.right_columns = [lane.box for lane in columns], right_columns
    skipped = middle is not None
    leaf.rules = [dividers[i + 1 if i < right_columns else i + skipped].drawn for i in range(len(columns))]
    content = _content(marks, bounds, dividers, pitch)
    if middle is not None:
        leaf.centre, leaf.fishtails = lanes[middle].box, solids[middle]
        bars = _crossbars(marks.ink, leaf.centre)
        leaf.crossbars = [bar for bar in bars if not any(bar.overlap(tail) for tail in leaf.fishtails)]
        for box in [*leaf.fishtails, *bars]:
            content[box.grown(1).slices] = 0
    leaf.strokes = _strokes(marks, bounds, pitch)
    if bounds.drawn:
        for index, lane in enumerate(columns):
            if step := _raised(marks, content, lane.box, pitch):
                leaf.raised.append(step)
                columns[index] = Lane(lane.box._replace(top=step.top + round(leaf.outer_weight) + 2), lane.lean)
    return Design(leaf, pitch, columns, None if middle is None else lanes[middle], content)


def _without_second_line(dividers: list[Divider], frame: Box, pitch: float) -> list[Divider]:
    """A whole leaf's 版心 may have a double line, which leaves a sliver beside it."""
    middle = (frame.left + frame.right) / 2
    for left, right in pairwise(dividers) if frame.width > 1.1 * frame.height else ():
        inner = min(left, right, key=lambda divider: abs(divider.x - middle))
        if right.x - left.x < 0.65 * pitch and not left.x <= middle <= right.x and abs(inner.x - middle) < pitch:
            return [divider for divider in dividers if divider is not inner]
    return dividers


def _lane(bounds: Bounds, left: Divider, right: Divider) -> Lane:
    x = (left.x + right.x) / 2
    box = Box(left.x, max(bounds.top.at(x), 0), max(right.x, left.x + 1), bounds.bottom.at(x))
    return Lane(box, (left.lean + right.lean) / 2)


def _solids(ink: Pixels, lane: Box, pitch: float) -> list[Box]:
    """Black shapes as wide as the lane: 鱼尾 and 黑口."""
    lane = lane._replace(top=lane.top + round(pitch / 4), bottom=lane.bottom - round(pitch / 4))
    rim = max(lane.width // 8, 1)
    inner = ink[lane._replace(left=lane.left + rim, right=lane.right - rim).slices]
    if not inner.size:
        return []
    black = inner.mean(axis=1)
    tails = runs(black > 0.2)
    found = {
        (max(top, start - round(0.4 * pitch)), min(bottom, end + round(0.5 * pitch)))
        for start, end in runs(black > 0.72)
        for top, bottom in tails
        if end - start > 0.13 * pitch and top <= start < bottom
    }
    merged = np.zeros(len(black), bool)
    for top, bottom in found:
        merged[top:bottom] = True
    return [lane._replace(top=lane.top + top, bottom=lane.top + bottom) for top, bottom in runs(merged)]


def _crossbars(ink: Pixels, lane: Box) -> list[Box]:
    """Lines from rule to rule, which no character has."""
    across = grown(ink[lane.slices], 1, 3).mean(axis=1) > 0.95
    inner = [(start, end) for start, end in runs(across) if lane.width / 2 < start < lane.height - lane.width / 2]
    return [lane._replace(top=lane.top + start, bottom=lane.top + end) for start, end in inner]


def _centre(
    marks: Marks, bounds: Bounds, lanes: list[Lane], dividers: list[Divider], solids: list[list[Box]], pitch: float
) -> tuple[int | None, int]:
    """Which lane is the 版心, if one is, and how many columns lie to its right."""
    box, last = bounds.box, len(lanes) - 1
    if not bounds.drawn or last < 2:
        return None, len(lanes)
    index = min(range(len(lanes)), key=lambda i: abs(lanes[i].box.left + lanes[i].box.right - box.left - box.right))
    lane = lanes[index].box
    if (
        box.width > 0.95 * box.height
        and abs(2 * index - last) <= 1
        and (dividers[index].drawn or dividers[index + 1].drawn)
    ):
        barred = len(_crossbars(marks.ink, lane)) > 1 + len(_crossbars(marks.ink, lanes[index - 1].box))
        odd_width = abs(lane.width / pitch - 1) > 0.15
        if solids[index] or barred or (2 * index == last and (odd_width or box.width > 1.25 * box.height)):
            return index, index

    def likeness(end: int) -> float:
        lane, outermost = lanes[end].box, dividers[0 if end == 0 else -1]
        narrow = lane.width < 0.78 * pitch
        return 2 * narrow + (1.5 if solids[end] else 0) + (outermost.cover < 0.3)

    end = max((0, last), key=likeness)
    if likeness(end) >= 2:
        return end, end
    # Of a half leaf's two sides, the fold has only a rule where the other has the frame.
    reach = round(0.25 * pitch)
    right, left = (
        int(marks.upright[box.top : box.bottom, max(divider.x - reach, 0) : divider.x + reach].sum())
        for divider in (dividers[0], dividers[-1])
    )
    if max(left, right) > 2 * min(left, right):
        return None, 0 if right < left else len(lanes)
    # Some editions close the frame and set the 版心 outside it.
    left, right = (
        int(marks.text[box.top : box.bottom, max(start, 0) : max(start + round(pitch), 0)].sum())
        for start in (box.left - round(pitch), box.right)
    )
    return None, 0 if right > 2 * left + pitch**2 / 4 else len(lanes)


def _framed(marks: Marks, bounds: Bounds, dividers: list[Divider], pitch: float, open_side: int | None) -> Leaf:
    box, reach = bounds.box, round(0.42 * pitch)

    def section(divider: Divider, reach: int) -> Pixels:
        edge = Edge(box.top, box.bottom, divider.x - divider.lean * (box.top + box.bottom) / 2, divider.lean)
        return band_along(marks.upright.T, edge, max(box.top, 0), min(box.bottom, len(marks.ink)), reach)

    rules = [border.outer for d in dividers[1:-1] if d.drawn and (border := border_in(section(d, reach // 3)))]
    leaf = Leaf(frame=box.within(*marks.ink.shape[::-1]), rule_weight=median(rules) if rules else 1.0)
    if not bounds.drawn:
        return leaf
    left = None if open_side else border_in(section(dividers[-1], reach))
    right = None if open_side == 0 else border_in(section(dividers[0], reach)[::-1])
    top = border_in(band_along(marks.level, bounds.top, box.left, box.right, reach))
    bottom = border_in(band_along(marks.level, bounds.bottom, box.left, box.right, reach)[::-1])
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


def _content(marks: Marks, bounds: Bounds, dividers: list[Divider], pitch: float) -> Pixels:
    box = bounds.box
    beside_rules, beside_edges = np.zeros_like(marks.ink), np.zeros_like(marks.ink)
    middle, height = (box.top + box.bottom) / 2, len(marks.ink)
    for index, divider in enumerate(dividers):
        ends = [(round(divider.x + divider.lean * (y - middle)), y) for y in (0, height)]
        share = 0.45 if index in (0, len(dividers) - 1) else 0.2
        cv2.line(beside_rules, ends[0], ends[1], (1,), max(round(share * pitch), 3))
    for edge in (bounds.top, bounds.bottom) if bounds.drawn else ():
        ends = [(x, edge.at(x)) for x in (0, marks.ink.shape[1])]
        cv2.line(beside_edges, ends[0], ends[1], (1,), max(round(0.45 * pitch), 3))
    lines = (marks.upright & beside_rules) | opened(grown(marks.level, 1, 3), 1.3 * pitch, 1) & marks.level
    content = marks.ink & (1 - grown(lines, 3, 3))
    labels, stats = blobs(content)
    area = np.maximum(stats[:, 4], 1)
    on_rule, on_edge = (
        np.bincount(labels[zone > 0], minlength=len(stats)) / area for zone in (beside_rules, beside_edges)
    )
    thin = max(0.07 * pitch, 3)
    scrap = ((on_rule > 0.95) & (stats[:, 2] <= thin)) | ((on_edge > 0.95) & (stats[:, 3] <= thin))
    return only_blobs(labels, stats, ~scrap & (stats[:, 4] > max((pitch / 35) ** 2, 2)))


def _strokes(marks: Marks, bounds: Bounds, pitch: float) -> list[Box]:
    inner = bounds.box.grown(-round(pitch / 2))
    found = blob_boxes(opened(grown(marks.level, 1, 3), 1.9 * pitch, 1))
    level = [box for box in found if inner.top < box.top < inner.bottom and box.height < pitch / 3]
    return sorted(box for box in level if box.overlap(bounds.box) > 0.9 * box.area)


def _raised(marks: Marks, content: Pixels, lane: Box, pitch: float) -> Box | None:
    """抬头: the top line is open over the column, and closes again higher up."""
    inner = slice(lane.left + lane.width // 6, lane.right - lane.width // 6)
    reach = round(0.2 * pitch)
    closed_at = grown(marks.ink[:, inner], 1, 3).mean(axis=1) > 0.9
    if marks.level[max(lane.top - reach, 0) : lane.top + reach, inner].any(axis=0).mean() > 0.7:
        return None
    first = max(lane.top - round(3.5 * pitch), 0)
    lids = runs(closed_at[first : max(lane.top - round(0.4 * pitch), 0)])
    if not lids:
        return None
    step = Box(lane.left, first + lids[0][0], lane.right, lane.top)
    return step if content[first + lids[0][1] + 2 : lane.top, inner].sum() > 0.02 * pitch**2 else None
