"""A page image in a few kilobytes: enough to tell whether it is blank, and whether another shows the same."""

import hashlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import cv2
import numpy as np
from numpy.typing import NDArray
from PIL import Image

from chengpin.imaging.ink import Pixels, pixels

SIDE = 384
"""The long side, in pixels, at which a page is looked at."""
SAME, OTHER = 0.6, 0.4
"""Two codings of one page have a likeness above the first, and nearly any two pages of a book below the second."""
_CELLS, _EDGE, _SHIFT = 64, 3, 2
_ANGLES, _SCALES = np.linspace(-3, 3, 7), np.linspace(0.94, 1.06, 7)
_GRAIN, _INK = 6, 24
"""Grey levels from the surrounding tone: paper's grain stays within the first, and print goes beyond the second."""

Pattern = NDArray[np.int8]


@dataclass(frozen=True, eq=False)
class Glance:
    level: int
    """The median grey."""
    blank: bool
    """One tone throughout, be it white or black. Pale print is not blank."""
    marked: float
    """The share of it that is clearly print or picture."""
    shape: float
    """Its height over its width."""
    digest: bytes
    whole: Pattern
    """How much darker than its surroundings each cell of a square grid is."""
    body: Pattern
    """The same without the margins, which another coding may have trimmed."""

    @property
    def black(self) -> bool:
        return self.blank and self.level < _INK

    @property
    def printed(self) -> bool:
        return self.marked > 0.001

    def turned(self, turns: int) -> "Glance":
        shape = 1 / self.shape if turns % 2 else self.shape
        return replace(self, shape=shape, whole=np.rot90(self.whole, turns), body=np.rot90(self.body, turns))


def glance_at(image: Image.Image) -> Glance:
    grey = _small_grey(image)
    darker = cv2.GaussianBlur(grey.astype(np.float32), (0, 0), 6) - grey
    marks = np.sign(darker) * np.maximum(np.abs(darker) - _GRAIN, 0)
    dark, level, light = np.percentile(grey, [1, 50, 99])
    ink = np.abs(darker) > _INK
    return Glance(
        level=round(level),
        blank=bool(np.count_nonzero(marks) < 8 and light - dark < _INK),
        marked=float(ink.mean()),
        shape=len(grey) / grey.shape[1],
        digest=hashlib.sha256(grey.tobytes()).digest(),
        whole=_pattern(marks),
        body=_pattern(marks[_span(ink.sum(axis=1)), _span(ink.sum(axis=0))]),
    )


def _small_grey(image: Image.Image) -> Pixels:
    if image.mode.startswith("I"):  # Pillow would clip sixteen bits, not scale them
        image = Image.fromarray((np.asarray(image) >> 8).astype(np.uint8))
    elif image.has_transparency_data:
        image = Image.alpha_composite(Image.new("RGBA", image.size, "white"), image.convert("RGBA"))
    grey = image.convert("L")
    grey = grey.reduce(max(max(grey.size) // (2 * SIDE), 1))
    size = [max(round(side * SIDE / max(grey.size)), 1) for side in grey.size]
    return pixels(cv2.resize(np.asarray(grey), size, interpolation=cv2.INTER_AREA))


def _span(counts: NDArray[np.int64]) -> slice:
    """Of the rows or columns that hold the ink, but for specks."""
    total = np.cumsum(counts)
    first, last = np.searchsorted(total, [0.002 * total[-1], 0.998 * total[-1]])
    return slice(first, last + 1)


def _pattern(marks: NDArray[np.float32]) -> Pattern:
    cells = cv2.resize(marks, (_CELLS, _CELLS), interpolation=cv2.INTER_AREA)
    return np.round(127 * cells / max(np.abs(cells).max(), 1)).astype(np.int8)


def _detail(pattern: Pattern) -> NDArray[np.float32]:
    """Of unit length, and without the scan's edges or the rows and columns, which all pages of a book share."""
    cells = pattern[_EDGE:-_EDGE, _EDGE:-_EDGE].astype(np.float32)
    cells -= cells.mean(axis=0)
    cells -= cells.mean(axis=1, keepdims=True)
    return cells / max(float(np.linalg.norm(cells)), 1)


def likeness(one: Glance, other: Glance) -> float:
    """A correlation: 1 for the same image. Another coding may have been straightened or trimmed a little."""
    plain = max(_correlation(one.whole, other.whole), _correlation(one.body, other.body))
    if plain > SAME:
        return plain
    moved = [_warped(one, degrees, scale, (0, 0)) for degrees in _ANGLES for scale in _SCALES]
    moved += [_warped(one, 0, 1, shift) for shift in ((0, 0.5), (0.5, 0), (0.5, 0.5))]
    return max(plain, *(_correlation(pattern, other.whole) for pattern in moved))


def _correlation(one: Pattern, other: Pattern) -> float:
    field = np.pad(_detail(one), _SHIFT)
    return float(cv2.matchTemplate(field, np.ascontiguousarray(_detail(other)), cv2.TM_CCORR).max())


def _warped(glance: Glance, degrees: float, scale: float, shift: tuple[float, float]) -> Pattern:
    turn, centre = np.radians(degrees), np.full(2, (_CELLS - 1) / 2)
    linear = scale * np.array([[1, turn * glance.shape], [-turn / glance.shape, 1]])
    matrix = np.column_stack([linear, centre - linear @ centre + shift])
    return cv2.warpAffine(glance.whole.astype(np.float32), matrix, (_CELLS, _CELLS)).astype(np.int8)


def differ(one: Glance, other: Glance) -> bool:
    """Whether they surely show different things."""
    return (one.printed or other.printed) and likeness(one, other) < OTHER


def is_turned(one: Glance, other: Glance) -> bool:
    """Whether they show one page, but not the same way up."""
    upright = likeness(one, other)
    return upright < SAME and any(likeness(one.turned(n), other) > max(SAME, upright + 0.25) for n in (1, 2, 3))


def closeness(copies: Sequence[Glance], originals: Sequence[Glance]) -> Iterator[NDArray[np.float32]]:
    """For each copy, its correlation with every original as it lies."""
    known = np.array([_detail(original.whole).ravel() for original in originals])
    return (known @ _detail(copy.whole).ravel() for copy in copies)


def misplaced(copies: Sequence[Glance], originals: Sequence[Glance]) -> dict[int, int]:
    """Each copy that is far closer to another original than to its own, with that one's index.

    This tells apart even pages that differ in no more than a headline.
    """
    doubted = [
        index
        for index, (copy, original) in enumerate(zip(copies, originals, strict=True))
        if copy.printed and next(closeness([copy], [original]))[0] < 0.97
    ]
    rows = closeness([copies[index] for index in doubted], originals) if doubted else []
    return {
        index: int(row.argmax())
        for index, row in zip(doubted, rows, strict=True)
        if 1 - row.max() < min((1 - row[index]) / 4, 0.1)
    }
