"""Finding lines, at a scale fitted to the type and in tiles, so that no page is too large."""

from dataclasses import replace
from itertools import pairwise

import cv2
import numpy as np
from numpy.typing import NDArray

from chengpin.core.parameters import Parameters
from chengpin.imaging.ink import Pixels, blob_stats, pixels, scaled
from chengpin.ocr.engines.protocols import Detector
from chengpin.ocr.engines.strips import Strip
from chengpin.records import Box, Direction


class Detection(Parameters):
    type_pixels: int = 18
    """Pixels. The detector finds type of this size surely; larger costs time and finds no more."""
    least_scale: float = 0.05
    """By which a page is reduced."""
    most_scale: float = 2.0
    """By which it is enlarged."""
    book_tile: int = 640
    """Pixels. With it, one scanned page among typeset ones adds little to a run's memory."""
    book_page: float = 100
    """In type sizes. A longer page has the larger tiles, which are a little quicker."""
    tile: int = 800
    """Pixels. A tile takes about 500 bytes a pixel."""
    overlap: int = 40
    """Pixels of a tile's edge that are not used."""
    core: float = 0.3
    """The likelihood from which a pixel is in a line's core."""
    line: float = 0.5
    """The mean likelihood from which a core is a line."""
    display_short: float = 1.5
    """In type sizes: the least shorter side of a mark of display type."""
    display_long: float = 2.2
    """The same, of its longer side."""
    display_share: float = 0.3
    """The most of the page's length that it spans."""
    fewest_display: int = 2
    """So many such marks have the page seen from afar."""
    afar: float = 4
    """The type that is then looked for, in type sizes."""
    mark_inside: float = 0.9
    """The share of a mark that lies in a headline that holds it."""
    headline_marks: float = 0.2
    """The share of a headline that large marks must cover."""
    piece: float = 0.5
    """The share of the smaller that a headline and a piece of it have in common."""
    whole: float = 0.6
    """A single piece that covers this share is the headline already."""
    row_length: float = 0.5
    """Against the headline's. Two pieces so long are lines of their own."""
    row_thickness: float = 0.6
    """Against the headline's, if they are also so thin."""
    one_character: float = 1.5
    """The length, in thicknesses, up to which a strip has no direction."""
    contrast: int = 24
    """Of 255. Where the page varies less, it is bare."""
    margin: int = 16
    """Pixels searched around the print."""
    reach: int = 41
    """Pixels: the square around a mark in which the detector is believed."""
    least_slant: float = 0.35
    """In thicknesses: the rise over a strip's length below which it is level."""
    shortest_slanted: float = 4
    """In thicknesses. A shorter strip is level."""
    straight_fill: float = 0.8
    """A core that fills so much of its rectangle is straight."""
    shortest_curved: float = 10
    """In thicknesses of the core."""
    uneven_core: float = 1.5
    """A core that is in places so many times its usual thickness is two lines that touch."""
    least_bow: float = 0.5
    """In thicknesses of the core: how far a curved one leaves the straight."""
    fewest_long: int = 3
    """So many long lines show the size of the type."""
    strip_to_type: float = 1.2
    """A strip's thickness against that size."""
    unshrink: float = 1.6
    """The margin put back around a core, against its area over half its outline."""


DETECTION = Detection()
TYPE_PIXELS = DETECTION.type_pixels


def detect_lines(
    networks: Detector, grey: Pixels, type_size: float, tile: int | None = None, p: Detection = DETECTION
) -> list[Strip]:
    factor = float(np.clip(p.type_pixels / type_size, p.least_scale, p.most_scale))
    small = scaled(grey, factor)
    likelihood = _text_map(networks, small, tile or p.tile, p)
    cores = (likelihood > p.core).view(np.uint8)
    strips = []
    for contour in cv2.findContours(cores, cv2.RETR_LIST, cv2.CHAIN_APPROX_SIMPLE)[0]:
        x, y, width, height = cv2.boundingRect(contour)
        window = slice(y, y + height), slice(x, x + width)
        is_hole = cv2.contourArea(contour, oriented=True) > 0
        if min(width, height) >= 2 and not is_hole and likelihood[window][cores[window] > 0].mean() > p.line:
            strips.append(_strip(contour, grey.shape[1] / small.shape[1], grey.shape[0] / small.shape[0], p))
    return strips


