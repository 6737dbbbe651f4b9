"""Finding and erasing what is printed on every leaf: the frame, the rules and the 鱼尾."""

from dataclasses import dataclass

import cv2
import numpy as np

from chengpin.core.parameters import Parameters
from chengpin.imaging.ink import Pixels, blobs, only_blobs, opened
from chengpin.ocr.profiles.guji.frame import Bounds, Edge
from chengpin.ocr.profiles.guji.grid import Divider
from chengpin.ocr.profiles.guji.levels import LEVELS, Levels, level_ink
from chengpin.ocr.profiles.guji.marks import Marks, grown
from chengpin.records import Box, Leaf


class Erasing(Parameters):
    """The pitch is the width of a column."""

    frame_zone: float = 0.45
    """The width in pitches of the zone along the frame in which lines are erased."""
    rule_zone: float = 0.2
    """The same along a rule."""
    level_line: float = 1.3
    """A level line of so many pitches is erased anywhere."""
    scrap_thickness: float = 0.07
    """A scrap of a line is at most so many pitches thick."""
    scrap_inside: float = 0.95
    """And more than this share of it lies in the line's zone."""
    speck_part: float = 35
    """A speck is no larger than a square of one such part of the pitch."""
    pale_rule: int = 8
    """Of 255: a rule too pale to be ink is so much darker than the paper on both sides of it."""
    pale_part: float = 24
    """That is, one such part of the pitch away."""
    pale_cover: float = 0.55
    """Over this share of its length."""
    levels: Levels = LEVELS


ERASING = Erasing()


@dataclass(frozen=True)
class Ruling:
    bounds: Bounds
    dividers: tuple[Divider, ...]
    pitch: float
    ornaments: tuple[Box, ...] = ()
    """The 鱼尾 and the crossbars."""
    levels: tuple[Edge, ...] = ()


def without_ruling(marks: Marks, ruling: Ruling, p: Erasing = ERASING) -> Pixels:
    bounds, dividers, pitch = ruling.bounds, ruling.dividers, ruling.pitch
    box = bounds.box
    beside_rules, beside_edges = np.zeros_like(marks.ink), np.zeros_like(marks.ink)
    middle, height = (box.top + box.bottom) / 2, len(marks.ink)
    for index, divider in enumerate(dividers):
        ends = [(round(divider.x + divider.lean * (y - middle)), y) for y in (0, height)]
        share = p.frame_zone if index in (0, len(dividers) - 1) else p.rule_zone
        cv2.line(beside_rules, ends[0], ends[1], (1,), max(round(share * pitch), 3))
    for edge in (bounds.top, bounds.bottom) if bounds.drawn else ():
        ends = [(x, edge.at(x)) for x in (0, marks.ink.shape[1])]
        cv2.line(beside_edges, ends[0], ends[1], (1,), max(round(p.frame_zone * pitch), 3))
    lines = (marks.upright & beside_rules) | opened(grown(marks.level, 1, 3), p.level_line * pitch, 1) & marks.level
    content = marks.ink & (1 - grown(lines | level_ink(marks.ink, ruling.levels, pitch, p.levels), 3, 3))
    labels, stats = blobs(content)
    area = np.maximum(stats[:, 4], 1)
    on_rule, on_edge = (
        np.bincount(labels[zone > 0], minlength=len(stats)) / area for zone in (beside_rules, beside_edges)
    )
    thin = max(p.scrap_thickness * pitch, 3)
    scrap = ((on_rule > p.scrap_inside) & (stats[:, 2] <= thin)) | ((on_edge > p.scrap_inside) & (stats[:, 3] <= thin))
    content = only_blobs(labels, stats, ~scrap & (stats[:, 4] > max((pitch / p.speck_part) ** 2, 2)))
    for ornament in ruling.ornaments:
        content[ornament.grown(1).slices] = 0
    return content


def with_pale_rules(leaf: Leaf, grey: Pixels, ruling: Ruling, p: Erasing = ERASING) -> Leaf:
    """Rules take up less ink than type does, and may show in the greys alone."""
    box, reach = ruling.bounds.box.within(*grey.shape[::-1]), max(round(ruling.pitch / p.pale_part), 2)
    ys, shifts = np.arange(box.top, box.bottom), np.arange(-4 * reach, 4 * reach + 1)

    def shows(x: int) -> bool:
        divider = min(ruling.dividers, key=lambda divider: abs(divider.x - x))
        xs = np.rint(divider.x + divider.lean * (ys - box.centre[1])).astype(int)[:, None] + shifts
        band = cv2.blur(grey[ys[:, None], np.clip(xs, 0, grey.shape[1] - 1)], (1, 2 * reach + 1)).astype(int)
        ridge = np.minimum(band[:, : -2 * reach], band[:, 2 * reach :]) - band[:, reach:-reach] > p.pale_rule
        pieces = np.array_split(grown(ridge.view(np.uint8), 3, 1), max(round(box.height / ruling.pitch / 2), 1))
        return bool(np.mean([piece.mean(axis=0).max() for piece in pieces]) > p.pale_cover)

    edges = (column.left if index < leaf.right_columns else column.right for index, column in enumerate(leaf.columns))
    return leaf.model_copy(update={"rules": [drawn or shows(x) for drawn, x in zip(leaf.rules, edges, strict=True)]})
