"""What the type of a page stands on: its paper, and the tinted or reversed panels that hold text."""

from collections.abc import Sequence

import cv2
import numpy as np
from numpy.typing import NDArray

from chengpin.core.parameters import Parameters
from chengpin.imaging.ink import Pixels, blobs, only_blobs, pixels
from chengpin.records import Box


class Grounds(Parameters):
    tolerance: int = 14
    """Of 255: how far a ground's colour strays, in each band."""
    rim: int = 3
    """Pixels of the reduced page around a line that show its ground."""
    samples: int = 96
    """About so many of them are looked at."""
    even: float = 0.45
    """The share of them that have one colour, unless the line is written on a picture."""
    most: int = 24
    """So many colours are followed, the commonest first."""
    paper_percentile: float = 85
    """Of a page without lines."""


GROUNDS = Grounds()


def grounds(small: Pixels, lines: Sequence[Box], p: Grounds = GROUNDS) -> tuple[Pixels, Pixels]:
    """Masks of the paper, and of the panels. A panel reaches as far from its lines as its colour does."""
    image = small.reshape(*small.shape[:2], -1)
    seen = [(box, colour) for box in lines if (colour := _colour_around(image, box, p)) is not None]
    boxes, colours = [box for box, _ in seen], np.array([colour for _, colour in seen]).reshape(-1, image.shape[2])
    lightest = np.percentile(image[::4, ::4], p.paper_percentile, axis=(0, 1))
    # On a page that is printed in reverse, what is lighter than the ground is no paper.
    paper = _between(small, lightest - p.tolerance, lightest + (255 if lightest.max() >= 128 else p.tolerance))
    panels = np.zeros_like(paper)
    alike = np.abs(colours[:, None] - colours).max(axis=2, initial=0) <= p.tolerance / 2
    left = np.ones(len(boxes), bool)
    for _ in range(p.most):
        if not left.any():
            break
        chosen = int(((alike & left).sum(axis=1) * left).argmax())
        labels, stats = blobs(_between(small, colours[chosen] - p.tolerance, colours[chosen] + p.tolerance))
        touched = np.zeros(len(stats), bool)
        for index in np.flatnonzero(alike[chosen] & left):
            touched[labels[boxes[index].grown(p.rim).slices]] = True
        panels |= only_blobs(labels, stats, touched)
        left &= ~alike[chosen]
    return paper, panels & (1 - paper)


def _colour_around(image: Pixels, box: Box, p: Grounds) -> NDArray[np.float64] | None:
    window = image[box.grown(p.rim).slices]
    if min(window.shape[:2]) <= 2 * p.rim:
        return None
    sides = window[: p.rim], window[-p.rim :], window[:, : p.rim], window[:, -p.rim :]
    rim = np.concatenate([side.reshape(-1, image.shape[2]) for side in sides])
    rim = rim[:: len(rim) // p.samples | 1].astype(np.int16)
    tried = rim[:: max(len(rim) // p.most, 1)]
    near = np.abs(tried[:, None] - rim).max(axis=2) <= p.tolerance
    best = near[near.sum(axis=1).argmax()]
    return np.asarray(np.median(rim[best], axis=0)) if best.mean() > p.even else None


def _between(small: Pixels, low: NDArray[np.float64], high: NDArray[np.float64]) -> Pixels:
    return pixels(np.minimum(cv2.inRange(small, tuple(low.tolist()), tuple(high.tolist())), 1))