def detect_all_lines(
    networks: Detector,
    grey: Pixels,
    ink: Pixels,
    type_size: float,
    marks: NDArray[np.int32] | None = None,
    p: Detection = DETECTION,
) -> list[Strip]:
    """Display type falls to pieces at the scale of the body, so a page that has some is also seen from afar.

    `marks` are the blobs of the ink, if they are at hand.
    """
    strips = detect_lines(
        networks, grey, type_size, p.book_tile if max(grey.shape) < p.book_page * type_size else p.tile, p
    )
    stats = blob_stats(ink) if marks is None else marks
    long, short = stats[:, 2:4].max(axis=1), stats[:, 2:4].min(axis=1)
    large = stats[
        (short > p.display_short * type_size)
        & (long > p.display_long * type_size)
        & (long < p.display_share * max(grey.shape))
    ]
    if len(large) < p.fewest_display:
        return strips
    shapes = [Box(x, y, x + width, y + height) for x, y, width, height, _ in large.tolist()]
    boxes = {strip: strip.box for strip in strips}
    for headline in detect_lines(networks, grey, p.afar * type_size, p=p):
        box = headline.box
        inside = sum(shape.area for shape in shapes if box.overlap(shape) > p.mark_inside * shape.area)
        if inside <= p.headline_marks * box.area:
            continue
        pieces = [s for s, place in boxes.items() if box.overlap(place) > p.piece * min(place.area, box.area)]
        whole = len(pieces) == 1 and pieces[0].box.overlap(box) > p.whole * box.area
        rows = sum(
            s.length > p.row_length * headline.length and s.thickness < p.row_thickness * headline.thickness
            for s in pieces
        )
        if not whole and rows < p.fewest_display:
            boxes = {s: place for s, place in boxes.items() if s not in pieces} | {headline: box}
    return list(boxes)


def size_of_strips(strips: list[Strip], p: Detection = DETECTION) -> float:
    """The type's size, by the thickness of the long lines. 0 where there are too few."""
    long = sorted((s for s in strips if s.length > p.shortest_curved * s.thickness), key=lambda s: s.thickness)
    if len(long) < p.fewest_long:
        return 0
    lengths = np.cumsum([strip.length for strip in long])
    return long[int(lengths.searchsorted(lengths[-1] / 2))].thickness / p.strip_to_type


def main_direction(strips: list[Strip]) -> Direction:
    vertical = sum((strip.length - strip.thickness) * (1 if strip.direction == "vertical" else -1) for strip in strips)
    return "vertical" if vertical > 0 else "horizontal"


def following(strip: Strip, direction: Direction, p: Detection = DETECTION) -> Strip:
    """A strip of one character has no direction of its own and takes the page's."""
    if strip.direction == direction or strip.length > p.one_character * strip.thickness:
        return strip
    return Strip.of(strip.box, direction)


def _text_map(networks: Detector, grey: Pixels, side: int, p: Detection) -> NDArray[np.float32]:
    likelihood = np.zeros(grey.shape, np.float32)
    # Bare paper is neither searched nor believed.
    marked = pixels(
        (cv2.morphologyEx(grey, cv2.MORPH_GRADIENT, np.ones((5, 5), np.uint8)) >= p.contrast).view(np.uint8)
    )
    x, y, width, height = cv2.boundingRect(marked)
    if not width:
        return likelihood
    printed = Box(x, y, x + width, y + height).grown(p.margin).within(*grey.shape[::-1])
    for rows, kept_rows in _spans(printed.top, printed.bottom, side, p):
        for columns, kept_columns in _spans(printed.left, printed.right, side, p):
            if not marked[kept_rows, kept_columns].any():
                continue
            tile = grey[rows, columns]
            padding = [(0, -side % 32) for side in tile.shape]
            found = networks.text_map(np.pad(tile, padding, constant_values=int(np.median(tile[::8, ::8]))))
            found = found[kept_rows.start - rows.start :, kept_columns.start - columns.start :]
            kept = likelihood[kept_rows, kept_columns]
            kept[:] = found[: len(kept), : kept.shape[1]]
    likelihood[cv2.dilate(marked, np.ones((p.reach, p.reach), np.uint8)) == 0] = 0
    return likelihood


