"""Headings by their looks: type size, weight, numbering and the space around them."""

import math
import re
from dataclasses import dataclass, field

from chengpin.core.text import is_wide
from chengpin.documents.book.levels import Style, nest
from chengpin.documents.book.model import DivisionKind
from chengpin.documents.book.numbering import RANKS, named_kind, numbered
from chengpin.documents.book.rows import BodyType, BookPage, Row

_NOT_A_HEADING = re.compile(r"[。，；,;：:、.]$|。.|：.{8}|^(图|圖|表|Fig|Table)\W*\d|[=<>{}→∈⊗∘]")
_LABELLED = re.compile(r"(定理|定义|命题|引理|推论|例|注记|约定|证明|练习)\s*[\d.]*(\s|$|[(（])")


@dataclass(eq=False)
class Heading:
    title: str
    page: int
    rows: list[Row] = field(default_factory=list)
    """Empty where an outline names a page on which the words were not found."""
    level: int | None = 0
    """None for a subheading that opens no division."""
    kind: DivisionKind | None = None


class HeadingClassifier:
    """Judges the rows of a book."""

    def __init__(self, leaves: list[BookPage], body: BodyType) -> None:
        self.body = body
        self.rows = [row for leaf in leaves for row in leaf.rows]
        self.position = {row: index for index, row in enumerate(self.rows)}

    def neighbour(self, row: Row, step: int) -> Row | None:
        """On the same page."""
        index = self.position[row] + step
        return self.rows[index] if 0 <= index < len(self.rows) and self.rows[index].page == row.page else None

    def space(self, row: Row, step: int) -> float:
        """Beyond the usual, in ems, above (-1) or below (1)."""
        other = self.neighbour(row, step)
        if other is None:
            return 1.0
        gap = other.box.top - row.box.bottom if step > 0 else row.box.top - other.box.bottom
        return 1.0 if gap < -2 * self.body.size else (gap - self.body.gap) / self.body.size

    def strength(self, row: Row) -> float:
        size = row.size / self.body.size
        return size * math.pow(max(self.body.boldness(row) / max(size, 1), 1), 0.3)

    def prominence(self, row: Row) -> float:
        """From 0 for body text to about 1 for a plain heading."""
        size, bold = row.size / self.body.size, self.body.boldness(row)
        sentence = bool(_NOT_A_HEADING.search(row.text))
        return (
            min(max(size - 1.05, 0) * 2, 0.5)
            + min(max(bold - 1.1, 0), 0.3)
            + min(max(self.space(row, -1), 0) * 0.3, 0.3)
            - 0.3 * sentence
            - 0.3 * bool(row.pitch)
        )

    def headings(self, taken: set[Row]) -> list[Heading]:
        """Those among the rows that no outline has taken, all at level 0."""
        found: list[Heading] = []
        for row in self.rows:
            if row in taken:
                continue
            if found and self._carries_on(found[-1], row):
                found[-1].rows.append(row)
                found[-1].title = joined_title(found[-1].rows)
            elif self._is_heading(row):
                found.append(Heading(row.text, row.page, [row]))
        return found

    def _is_heading(self, row: Row) -> bool:
        body, words = self.body, sum(char.isalpha() for char in row.text)
        if (
            not 2 - (row.text in "序跋") <= words <= (36 if row.han else 70)
            or row.confidence < 0.85
            or row.pitch
            or row.across
        ):
            return False
        if (
            _NOT_A_HEADING.search(row.text)
            or len(row.pieces) > 2
            or (not row.han and not re.search("[A-Za-z]{3}", row.text))
        ):
            return False
        number, size = numbered(row.text)[0], row.size / body.size
        above, below = self.space(row, -1), self.space(row, 1)
        short = row.box.width < 0.85 * body.measure or (size > 1.2 and number is not None)
        if size > (1.17 if row.han else 1.35):
            return above > 0.1 and (short or size > 1.4)
        if size > 1.1 and row.han and above > 0.8 and below > 0.5 and row.box.width < 0.4 * body.measure:
            return True
        if size < 0.9 or not short or _LABELLED.match(row.text):
            return False
        if body.boldness(row) > 1.3:
            return above > 0.25 and below > -0.2 and self.neighbour(row, 1) is not None
        set_off = above > 0.5 and (below > 0.2 or (number is not None and RANKS[number] <= RANKS["一、"]))
        return set_off and (named_kind(row.text) is not None or (number is not None and RANKS[number] <= RANKS["(一)"]))

    def _carries_on(self, heading: Heading, row: Row) -> bool:
        last = heading.rows[-1]
        if (
            self.neighbour(row, -1) is not last
            or len(heading.rows) >= 3
            or numbered(row.text)[0]
            or row.text[-1] in "。，"
        ):
            return False
        if not numbered(heading.title)[1]:  # 第八章, with its words on the next line
            return row.box.width < 0.9 * self.body.measure and self.space(row, -1) < 6
        alike = 0.92 < row.size / last.size < 1.08 and row.size > 1.15 * self.body.size
        return (
            alike and 0 < row.box.top - last.box.bottom < 1.1 * last.size and last.box.width > 0.45 * self.body.measure
        )

    def nested(self, headings: list[Heading]) -> list[Heading]:
        """With levels by numbering and type, for a book that has no outline of any kind."""
        styles = [Style(heading.title, 0, max(map(self.strength, heading.rows))) for heading in headings]
        for heading, level in zip(headings, nest(styles), strict=True):
            heading.level = level
        return headings


def joined_title(rows: list[Row]) -> str:
    title = rows[0].text
    for row in rows[1:]:
        broken = is_wide(title[-1]) and is_wide(row.text[0]) and numbered(title)[1]
        title += row.text if broken else f" {row.text}"
    return title


def tidy(title: str) -> str:
    """Without the spaces that spread 目　录 out, and with one after 第一章."""
    title = " ".join(title.split())
    if len(title) <= 9 and all(len(word) == 1 and is_wide(word) for word in title.split()):
        return title.replace(" ", "")
    return re.sub(r"^(第 ?[\d〇一二三四五六七八九十百]+ ?(?:部分|[章节節篇回]))(?=\w\w)", r"\1 ", title)
