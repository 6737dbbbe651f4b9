"""One decoded image of a scan file."""

from dataclasses import dataclass, field
from typing import NamedTuple

import pyvips

from chengpin.core import limits
from chengpin.imaging.transform import page_image
from chengpin.records import Box, Char, Geometry

MAX_PIXELS = limits.PIXELS


class Undecodable(Exception):
    """The file is not a whole image. The caller knows its name and tells the user."""


class Locked(Undecodable):
    """The PDF needs a password."""


class TooLarge(Undecodable):
    """More than MAX_PIXELS."""


class TooLong(Undecodable):
    """More than limits.PAGES."""


class PdfBookmark(NamedTuple):
    title: str
    frame: int
    level: int


@dataclass(frozen=True)
class Glyph:
    char: Char
    size: float
    """Of its font, in pixels."""


@dataclass(frozen=True)
class Frame:
    image: pyvips.Image
    """8-bit grey or sRGB, in memory, with square pixels, turned as its orientation tag says."""
    dpi: float | None
    typeset: list[Glyph] = field(default_factory=list)
    """The visible text of a born-digital PDF page, in the order that it was written."""
    pictures: list[Box] = field(default_factory=list)
    """The images placed on such a page."""
    _pages: dict[str, pyvips.Image] = field(default_factory=dict, init=False, repr=False, compare=False)

    def page(self, geometry: Geometry) -> pyvips.Image:
        """The prepared page. It is kept with the frame, since straightening costs a tenth of what reading does."""
        if (key := geometry.model_dump_json()) not in self._pages:
            self._pages[key] = page_image(self.image, geometry)
        return self._pages[key]


def is_real_dpi(dpi: float) -> bool:
    """72 is what cameras and libraries write when they do not know. No scanner works at it."""
    return 30 < dpi < 20_000 and round(dpi) != 72


def refuse_if_too_long(pages: int) -> None:
    if pages > limits.PAGES:
        raise TooLong


def refuse_if_too_large(width: float, height: float) -> None:
    if width * height > MAX_PIXELS:
        raise TooLarge(f"{width:.0f} x {height:.0f} pixels")
