"""A column's label is often half white on black and half black on white, which no one polarity can read."""

import cv2
import numpy as np

from chengpin.core.parameters import Parameters
from chengpin.imaging.ink import Pixels, blobs, opened, pixels
from chengpin.ocr.engines.strips import Strip
from chengpin.records import Box


class Labels(Parameters):
    """Lengths are in thicknesses of the strip."""

    longest: float = 14
    """The longest strip that may be a label."""
    margin: float = 0.25
    """Looked at around it."""
    thinnest_slab: float = 0.55
    """The black ground is one mass, at least this thick"""
    shortest_slab: float = 1.2
    """and this long,"""
    full: float = 0.85
    """between two rows that are black for this share."""
    lettering: float = 0.12
    """The least share of it that is white."""
    frame: float = 0.08
    """A thinner upright line is the frame of the other half."""


LABELS = Labels()


def evened(strip: Strip, page: Pixels, p: Labels = LABELS) -> Pixels | None:
    """For a strip with a black ground in it: a copy of the page on which all its type is dark on light."""
    if strip.length > p.longest * strip.thickness:
        return None
    box = strip.box.grown(round(p.margin * strip.thickness)).within(*page.shape[::-1])
    if min(box.width, box.height) <= 0:
        return None
    window = page[box.slices].copy()
    grey = window if strip.direction == "horizontal" else window.T
    dark = pixels(cv2.threshold(np.ascontiguousarray(grey), 0, 1, cv2.THRESH_BINARY_INV | cv2.THRESH_OTSU)[1])
    slab = _slab(dark, strip.thickness, p)
    if slab is None:
        return None
    paper, ground = int(np.median(grey[dark == 0])), int(np.median(grey[slab.slices][dark[slab.slices] > 0]))
    grey[slab.slices] = np.clip(paper + ground - grey[slab.slices].astype(np.int16), 0, paper)
    # The frame around the other half goes on from the slab's edges.
    grey[: slab.top + 1] = grey[slab.bottom - 1 :] = paper
    grey[:, max(slab.left - 1, 0) : slab.left + 1] = grey[:, slab.right - 1 : slab.right + 1] = paper
    whole = page.copy()
    whole[box.slices] = window
    return whole


def _slab(dark: Pixels, size: float, p: Labels) -> Box | None:
    """It is black from top to bottom before its first letter and after its last."""
    labels, stats = blobs(dark)
    if len(stats) < 2:
        return None
    largest = int(stats[1:, 4].argmax()) + 1
    left, top, width, height, _ = stats[largest].tolist()
    mass = labels[top : top + height, left : left + width] == largest
    solid = pixels((mass.mean(axis=0, keepdims=True) > p.full).view(np.uint8))
    places = np.flatnonzero(opened(solid, max(p.frame * size, 2), 1))
    if not len(places) or places[-1] - places[0] < p.shortest_slab * size:
        return None
    rows = np.flatnonzero(mass[:, places[0] : places[-1] + 1].mean(axis=1) > p.full)
    if not len(rows) or rows[-1] - rows[0] < p.thinnest_slab * size:
        return None
    slab = Box(left + int(places[0]), top + int(rows[0]), left + int(places[-1]) + 1, top + int(rows[-1]) + 1)
    return slab if dark[slab.slices].mean() < 1 - p.lettering else None
