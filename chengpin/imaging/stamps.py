"""Coloured stamps over black print. They are lifted from the copy that is read, never from the scan."""

import cv2
import numpy as np

from chengpin.core.parameters import Parameters
from chengpin.imaging.ink import Pixels, blob_boxes, closed, flattened, halved, percentile, pixels
from chengpin.records import Box


class Stamps(Parameters):
    side: int = 1000
    """Pixels: the least of the copy on which they are looked for."""
    chroma: int = 60
    """Of 255, beyond the paper's: the least between the strongest and the weakest colour of a stamp's ink."""
    gap: float = 0.015
    """Against the page's length. Closer marks are one stamp."""
    smallest: float = 0.035
    """Against the page's length: a stamp's least side."""
    largest: float = 0.5
    most_ink: float = 0.6
    """The share of its box that it inks."""
    least_paper: float = 0.3
    """The share that is bare, as little of a picture is."""
    black: float = 0.55
    """Against the paper: the lightest of black print, in the stamp's own colour."""
    least_crossed: float = 0.02
    """The share of the stamp's ink that touches black print."""
    fewest_parts: int = 8
    """Of black print within it."""
    one_hue: float = 0.85
    """The share of its ink in which the same colour is the strongest."""


STAMPS = Stamps()


def without_stamps(colours: Pixels, grey: Pixels, p: Stamps = STAMPS) -> tuple[Pixels, list[Box]]:
    """Seen in its own colour, a stamp is paper. Coloured print that crosses no black is text, and stays."""
    small = halved(colours, p.side)
    bands = [flattened(np.ascontiguousarray(small[..., band])) for band in range(3)]
    lightest, darkest = np.maximum.reduce(bands), np.minimum.reduce(bands)
    coloured = pixels((lightest - darkest > p.chroma).view(np.uint8))
    side, factor = max(coloured.shape), grey.shape[1] / coloured.shape[1]
    black = (lightest < 255 * p.black) & (coloured == 0)
    result, stamps = grey, []
    for box in blob_boxes(closed(coloured, p.gap * side, p.gap * side)):
        if min(box.width, box.height) < p.smallest * side or max(box.width, box.height) > p.largest * side:
            continue
        own = coloured[box.slices] > 0
        strongest = np.bincount(np.argmax([band[box.slices][own] for band in bands], axis=0), minlength=3)
        crossed = cv2.dilate(black[box.slices].astype(np.uint8), np.ones((3, 3), np.uint8))[own].mean()
        # Type that runs through a stamp is far smaller than it. An outline or a shadow is as large as its letters.
        parts = [max(part.width, part.height) for part in blob_boxes(black[box.slices].astype(np.uint8))]
        if (
            sum(3 < part < min(box.width, box.height) / 4 for part in parts) > max(p.fewest_parts, len(parts) / 2)
            and own.mean() < p.most_ink
            and np.mean(darkest[box.slices] > 225) > p.least_paper
            and strongest.max() > p.one_hue * own.sum()
            and crossed > p.least_crossed
        ):
            whole = Box(*(round(edge * factor) for edge in box.grown(3))).within(*grey.shape[::-1])
            result = result.copy() if result is grey else result
            result[whole.slices] = _lifted(colours[whole.slices], grey[whole.slices], int(strongest.argmax()), p)
            stamps.append(whole)
    return result, stamps


def _lifted(colours: Pixels, grey: Pixels, band: int, p: Stamps) -> Pixels:
    own = np.ascontiguousarray(colours[..., band])
    chroma = own.astype(np.int16) - colours.min(axis=2)
    stamped = chroma > np.median(chroma) + p.chroma
    # Even in its own colour the ink is a little darker than paper.
    white = min(percentile(own[stamped], 35), percentile(own, 80)) if stamped.any() else percentile(own, 80)
    levels = np.interp(np.arange(256), [0, max(0.9 * white, 1)], [0, percentile(grey, 80)]).astype(np.uint8)
    return pixels(levels[own])
