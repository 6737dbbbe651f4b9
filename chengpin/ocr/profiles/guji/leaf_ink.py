"""A leaf at the size at which it is read, with its black ink told from its red."""

from dataclasses import dataclass

import numpy as np

from chengpin.core.parameters import Parameters
from chengpin.imaging.ink import Pixels, blob_boxes, closed, flattened, ink_mask, opened, pixels, reduced
from chengpin.ocr.profiles.guji.marks import SORTING, Marks, Sorting, grown
from chengpin.records import Box


class Inks(Parameters):
    working_size: int = 2200
    """The most pixels on the long side."""
    redder: int = 38
    """Red ink has more red than green by so many levels."""
    least_red: int = 135
    """And more red than this, which black ink under it has not."""
    printed_in_red: float = 0.6
    """With more than this share of its ink red, a book is printed in red."""
    seal_gap_part: float = 3
    """Red strokes within one such part of a column's width are one mark."""
    smallest_seal: float = 0.45
    """Its short side, in a column's widths."""
    marks: Sorting = SORTING


INKS = Inks()


@dataclass(frozen=True)
class LeafInk:
    grey: Pixels
    """With the paper made even."""
    red: Pixels
    """What only red ink covers."""
    marks: Marks
    factor: float
    """Working pixels for each of the page's."""
    page_size: tuple[int, int]

    @classmethod
    def of(cls, image: Pixels, p: Inks = INKS) -> "LeafInk":
        """From grey or RGB pixels."""
        small, factor = reduced(image, p.working_size)
        grey, red = _black_and_red(small, p)
        return cls(flattened(grey), red, Marks.of(ink_mask(grey), p.marks), factor, (image.shape[1], image.shape[0]))

    @property
    def size(self) -> tuple[int, int]:
        return self.grey.shape[1], self.grey.shape[0]


def _black_and_red(image: Pixels, p: Inks) -> tuple[Pixels, Pixels]:
    if image.ndim == 2:
        return image, np.zeros_like(image)
    grey = pixels(image.mean(axis=2).astype(np.uint8))
    red, green = (flattened(np.ascontiguousarray(image[..., band])).astype(np.int16) for band in (0, 1))
    coloured = ((red - green > p.redder) & (red > p.least_red)).view(np.uint8)
    ink = ink_mask(grey)
    if (coloured & ink).sum() > p.printed_in_red * ink.sum():
        return grey, np.zeros_like(grey)
    return grey, pixels(grown(coloured, 3, 3) & (red > p.least_red))


def red_marks(red: Pixels, pitch: float, p: Inks = INKS) -> list[Box]:
    found = blob_boxes(closed(opened(red, 2, 2), pitch / p.seal_gap_part, pitch / p.seal_gap_part))
    return sorted(box for box in found if min(box.width, box.height) > p.smallest_seal * pitch)
