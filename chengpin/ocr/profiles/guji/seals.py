"""Seals on a leaf: red ones, black ones, and what a black and white scan leaves of a red one."""

from collections.abc import Sequence

import cv2
import numpy as np

from chengpin.core.parameters import Parameters
from chengpin.imaging.ink import Pixels, blob_boxes, blob_stats, blobs, closed, only_blobs, opened, pixels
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
    closed_cover: float = 0.97
    """A smaller one has a border over this share of its outline."""
    slimmest: float = 3.5
    """And at most so many times its short side."""
    rim: float = 0.06
    """Its border lies within this of its outline."""
    rim_cover: float = 0.7
    """And is drawn over this share of it."""
    dense_below: float = 2
    """The strokes of a red seal whose short side is less than this lie close together."""
    solid: float = 0.7
    """So with their gaps closed they fill this share of its outline, which scattered notes and circles do not."""
    engraved: float = 0.1
    """The share of its inside that is ink, at least."""
    legible: float = 0.6
    """Black characters in a border are a seal's if they have less confidence on average."""
    unbroken: float = 0.55
    """One mark, a piece of the border, spans this share of the seal both ways."""
    black_rim: float = 0.03
    """It keeps within this of the outline."""
    black_cover: float = 0.8
    """Over this share of it."""
    thresholded: int = 25
    """Of 255: the usual ink of a black and white scan is no lighter."""
    speck: float = 0.06
    """A speck is smaller than a square of this side."""
    specks: float = 28
    """In a square of one pitch, where a seal has crumbled."""
    least_crumbled: float = 2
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
        if short < p.shortest * pitch or long > p.slimmest * short:
            continue
        own, outline = ink[y : y + height, x : x + width], cv2.convexHull(shape) - (x, y)
        if short < p.dense_below * pitch and cv2.contourArea(shape) < p.solid * cv2.contourArea(outline):
            continue
        edge, inside = np.zeros_like(own), np.zeros_like(own)
        cv2.polylines(edge, [outline], True, (1,))
        cv2.fillConvexPoly(inside, outline, (1,))
        inside[grown(edge, short / 3, short / 3) > 0] = 0
        drawn = grown(own, 2 * p.rim * pitch, 2 * p.rim * pitch)[edge > 0].mean()
        least = p.rim_cover if long > p.longer_than * pitch else p.closed_cover
        if drawn > least and own[inside > 0].sum() > p.engraved * inside.sum():
            found.append(Box(x, y, x + width, y + height))
    return sorted(found)


def red_seals(red: Pixels, pitch: float, p: Seals = SEALS) -> list[Box]:
    """Not at the very edge of the scan, where worn paper has turned as red."""
    inner = Box(0, 0, *red.shape[::-1]).grown(-round(p.gap * pitch))
    return [box for box in bordered(red, pitch, p) if inner.overlap(box) == box.area]


def black_seals(ink: Pixels, chars: Sequence[Char], pitch: float, p: Seals = SEALS) -> list[Box]:
    """Seal script does not read, where boxed text does."""
    found = []
    as_black = p.model_copy(update={"rim": p.black_rim, "rim_cover": p.black_cover, "solid": 0})
    for box in bordered(ink, pitch, as_black):
        scores = [char.confidence for char in chars if box.holds(char.box)]
        spans = blobs(grown(np.ascontiguousarray(ink[box.slices]), 3, 3))[1][1:, 2:4] / (box.width, box.height)
        if (
            len(scores) > 1
            and max(box.width, box.height) > p.longer_than * pitch
            and np.mean(scores) < p.legible
            and spans.min(axis=1).max() > p.unbroken
        ):
            found.append(box)
    return found


def crumbled_seals(grey: Pixels, ink: Pixels, frame: Box, pitch: float, p: Seals = SEALS) -> list[Box]:
    """A threshold turns red paste into a square of specks. In a scan with greys, specks are worn print."""
    if not ink.any() or np.median(grey[ink > 0]) > p.thresholded:
        return []
    stats = blob_stats(ink)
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
        if (
            is_square
            and frame.grown(-short // 3).holds(seal)
            and short > p.least_crumbled * pitch
            and seal.area < p.most_crumbled * frame.area
        ):
            found.append(Box(*map(max, seal[:2], frame[:2]), *map(min, seal[2:], frame[2:])))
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
