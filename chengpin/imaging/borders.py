"""Finding the black that a scanner sees around a page."""

from functools import cache

import cv2
import numpy as np
import pyvips

from chengpin.core.parameters import Parameters
from chengpin.imaging.ink import (
    Pixels,
    as_grey,
    blobs,
    closed,
    ink_mask,
    only_blobs,
    opened,
    percentile,
    pixels,
    pixels_of,
    reduced,
)
from chengpin.records import Box


class Trimming(Parameters):
    side: int = 900
    """Pixels: of the copy that is searched, on which all lengths here are measured."""
    least_side: int = 100
    """Pixels. A narrower image stays whole."""
    near: int = 9
    """Pixels: the square around a border in which ink is not print."""
    least_kept: float = 0.25
    """The share of the image."""
    darkest_paper: int = 110
    """Of 255."""
    paper_shade: float = 0.8
    """Against the paper's level: what is still paper."""
    paper_share: float = 0.55
    """Of what lies inside a border."""
    paper: int = 90
    """Per cent of the image that is no lighter than its paper."""
    dark: float = 0.45
    """Against the paper's level."""
    shortest: int = 25
    """Pixels: of a stretch of border."""
    reach: float = 0.012
    """The share of the image's length by which a border may stand off its edge."""
    side_share: float = 0.25
    """The least of a side that a border runs along."""
    tint: int = 30
    """Of 255, between the strongest band and the weakest. More is design."""
    evenness: int = 30
    """Of 255: the most that a border's darker part varies."""
    hairline: int = 2
    """Pixels."""
    long_hairline: int = 5
    """Pixels, for one as long as a stretch of border."""
    large_mark: float = 0.02
    """The share of the image from which ink is print wherever it lies."""
    least_mark: int = 10
    """Pixels of ink."""
    lettering: int = 31
    """Pixels: the widest light stroke in a black band."""
    light: int = 150
    """Of 255."""
    smallest_letter: int = 5
    """Pixels."""
    largest_letter: float = 0.12
    """The share of the image's length."""
    fewest_letters: int = 4
    """So many make a band design."""
    least_window: int = 20
    """Pixels."""
    steps_a_side: int = 12
    """A side moves in by at most the image divided by this. So many steps cross it."""
    least_black: float = 0.02
    """The share of a row or column that is worth cutting."""


TRIMMING = Trimming()


def inside_borders(image: pyvips.Image, rotation: float, p: Trimming = TRIMMING) -> Box:
    """What to keep of the image once it is rotated. No printed mark is cut, even if some black must stay."""
    whole = Box(0, 0, image.width, image.height)
    factor = min(p.side / max(image.width, image.height), 1.0)
    if min(image.width, image.height) * factor < p.least_side:
        return whole
    scan = pixels_of(image)
    grey, _ = reduced(as_grey(scan), p.side)
    border = _border_mask(grey, scan, p)
    if not border.any():
        return whole
    near_border = pixels(cv2.dilate(border, np.ones((p.near, p.near), np.uint8)))
    content = _without_specks(ink_mask(grey) & (1 - near_border), p)
    height, width = grey.shape
    turn = cv2.getRotationMatrix2D(((width - 1) / 2, (height - 1) / 2), -rotation, 1)
    border, content = (
        pixels(cv2.warpAffine(mask, turn, (width, height), flags=cv2.INTER_NEAREST)) for mask in (border, content)
    )
    left, top, right, bottom = _inner_rectangle(border, content, p)
    if (right - left) * (bottom - top) < p.least_kept * width * height:
        return whole
    x_scale, y_scale = image.width / width, image.height / height
    return Box(round(left * x_scale), round(top * y_scale), round(right * x_scale), round(bottom * y_scale))


