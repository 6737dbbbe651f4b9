"""Finding the fold of two facing pages."""

import cv2
import numpy as np
from numpy.typing import NDArray

from chengpin.imaging.ink import Pixels, blobs, ink_mask, opened, reduced


def fold_position(grey: Pixels, rotation: float) -> int | None:
    """The column to cut at, or None for a single page. Text or a picture across the middle keeps it whole."""
    full_height, full_width = grey.shape
    if not 1.1 < full_width / full_height < 2.2 or full_height < 500:
        return None
    small, factor = reduced(grey, 1200)
    height, width = small.shape
    turn = cv2.getRotationMatrix2D((width / 2, height / 2), -rotation, 1)
    small = np.asarray(cv2.warpAffine(small, turn, (width, height), borderMode=cv2.BORDER_REPLICATE), np.uint8)
    body = small[height // 20 : -height // 20]
    ink = ink_mask(body)
    labels, stats = blobs(ink)
    shadow = (stats[:, 3] > 0.3 * len(body)) & (stats[:, 2] < 0.12 * width)
    border = (stats[:, 2] > 0.9 * width) & (stats[:, 4] < 0.3 * stats[:, 2] * stats[:, 3])
    printed = ~shadow & ~border & (stats[:, 4] >= 5)
    printed[0] = False
    marks = printed[labels].sum(axis=0)
    if not marks.any():
        return None
    _, gaps = blobs(opened((marks <= 1).view(np.uint8)[None], 0.012 * width, 1))
    low, high = int(0.44 * width), int(0.56 * width)
    central = [(x, x + w) for x, _, w, _, _ in gaps[1:] if x < high and x + w > low]
    if not central:
        return None
    start, end = max(central, key=lambda gap: min(gap[1], high) - max(gap[0], low))
    first, last = max(start, low), min(end, high)
    paper = np.median(body[:, first:last], axis=0)
    if paper.min() < paper.max() - 25:
        return round((first + float(np.flatnonzero(paper <= paper.min() + 3).mean())) / factor)
    # Without a shadow, only two inner margins are wide enough; the gap between two columns is not.
    if end - start < 0.06 * width or any(map(_is_strip, np.hsplit(printed[labels], [(first + last) // 2]))):
        return None
    return (
        full_width // 2 if start + 0.02 * width < width / 2 < end - 0.02 * width else round((first + last) / 2 / factor)
    )


def _is_strip(marks: NDArray[np.bool_]) -> bool:
    """The page numbers of a list, or the last column of a table, are no page of their own."""
    _, _, width, height = cv2.boundingRect(marks.astype(np.uint8))
    return bool(width < 0.12 * marks.shape[1] and height > 0.3 * len(marks))
