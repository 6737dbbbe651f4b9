"""Telling ink from paper, which every other measurement starts from."""

from collections.abc import Callable
from typing import cast

import cv2
import numpy as np
import pyvips
from numpy.typing import NDArray

from chengpin.core.parameters import Parameters
from chengpin.records import Box


class TypeSizing(Parameters):
    smallest: int = 7
    """Pixels: of a mark that may be type."""
    fewest_a_page: float = 8
    """Type is small enough for this many characters along the page."""
    large: int = 200
    """Pixels. Type up to this size is believed on a page of any size."""
    slimmest: float = 4
    """A mark's length in its widths."""
    weighting: float = 1.5
    """The power of its size by which a mark votes."""
    quantile: float = 0.55
    """The share of the votes that smaller marks have."""
    size_to_ink: float = 1.15
    """The type's size against that mark's."""


TYPE_SIZING = TypeSizing()


class Inking(Parameters):
    paper_side: int = 256
    """Pixels: the side of the copy on which the paper's shade is measured."""
    widest_stroke: int = 9
    """Pixels of that copy. Narrower dark is ink."""
    darkest_paper: float = 0.7
    """Against the usual paper."""
    paper: int = 85
    """Per cent of the page that is no lighter than the usual paper."""
    smoothing: int = 5
    """Pixels of that copy."""
    reverse: float = 1.5
    """A dark page is printed in reverse if it goes so many times further above its ground than below."""
    beyond_otsu: float = 0.12
    """The share of the way from Otsu's level to white that is still ink."""
    palest: int = 205
    """Of 255, against white paper. Anything paler is show-through or stain, even on an empty page."""


INKING = Inking()

cv2.setNumThreads(1)  # pages run in parallel, one to a core

Pixels = NDArray[np.uint8]
"""Grey levels, or a mask of 0 and 1."""

_WHOLE_PAGE = 1_000_000
"""Pixels. From this size on, it pays to find the bare rows first."""
_MEASURED_BY_RUNS = 40_000
"""Pixels."""


def pixels(array: object) -> Pixels:
    """Names the type of what OpenCV returns."""
    return cast(Pixels, array)


def grey_pixels(image: pyvips.Image) -> Pixels:
    return as_grey(pixels_of(image))


def pixels_of(image: pyvips.Image) -> Pixels:
    """Rows, columns and bands, even where there is one of any."""
    return pixels(image.numpy().reshape(image.height, image.width, image.bands))


def as_grey(image: Pixels) -> Pixels:
    is_rgb = image.ndim == 3 and image.shape[2] > 1
    return pixels(cv2.cvtColor(image, cv2.COLOR_RGB2GRAY) if is_rgb else image.reshape(image.shape[:2]))


def scaled(image: Pixels, factor: float) -> Pixels:
    size = max(round(image.shape[1] * factor), 1), max(round(image.shape[0] * factor), 1)
    while image.shape[1] >= 2 * size[0] and image.shape[0] >= 2 * size[1]:
        image = _half(image)
    return pixels(cv2.resize(image, size, interpolation=cv2.INTER_AREA if factor < 1 else cv2.INTER_CUBIC))


def halved(image: Pixels, long_side: int) -> Pixels:
    """Halved for as long as it stays that long. It is the quickest way to a smaller image."""
    while max(image.shape[:2]) >= 2 * long_side and min(image.shape[:2]) >= 2:
        image = _half(image)
    return image


def _half(image: Pixels) -> Pixels:
    return pixels(cv2.resize(image, None, fx=0.5, fy=0.5, interpolation=cv2.INTER_AREA))


def reduced(image: Pixels, long_side: int) -> tuple[Pixels, float]:
    """The image no longer than that, and the factor that it was scaled by."""
    factor = min(long_side / max(image.shape[:2]), 1.0)
    return (scaled(image, factor) if factor < 1 else image), factor


def percentile(grey: Pixels, percent: float) -> float:
    """The lowest level that so many pixels do not exceed. Counting levels is quicker than sorting pixels."""
    counts = cv2.calcHist([np.ascontiguousarray(grey)], [0], None, [256], [0, 256]).cumsum(dtype=np.float64)
    return float(counts.searchsorted(max(counts[-1] * percent / 100, 1)))


def opened(mask: Pixels, width: float, height: float) -> Pixels:
    """Only the parts of the mask that a rectangle of this size fits in."""
    kernel = _rectangle(width, height)
    return _where_marked(mask, kernel, lambda band: cv2.dilate(cv2.erode(band, kernel, borderValue=0), kernel))


