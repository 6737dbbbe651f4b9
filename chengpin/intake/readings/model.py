"""What the four formats have in common. Coordinates are still the file's own."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Literal

from chengpin.core.messages import Catalogue, Message

message = Catalogue(__name__)
Flow = Literal["ltr", "rtl", "ttb"]
Point = tuple[float, float]
_FARTHEST = 1e7


class Unusable(Exception):
    """The file cannot be a page's reading. The caller knows its name and tells the user."""

    def __init__(self, reason: Message) -> None:
        super().__init__(reason)
        self.reason = reason


@dataclass(frozen=True)
class Shape:
    points: tuple[Point, ...]

    @classmethod
    def box(cls, left: float, top: float, right: float, bottom: float) -> "Shape":
        return cls(((left, top), (right, top), (right, bottom), (left, bottom)))

    @classmethod
    def polygon(cls, values: list[float]) -> "Shape | None":
        return cls(tuple(zip(values[::2], values[1::2], strict=False))) if len(values) >= 4 else None

    @classmethod
    def around(cls, shapes: Iterable["Shape | None"]) -> "Shape | None":
        points = [point for shape in shapes if shape for point in shape.points]
        if not points:
            return None
        xs, ys = zip(*points, strict=True)
        return cls.box(min(xs), min(ys), max(xs), max(ys))

    @property
    def is_box(self) -> bool:
        return len({x for x, _ in self.points}) <= 2 and len({y for _, y in self.points}) <= 2


@dataclass(frozen=True)
class Token:
    """A word or a glyph. Where a file goes no finer than lines, it is a whole line."""

    text: str
    shape: Shape | None = None
    confidence: float | None = None
    glyphs: tuple["Token", ...] = ()
    runners_up: tuple[tuple[str, float], ...] = ()


@dataclass(frozen=True)
class ImportedLine:
    shape: Shape
    words: list[Token]
    flow: Flow | None = None

    @property
    def text(self) -> str:
        return " ".join(word.text for word in self.words)


@dataclass(frozen=True)
class ImportedRegion:
    kind: Literal["text", "picture", "table"]
    shape: Shape | None
    lines: list[ImportedLine] = field(default_factory=list)


@dataclass(frozen=True)
class ImportedPage:
    """The reading of one image."""

    regions: list[ImportedRegion]
    size: Point | None = None
    units_per_inch: float | None = None
    """None for pixels."""
    ordered: bool = True
    """Whether the regions are in reading order."""
    quarter_turns: int = 0
    """Clockwise, that the image was given before it was read."""
    source: str = ""
    """The file's URL."""

    def lines(self) -> list[ImportedLine]:
        return [line for region in self.regions for line in region.lines]


def line_of(shape: Shape | None, words: Iterable[Token], flow: Flow | None = None) -> list[ImportedLine]:
    """None, if it has no text."""
    words = [word for word in words if word.text.strip()]
    if not words:
        return []
    if not (shape := shape or Shape.around(word.shape for word in words)):
        raise Unusable(message("reading.no-coordinates", text=words[0].text[:20]))
    return [ImportedLine(shape, words, flow)]


def number(value: object) -> float:
    try:
        found = float(value)  # type: ignore[arg-type]
    except (TypeError, ValueError, OverflowError):
        found = math.nan
    if not abs(found) < _FARTHEST:
        raise Unusable(message("reading.not-a-number", value=str(value)[:40]))
    return found


def numbers(text: str | None) -> list[float]:
    return [number(part) for part in re.split(r"[\s,()]+", text or "") if part]


def share(value: object, whole: float = 1) -> float | None:
    """A confidence from 0 to 1. Some programs write per cent where the format wants a share."""
    if value is None or value == "":
        return None
    found = number(value.replace(",", ".") if isinstance(value, str) else value) / whole
    return min(max(found / 100 if found > 1.01 else found, 0.0), 1.0)


def size_of(width: object, height: object) -> Point | None:
    size = number(width or 0), number(height or 0)
    return size if min(size) > 0 else None
