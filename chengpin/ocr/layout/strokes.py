"""Two things that structure is read from and that only the pixels show: bold type and rules."""

import cv2
import numpy as np

from chengpin.imaging.ink import Pixels, blob_boxes, closed, opened
from chengpin.records import Box, Direction, Line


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


def find_rules(rest: Pixels, size: float, direction: Direction) -> list[Box]:
    """Thin rules that run with the text, in the ink outside it."""

    def shape(along: float, across: float) -> tuple[float, float]:
        return (along, across) if direction == "horizontal" else (across, along)

    long = opened(closed(rest, *shape(size / 8, 1)), *shape(2 * size, 1))
    boxes = blob_boxes(closed(long, *shape(size, 3)))
    return sorted(
        box for box in boxes if box.along(direction).width > 3.5 * size and box.along(direction).height < 0.35 * size
    )
