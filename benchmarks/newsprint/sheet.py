"""A page being composed, and the truth about all that is on it."""

from dataclasses import dataclass, field
from random import Random
from typing import Literal

from chengpin.documents.articles.roles import Role
from chengpin.records import Box, Char, Direction, Line

_WITHOUT_STOPS = str.maketrans("，。、！？：", "之也而乎者曰")


def box_of(left: float, top: float, right: float, bottom: float) -> Box:
    return Box(round(left), round(top), round(right), round(bottom))


def other(direction: Direction) -> Direction:
    return "vertical" if direction == "horizontal" else "horizontal"


@dataclass(eq=False)
class Item:
    kind: Literal["article", "picture", "advert", "furniture"]
    title: str = ""
    column: str = ""
    authors: list[str] = field(default_factory=list)
    boxes: list[Box] = field(default_factory=list)
    """Its area, less that of its `insets`."""
    insets: list[Box] = field(default_factory=list)


@dataclass(frozen=True)
class Style:
    """What the pages of one paper have in common. Lengths are in sizes of the body type."""

    pitch: float
    gutter: float
    measure: float
    space: float
    """Between articles."""
    indent: int
    ruled: float
    """How often a rule parts articles."""
    old: bool
    """Before the 1950s: rows run leftwards, and most stops are 、."""
    tinted: float
    pictorial: float
    loudness: float
    """The size of headlines."""
    stopped: bool


@dataclass
class Sheet:
    rng: Random
    width: int
    height: int
    em: int
    direction: Direction
    style: Style
    subjects: list[str] = field(default_factory=list)
    items: list[Item] = field(default_factory=list)
    lines: list[Line] = field(default_factory=list)
    pictures: list[tuple[Box, Item]] = field(default_factory=list)
    rules: list[Box] = field(default_factory=list)
    tints: list[Box] = field(default_factory=list)
    truth: dict[int, tuple[Item, Role]] = field(default_factory=dict)
    """By the id of a character."""

    def add(self, item: Item) -> Item:
        self.items.append(item)
        return item

    def chance(self, probability: float) -> bool:
        return self.rng.random() < probability

    def ems(self, least: float, most: float) -> float:
        return self.rng.uniform(least, most) * self.em


@dataclass(frozen=True)
class Pen:
    """Sets one item. Its coordinates are turned as by `Box.along`, so that one method serves both directions."""

    sheet: Sheet
    direction: Direction
    item: Item

    def on_page(self, box: Box) -> Box:
        return box if self.direction == "horizontal" else Box(-box.bottom, box.left, -box.top, box.right)

    def across(self, area: Box) -> tuple["Pen", Box]:
        """A pen for the other direction, and the area as that sees it."""
        direction = other(self.direction)
        return Pen(self.sheet, direction, self.item), self.on_page(area).along(direction)

    def write(self, text: str, left: float, top: float, size: float, role: Role, length: float | None = None) -> None:
        """One line, stretched or condensed to a length if one is given."""
        text = text if self.sheet.style.stopped else text.translate(_WITHOUT_STOPS)
        if not text.strip():
            return
        widths = [0.55 if char.isascii() else 1 for char in text]
        step = length / sum(widths) if length else size
        is_row = self.direction == "horizontal"
        leftwards = is_row and self.sheet.style.old and not text.isascii()
        x, sign = (left + step * sum(widths), -1) if leftwards else (left, 1)
        chars, upper, lower = [], round(top + 0.04 * size), round(top + 0.96 * size)
        for letter, width in zip(text, widths, strict=True):
            middle, half = x + sign * width * step / 2, 0.46 * width * min(step, size)
            x += sign * width * step
            if letter != " ":
                half *= 0.4 if letter in "，。、" else 1
                start, end = int(middle - half), int(middle + half) + 1
                box = Box(start, upper, end, lower) if is_row else Box(-lower, start, -upper, end)
                chars.append(Char(text=letter, box=box, runners_up=[]))
        whole = Box.around([chars[0].box, chars[-1].box])
        self.sheet.lines.append(Line(box=whole, direction=self.direction, size=size, chars=chars, leftwards=leftwards))
        self.sheet.truth.update(dict.fromkeys(map(id, chars), (self.item, role)))

    def picture(self, box: Box) -> None:
        if min(box.width, box.height) > self.sheet.em:
            self.sheet.pictures.append((self.on_page(box), self.item))

    def tint(self, box: Box) -> None:
        self.sheet.tints.append(self.on_page(box))

    def rule(self, left: float, top: float, right: float, bottom: float) -> None:
        self.sheet.rules.append(self.on_page(box_of(left, top, right, bottom).grown(max(self.sheet.em // 16, 1))))

    def frame(self, box: Box, open_sides: float = 0) -> None:
        left, top, right, bottom = box
        sides = (
            (left, top, right, top),
            (left, bottom, right, bottom),
            (left, top, left, bottom),
            (right, top, right, bottom),
        )
        for side in sides:
            if not self.sheet.chance(open_sides):
                self.rule(*side)


def length_of(text: str) -> float:
    """In sizes of its type."""
    return sum(0.55 if char.isascii() else 1 for char in text)
