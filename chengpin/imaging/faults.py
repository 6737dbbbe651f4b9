"""Faults of a scan that call for another: too light, too dark, blurred, edged with black, or streaked with colour."""

from dataclasses import dataclass

import cv2
import numpy as np

from chengpin.imaging.ink import Pixels, ink_mask, opened, pixels, reduced
from chengpin.imaging.skew import straightening_angle

_CELL = 96


@dataclass(frozen=True)
class Look:
    paper: float
    ink: float | None
    """Grey levels. None for a page with nothing on it."""
    edge_width: float | None
    """The pixels that the sharper strokes take to pass from paper to ink."""
    skew: float
    black_edge: bool
    streak: bool


def look_at(image: Pixels) -> Look:
    """`image` is grey or RGB."""
    grey = pixels(cv2.cvtColor(image, cv2.COLOR_RGB2GRAY)) if image.ndim == 3 else image
    paper = float(np.percentile(grey[::4, ::4], 85))
    ink, edge_width = _strokes(grey)
    return Look(
        paper=paper,
        ink=ink,
        edge_width=edge_width,
        skew=straightening_angle(grey) if ink is not None else 0.0,
        black_edge=_has_black_edge(reduced(grey, 800)[0], paper),
        streak=image.ndim == 3 and (_has_streak(image) or _has_streak(image.transpose(1, 0, 2))),
    )


def _strokes(grey: Pixels) -> tuple[float | None, float | None]:
    """Measured cell by cell, so that photographs and margins do not count for more than their area."""
    inks, widths = [], []
    stride = _CELL * max(round((grey.size / 600) ** 0.5 / _CELL), 1)
    for top in range(0, len(grey) - _CELL + 1, stride):
        for left in range(0, grey.shape[1] - _CELL + 1, stride):
            cell = cv2.blur(grey[top : top + _CELL, left : left + _CELL].astype(np.float32), (2, 2))
            dark, light = np.percentile(cell, [2, 90])
            if light - dark > 20:
                slope = np.percentile(np.hypot(*np.gradient(cell)), 99)
                inks.append(dark)
                widths.append((light - dark) / slope)
    return (float(np.percentile(inks, 25)), float(np.median(widths))) if len(inks) > 3 else (None, None)


def _has_black_edge(grey: Pixels, paper: float) -> bool:
    """Solid black along most of one side, with nothing printed outside it."""
    dark = opened((grey < 0.3 * paper).view(np.uint8), 5, 5)
    marks = ink_mask(grey)
    for turn in range(4):
        black, printed = np.rot90(dark, turn).mean(axis=1), np.rot90(marks, turn).mean(axis=1)
        first = int((printed > 0.02).argmax())
        if first < 0.02 * len(black) and black[first : first + 4].max() > 0.7:
            return True
    return False


def _has_streak(image: Pixels) -> bool:
    """Dust on a sensor draws a thin coloured line down the scan, through the margins, where no printed rule goes."""
    rows = image[:: max(len(image) // 400, 1)].astype(np.int16)
    tint = np.stack([rows[..., 0] - rows[..., 1], rows[..., 2] - rows[..., 1]])
    here, before, after = tint[..., 6:-6], tint[..., :-12], tint[..., 12:]
    odd = np.minimum(np.abs(here - before).max(axis=0), np.abs(here - after).max(axis=0)) > 18
    grey = rows[..., 1]
    printed = np.flatnonzero((grey < 0.6 * np.percentile(grey, 85)).mean(axis=1) > 0.02)
    if not len(printed) or not odd.size:
        return False
    above, below = odd[max(printed[0] - 4, 0) : printed[0] + 1], odd[printed[-1] : printed[-1] + 5]
    along = odd[printed[0] : printed[-1] + 1].mean(axis=0) > 0.6
    return bool((along & (above.mean(axis=0) > 0.7) & (below.mean(axis=0) > 0.7)).any())
