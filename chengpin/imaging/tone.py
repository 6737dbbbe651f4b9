"""Whether a page needs colour, greys or only black and white, and whether it is empty."""

import cv2
import numpy as np
import pyvips

from chengpin.imaging.ink import Pixels, blobs, closed, flattened, grey_pixels, opened, reduced
from chengpin.records import Tone


def tone_of(image: pyvips.Image) -> Tone:
    """Judged by what is printed: black type on yellowed paper is black and white."""
    grey, _ = reduced(grey_pixels(image), 1400)
    if image.bands == 3 and _has_colour(reduced(image.numpy(), 700)[0]):
        return "colour"
    rim = min(grey.shape) // 14  # where the shadow of the binding falls
    flat = flattened(grey)[rim : len(grey) - rim, rim : grey.shape[1] - rim]
    # Type is mid-grey only along its edges, and black type that is pale is still no area.
    areas = opened(((flat > 70) & (flat < 220)).view(np.uint8), 9, 9)
    return "grey" if areas.mean() > 0.004 or np.percentile(grey, 90) < 110 else "bw"


def _has_colour(small: Pixels) -> bool:
    lab = cv2.cvtColor(small, cv2.COLOR_RGB2LAB).astype(np.float32)
    lightness, tint = lab[..., 0], lab[..., 1:] - 128
    paper = np.median(tint[lightness >= np.percentile(lightness, 60)], axis=0)
    aged = abs(paper[0]) < 10 and -8 < paper[1] < 28
    if not aged:
        return True
    # Ink on tinted paper lies between the paper's tint and none.
    share = np.clip(tint @ paper / max(float(paper @ paper), 1.0), 0, 1.3)
    coloured = np.linalg.norm(tint - share[..., None] * paper, axis=2) > 14
    return bool(coloured.mean() > 0.001)


def is_blank(ink: Pixels) -> bool:
    """Nothing but dust, and dirt along the edges."""
    height, width = ink.shape
    unit = max(height, width) / 1000  # about 0.25 mm on a book page
    inner = ink[height // 40 : height - height // 40, width // 40 : width - width // 40]
    stats = blobs(closed(inner, 2 * unit, 2 * unit))[1][1:]
    marks = (stats[:, 2:4].max(axis=1) > 5.5 * unit) & (stats[:, 4] > 8 * unit**2)
    return not marks.any()