def _border_mask(grey: Pixels, scan: Pixels, p: Trimming) -> Pixels:
    """Long, even, colourless dark areas at the edge of an image that is otherwise paper."""
    paper = percentile(grey, p.paper)
    dark = (grey < p.dark * paper).view(np.uint8)
    labels, stats = blobs(opened(dark, p.shortest, 1) | opened(dark, 1, p.shortest))
    height, width = grey.shape
    border = np.zeros_like(dark)
    colour = cache(lambda: reduced(scan, p.side)[0])  # most pages never need it
    reach = p.reach * max(width, height)  # a shadow often lies just inside the edge
    for label, (x, y, w, h, _) in enumerate(stats[1:], 1):
        beside = min(x, width - x - w) <= reach and h > p.side_share * height
        above_or_below = min(y, height - y - h) <= reach and w > p.side_share * width
        if beside or above_or_below:
            inside = labels == label
            tinted = scan.shape[2] == 3 and np.median(np.ptp(colour()[inside], axis=1)) > p.tint
            even = np.subtract(*np.percentile(grey[inside], [60, 20])) < p.evenness
            if even and not tinted and not _is_lettered(pixels(inside.view(np.uint8)), grey, p):
                border[inside] = 1
    if not border.any():
        return border
    rest = grey[border == 0]
    is_paper = (
        rest.size > p.least_kept * grey.size
        and paper > p.darkest_paper
        and np.mean(rest > p.paper_shade * paper) > p.paper_share
    )
    return border if is_paper else np.zeros_like(border)


def _without_specks(mask: Pixels, p: Trimming) -> Pixels:
    labels, stats = blobs(mask)
    left, top, width, height, area = stats.T
    clear_of_edge = (
        (np.minimum(left, top) > 2) & (left + width < mask.shape[1] - 2) & (top + height < mask.shape[0] - 2)
    )
    # Hairlines beside a border are the edges of the other leaves.
    hairline = (np.minimum(width, height) <= p.hairline) | (
        (np.minimum(width, height) <= p.long_hairline) & (np.maximum(width, height) > p.shortest)
    )
    marks = (area > p.large_mark * mask.size) | ((area >= p.least_mark) & ~hairline & clear_of_edge)
    return only_blobs(labels, stats, marks)


def _is_lettered(band: Pixels, grey: Pixels, p: Trimming) -> bool:
    """A black band with white type on it is design that bleeds off the page."""
    light = _without_specks(closed(band, p.lettering, p.lettering) & (1 - band) & (grey > p.light), p)
    extents = blobs(light)[1][1:, 2:4]
    return (
        int(
            (
                (extents.min(axis=1) > p.smallest_letter) & (extents.max(axis=1) < p.largest_letter * max(grey.shape))
            ).sum()
        )
        >= p.fewest_letters
    )


def _inner_rectangle(border: Pixels, content: Pixels, p: Trimming) -> Box:
    """Moves in whichever side removes the most black for its area, until no side can."""
    height, width = border.shape
    cuts = [0, 0, 0, 0]  # left, top, right, bottom
    while True:
        window = slice(cuts[1], height - cuts[3]), slice(cuts[0], width - cuts[2])
        black, marks = border[window], content[window]
        if min(black.shape) < p.least_window:
            break
        offers = []
        for side, (axis, step) in enumerate([(0, 1), (1, 1), (0, -1), (1, -1)]):
            share, marked = black.mean(axis=axis)[::step], np.asarray(marks.any(axis=axis))[::step]
            # Black that runs right across belongs to another side.
            share = share - np.median(share[len(share) // 3 : -len(share) // 3])
            room = int(marked.argmax()) - 2 if marked.any() else len(share) // 2
            # Rotation and shadows leave a light rim outside the black, so look a little way in.
            for depth in range(1, min(room, len(share) // p.steps_a_side) + 1):
                if share[depth - 1] > p.least_black:
                    offers.append((float(share[:depth].mean()), side, depth))
        if not offers:
            break
        _, side, depth = max(offers)
        cuts[side] += depth
    cuts = [cut + 1 if cut else 0 for cut in cuts]
    return Box(cuts[0], cuts[1], width - cuts[2], height - cuts[3])
