"""How dark, how sharp and how heavy a scan's type is."""

from typing import NamedTuple

import cv2
import numpy as np

from chengpin.imaging.ink import Pixels

_CELLS = 150
_FEWEST_CELLS = 4
_LEAST_CONTRAST = 14
_BEST = 6
"""Per cent of the cells."""


class Strokes(NamedTuple):
    ink: float
    """A grey level: of the darkest type, since some may be printed in grey or in colour."""
    edge: float
    """The pixels that the sharpest strokes take to pass from paper to ink. A picture's may well be soft."""
    soft_edge: float
    """The same in the left or the right third of the text, whichever is softer, as it is near a binding."""
    width: float
    """Of a stroke, in pixels."""


def strokes_of(grey: Pixels, places: np.ndarray, size: float) -> Strokes | None:
    """Measured around some of the `places`, which are the middles of marks of type, so that no picture counts."""
    reach, cells = min(max(round(size / 2), 12), 32), []
    for x, y in places[:: max(len(places) // _CELLS, 1)].astype(int).tolist():
        raw = grey[max(y - reach, 0) : y + reach, max(x - reach, 0) : x + reach]
        if min(raw.shape) < reach:
            continue
        cell = cv2.blur(raw.astype(np.float32), (2, 2))
        levels = np.sort(cell, axis=None)
        dark, light = float(levels[len(levels) // 50]), float(levels[len(levels) * 9 // 10])
        if light - dark < _LEAST_CONTRAST:
            continue
        slopes = np.sort(np.hypot(np.diff(cell, axis=0)[:, 1:], np.diff(cell, axis=1)[1:]), axis=None)
        ink = cell < (dark + light) / 2
        outline = np.count_nonzero(ink[1:] != ink[:-1]) + np.count_nonzero(ink[:, 1:] != ink[:, :-1])
        edge = (light - dark) / max(float(slopes[len(slopes) * 49 // 50]), 1)
        cells.append((x, dark, edge, 2 * int(ink.sum()) / max(int(outline), 1)))
    if len(cells) < _FEWEST_CELLS:
        return None
    xs, inks, edges, widths = np.array(cells).T
    left, right = np.percentile(xs, [33, 67])
    soft = max(np.percentile(edges[third], _BEST) for third in (xs <= left, xs >= right))
    values = np.percentile(inks, _BEST), np.percentile(edges, _BEST), soft, np.median(widths)
    return Strokes(*(round(float(value), 2) for value in values))