def _spans(start: int, end: int, side: int, p: Detection) -> list[tuple[slice, slice]]:
    """Each tile along one axis, and the part of it that is kept. All are of one size, since a new size costs time."""
    length = end - start
    count = -(-length // side)
    size = min(-(-(length + 2 * p.overlap * (count - 1)) // count), length)
    firsts = [start + (length - size) * index // max(count - 1, 1) for index in range(count)]
    cuts = [start, *((before + size + after) // 2 for before, after in pairwise(firsts)), end]
    return [(slice(first, first + size), slice(*cut)) for first, cut in zip(firsts, pairwise(cuts), strict=True)]


def _strip(contour: cv2.typing.MatLike, x_scale: float, y_scale: float, p: Detection) -> Strip:
    (x, y), (length, thickness), angle = cv2.minAreaRect(contour)
    if length < thickness:
        length, thickness, angle = thickness, length, angle + 90
    angle = (angle + 45) % 180 - 45
    strip = Strip(x + 0.5, y + 0.5, length + 1, thickness + 1, angle)
    if curved := _curved(contour, strip, p):
        strip = curved
    slope = abs(np.sin(np.radians((angle + 45) % 90 - 45)))
    is_level = length * slope < p.least_slant * thickness or length < p.shortest_slanted * thickness
    if is_level and not curved:  # the slant is noise in the outline
        strip = Strip.of(strip.box, strip.direction)
    # The network marks a line shrunk by this much on every side.
    margin = p.unshrink * strip.length * strip.thickness / (strip.length + strip.thickness)
    return replace(
        strip,
        x=strip.x * x_scale,
        y=strip.y * y_scale,
        length=(strip.length + margin) * x_scale,
        thickness=(strip.thickness + margin) * x_scale,
        bow=tuple(round(sag * x_scale, 1) for sag in strip.bow),
    )


def _curved(contour: cv2.typing.MatLike, straight: Strip, p: Detection) -> Strip | None:
    """A line that bends into the binding, as a strip along its own middle. None if it is straight enough."""
    if cv2.contourArea(contour) > p.straight_fill * (straight.length - 1) * (straight.thickness - 1):
        return None
    x, y, width, height = cv2.boundingRect(contour)
    core = np.zeros((height, width), np.uint8)
    cv2.drawContours(core, [contour], -1, 1, cv2.FILLED, offset=(-x, -y))
    core = core if straight.direction == "horizontal" else np.rot90(core)
    depths = core.sum(axis=0)
    thickness, length = float(np.median(depths)), len(depths)
    if length < p.shortest_curved * thickness or np.percentile(depths, 90) > p.uneven_core * thickness:
        return None
    along = np.arange(length) + 0.5
    middles = (core * (np.arange(len(core)) + 0.5)[:, None]).sum(axis=0) / np.maximum(depths, 1)
    curve = np.polynomial.Polynomial.fit(along, middles, 4 if length > 3 * p.shortest_curved * thickness else 2)
    if np.ptp(curve(along) - np.polynomial.Polynomial.fit(along, middles, 1)(along)) < p.least_bow * thickness:
        return None
    level = Strip.of(Box(x, y, x + width, y + height), straight.direction)
    return replace(level, thickness=thickness, bow=tuple(curve(np.linspace(0, length, 17)) - len(core) / 2))
