"""Which glyphs look like one that a person has named: by the edges of their ink, and by how they were misread."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import cv2
import numpy as np
from numpy.typing import NDArray

from chengpin.imaging.ink import Pixels
from chengpin.proofreading.doubts import are_twins
from chengpin.records import Box

SHOWN, SURE = 0.97, 1.06
"""The scores from which a glyph is offered, and from which it is ticked beforehand."""
_SIDE, _CELLS, _DIRECTIONS = 32, 8, 8
_REACH = 1.8
"""Standard deviations of the ink, from its centre to the edge of the square."""
_READ_ALIKE, _OFFERED, _RELATED, _DOUBTED = 0.05, 0.05, 0.03, 0.03
_UNKNOWN = "〓"
Shapes = NDArray[np.uint8]


@dataclass(frozen=True)
class Named:
    """A glyph that was read as `was`, with these runners-up, and is `now`."""

    was: str
    offers: str
    now: str

    def is_sure(self, score: float) -> bool:
        """Between 日 and 曰 it is the sentence that decides, and not the ink."""
        return score >= SURE and not are_twins(self.was, self.now)

    def favour(self, text: str, offers: str, doubted: bool) -> float:
        """What another glyph's reading adds to its likeness. At 0 it is not worth comparing."""
        if self.was == self.now != _UNKNOWN:  # a confirmation speaks only for doubts of the same reading
            return (_READ_ALIKE + _OFFERED + _RELATED + _DOUBTED) * (doubted and text == self.was)
        if text == self.now != _UNKNOWN:
            return 0
        related = set(self.was + self.offers).intersection(text + offers) - {_UNKNOWN}
        return (
            _READ_ALIKE * (text == self.was != _UNKNOWN)
            + _OFFERED * (self.now in offers or text == self.now)
            + _RELATED * bool(related)
            + _DOUBTED * doubted
        )


def shapes_of(grey: Pixels, boxes: Sequence[Box]) -> Shapes:
    """A row for each box: how much edge of each direction lies in each cell of a grid over its ink."""
    squares = np.array([_square(grey[box.grown(1).slices]) for box in boxes], np.float32).reshape(-1, _SIDE)
    if not len(boxes):
        return np.empty((0, _DIRECTIONS * _CELLS**2), np.uint8)
    # One above another they are filtered as one image, and their rims are nearly bare.
    strength, angle = cv2.cartToPolar(cv2.Sobel(squares, cv2.CV_32F, 1, 0), cv2.Sobel(squares, cv2.CV_32F, 0, 1))
    turn, cells = angle * np.float32(_DIRECTIONS / (2 * np.pi)), []
    for direction in range(_DIRECTIONS):
        away = np.abs(turn - direction)
        share = np.maximum(1 - np.minimum(away, _DIRECTIONS - away), 0) * strength
        cells.append(_pooling() @ (share @ _pooling().T).reshape(-1, _SIDE, _CELLS))
    rows = np.sqrt(np.stack(cells, axis=1).reshape(len(boxes), -1))
    shapes: Shapes = np.rint(255 * rows / np.maximum(rows.max(axis=1, keepdims=True), 1e-6)).astype(np.uint8)
    return shapes


def likeness(shape: Shapes, others: Shapes) -> NDArray[np.float32]:
    """From 0 to 1 for each of the others."""
    one, rows = shape.astype(np.float32), others.astype(np.float32)
    cosines: NDArray[np.float32] = rows @ one / np.maximum(np.linalg.norm(rows, axis=1) * np.linalg.norm(one), 1)
    return cosines


def _square(window: Pixels) -> NDArray[np.float32]:
    """The ink, centred and scaled by its own moments, so that a loose box does no harm."""
    if min(window.shape) > 2 * _SIDE:
        factor = 1.5 * _SIDE / min(window.shape)
        window = np.asarray(cv2.resize(window, None, fx=factor, fy=factor, interpolation=cv2.INTER_AREA), np.uint8)
    levels = np.sort(window, axis=None)
    dark, paper = (int(levels[int(share * levels.size)]) if levels.size else 0 for share in (0.05, 0.9))
    ink = np.clip((paper - window.astype(np.float32)) / max(paper - dark, 1), 0, 1)
    if not ink.any():
        return np.zeros((_SIDE, _SIDE), np.float32)
    moments = cv2.moments(ink)
    x, y, wide, high = (moments[name] / moments["m00"] for name in ("m10", "m01", "mu20", "mu02"))
    # 一 is not blown up to a square.
    across, down = (2 * _REACH * max(own, other / 4) ** 0.5 / _SIDE for own, other in ((wide, high), (high, wide)))
    middle = (_SIDE - 1) / 2
    placing = np.array([[across, 0, x - across * middle], [0, down, y - down * middle]])
    square = cv2.warpAffine(ink, placing, (_SIDE, _SIDE), flags=cv2.INTER_CUBIC | cv2.WARP_INVERSE_MAP)
    return np.asarray(square, np.float32)


@cache
def _pooling() -> NDArray[np.float32]:
    """For each cell, the weight of each row or column of pixels."""
    pitch = _SIDE / _CELLS
    away = np.arange(_SIDE) - ((np.arange(_CELLS)[:, None] + 0.5) * pitch - 0.5)
    weights = np.exp(-0.5 * (away / (0.45 * pitch)) ** 2)
    return np.asarray(np.where(weights > 1e-4, weights, 0), np.float32)