def closed(mask: Pixels, width: float, height: float) -> Pixels:
    """The mask with gaps smaller than this rectangle filled."""
    kernel = _rectangle(width, height)
    return _where_marked(mask, kernel, lambda band: cv2.morphologyEx(band, cv2.MORPH_CLOSE, kernel))


def _where_marked(mask: Pixels, kernel: Pixels, change: Callable[[Pixels], object]) -> Pixels:
    """Opening and closing leave bare paper bare, so on a whole page only the bands with ink are worked on."""
    if mask.size < _WHOLE_PAGE:
        return pixels(change(mask))
    result, reach = np.zeros(mask.shape, np.uint8), len(kernel)
    rows = np.flatnonzero(mask.max(axis=1))
    for run in np.split(rows, np.flatnonzero(np.diff(rows) > 2 * reach) + 1) if len(rows) else []:
        band = slice(max(run[0] - reach, 0), run[-1] + reach + 1)
        result[band] = pixels(change(mask[band]))
    return result


def _rectangle(width: float, height: float) -> Pixels:
    return np.ones((int(height) | 1, int(width) | 1), np.uint8)  # odd, or the mask would shift


def flattened(grey: Pixels, p: Inking = INKING) -> Pixels:
    """The page with its paper made white, whatever its tint and shading."""
    small, _ = reduced(grey, p.paper_side)
    paper = closed(small, p.widest_stroke, p.widest_stroke)
    # Without a floor, the inside of a dark picture would count as paper.
    paper = np.maximum(paper, max(int(p.darkest_paper * np.percentile(paper, p.paper)), 1))
    smooth = cv2.resize(cv2.blur(paper, (p.smoothing, p.smoothing)), grey.shape[::-1], interpolation=cv2.INTER_LINEAR)
    return pixels(cv2.divide(grey, smooth, scale=255))


def dark_on_light(grey: Pixels, p: Inking = INKING) -> Pixels:
    """Inverts a page that is printed in reverse, as many covers are."""
    sample = np.ascontiguousarray(grey[::4, ::4])
    darkest, ground, lightest = (percentile(sample, percent) for percent in (0.5, 50, 99.5))
    return 255 - grey if ground < 128 and lightest - ground > p.reverse * (ground - darkest) else grey


def ink_mask(grey: Pixels, p: Inking = INKING) -> Pixels:
    flat = flattened(grey, p)
    threshold, _ = cv2.threshold(flat, 0, 1, cv2.THRESH_OTSU)
    # Otsu's level thins the fine strokes of Song type until they break.
    return (flat <= min(threshold + p.beyond_otsu * (255 - threshold), p.palest)).view(np.uint8)


def blobs(mask: Pixels) -> tuple[NDArray[np.int32], NDArray[np.int32]]:
    """The label of each pixel, and a row of left, top, width, height and area for each label. Label 0 is paper."""
    rows, some_labels, stats = _labelled_rows(mask)
    if rows is None:
        return some_labels, stats
    labels = np.zeros(mask.shape, np.int32)
    labels[rows] = some_labels
    return labels, stats


def blob_stats(mask: Pixels) -> NDArray[np.int32]:
    """The rows of `blobs` without paper's, for a caller that needs no labels."""
    return _labelled_rows(mask)[2][1:]


def _labelled_rows(mask: Pixels) -> tuple[NDArray[np.intp] | None, NDArray[np.int32], NDArray[np.int32]]:
    """The rows that were labelled, unless all were, with their labels and the whole mask's statistics."""
    if mask.size < _WHOLE_PAGE:
        return None, *_labelled(mask)
    # Labelling bare paper takes as long as labelling ink. It is left out in pairs of rows, which keeps the numbering.
    inked = np.logical_or.reduceat(mask.max(axis=1), np.arange(0, len(mask), 2))
    parting = np.roll(inked, 1)
    parting[0] = True
    rows = np.flatnonzero(np.repeat(inked | parting, 2)[: len(mask)])
    if len(rows) > 0.9 * len(mask):
        return None, *_labelled(mask)
    labels, stats = _labelled(mask[rows])
    stats[1:, 1] = rows[stats[1:, 1]]
    stats[0] = 0, 0, mask.shape[1], len(mask), mask.size - stats[1:, 4].sum()
    return rows, labels, stats


