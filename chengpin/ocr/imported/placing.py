"""From a reading's own coordinates to those of a page that has been turned, parted and straightened."""

import math
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass

from chengpin.core.errors import BadInput
from chengpin.core.messages import Catalogue
from chengpin.core.parameters import Parameters
from chengpin.core.text import is_wide, printable
from chengpin.intake.readings.model import ImportedLine, ImportedPage, Point, Shape, Token
from chengpin.ocr.layout.blocks import direction_of
from chengpin.ocr.stages.contracts import Transcript
from chengpin.records import Block, Box, Char, Direction, Geometry, Line

message = Catalogue(__name__)


class Placing(Parameters):
    stretch: float = 0.02
    """How far the proportions of the image that was read may differ from the scan's."""
    off_the_scan: float = 0.1
    """The share of lines that may lie off the scan."""
    oblong: float = 1.3
    """A line so much longer one way than the other runs that way."""
    text_on_picture: float = 0.3
    """A picture with this share under lines is text, or the page's frame."""


PLACING = Placing()


def transcript_on(reading: ImportedPage, geometry: Geometry, dpi: float | None, p: Placing = PLACING) -> Transcript:
    """Characters that the file gives no box of their own share their word's, until `fitting` parts them."""
    plane = _Plane(geometry, reading.quarter_turns, _scale(reading, geometry, dpi, p))
    lost = [line for line in reading.lines() if not plane.is_on_scan(_centre(line.shape))]
    if len(lost) > p.off_the_scan * len(reading.lines()):
        width, height = geometry.scan_size
        raise BadInput.of(reading.source, message("reading.off-the-scan", count=len(lost), width=width, height=height))
    lines = [placed for line in reading.lines() if (placed := _line(line, plane, p))]
    usual = direction_of(lines)
    lines = [line if len(line.chars) > 1 else line.model_copy(update={"direction": usual}) for line in lines]
    figures = []
    for region in reading.regions:
        if region.kind != "text" and region.shape and plane.holds(_centre(region.shape)):
            box = plane.box(region.shape)
            if region.kind == "table" or sum(box.overlap(line.box) for line in lines) < p.text_on_picture * box.area:
                figures.append(Block(kind=region.kind, box=box))
    return Transcript.given(lines, "imported").model_copy(update={"figures": tuple(figures)})


def _scale(reading: ImportedPage, geometry: Geometry, dpi: float | None, p: Placing) -> Point:
    """Pixels of the scan for each of the file's units."""
    if reading.size:
        width, height = geometry.scan_size
        across, down = width / reading.size[0], height / reading.size[1]
        if abs(across / down - 1) > p.stretch:
            stated = "{:.0f} × {:.0f}".format(*reading.size)
            raise BadInput.of(reading.source, message("reading.other-shape", stated=stated, width=width, height=height))
        return across, down
    if reading.units_per_inch is None:
        return 1, 1
    if not dpi:
        raise BadInput.of(reading.source, message("reading.no-scale"))
    return dpi / reading.units_per_inch, dpi / reading.units_per_inch


def _centre(shape: Shape) -> Point:
    xs, ys = zip(*shape.points, strict=True)
    return (min(xs) + max(xs)) / 2, (min(ys) + max(ys)) / 2


