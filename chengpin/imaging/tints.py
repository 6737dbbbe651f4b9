"""The panels of colour, grey or black that a newspaper prints behind text."""

from collections.abc import Sequence

import cv2
import numpy as np
import pyvips

from chengpin.core.parameters import Parameters
from chengpin.imaging.ink import blob_stats, closed, opened, pixels, pixels_of
from chengpin.records import Box, Line


class TintFinding(Parameters):
    """Lengths are in sizes of the body type."""

    unit: float = 8
    """Pixels to a character at which the work is done."""
    stroke: float = 0.75
    """Thinner ink is type, and is wiped off its ground."""
    paper_percentile: float = 85
    least_contrast: float = 9
    """Of 255: how much darker than the paper a tint is, in some colour."""
    dark: float = 70
    """A ground that is darker by this much is a panel of its own, even beside a tint."""
    least_side: float = 1.2
    least_fill: float = 0.7
    """The share of its box that a panel fills, with the pictures on it."""
    unevenness: float = 0.35
    """A tint varies by less than this share of its depth, unlike a stain or blurred type."""
    least_dark_fill: float = 0.6
    """The share that a dark one fills before its type is counted in, which heavy black type does not."""


TINTS = TintFinding()


def find_tints(
    image: pyvips.Image, lines: Sequence[Line], pictures: Sequence[Box], size: float, p: TintFinding = TINTS
) -> list[Box]:
    step = max(int(size / p.unit), 1)
    if not lines or min(image.width, image.height) < 4 * step:
        return []
    unit = size / step
    small = np.atleast_3d(pixels_of(image.subsample(step, step) if step > 1 else image))[..., :3]
    side = max(round(p.stroke * unit), 2)
    ground = np.atleast_3d(
        cv2.morphologyEx(np.ascontiguousarray(small), cv2.MORPH_CLOSE, np.ones((side, side), np.uint8))
    )
    paper = np.percentile(ground[::4, ::4], p.paper_percentile, axis=(0, 1))
    depth = (paper.astype(np.int16) - ground).max(axis=2)
    pictured = np.zeros(depth.shape, bool)
    for picture in pictures:
        pictured[Box(*(edge // step for edge in picture)).slices] = True
    found = []
    for is_dark, mask in ((True, depth > p.dark), (False, (depth > p.least_contrast) & (depth <= p.dark))):
        own = pixels((mask & ~pictured).view(np.uint8))
        whole = opened(
            closed(own, unit * (1 + is_dark), unit * (1 + is_dark)), p.least_side * unit, p.least_side * unit
        )
        for left, top, width, height, area in blob_stats(whole).tolist():
            box = Box(left, top, left + width, top + height)
            is_filled = area + pictured[box.slices].sum() > p.least_fill * box.area
            shades = depth[box.slices][own[box.slices] > 0]
            is_even = len(shades) > 0 and shades.std() < p.unevenness * shades.mean()
            if is_filled and (own[box.slices].mean() > p.least_dark_fill if is_dark else is_even):
                found.append(Box(*(edge * step for edge in box)))
    return [box for box in found if any(box.overlap(line.box) > 0.3 * line.box.area for line in lines)]
