"""Borders, bars and arrows, which the detector takes for lines and the recogniser finds letters in."""

from itertools import pairwise

import cv2
import numpy as np

from chengpin.core.parameters import Parameters
from chengpin.core.text import is_han
from chengpin.imaging.ink import Pixels, pixels, scaled
from chengpin.records import Box, Line


class Ornaments(Parameters):
    height: int = 16
    """Pixels: of the copy in which a pattern is looked for."""
    shortest: float = 3
    """In thicknesses: the least length that shows a pattern."""
    repeats: float = 0.5
    """The correlation with itself, some way further along, from which ink is a pattern."""
    even: float = 0.1
    """A bar varies along its length by less than this share of its darkness."""
    sure: float = 0.92
    """A line that is read so surely is text, whatever it repeats."""
    babble: float = 0.7
    """A long line without Chinese that is read less surely than this, and repeats half as much, is a pattern too."""
    most_han: int = 3
    """Different Chinese characters. A pattern reads as the same few."""
    solid: float = 0.45
    """Against its size: the thickness of ink from which a lone character is a solid shape."""


ORNAMENTS = Ornaments()


def is_ornament(grey: Pixels, line: Line, p: Ornaments = ORNAMENTS) -> bool:
    if len(line.chars) == 1 and is_han(line.text) and _is_solid(grey[line.box.slices], p):
        # Heavy type may be blurred into one mass, and is still read surely. So is a bar or a block, as one of these.
        return line.confidence < p.sure or line.text in "一丨丶口囗"
    sure = [char.text.isalnum() and char.confidence > p.sure for char in line.chars]
    if line.confidence > p.sure or "…" in line.text or any(map(all, pairwise(sure))):
        return False
    han = {char for char in line.text if is_han(char)}
    if len(han) > p.most_han:
        return False
    babbles = line.confidence < p.babble and 4 * len(han) < len(line.chars)
    return _repetition(grey, line.box, p) > p.repeats * (0.6 if babbles else 1)


def without_border(grey: Pixels, line: Line, p: Ornaments = ORNAMENTS) -> Line:
    """A line that is level with a border may have been found as one with it, and have letters read into it."""
    sure = [at for at, char in enumerate(line.chars) if char.text.isalnum() and char.confidence > p.sure]
    if not sure or line.turns:
        return line
    way, band = line.direction, line.box.along(line.direction)
    first, last = (line.chars[at].box.along(way) for at in (sure[0], sure[-1]))
    ends = band._replace(right=first.left), band._replace(left=last.right)
    head, tail = (
        end.width > p.shortest * end.height and _repetition(grey, end.turned(way == "vertical"), p) > p.repeats / 2
        for end in ends
    )
    start, end = sure[0] * head, sure[-1] + 1 if tail else len(line.chars)
    lost = [char for char in (*line.chars[:start], *line.chars[end:]) if char.text != " "]
    if not lost or any(char.confidence > p.babble or char.text == "…" for char in lost):
        return line
    chars = line.chars[start:end]
    return line.model_copy(update={"chars": chars, "box": Box.around(char.box for char in chars)})


def is_pattern(grey: Pixels, box: Box, p: Ornaments = ORNAMENTS) -> bool:
    return _repetition(grey, box, p) > p.repeats


def _is_solid(window: Pixels, p: Ornaments) -> bool:
    """One thick mass, with no paper between strokes."""
    if min(window.shape) < 8:
        return False
    ink = pixels(cv2.threshold(cv2.blur(window, (3, 3)), 0, 1, cv2.THRESH_BINARY_INV | cv2.THRESH_OTSU)[1])
    strokes_crossed = (np.diff(ink.astype(np.int8), axis=0, prepend=0) > 0).sum(axis=0)
    thickest = 2 * cv2.distanceTransform(np.pad(ink, 1), cv2.DIST_L2, 3).max()
    return bool(thickest > p.solid * max(ink.shape) and np.percentile(strokes_crossed, 70) <= 1)


def _repetition(grey: Pixels, box: Box, p: Ornaments) -> float:
    """From 0 for print to 1 for an even bar or an exact pattern."""
    window = grey[box.slices]
    window = np.ascontiguousarray(window if window.shape[1] >= len(window) else window.T)
    if not window.size or window.shape[1] < p.shortest * len(window):
        return 0
    small = scaled(window, p.height / len(window)).astype(np.float32)
    varying = small - small.mean(axis=1, keepdims=True)
    # A bar may fade along its length.
    coarse = cv2.blur(varying, (4, 4)) - cv2.blur(varying, (2 * p.height, 4))
    if np.percentile(np.abs(coarse), 80) < p.even * (
        float(grey[box.grown(min(box.width, box.height)).slices].max()) - small.mean()
    ):
        return 1
    length = small.shape[1]
    power = np.abs(np.fft.rfft(varying, 2 * length)) ** 2
    likeness = np.fft.irfft(power.sum(axis=0))[:length] / np.arange(length, 0, -1)
    lags = likeness[: min(4 * p.height, length // 2)] / max(float(likeness[0]), 1e-6)
    # Any ink is like itself close by, so only what comes after the first dip counts.
    dips = np.flatnonzero(lags < 0.1)
    return float(lags[dips[0] :].max()) if len(dips) else 0
