"""Whether a page needs colour, greys or only black and white, and whether it is empty."""

import cv2
import numpy as np
import pyvips

from chengpin.core.parameters import Parameters
from chengpin.imaging.ink import (
    Pixels,
    as_grey,
    blob_stats,
    closed,
    flattened,
    halved,
    opened,
    percentile,
    pixels,
    pixels_of,
    reduced,
)
from chengpin.records import Tone


class Blankness(Parameters):
    rims_a_page: int = 40
    """The rim that is passed over is the page's side divided by this. So many fit."""
    gap: float = 2
    """In thousandths of the page's length. Closer specks are one."""
    mark: float = 5.5
    """In thousandths of the page's length. Anything smaller is dust."""
    mark_ink: float = 8
    """In their squares."""


BLANKNESS = Blankness()


class Toning(Parameters):
    side: int = 1400
    """Pixels: of the copy that is judged."""
    colour_side: int = 700
    """Pixels: of the copy that is searched for colour."""
    rims_a_page: int = 14
    """The rim that is passed over is the page's width divided by this. So many fit."""
    darkest_grey: int = 70
    """Of 255."""
    palest_grey: int = 220
    """Of 255."""
    area_side: int = 9
    """Pixels: the least of a grey area."""
    grey_share: float = 0.004
    """Of the page, from which it needs greys."""
    paper: int = 90
    """Per cent of the page that is no lighter than its paper."""
    dark_paper: int = 110
    """Of 255. Darker paper is a picture."""
    lighter_part: int = 60
    """Per cent of the page that is left out when the paper's tint is measured."""
    reddest_paper: float = 10
    """In CIELAB units, either way. Paper of a stronger tint is coloured."""
    bluest_paper: float = 8
    """In CIELAB units."""
    yellowest_paper: float = 28
    """In CIELAB units."""
    deepest_stain: float = 1.3
    """Against the paper's tint."""
    colour: float = 14
    """In CIELAB units, from the nearest tint of paper or black ink."""
    colour_share: float = 0.001
    """Of the page, from which it needs colour."""


TONING = Toning()


def tone_of(image: pyvips.Image, p: Toning = TONING) -> Tone:
    """Judged by what is printed: black type on yellowed paper is black and white."""
    small = halved(pixels_of(image), p.side)
    grey, _ = reduced(as_grey(small), p.side)
    if image.bands == 3 and _has_colour(reduced(small, p.colour_side)[0], p):
        return "colour"
    rim = min(grey.shape) // p.rims_a_page  # where the shadow of the binding falls
    flat = flattened(grey)[rim : len(grey) - rim, rim : grey.shape[1] - rim]
    # Type is mid-grey only along its edges, and black type that is pale is still no area.
    areas = opened(((flat > p.darkest_grey) & (flat < p.palest_grey)).view(np.uint8), p.area_side, p.area_side)
    return "grey" if areas.mean() > p.grey_share or percentile(grey, p.paper) < p.dark_paper else "bw"


def _has_colour(small: Pixels, p: Toning) -> bool:
    lightness, red, yellow = map(pixels, cv2.split(cv2.cvtColor(small, cv2.COLOR_RGB2LAB)))
    light = lightness >= percentile(lightness, p.lighter_part)
    paper = np.array([percentile(red[light], 50), percentile(yellow[light], 50)]) - 128
    aged = abs(paper[0]) < p.reddest_paper and -p.bluest_paper < paper[1] < p.yellowest_paper
    if not aged:
        return True
    counts = cv2.calcHist([red, yellow], [0, 1], None, [256, 256], [0, 256, 0, 256])
    tints = np.argwhere(counts) - 128
    # Ink on tinted paper lies between the paper's tint and none.
    share = np.clip(tints @ paper / max(float(paper @ paper), 1.0), 0, p.deepest_stain)
    coloured = np.linalg.norm(tints - share[:, None] * paper, axis=1) > p.colour
    return bool(counts[counts > 0][coloured].sum() > p.colour_share * red.size)


def is_blank(ink: Pixels, p: Blankness = BLANKNESS) -> bool:
    """Nothing but dust, and dirt along the edges."""
    height, width = ink.shape
    unit = max(height, width) / 1000  # about 0.25 mm on a book page
    inner = ink[
        height // p.rims_a_page : height - height // p.rims_a_page,
        width // p.rims_a_page : width - width // p.rims_a_page,
    ]

    def has_mark(part: Pixels) -> bool:
        stats = blob_stats(closed(part, p.gap * unit, p.gap * unit))
        return bool(((stats[:, 2:4].max(axis=1) > p.mark * unit) & (stats[:, 4] > p.mark_ink * unit**2)).any())

    # Most pages have one across the middle, and the rest need not be searched.
    middle = len(inner) // 2
    return not (has_mark(inner[middle - middle // 10 : middle + middle // 10 + 1]) or has_mark(inner))
