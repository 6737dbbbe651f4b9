"""A leaf at the size at which it is read, with its black ink told from its red."""

from dataclasses import dataclass

import numpy as np

from chengpin.core.parameters import Parameters
from chengpin.imaging.ink import Pixels, blob_boxes, closed, flattened, ink_mask, opened, pixels, scaled
from chengpin.ocr.profiles.guji.marks import SORTING, Marks, Sorting, grown
from chengpin.records import Box


class Inks(Parameters):
    working_size: int = 2200
    """The most pixels on the long side."""
    least_type: int = 32
    """A leaf with type of fewer pixels is enlarged, so that a pixel is finer than a stroke."""
    enlargement: float = 2
    redder: int = 38
    """Red ink has more red than green by so many levels."""
    faded: int = 20
    """The same for faded red, which counts where no black ink is."""
    faded_purity: float = 0.6
    """That is also more than this share of what it lacks of white in the red band."""
    least_red: int = 135
    """And more red than this, which black ink under it has not."""
    black_under: int = 190
    """Where red lies over black ink, there is less red than this."""
    over_black_purity: float = 1
    """And it is redder by less than this share of what it lacks of white in the red band."""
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
    green: Pixels | None = None
    """The band in which red ink is dark, if there is any."""

    @classmethod
    def of(cls, image: Pixels, p: Inks = INKS) -> "LeafInk":
        """From grey or RGB pixels."""
        ink = cls._at(image, min(p.working_size / max(image.shape[:2]), 1.0), p)
        if ink.marks.size < p.least_type and p.enlargement * max(image.shape[:2]) <= p.working_size:
            return cls._at(image, p.enlargement, p)
        return ink

    @classmethod
    def _at(cls, image: Pixels, factor: float, p: Inks) -> "LeafInk":
        grey, red, green = _black_and_red(image if factor == 1 else scaled(image, factor), p)
        size = image.shape[1], image.shape[0]
        return cls(flattened(grey), red, Marks.of(ink_mask(grey), p.marks), factor, size, green)

    @property
    def size(self) -> tuple[int, int]:
        return self.grey.shape[1], self.grey.shape[0]


def _black_and_red(image: Pixels, p: Inks) -> tuple[Pixels, Pixels, Pixels | None]:
    if image.ndim == 2:
        return image, np.zeros_like(image), None
    grey = pixels(image.mean(axis=2).astype(np.uint8))
    red, green = (flattened(np.ascontiguousarray(image[..., band])) for band in (0, 1))
    redness = red.astype(np.int16) - green
    coloured = ((redness > p.redder) & (red > p.least_red)).view(np.uint8)
    ink = ink_mask(grey)
    if (coloured & ink).sum() > p.printed_in_red * ink.sum():
        return grey, np.zeros_like(grey), None
    # Red ink takes away green and little red. Brown ink and stains take away both.
    faded = ((redness > p.faded) & (redness > (255 - red) * p.faded_purity)).view(np.uint8)
    found = pixels((grown(coloured, 3, 3) & (red > p.least_red)) | faded)
    # The red band shows the black ink alone, also where a reader has drawn over it.
    under = (red < p.black_under) & (redness < (255 - red) * p.over_black_purity)
    found[under] = 0
    return grey, found, green if found.any() else None


def red_marks(red: Pixels, pitch: float, p: Inks = INKS) -> list[Box]:
    found = blob_boxes(closed(opened(red, 2, 2), pitch / p.seal_gap_part, pitch / p.seal_gap_part))
    return sorted(box for box in found if min(box.width, box.height) > p.smallest_seal * pitch)