@dataclass(frozen=True)
class _Plane:
    geometry: Geometry
    quarter_turns: int
    scale: Point

    def on_scan(self, point: Point) -> Point:
        x, y = point[0] * self.scale[0], point[1] * self.scale[1]
        width, height = self.geometry.scan_size
        return [(x, y), (y, height - x), (width - x, height - y), (width - y, x)][self.quarter_turns]

    def is_on_scan(self, point: Point) -> bool:
        return all(
            0 <= value <= limit for value, limit in zip(self.on_scan(point), self.geometry.scan_size, strict=True)
        )

    def holds(self, point: Point) -> bool:
        """Each point, even one off the scan, is held by exactly one side of a spread."""
        width, height = self.geometry.scan_size
        x, y = self.on_scan(point)
        x, y = min(max(x, 0.5), width - 0.5), min(max(y, 0.5), height - 0.5)
        x, y = [(x, y), (height - y, x), (width - x, height - y), (y, width - x)][self.geometry.quarter_turns]
        part = self.geometry.part
        return part.left <= x < part.right and part.top <= y < part.bottom

    def on_page(self, point: Point) -> Point:
        return self.geometry.from_scan(*self.on_scan(point))

    def box(self, shape: Shape) -> Box:
        """Never empty, and never off the page."""
        xs, ys = zip(*map(self.on_page, shape.points), strict=True)
        x, y, width, height = (min(xs) + max(xs)) / 2, (min(ys) + max(ys)) / 2, max(xs) - min(xs), max(ys) - min(ys)
        if shape.is_box:
            # A box drawn around slanting print has grown once on the scan, and again in straightening.
            slant = abs(math.sin(math.radians(2 * self.geometry.rotation)))
            if slant < 0.5:
                own = (width - slant * height) / (1 - slant**2), (height - slant * width) / (1 - slant**2)
                width, height = own if min(own) > 0.1 * min(width, height) else (width, height)
        crop = self.geometry.crop
        left, top = (
            min(max(round(x - width / 2), 0), crop.width - 1),
            min(max(round(y - height / 2), 0), crop.height - 1),
        )
        right, bottom = min(round(x + width / 2), crop.width), min(round(y + height / 2), crop.height)
        return Box(left, top, max(right, left + 1), max(bottom, top + 1))


def _line(line: ImportedLine, plane: _Plane, p: Placing) -> Line | None:
    box = plane.box(line.shape)
    whole = all(map(plane.holds, line.shape.points))
    chars: list[Char] = []
    for word in line.words:
        own = [char for char, centre in _chars(word, line, plane) if whole or plane.holds(centre)]
        chars += [Char(text=" ", box=own[0].box), *own] if chars and own else own
    inked = [index for index, char in enumerate(chars) if char.text != " "]
    if not inked:
        return None
    chars = chars[inked[0] : inked[-1] + 1]
    direction: Direction = "vertical" if line.flow == "ttb" else "horizontal"
    if max(box.width, box.height) > p.oblong * min(box.width, box.height):
        direction = "vertical" if box.height > box.width else "horizontal"
    backwards = chars[-1].box.right <= chars[0].box.left or (line.flow == "rtl" and chars[0].box == chars[-1].box)
    leftwards = direction == "horizontal" and backwards and any(is_wide(char.text) for char in chars)
    return Line(box=box, direction=direction, size=box.along(direction).height, chars=chars, leftwards=leftwards)


def _chars(word: Token, line: ImportedLine, plane: _Plane) -> Iterator[tuple[Char, Point]]:
    """Each with its centre in the file, or a guess at it."""
    shape = word.shape or line.shape
    text = _clean(word.text)
    glyphs = [(char, glyph) for glyph in word.glyphs for char in _clean(glyph.text)]
    if [char for char, _ in glyphs] != list(text):
        glyphs = [(char, Token(char)) for char in text]
    box, xs, ys = plane.box(shape), *zip(*shape.points, strict=True)
    (left, top), (right, bottom) = (plane.on_page(point) for point in ((min(xs), min(ys)), (max(xs), max(ys))))
    wide = max(xs) - min(xs) >= max(ys) - min(ys)
    forwards = (right - left if abs(right - left) >= abs(bottom - top) else bottom - top) >= 0
    forwards ^= line.flow == "rtl"
    for index, (char, glyph) in enumerate(glyphs):
        along = (index + 0.5 if forwards else len(glyphs) - index - 0.5) / len(glyphs)
        x, y = _centre(shape)
        guess = (min(xs) + along * (max(xs) - min(xs)), y) if wide else (x, min(ys) + along * (max(ys) - min(ys)))
        confidence = next((value for value in (glyph.confidence, word.confidence) if value is not None), 1.0)
        placed = Char(
            text=char,
            box=plane.box(glyph.shape) if glyph.shape else box,
            confidence=round(confidence, 3),
            runners_up=[(other, odds) for other, odds in glyph.runners_up if len(_clean(other)) == len(other) == 1],
        )
        yield placed, _centre(glyph.shape) if glyph.shape else guess


def _clean(text: str) -> str:
    """Accents are joined to their letters. Han is left alone, whose compatibility forms that would change."""
    text = " ".join(printable(text).replace("\ufeff", "").replace("\u200b", "").split())
    return unicodedata.normalize("NFC", text) if any(map(unicodedata.combining, text)) else text
