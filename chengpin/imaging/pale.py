"""Ink that is much paler than black: faint print, or what lies over print or shows through it."""

from dataclasses import dataclass
from typing import Literal

import cv2
import numpy as np
from pydantic import BaseModel

from chengpin.core.parameters import Parameters
from chengpin.imaging.ink import Pixels, closed, flattened, percentile, pixels, reduced
from chengpin.records import Box


class PaleInk(Parameters):
    """Depths are of 255, below white paper."""

    least_depth: int = 14
    """Of anything but paper."""
    grain: float = 3.5
    """The same, in multiples of the paper's own unevenness."""
    dark_share: float = 0.55
    """Of the darkest ink's depth, from which ink is dark."""
    least_dark: int = 80
    """The least depth of dark ink."""
    halo: float = 0.004
    """Against the page's length: how far pale edges reach around dark ink."""
    patch: float = 0.03
    """Against the page's length: the side of a patch in which tone is told from strokes."""
    tone: float = 0.93
    """A patch with more of its area inked is a tint or a picture."""
    least_area: float = 0.0015
    """The share of the page that a pale layer inks, at least."""
    level: float = 92
    """Per cent of a pale layer that is no deeper than its level."""
    beyond: float = 1.12
    """Whitening goes so many times deeper than that level."""
    most_gain: float = 6
    """By which faint print is deepened."""
    black: int = 220
    """The depth that it is brought to."""


PALE_INK = PaleInk()


class PaleLayer(BaseModel, frozen=True):
    kind: Literal["print", "show-through", "watermark"]
    depth: int


@dataclass(frozen=True)
class PaleStrokes:
    grey: Pixels
    """The pale strokes alone, made black on white."""
    mask: Pixels
    depth: int
    dark: Pixels
    """The mask of the page's dark ink."""

    @property
    def box(self) -> Box:
        x, y, width, height = cv2.boundingRect(self.mask)
        return Box(x, y, x + width, y + height)


def pale_strokes(grey: Pixels, p: PaleInk = PALE_INK) -> PaleStrokes | None:
    """None where the page has too few to matter."""
    depth = 255 - flattened(grey)
    sample = np.ascontiguousarray(depth[::3, ::3])
    paper = percentile(sample, 40)
    floor = paper + max(p.least_depth, p.grain * (paper - percentile(sample, 10)))
    least_dark = max(p.dark_share * percentile(sample, 99.8), p.least_dark)
    if np.mean((sample > floor) & (sample <= least_dark)) < p.least_area:
        return None
    side = max(grey.shape)
    halo = np.ones((2 * max(round(p.halo * side), 2) + 1,) * 2, np.uint8)
    dark = pixels((depth > least_dark).view(np.uint8))
    near_dark = pixels(cv2.dilate(dark, halo))
    inked = (depth > floor).view(np.uint8)
    mask = pixels(inked & (1 - near_dark))
    if cv2.countNonZero(mask) < p.least_area * mask.size:
        return None
    patch = max(round(p.patch * side), 3)
    toned = cv2.blur(inked * np.uint8(255), (patch, patch)) > 255 * p.tone
    mask[cv2.dilate(toned.view(np.uint8), np.ones((patch, patch), np.uint8)) > 0] = 0
    if cv2.countNonZero(mask) < p.least_area * mask.size:
        return None
    level = percentile(depth[mask > 0], p.level)
    alone = _levels(paper, level)[depth]
    alone[cv2.dilate(mask, np.ones((3, 3), np.uint8)) == 0] = 255
    return PaleStrokes(alone, mask, round(level), dark)


def _levels(white: float, black: float) -> Pixels:
    """The grey for each depth."""
    return pixels(np.interp(np.arange(256), [white, max(black, white + 1)], [255, 0]).astype(np.uint8))


def cleaned(grey: Pixels, layer: PaleLayer, p: PaleInk = PALE_INK) -> Pixels:
    """Faint print is deepened, and any other pale layer whitened. Wide tones, as of pictures, stay."""
    flat = flattened(grey)
    depth = 255 - flat
    paper = percentile(np.ascontiguousarray(depth[::3, ::3]), 40)
    if layer.kind == "print":
        # Each stroke is measured against the darkest near it, so dark type beside faint does not grow fat.
        small, _ = reduced(pixels(cv2.dilate(depth, np.ones((5, 5), np.uint8))), 512)
        darkest = cv2.blur(cv2.dilate(small, np.ones((5, 5), np.uint8)), (3, 3))
        darkest = np.maximum(cv2.resize(darkest, grey.shape[::-1]), max(layer.depth, round(p.black / p.most_gain)))
        return 255 - pixels(cv2.divide(cv2.subtract(depth, np.full_like(depth, paper)), darkest, scale=p.black))
    whitened = _levels(p.beyond * layer.depth, max(percentile(depth, 99.8), 2 * p.beyond * layer.depth))[depth]
    side = max(p.patch * max(grey.shape) / 2, 3)
    wide = closed(flat, side, side)
    return pixels(np.where(wide < 255 - paper - p.least_depth, np.minimum(whitened, wide), whitened))
