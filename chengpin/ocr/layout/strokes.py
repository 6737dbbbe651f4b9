"""Two things that structure is read from and that only the pixels show: bold type and rules."""

import cv2
import numpy as np

from chengpin.core.parameters import Parameters
from chengpin.imaging.ink import Pixels, blob_boxes, closed, opened
from chengpin.records import Box, Direction, Line


class RuleFinding(Parameters):
    break_in_rule: float = 0.125
    """In type sizes, as all here are. A shorter gap is a fault of the print."""
    shortest_piece: float = 2
    """Of a broken rule."""
    shortest: float = 3.5
    """Of a whole one."""
    thickest: float = 0.35
    """Anything thicker is a bar."""


RULE_FINDING = RuleFinding()


def stroke_weight(ink: Pixels, line: Line) -> float:
    """The mean width of the line's strokes as a share of its size: twice their area over their outline."""
    window = ink[line.box.slices]
    if not window.size:
        return 0.0
    outline = sum(
        cv2.arcLength(contour, True) + 4
        for contour in cv2.findContours(window, cv2.RETR_LIST, cv2.CHAIN_APPROX_SIMPLE)[0]
    )
    return round(2 * int(np.count_nonzero(window)) / max(outline, 1) / max(line.size, 1), 4)


def find_rules(rest: Pixels, size: float, direction: Direction, p: RuleFinding = RULE_FINDING) -> list[Box]:
    """Thin rules that run with the text, in the ink outside it."""

    def shape(along: float, across: float) -> tuple[float, float]:
        return (along, across) if direction == "horizontal" else (across, along)

    long = opened(closed(rest, *shape(p.break_in_rule * size, 1)), *shape(p.shortest_piece * size, 1))
    boxes = blob_boxes(closed(long, *shape(size, 3)))
    return sorted(
        box
        for box in boxes
        if box.along(direction).width > p.shortest * size and box.along(direction).height < p.thickest * size
    )