def _labelled(mask: Pixels) -> tuple[NDArray[np.int32], NDArray[np.int32]]:
    if mask.size < _MEASURED_BY_RUNS:
        _, labels, stats, _ = cv2.connectedComponentsWithStatsWithAlgorithm(mask, 8, cv2.CV_32S, cv2.CCL_BBDT)
        return cast(NDArray[np.int32], labels), cast(NDArray[np.int32], stats)
    count, found = cv2.connectedComponentsWithAlgorithm(mask, 8, cv2.CV_32S, cv2.CCL_BBDT)
    own = cast(NDArray[np.int32], found)
    return own, _measured(mask, own, count)


def _measured(mask: Pixels, labels: NDArray[np.int32], count: int) -> NDArray[np.int32]:
    """From the runs of ink along each row. OpenCV visits every pixel, which takes twice what labelling does."""
    height, width = mask.shape
    inked = np.zeros(height * (width + 1) + 1, bool)  # with paper before each row, and after the last
    np.not_equal(mask, 0, out=inked[:-1].reshape(height, width + 1)[:, 1:])
    edges = np.flatnonzero(inked[1:] != inked[:-1])
    (rows, starts), lengths = np.divmod(edges[::2], width + 1), edges[1::2] - edges[::2]
    owners, stats = labels[rows, starts].astype(np.intp), np.zeros((5, count), np.intp)
    left, top, right, bottom, area = stats
    left[:], top[:] = width, height
    np.minimum.at(left, owners, starts)
    np.minimum.at(top, owners, rows)
    np.maximum.at(right, owners, starts + lengths)
    np.maximum.at(bottom, owners, rows + 1)
    np.add.at(area, owners, lengths)
    stats[2:4] -= stats[:2]
    stats[:, 0] = 0, 0, width, height, mask.size - area.sum()
    return np.ascontiguousarray(stats.T, np.int32)


def blob_boxes(mask: Pixels) -> list[Box]:
    contours, _ = cv2.findContours(mask, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)
    return [Box(x, y, x + width, y + height) for x, y, width, height in map(cv2.boundingRect, contours)]


def tightened(ink: Pixels, box: Box) -> Box:
    """The box around the ink inside `box`, or `box` itself if it holds none."""
    x, y, width, height = cv2.boundingRect(np.ascontiguousarray(ink[box.slices]))
    return Box(box.left + x, box.top + y, box.left + x + width, box.top + y + height) if width else box


def only_blobs(labels: NDArray[np.int32], stats: NDArray[np.int32], wanted: NDArray[np.bool_]) -> Pixels:
    """The mask of the blobs that are wanted, which paper never is. Usually few are, or few are not."""
    kept, dropped = (np.flatnonzero(chosen[1:]) + 1 for chosen in (wanted, ~wanted))
    few = min(kept, dropped, key=len)
    if 3000 * len(few) + (stats[few, 2] * stats[few, 3]).sum() > 2 * labels.size:
        return pixels(np.concatenate([[False], wanted[1:]]).take(labels).view(np.uint8))
    mask = np.zeros(labels.shape, bool) if few is kept else labels > 0
    for label, (left, top, width, height, _) in zip(few, stats[few].tolist(), strict=True):
        window = slice(top, top + height), slice(left, left + width)
        mask[window] ^= labels[window] == label
    return pixels(mask.view(np.uint8))


def type_size(ink: Pixels, p: TypeSizing = TYPE_SIZING) -> float | None:
    """A first guess at the size of the body type in pixels; None if nothing looks like type."""
    return size_of_marks(blob_stats(ink), max(ink.shape), p)


def size_of_marks(stats: NDArray[np.int32], page_side: int, p: TypeSizing = TYPE_SIZING) -> float | None:
    """`type_size`, from the blobs of the ink."""
    long, short = stats[:, 2:4].max(axis=1), stats[:, 2:4].min(axis=1)
    likely = (long >= p.smallest) & (long < max(page_side / p.fewest_a_page, p.large)) & (short * p.slimmest > long)
    if not likely.any():
        return None
    # Weighted by size, so that whole characters outvote their loose strokes and the dots of a halftone.
    sizes = np.sort(long[likely])
    weight = np.cumsum(sizes.astype(np.float64) ** p.weighting)
    return float(sizes[np.searchsorted(weight, p.quantile * weight[-1])]) * p.size_to_ink
