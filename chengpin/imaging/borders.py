"""Finding the black that a scanner sees around a page."""

from functools import cache

import cv2
import numpy as np
import pyvips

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

_WORKING_SIZE = 900


def inside_borders(image: pyvips.Image, rotation: float) -> Box:
    """What to keep of the image once it is rotated. No printed mark is cut, even if some black must stay."""
    whole = Box(0, 0, image.width, image.height)
    factor = min(_WORKING_SIZE / max(image.width, image.height), 1.0)
    if min(image.width, image.height) * factor < 100:
        return whole
    scan = pixels_of(image)
    grey, _ = reduced(as_grey(scan), _WORKING_SIZE)
    border = _border_mask(grey, scan)
    if not border.any():
        return whole
    near_border = pixels(cv2.dilate(border, np.ones((9, 9), np.uint8)))
    content = _without_specks(ink_mask(grey) & (1 - near_border))
    height, width = grey.shape
    turn = cv2.getRotationMatrix2D(((width - 1) / 2, (height - 1) / 2), -rotation, 1)
    border, content = (
        pixels(cv2.warpAffine(mask, turn, (width, height), flags=cv2.INTER_NEAREST)) for mask in (border, content)
    )
    left, top, right, bottom = _inner_rectangle(border, content)
    if (right - left) * (bottom - top) < 0.25 * width * height:
        return whole
    x_scale, y_scale = image.width / width, image.height / height
    return Box(round(left * x_scale), round(top * y_scale), round(right * x_scale), round(bottom * y_scale))


def _border_mask(grey: Pixels, scan: Pixels) -> Pixels:
    """Long, even, colourless dark areas at the edge of an image that is otherwise paper."""
    paper = percentile(grey, 90)
    dark = (grey < 0.45 * paper).view(np.uint8)
    labels, stats = blobs(opened(dark, 25, 1) | opened(dark, 1, 25))
    height, width = grey.shape
    border = np.zeros_like(dark)
    colour = cache(lambda: reduced(scan, _WORKING_SIZE)[0])  # most pages never need it
    reach = 0.012 * max(width, height)  # a shadow often lies just inside the edge
    for label, (x, y, w, h, _) in enumerate(stats[1:], 1):
        beside = min(x, width - x - w) <= reach and h > 0.25 * height
        above_or_below = min(y, height - y - h) <= reach and w > 0.25 * width
        if beside or above_or_below:
            inside = labels == label
            tinted = scan.shape[2] == 3 and np.median(np.ptp(colour()[inside], axis=1)) > 30
            even = np.subtract(*np.percentile(grey[inside], [60, 20])) < 30
            if even and not tinted and not _is_lettered(pixels(inside.view(np.uint8)), grey):
                border[inside] = 1
    if not border.any():
        return border
    rest = grey[border == 0]
    is_paper = rest.size > 0.25 * grey.size and paper > 110 and np.mean(rest > 0.8 * paper) > 0.55
    return border if is_paper else np.zeros_like(border)


def _without_specks(mask: Pixels) -> Pixels:
    labels, stats = blobs(mask)
    left, top, width, height, area = stats.T
    clear_of_edge = (
        (np.minimum(left, top) > 2) & (left + width < mask.shape[1] - 2) & (top + height < mask.shape[0] - 2)
    )
    # Hairlines beside a border are the edges of the other leaves.
    hairline = (np.minimum(width, height) <= 2) | ((np.minimum(width, height) <= 5) & (np.maximum(width, height) > 25))
    marks = (area > 0.02 * mask.size) | ((area >= 10) & ~hairline & clear_of_edge)
    return only_blobs(labels, stats, marks)


def _is_lettered(band: Pixels, grey: Pixels) -> bool:
    """A black band with white type on it is design that bleeds off the page."""
    light = _without_specks(closed(band, 31, 31) & (1 - band) & (grey > 150))
    extents = blobs(light)[1][1:, 2:4]
    return int(((extents.min(axis=1) > 5) & (extents.max(axis=1) < 0.12 * max(grey.shape))).sum()) >= 4


def _inner_rectangle(border: Pixels, content: Pixels) -> Box:
    """Moves in whichever side removes the most black for its area, until no side can."""
    height, width = border.shape
    cuts = [0, 0, 0, 0]  # left, top, right, bottom
    while True:
        window = slice(cuts[1], height - cuts[3]), slice(cuts[0], width - cuts[2])
        black, marks = border[window], content[window]
        if min(black.shape) < 20:
            break
        offers = []
        for side, (axis, step) in enumerate([(0, 1), (1, 1), (0, -1), (1, -1)]):
            share, marked = black.mean(axis=axis)[::step], np.asarray(marks.any(axis=axis))[::step]
            # Black that runs right across belongs to another side.
            share = share - np.median(share[len(share) // 3 : -len(share) // 3])
            room = int(marked.argmax()) - 2 if marked.any() else len(share) // 2
            # Rotation and shadows leave a light rim outside the black, so look a little way in.
            for depth in range(1, min(room, len(share) // 12) + 1):
                if share[depth - 1] > 0.02:
                    offers.append((float(share[:depth].mean()), side, depth))
        if not offers:
            break
        _, side, depth = max(offers)
        cuts[side] += depth
    cuts = [cut + 1 if cut else 0 for cut in cuts]
    return Box(cuts[0], cuts[1], width - cuts[2], height - cuts[3])
