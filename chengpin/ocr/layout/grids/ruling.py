"""Rules and the edges of tinted bands, however pale."""

from collections.abc import Sequence

import cv2
import numpy as np

from chengpin.core.parameters import Parameters
from chengpin.imaging.ink import Pixels, blob_boxes, closed, opened, pixels, scaled
from chengpin.records import Box, Line


class Ruling(Parameters):
    """Lengths are in type sizes."""

    unit: int = 20
    """Pixels to a type size at which the work is done."""
    contrast: int = 14
    """Of 255, at that scale."""
    thickest: float = 0.35
    level: float = 1.8
    upright: float = 1.2
    """The shortest rules."""
    tint_step: int = 10
    """Of 255: between a tinted band and the next."""
    tint_edge: float = 6
    """The shortest edge of one."""


RULING = Ruling()


def level_rules(grey: Pixels, lines: Sequence[Line], size: float, p: Ruling = RULING) -> list[Box]:
    small, factor = _small(grey, size, p)
    unit = size * factor
    found = _ridges(small, lines, factor, (p.level * unit, 1), (1, p.thickest * unit), p)
    # Without its type, a tinted band differs from the next along its whole edge.
    ground = cv2.medianBlur(small, int(1.2 * unit) | 1).astype(np.int16)
    reach = max(round(0.2 * unit), 1)
    step = np.zeros(small.shape, np.uint8)
    step[reach:-reach] = np.abs(ground[2 * reach :] - ground[: -2 * reach]) > p.tint_step
    step[_covered(small.shape, lines, factor) > 0] = 0
    edges = [box for box in blob_boxes(opened(closed(step, unit, 1), p.tint_edge * unit, 1)) if box.height < unit]
    thin = [Box(box.left, round(box.centre[1]), box.right, round(box.centre[1]) + 1) for box in edges]

    def is_step(box: Box) -> bool:
        """Dense type darkens the median too, but not the paper between its strokes."""
        above, below = (
            small[max(y, 0) : y + reach, box.left : box.right] for y in (box.top - 2 * reach, box.top + reach)
        )
        levels = [np.percentile(side, [50, 85]) for side in (above, below) if side.size]
        return len(levels) == 2 and bool(np.abs(levels[0] - levels[1]).min() > 0.7 * p.tint_step)

    thin = list(filter(is_step, thin))
    return [_enlarged(box, factor) for box in [*found, *thin]]


def upright_rules(grey: Pixels, lines: Sequence[Line], size: float, p: Ruling = RULING) -> list[Box]:
    small, factor = _small(grey, size, p)
    unit = size * factor
    return [
        _enlarged(box, factor)
        for box in _ridges(small, lines, factor, (1, p.upright * unit), (p.thickest * unit, 1), p)
    ]


def _small(grey: Pixels, size: float, p: Ruling) -> tuple[Pixels, float]:
    factor = min(p.unit / size, 1.0)
    return (scaled(grey, factor) if factor < 1 else np.ascontiguousarray(grey)), factor


def _enlarged(box: Box, factor: float) -> Box:
    return Box(*(round(edge / factor) for edge in box))


def _covered(shape: tuple[int, ...], lines: Sequence[Line], factor: float) -> Pixels:
    mask = np.zeros(shape, np.uint8)
    for char in (char for line in lines for char in line.chars if char.text not in " |丨_"):
        mask[Box(*(round(edge * factor) for edge in char.box)).slices] = 1
    return mask


def _ridges(
    small: Pixels,
    lines: Sequence[Line],
    factor: float,
    along: tuple[float, float],
    across: tuple[float, float],
    p: Ruling,
) -> list[Box]:
    kernel = np.ones((int(across[1]) | 1, int(across[0]) | 1), np.uint8)
    dark = pixels((cv2.morphologyEx(small, cv2.MORPH_BLACKHAT, kernel) > p.contrast).view(np.uint8))
    # A rule that is not quite straight steps from one row of pixels to the next.
    thickened = pixels(cv2.dilate(dark, np.ones((1, 2) if along[0] == 1 else (2, 1), np.uint8)))
    long, type_ = opened(thickened, *along), _covered(small.shape, lines, factor)
    boxes = blob_boxes(closed(long, *(max(side / 3, 1) for side in along)))
    # Strokes of neighbouring characters may line up, but lie within them.
    return [box for box in boxes if type_[box.slices][long[box.slices] > 0].mean() < 0.35]
