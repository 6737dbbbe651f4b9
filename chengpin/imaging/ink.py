"""Telling ink from paper, which every other measurement starts from."""

from typing import cast

import cv2
import numpy as np
import pyvips
from numpy.typing import NDArray

from chengpin.records import Box

cv2.setNumThreads(1)  # pages run in parallel, one to a core

Pixels = NDArray[np.uint8]
"""Grey levels, or a mask of 0 and 1."""

_PALEST_INK = 205
"""Against paper at 255. Anything paler is show-through or stain, even on an empty page."""


def pixels(array: object) -> Pixels:
    """Names the type of what OpenCV returns."""
    return cast(Pixels, array)


def grey_pixels(image: pyvips.Image) -> Pixels:
    array = image.numpy().reshape(image.height, image.width, image.bands)
    return pixels(array[:, :, 0] if image.bands == 1 else cv2.cvtColor(array, cv2.COLOR_RGB2GRAY))


def scaled(image: Pixels, factor: float) -> Pixels:
    size = max(round(image.shape[1] * factor), 1), max(round(image.shape[0] * factor), 1)
    while image.shape[1] >= 2 * size[0] and image.shape[0] >= 2 * size[1]:
        image = pixels(cv2.resize(image, None, fx=0.5, fy=0.5, interpolation=cv2.INTER_AREA))  # has a fast path
    return pixels(cv2.resize(image, size, interpolation=cv2.INTER_AREA if factor < 1 else cv2.INTER_CUBIC))


def reduced(image: Pixels, long_side: int) -> tuple[Pixels, float]:
    """The image no longer than that, and the factor that it was scaled by."""
    factor = min(long_side / max(image.shape[:2]), 1.0)
    return (scaled(image, factor) if factor < 1 else image), factor


def opened(mask: Pixels, width: float, height: float) -> Pixels:
    """Only the parts of the mask that a rectangle of this size fits in."""
    kernel = _rectangle(width, height)
    return pixels(cv2.dilate(cv2.erode(mask, kernel, borderValue=0), kernel))


def closed(mask: Pixels, width: float, height: float) -> Pixels:
    """The mask with gaps smaller than this rectangle filled."""
    return pixels(cv2.morphologyEx(mask, cv2.MORPH_CLOSE, _rectangle(width, height)))


def _rectangle(width: float, height: float) -> Pixels:
    return np.ones((int(height) | 1, int(width) | 1), np.uint8)  # odd, or the mask would shift


def flattened(grey: Pixels) -> Pixels:
    """The page with its paper made white, whatever its tint and shading."""
    small, _ = reduced(grey, 256)
    paper = closed(small, 9, 9)
    # Without a floor, the inside of a dark picture would count as paper.
    paper = np.maximum(paper, max(int(0.7 * np.percentile(paper, 85)), 1))
    smooth = cv2.resize(cv2.blur(paper, (5, 5)), grey.shape[::-1], interpolation=cv2.INTER_LINEAR)
    return pixels(cv2.divide(grey, smooth, scale=255))


def dark_on_light(grey: Pixels) -> Pixels:
    """Inverts a page that is printed in reverse, as many covers are."""
    darkest, ground, lightest = np.percentile(grey[::4, ::4], [0.5, 50, 99.5])
    return 255 - grey if ground < 128 and lightest - ground > 1.5 * (ground - darkest) else grey


def ink_mask(grey: Pixels) -> Pixels:
    flat = flattened(grey)
    threshold, _ = cv2.threshold(flat, 0, 1, cv2.THRESH_OTSU)
    # Otsu's level thins the fine strokes of Song type until they break.
    return (flat <= min(threshold + 0.12 * (255 - threshold), _PALEST_INK)).view(np.uint8)


def blobs(mask: Pixels) -> tuple[NDArray[np.int32], NDArray[np.int32]]:
    """The label of each pixel, and a row of left, top, width, height and area for each label. Label 0 is paper."""
    _, labels, stats, _ = cv2.connectedComponentsWithStatsWithAlgorithm(mask, 8, cv2.CV_32S, cv2.CCL_BBDT)
    return cast(NDArray[np.int32], labels), cast(NDArray[np.int32], stats)


def blob_boxes(mask: Pixels) -> list[Box]:
    contours, _ = cv2.findContours(mask, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)
    return [Box(x, y, x + width, y + height) for x, y, width, height in map(cv2.boundingRect, contours)]


def type_size(ink: Pixels) -> float | None:
    """A first guess at the size of the body type in pixels; None if nothing looks like type."""
    stats = blobs(ink)[1][1:]
    long, short = stats[:, 2:4].max(axis=1), stats[:, 2:4].min(axis=1)
    likely = (long >= 7) & (long < max(max(ink.shape) / 8, 200)) & (short * 4 > long)
    if not likely.any():
        return None
    # Weighted by size, so that whole characters outvote their loose strokes and the dots of a halftone.
    sizes = np.sort(long[likely])
    weight = np.cumsum(sizes.astype(np.float64) ** 1.5)
    return float(sizes[np.searchsorted(weight, 0.55 * weight[-1])]) * 1.15
