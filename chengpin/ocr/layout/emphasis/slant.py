"""Italic type: Latin words whose stems stand upright once they are sheared back."""

import re
from collections.abc import Sequence

import cv2
import numpy as np

from chengpin.core.parameters import Parameters
from chengpin.imaging.ink import Pixels
from chengpin.records import Box, Line


class Slant(Parameters):
    shear: float = 0.24
    """Of italic type: across for each step up."""
    gain: float = 1.12
    """How much sharper a word's columns of pixels must become."""
    gain_alone: float = 1.35
    """The same, of a single letter."""


SLANT = Slant()
_WORD = re.compile(r"[A-Za-zÀ-ɏ]+(?:['’-][A-Za-z]+)*")
_SLOPING = set("AVWXYZKMNvwxyzkj7")
"""Letters whose strokes slope in any type."""


def italic_chars(grey: Pixels, lines: Sequence[Line], p: Slant = SLANT) -> set[int]:
    italic: set[int] = set()
    for line in lines:
        if line.direction != "horizontal" or len(line.text) != len(line.chars):
            continue
        words = [(*found.span(), _leans(grey, line, *found.span(), p)) for found in _WORD.finditer(line.text)]
        end_of_last = None
        for index, (start, end, leans) in enumerate(words):
            # A word that cannot tell goes with those on both sides.
            sides = [own[2] for own in words[max(index - 1, 0) : index + 2] if own[2] is not None]
            if leans or (leans is None and sides and all(sides)):
                between = line.text[end_of_last:start] if end_of_last is not None else "?"
                first = end_of_last if end_of_last is not None and between.strip(" ,.:-") == "" else start
                italic.update(map(id, line.chars[first:end]))
                end_of_last = end
    return italic


def _leans(grey: Pixels, line: Line, start: int, end: int, p: Slant) -> bool | None:
    window = grey[Box.around(char.box for char in line.chars[start:end]).slices]
    if set(line.text[start:end]) <= _SLOPING | set("oOcCeGQsS") or min(window.shape) < 6:
        return None
    height, width = window.shape
    cover, slack = int(window.max()) - window.astype(np.float32), round(p.shear * height) + 2

    def sharpness(shear: float) -> float:
        matrix = np.array([[1, shear, slack - shear * height / 2 + 0.5], [0, 1, 0]], np.float32)
        columns = cv2.warpAffine(cover, matrix, (width + 2 * slack, height)).sum(axis=0)
        return float(np.square(np.diff(columns)).sum())

    return sharpness(p.shear) > (p.gain if end - start > 1 else p.gain_alone) * max(
        sharpness(0.01), sharpness(-p.shear)
    )
