"""Finding the fold of two facing pages."""

import cv2
import numpy as np
from numpy.typing import NDArray

from chengpin.core.parameters import Parameters
from chengpin.imaging.ink import Pixels, blobs, ink_mask, opened, reduced


class FoldFinding(Parameters):
    narrowest: float = 1.1
    """A spread's width against its height. Lengths below are shares of the width."""
    widest: float = 2.2
    """A spread's width against its height."""
    lowest: int = 500
    """Pixels."""
    side: int = 1200
    """Pixels: of the copy that is searched."""
    rims_a_page: int = 20
    """The head and foot that are passed over are the height divided by this. So many fit."""
    shadow_height: float = 0.3
    """The least share of the height that the fold's shadow takes."""
    shadow_width: float = 0.12
    """The most."""
    border_width: float = 0.9
    """The least of a frame around both pages."""
    border_ink: float = 0.3
    """The most of its box that it fills."""
    least_mark: int = 5
    """Pixels of ink."""
    least_gap: float = 0.012
    """Between the pages."""
    fold_from: float = 0.44
    """From the left."""
    fold_to: float = 0.56
    """From the left."""
    shadow: int = 25
    """Of 255: how much darker than the gap's paper a shadow is."""
    bare_gap: float = 0.06
    """The least between pages without a shadow."""
    margin: float = 0.02
    """The middle is the fold if it lies so far inside the gap."""
    strip_width: float = 0.12
    """Against a page's: the most of print that is only a strip."""
    strip_height: float = 0.3
    """Against a page's: the least."""


FOLD_FINDING = FoldFinding()


def fold_position(grey: Pixels, rotation: float, p: FoldFinding = FOLD_FINDING) -> int | None:
    """The column to cut at, or None for a single page. Text or a picture across the middle keeps it whole."""
    full_height, full_width = grey.shape
    if not p.narrowest < full_width / full_height < p.widest or full_height < p.lowest:
        return None
    small, factor = reduced(grey, p.side)
    height, width = small.shape
    turn = cv2.getRotationMatrix2D((width / 2, height / 2), -rotation, 1)
    small = np.asarray(cv2.warpAffine(small, turn, (width, height), borderMode=cv2.BORDER_REPLICATE), np.uint8)
    body = small[height // p.rims_a_page : -height // p.rims_a_page]
    ink = ink_mask(body)
    labels, stats = blobs(ink)
    shadow = (stats[:, 3] > p.shadow_height * len(body)) & (stats[:, 2] < p.shadow_width * width)
    border = (stats[:, 2] > p.border_width * width) & (stats[:, 4] < p.border_ink * stats[:, 2] * stats[:, 3])
    printed = ~shadow & ~border & (stats[:, 4] >= p.least_mark)
    printed[0] = False
    marks = printed[labels].sum(axis=0)
    if not marks.any():
        return None
    _, gaps = blobs(opened((marks <= 1).view(np.uint8)[None], p.least_gap * width, 1))
    low, high = int(p.fold_from * width), int(p.fold_to * width)
    central = [(x, x + w) for x, _, w, _, _ in gaps[1:] if x < high and x + w > low]
    if not central:
        return None
    start, end = max(central, key=lambda gap: min(gap[1], high) - max(gap[0], low))
    first, last = max(start, low), min(end, high)
    paper = np.median(body[:, first:last], axis=0)
    if paper.min() < paper.max() - p.shadow:
        return round((first + float(np.flatnonzero(paper <= paper.min() + 3).mean())) / factor)
    # Without a shadow, only two inner margins are wide enough; the gap between two columns is not.
    if end - start < p.bare_gap * width or any(
        _is_strip(half, p) for half in np.hsplit(printed[labels], [(first + last) // 2])
    ):
        return None
    return (
        full_width // 2
        if start + p.margin * width < width / 2 < end - p.margin * width
        else round((first + last) / 2 / factor)
    )


def _is_strip(marks: NDArray[np.bool_], p: FoldFinding) -> bool:
    """The page numbers of a list, or the last column of a table, are no page of their own."""
    _, _, width, height = cv2.boundingRect(marks.astype(np.uint8))
    return bool(width < p.strip_width * marks.shape[1] and height > p.strip_height * len(marks))
