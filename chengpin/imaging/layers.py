"""Parting a page's type from what lies behind it, so that each can be stored at the resolution that it needs."""

from collections.abc import Iterator
from dataclasses import dataclass

import cv2
import numpy as np
from numpy.typing import NDArray

from chengpin.imaging.ink import Pixels, pixels, scaled
from chengpin.records import Box, Line, Page

Colour = tuple[int, int, int]
_SMALLEST_TYPE = 24
"""Pixels. Smaller type needs its greys."""
_LEAST_CONTRAST = 60
_SAME_INK, _MOST_INKS = 56, 6


@dataclass(frozen=True)
class Ink:
    """The type that is printed in one colour."""

    colour: Colour
    mask: Pixels


def split_layers(image: Pixels, page: Page, factor: float) -> tuple[Pixels, list[Ink]]:
    """The page without its type, scaled by the factor, and the type at full size.

    Only what was read as dark type on a light ground is lifted. Pictures, and type on them, stay whole.
    """
    grey = pixels(cv2.cvtColor(image, cv2.COLOR_RGB2GRAY)) if image.ndim == 3 else image
    pictures = [block.box for block in page.blocks if block.kind == "picture"]
    inks: list[Ink] = []
    for line in page.lines():
        if line.size < _SMALLEST_TYPE or any(map(line.box.overlap, pictures)):
            continue
        for box, mask, colour in _characters(image, grey, line):
            ink = next((ink for ink in inks if np.abs(colour - ink.colour).max() < _SAME_INK), None)
            if ink is None and len(inks) < _MOST_INKS:
                red, green, blue = colour.tolist()
                inks.append(ink := Ink((red, green, blue), np.zeros_like(grey)))
            if ink:
                ink.mask[box.slices] |= mask
    background = scaled(image, factor)
    if inks:
        lifted = cv2.dilate(np.bitwise_or.reduce([ink.mask for ink in inks]) * np.uint8(255), np.ones((5, 5), np.uint8))
        background = _filled(background, scaled(pixels(lifted), factor) > 0)
    return background, inks


def _characters(image: Pixels, grey: Pixels, line: Line) -> Iterator[tuple[Box, Pixels, NDArray[np.int64]]]:
    """Each one's place, ink and colour."""
    size = grey.shape[1], grey.shape[0]
    band = grey[line.box.grown(round(0.15 * line.size)).within(*size).slices]
    if not band.size:
        return
    level, _ = cv2.threshold(band, 0, 1, cv2.THRESH_OTSU)
    dark, light = band[band <= level], band[band > level]
    if not 0 < len(dark) < len(light):
        return
    paper, contrast = float(np.median(light)), float(np.median(light) - np.median(dark))
    # A ground that is not even may be a picture that was not found.
    if contrast < _LEAST_CONTRAST or np.percentile(light, 90) - paper > 0.2 * contrast:
        return
    found = []
    for char in line.chars:
        box = char.box.grown(round(0.1 * line.size)).within(*size)
        window = grey[box.slices]
        mask = window <= level + 0.1 * (paper - level)  # Otsu's level would break fine strokes
        if mask.any() and not char.text.isspace():
            core = image[box.slices][window <= np.median(window[mask])]
            found.append((box, mask.view(np.uint8), np.broadcast_to(np.median(core, axis=0), 3).astype(np.int64)))
    if not found:
        return
    usual = np.median([colour for _, _, colour in found], axis=0).astype(np.int64)
    for box, ink, colour in found:
        # Thin strokes scan paler, in the same ink. Another ink differs in hue.
        yield box, ink, colour if np.ptp(colour - usual) > _SAME_INK else usual


def _filled(image: Pixels, holes: NDArray[np.bool_]) -> Pixels:
    """Each hole takes the mean of what is around it, which costs a JPEG next to nothing."""
    known = (~np.dstack([holes] * 3) if image.ndim == 3 else ~holes).astype(np.float32)
    weight = cv2.blur(known, (25, 25))
    around = cv2.blur(image * known, (25, 25)) / np.maximum(weight, 1e-3)
    return pixels(np.where((known == 0) & (weight > 0.01), around + 0.5, image).astype(np.uint8))
