"""Seals on a leaf: red ones, black ones, and what a black and white scan leaves of a red one."""

from collections.abc import Sequence

import cv2
import numpy as np

from chengpin.core.parameters import Parameters
from chengpin.imaging.ink import Pixels, blob_boxes, blobs, closed, only_blobs, opened, pixels
from chengpin.ocr.profiles.guji.marks import grown
from chengpin.records import Box, Char


class Seals(Parameters):
    """Lengths are in pitches, the width of a column."""

    gap: float = 0.14
    """Closer strokes are of one seal."""
    shortest: float = 0.6
    """Its short side."""
    longer_than: float = 0.95
    """Its long side is longer than this, as no character's is."""
    slimmest: float = 3.5
    """And at most so many times its short side."""
    rim: float = 0.06
    """Its border lies within this of its outline."""
    rim_cover: float = 0.7
    """And is drawn over this share of it."""
    engraved: float = 0.1
    """The share of its inside that is ink, at least."""
    legible: float = 0.6
    """Black characters in a border are a seal's if they have less confidence on average."""
    speck: float = 0.06
    """A speck is smaller than a square of this side."""
    specks: float = 18
    """In a square of one pitch, where a seal has crumbled."""
    least_crumbled: float = 1.5
    """The short side of such a seal."""
    crumbled_fill: float = 0.6
    """The share of its box that is speckled."""
    most_crumbled: float = 0.7
    """A larger share of the frame is a dirty scan."""
    clot: float = 0.11
    """There, a mark smaller than a square of this side is the seal's."""
    stroke: float = 0.03
    """Unless it is as thick as a brush stroke of this width."""


SEALS = Seals()


def bordered(ink: Pixels, pitch: float, p: Seals = SEALS) -> list[Box]:
    """Shapes of any outline that have a border all round, and strokes inside it."""
    found = []
    shapes = cv2.findContours(closed(ink, p.gap * pitch, p.gap * pitch), cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)[0]
    for shape in shapes:
        x, y, width, height = cv2.boundingRect(shape)
        short, long = sorted((width, height))
        if short < p.shortest * pitch or not p.longer_than * pitch < long < p.slimmest * short:
            continue
        own, outline = ink[y : y + height, x : x + width], cv2.convexHull(shape) - (x, y)
        edge, inside = np.zeros_like(own), np.zeros_like(own)
        cv2.polylines(edge, [outline], True, (1,))
        cv2.fillConvexPoly(inside, outline, (1,))
        inside[grown(edge, short / 3, short / 3) > 0] = 0
        drawn = grown(own, 2 * p.rim * pitch, 2 * p.rim * pitch)[edge > 0].mean()
        if drawn > p.rim_cover and own[inside > 0].sum() > p.engraved * inside.sum():
            found.append(Box(x, y, x + width, y + height))
    return sorted(found)


def black_seals(ink: Pixels, chars: Sequence[Char], pitch: float, p: Seals = SEALS) -> list[Box]:
    """Seal script does not read, where boxed text does."""
    held = ((box, [char.confidence for char in chars if box.holds(char.box)]) for box in bordered(ink, pitch, p))
    return [box for box, scores in held if len(scores) > 1 and np.mean(scores) < p.legible]


def crumbled_seals(ink: Pixels, frame: Box, pitch: float, p: Seals = SEALS) -> list[Box]:
    """A threshold turns red paste into a square of specks."""
    stats = blobs(ink)[1][1:]
    specks = stats[stats[:, 4] < (p.speck * pitch) ** 2]
    cell = max(round(pitch / 6), 1)
    counts = np.zeros((len(ink) // cell + 1, ink.shape[1] // cell + 1), np.float32)
    np.add.at(counts, (specks[:, 1] // cell, specks[:, 0] // cell), 1)
    dense = closed(pixels((cv2.boxFilter(counts, -1, (5, 5)) * 36 > p.specks).view(np.uint8)), 7, 7)
    found = []
    for box in blob_boxes(opened(dense, 5, 5)):
        seal = Box(*(edge * cell for edge in box)).within(*ink.shape[::-1])
        short, long = sorted((seal.width, seal.height))
        is_square = dense[box.slices].mean() > p.crumbled_fill and long < 2 * short
        if is_square and short > p.least_crumbled * pitch and seal.area < p.most_crumbled * frame.area:
            found.append(seal)
    return found


def without_crumbs(ink: Pixels, seals: Sequence[Box], pitch: float, p: Seals = SEALS) -> Pixels:
    ink = ink.copy()
    for seal in seals:
        own = np.ascontiguousarray(ink[seal.slices])
        strokes = grown(opened(own, p.stroke * pitch, p.stroke * pitch), p.clot * pitch, p.clot * pitch)
        labels, stats = blobs(own)
        thick = np.bincount(labels[strokes > 0], minlength=len(stats)) > stats[:, 4] / 2
        large = stats[:, 4] > (p.clot * pitch) ** 2
        ink[seal.slices] = only_blobs(labels, stats, large | (thick & (stats[:, 4] > (p.speck * pitch) ** 2)))
    return ink
