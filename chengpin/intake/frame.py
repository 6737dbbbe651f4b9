"""One decoded image of a scan file."""

from dataclasses import dataclass, field
from typing import NamedTuple

import pyvips

from chengpin.records import Box, Char

MAX_PIXELS = 1_000_000_000
"""Four times a double broadsheet at 600 dpi."""


class Undecodable(Exception):
    """The file is not a whole image. The caller knows its name and tells the user."""


class Locked(Undecodable):
    """The PDF needs a password."""


class TooLarge(Undecodable):
    """More than MAX_PIXELS."""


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


def refuse_if_too_large(width: float, height: float) -> None:
    if width * height > MAX_PIXELS:
        raise TooLarge(f"{width:.0f} x {height:.0f} pixels")
