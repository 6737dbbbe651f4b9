"""Whether a page needs colour, greys or only black and white, and whether it is empty."""

import cv2
import numpy as np
import pyvips

from chengpin.imaging.ink import (
    Pixels,
    as_grey,
    blobs,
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


def tone_of(image: pyvips.Image) -> Tone:
    """Judged by what is printed: black type on yellowed paper is black and white."""
    small = halved(pixels_of(image), 1400)
    grey, _ = reduced(as_grey(small), 1400)
    if image.bands == 3 and _has_colour(reduced(small, 700)[0]):
        return "colour"
    rim = min(grey.shape) // 14  # where the shadow of the binding falls
    flat = flattened(grey)[rim : len(grey) - rim, rim : grey.shape[1] - rim]
    # Type is mid-grey only along its edges, and black type that is pale is still no area.
    areas = opened(((flat > 70) & (flat < 220)).view(np.uint8), 9, 9)
    return "grey" if areas.mean() > 0.004 or percentile(grey, 90) < 110 else "bw"


def _has_colour(small: Pixels) -> bool:
    lightness, red, yellow = map(pixels, cv2.split(cv2.cvtColor(small, cv2.COLOR_RGB2LAB)))
    light = lightness >= percentile(lightness, 60)
    paper = np.array([percentile(red[light], 50), percentile(yellow[light], 50)]) - 128
    aged = abs(paper[0]) < 10 and -8 < paper[1] < 28
    if not aged:
        return True
    counts = cv2.calcHist([red, yellow], [0, 1], None, [256, 256], [0, 256, 0, 256])
    tints = np.argwhere(counts) - 128
    # Ink on tinted paper lies between the paper's tint and none.
    share = np.clip(tints @ paper / max(float(paper @ paper), 1.0), 0, 1.3)
    coloured = np.linalg.norm(tints - share[:, None] * paper, axis=1) > 14
    return bool(counts[counts > 0][coloured].sum() > 0.001 * red.size)


def is_blank(ink: Pixels) -> bool:
    """Nothing but dust, and dirt along the edges."""
    height, width = ink.shape
    unit = max(height, width) / 1000  # about 0.25 mm on a book page
    inner = ink[height // 40 : height - height // 40, width // 40 : width - width // 40]

    def has_mark(part: Pixels) -> bool:
        stats = blobs(closed(part, 2 * unit, 2 * unit))[1][1:]
        return bool(((stats[:, 2:4].max(axis=1) > 5.5 * unit) & (stats[:, 4] > 8 * unit**2)).any())

    # Most pages have one across the middle, and the rest need not be searched.
    middle = len(inner) // 2
    return not (has_mark(inner[middle - middle // 10 : middle + middle // 10 + 1]) or has_mark(inner))
