"""Finding lines, at a scale fitted to the type and in tiles, so that no page is too large."""

from dataclasses import replace
from itertools import pairwise

import cv2
import numpy as np
from numpy.typing import NDArray

from chengpin.imaging.ink import Pixels, blobs, pixels, scaled
from chengpin.ocr.engines.protocols import Detector
from chengpin.ocr.engines.strips import Strip
from chengpin.records import Box, Direction

TYPE_PIXELS = 18
"""The detector finds type of this size surely; larger costs time and finds no more."""
_TILE, _OVERLAP = 800, 40
"""A tile takes about 500 bytes a pixel."""
_BOOK_TILE = 640
"""With it, one scanned page among typeset ones adds little to a run's memory. Larger tiles are a little quicker."""


def detect_lines(networks: Detector, grey: Pixels, type_size: float, tile: int = _TILE) -> list[Strip]:
    factor = float(np.clip(TYPE_PIXELS / type_size, 0.05, 2.0))
    small = scaled(grey, factor)
    likelihood = _text_map(networks, small, tile)
    cores = (likelihood > 0.3).view(np.uint8)
    strips = []
    for contour in cv2.findContours(cores, cv2.RETR_LIST, cv2.CHAIN_APPROX_SIMPLE)[0]:
        x, y, width, height = cv2.boundingRect(contour)
        window = slice(y, y + height), slice(x, x + width)
        is_hole = cv2.contourArea(contour, oriented=True) > 0
        if min(width, height) >= 2 and not is_hole and likelihood[window][cores[window] > 0].mean() > 0.5:
            strips.append(_strip(contour, grey.shape[1] / small.shape[1], grey.shape[0] / small.shape[0]))
    return strips


def detect_all_lines(
    networks: Detector, grey: Pixels, ink: Pixels, type_size: float, marks: NDArray[np.int32] | None = None
) -> list[Strip]:
    """Display type falls to pieces at the scale of the body, so a page that has some is also seen from afar.

    `marks` are the blobs of the ink, if they are at hand.
    """
    strips = detect_lines(networks, grey, type_size, _BOOK_TILE if max(grey.shape) < 100 * type_size else _TILE)
    stats = blobs(ink)[1][1:] if marks is None else marks
    long, short = stats[:, 2:4].max(axis=1), stats[:, 2:4].min(axis=1)
    large = stats[(short > 1.5 * type_size) & (long > 2.2 * type_size) & (long < 0.3 * max(grey.shape))]
    if len(large) < 2:
        return strips
    shapes = [Box(x, y, x + width, y + height) for x, y, width, height, _ in large.tolist()]
    boxes = {strip: strip.box for strip in strips}
    for headline in detect_lines(networks, grey, 4 * type_size):
        box = headline.box
        inside = sum(shape.area for shape in shapes if box.overlap(shape) > 0.9 * shape.area)
        if inside <= 0.2 * box.area:
            continue
        pieces = [s for s, place in boxes.items() if box.overlap(place) > 0.5 * min(place.area, box.area)]
        whole = len(pieces) == 1 and pieces[0].box.overlap(box) > 0.6 * box.area
        rows = sum(s.length > 0.5 * headline.length and s.thickness < 0.6 * headline.thickness for s in pieces)
        if not whole and rows < 2:
            boxes = {s: place for s, place in boxes.items() if s not in pieces} | {headline: box}
    return list(boxes)


def main_direction(strips: list[Strip]) -> Direction:
    vertical = sum((strip.length - strip.thickness) * (1 if strip.direction == "vertical" else -1) for strip in strips)
    return "vertical" if vertical > 0 else "horizontal"


def following(strip: Strip, direction: Direction) -> Strip:
    """A strip of one character has no direction of its own and takes the page's."""
    if strip.direction == direction or strip.length > 1.5 * strip.thickness:
        return strip
    return Strip.of(strip.box, direction)


def _text_map(networks: Detector, grey: Pixels, side: int) -> NDArray[np.float32]:
    likelihood = np.zeros(grey.shape, np.float32)
    # Bare paper is neither searched nor believed.
    marked = pixels((cv2.morphologyEx(grey, cv2.MORPH_GRADIENT, np.ones((5, 5), np.uint8)) >= 24).view(np.uint8))
    x, y, width, height = cv2.boundingRect(marked)
    if not width:
        return likelihood
    printed = Box(x, y, x + width, y + height).grown(16).within(*grey.shape[::-1])
    for rows, kept_rows in _spans(printed.top, printed.bottom, side):
        for columns, kept_columns in _spans(printed.left, printed.right, side):
            if not marked[kept_rows, kept_columns].any():
                continue
            tile = grey[rows, columns]
            padding = [(0, -side % 32) for side in tile.shape]
            found = networks.text_map(np.pad(tile, padding, constant_values=int(np.median(tile[::8, ::8]))))
            found = found[kept_rows.start - rows.start :, kept_columns.start - columns.start :]
            kept = likelihood[kept_rows, kept_columns]
            kept[:] = found[: len(kept), : kept.shape[1]]
    likelihood[cv2.dilate(marked, np.ones((41, 41), np.uint8)) == 0] = 0
    return likelihood


def _spans(start: int, end: int, side: int) -> list[tuple[slice, slice]]:
    """Each tile along one axis, and the part of it that is kept. All are of one size, since a new size costs time."""
    length = end - start
    count = -(-length // side)
    size = min(-(-(length + 2 * _OVERLAP * (count - 1)) // count), length)
    firsts = [start + (length - size) * index // max(count - 1, 1) for index in range(count)]
    cuts = [start, *((before + size + after) // 2 for before, after in pairwise(firsts)), end]
    return [(slice(first, first + size), slice(*cut)) for first, cut in zip(firsts, pairwise(cuts), strict=True)]


def _strip(contour: cv2.typing.MatLike, x_scale: float, y_scale: float) -> Strip:
    (x, y), (length, thickness), angle = cv2.minAreaRect(contour)
    if length < thickness:
        length, thickness, angle = thickness, length, angle + 90
    angle = (angle + 45) % 180 - 45
    strip = Strip(x + 0.5, y + 0.5, length + 1, thickness + 1, angle)
    slope = abs(np.sin(np.radians((angle + 45) % 90 - 45)))
    if length * slope < 0.35 * thickness or length < 4 * thickness:  # the slant is noise in the outline
        strip = Strip.of(strip.box, strip.direction)
    # The network marks a line shrunk by this much on every side.
    margin = 1.6 * strip.length * strip.thickness / (strip.length + strip.thickness)
    return replace(
        strip,
        x=strip.x * x_scale,
        y=strip.y * y_scale,
        length=(strip.length + margin) * x_scale,
        thickness=(strip.thickness + margin) * x_scale,
    )
