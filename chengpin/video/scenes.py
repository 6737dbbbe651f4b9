"""What each second of a recording shows, from one small frame of it."""

from enum import StrEnum
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

SAMPLE_SIZE = (64, 48)
_BAR_HUES = [(1, 1, 0), (0, 1, 1), (0, 1, 0), (1, 0, 1), (1, 0, 0), (0, 0, 1)]
_QUIET = 100
"""Root mean square of 16-bit samples: 50 dB below full scale."""


class Scene(StrEnum):
    COLOUR = "c"
    GREY = "g"
    BLANK = "-"
    """Black leader, a tape deck's blue screen, or silence in a sound recording."""
    BARS = "|"


def scene_of(frame: NDArray[np.uint8]) -> Scene:
    """`frame` is RGB."""
    pixels = frame.astype(np.int16)
    inner = pixels[3:-3, 10:-10]  # clear of pillar boxes, and of the noise at a tape's edge
    low, high = np.percentile(inner, [1, 99], axis=(0, 1))
    if (high - low).max() < 14:
        return Scene.BLANK
    if _shows_bars(pixels):
        return Scene.BARS
    return Scene.COLOUR if np.percentile(np.ptp(pixels, axis=2), 97) > 16 else Scene.GREY


def _shows_bars(pixels: NDArray[np.int16]) -> bool:
    """SMPTE and EBU bars both run from yellow to blue in their upper part, perhaps under a caption."""
    upper = pixels[len(pixels) // 7 : len(pixels) * 4 // 7]
    columns = np.median(upper, axis=0)
    even = (np.abs(upper - columns).max(axis=2) < 24).mean(axis=0) > 0.6
    low, high = columns.min(axis=1, keepdims=True), columns.max(axis=1, keepdims=True)
    levels = (columns - low) / np.maximum(high - low, 1)
    vivid = even & ((high - low)[:, 0] > 90)
    bars = [np.flatnonzero(vivid & (np.abs(levels - hue).max(axis=1) < 0.3)) for hue in _BAR_HUES]
    in_order = all(len(left) > 2 and len(right) > 2 and left[-1] < right[0] for left, right in pairwise(bars))
    return in_order and bool(even.mean() > 0.9)


def scene_of_sound(samples: NDArray[np.int16]) -> Scene:
    """Its title card has no colour."""
    return Scene.GREY if np.sqrt(np.mean(samples.astype(np.float32) ** 2)) > _QUIET else Scene.BLANK
