"""Pages as the three formats see them: regions, lines, words and glyphs, outlined on the scan."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import count, groupby
from statistics import fmean
from typing import Literal

from pydantic import BaseModel

from chengpin.core.text import printable
from chengpin.records import Block, Box, Char, Geometry, Line, Page

Flow = Literal["ltr", "rtl", "ttb"]
Kind = Literal["text", "picture", "table", "cell", "rule", "unread"]
_LANGUAGES = {"simplified": "zh-Hans", "traditional": "zh-Hant", "mixed": "zh"}


class ReadImage(BaseModel):
    """One image, with the page or the two pages that were read on it."""

    name: str
    """Its path from the file that is written, or its URL."""
    pages: list[Page]

    @property
    def size(self) -> tuple[int, int]:
        return self.pages[0].geometry.scan_size

    @property
    def dpi(self) -> float | None:
        return self.pages[0].dpi


@dataclass(frozen=True)
class Outline:
    points: tuple[tuple[int, int], ...]
    """Clockwise, from the top left corner of the upright page."""

    @classmethod
    def of(cls, box: Box, geometry: Geometry) -> "Outline":
        width, height = geometry.scan_size
        corners = [(box.left, box.top), (box.right, box.top), (box.right, box.bottom), (box.left, box.bottom)]
        points = (geometry.to_scan(x, y) for x, y in corners)
        return cls(tuple((min(max(round(x), 0), width), min(max(round(y), 0), height)) for x, y in points))

    @property
    def box(self) -> Box:
        xs, ys = zip(*self.points, strict=True)
        return Box(min(xs), min(ys), max(xs), max(ys))

    def __str__(self) -> str:
        return " ".join(f"{x},{y}" for x, y in self.points)


@dataclass(frozen=True)
class Glyph:
    id: str
    outline: Outline
    text: str
    confidence: float
    runners_up: list[tuple[str, float]]


@dataclass(frozen=True)
class Word:
    """What stands between spaces. Chinese has few, and readers put one between any two words."""

    id: str
    outline: Outline
    glyphs: list[Glyph]

    @property
    def text(self) -> str:
        return "".join(glyph.text for glyph in self.glyphs)

    @property
    def confidence(self) -> float:
        return fmean(glyph.confidence for glyph in self.glyphs)


@dataclass(frozen=True)
class TextLine:
    id: str
    outline: Outline
    flow: Flow
    size: float
    words: list[Word]

    @property
    def text(self) -> str:
        return " ".join(word.text for word in self.words)

    @property
    def confidence(self) -> float:
        return fmean(glyph.confidence for word in self.words for glyph in word.glyphs)


@dataclass(frozen=True)
class Region:
    id: str
    kind: Kind
    outline: Outline
    angle: float
    """Degrees clockwise that set it upright, above -180 and up to 180."""
    language: str = ""
    lines: list[TextLine] = field(default_factory=list)
    parts: list["Region"] = field(default_factory=list)
    """A table's cells, or the text on a picture or on a table whose grid is not known."""
    place: tuple[int, int, int, int] | None = None
    """A cell's row and column, from 0, and how many of each it spans."""

    @property
    def flow(self) -> Flow:
        flows = [line.flow for line in self.lines] or ["ltr"]
        return max(flows, key=flows.count)

    @property
    def is_content(self) -> bool:
        """Whether it has a place in the reading order."""
        return self.kind not in ("rule", "unread")


def regions_of(image: ReadImage, number: int) -> list[Region]:
    """In reading order. `number` keeps their ids apart from those of other images."""
    ids = (f"p{number}_r{index}" for index in count(1))
    return [region for page in image.pages for region in _Placing(page, ids).regions()]


@dataclass(frozen=True)
class _Placing:
    page: Page
    ids: Iterator[str]

    def regions(self) -> Iterator[Region]:
        page = self.page
        margins = [*page.leaf.centre_text, *page.leaf.beside] if page.leaf else []
        for block in [*page.blocks, *(Block(box=line.box, lines=[line]) for line in margins)]:
            if block.kind != "text":
                yield self._figure(block)
            elif (region := self._region("text", block.box, block.lines)).lines:
                yield region
        yield from (self._region("rule", box) for box in page.rules)
        yield from (self._region("unread", box) for box in page.unread)

    def _figure(self, block: Block) -> Region:
        boxes = [block.box, *map(_extent, block.lines), *(cell.box for cell in block.grid)]
        figure, rest = self._region(block.kind, Box.around(boxes)), block.lines
        for cell in block.grid:
            held = [line for line in rest if cell.box.holds(line.box)]
            rest = [line for line in rest if not cell.box.holds(line.box)]
            place = cell.row, cell.column, cell.row_span, cell.column_span
            figure.parts.append(self._region("cell", cell.box, held, place))
        if rest:
            figure.parts.append(self._region("text", Box.around(line.box for line in rest), rest))
        return figure

    def _region(
        self, kind: Kind, box: Box, lines: list[Line] | None = None, place: tuple[int, int, int, int] | None = None
    ) -> Region:
        geometry, name, lines = self.page.geometry, next(self.ids), lines or []
        placed = (self._line(line, f"{name}_l{index}") for index, line in enumerate(lines, 1))
        return Region(
            id=name,
            kind=kind,
            outline=Outline.of(Box.around([box, *map(_extent, lines)]), geometry),
            angle=round(180 - (180 - 90 * geometry.quarter_turns - geometry.rotation) % 360, 2),
            language=_LANGUAGES.get(self.page.script, ""),
            lines=[line for line in placed if line.words],
            place=place,
        )

    def _line(self, line: Line, name: str) -> TextLine:
        runs = groupby(line.chars, lambda char: bool(printable(char.text).strip()))
        words = [list(chars) for inked, chars in runs if inked]
        return TextLine(
            id=name,
            outline=Outline.of(_extent(line), self.page.geometry),
            flow="ttb" if line.direction == "vertical" else "rtl" if line.leftwards else "ltr",
            size=line.size,
            words=[self._word(chars, f"{name}_w{index}") for index, chars in enumerate(words, 1)],
        )

    def _word(self, chars: list[Char], name: str) -> Word:
        geometry = self.page.geometry
        glyphs = [
            Glyph(
                id=f"{name}_g{index}",
                outline=Outline.of(char.box, geometry),
                text=printable(char.text),
                confidence=_share(char.confidence),
                runners_up=[
                    (text, _share(odds)) for text, odds in char.runners_up if printable(text).strip() == text != ""
                ],
            )
            for index, char in enumerate(chars, 1)
        ]
        return Word(name, Outline.of(Box.around(char.box for char in chars), geometry), glyphs)


def _extent(line: Line) -> Box:
    """PAGE wants each outline inside its parent's."""
    return Box.around([line.box, *(char.box for char in line.chars if char.text.strip())])


def _share(value: float) -> float:
    return min(max(value, 0.0), 1.0)
