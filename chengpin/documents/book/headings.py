"""Headings by their looks: type size, weight, numbering and the space around them."""

import math
import re
from dataclasses import dataclass, field

from chengpin.core.text import is_wide
from chengpin.documents.book.levels import Style, nest
from chengpin.documents.book.model import DivisionKind
from chengpin.documents.book.numbering import RANKS, named_kind, numbered
from chengpin.documents.book.parameters import DEFAULTS, StructureParameters
from chengpin.documents.book.rows import BodyType, BookPage, Row

_LABELS = ("aside", "title")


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
        params = self.body.params
        other = self.neighbour(row, step)
        if other is None:
            return 1.0
        gap = other.box.top - row.box.bottom if step > 0 else row.box.top - other.box.bottom
        return 1.0 if gap < -params.headings.column_jump * self.body.size else (gap - self.body.gap) / self.body.size

    def strength(self, row: Row) -> float:
        params = self.body.params
        size = row.size / self.body.size
        return size * math.pow(max(self.body.boldness(row) / max(size, 1), 1), params.headings.boldness_power)

    def prominence(self, row: Row) -> float:
        """From 0 for body text to about 1 for a plain heading."""
        params = self.body.params
        size, bold = row.size / self.body.size, self.body.boldness(row)
        sentence = self._is_running_text(row)
        return (
            min(
                max(size - params.headings.prominent_size, 0) * params.headings.size_weight,
                params.headings.most_for_size,
            )
            + min(max(bold - params.headings.prominent_boldness, 0), params.headings.most_for_boldness)
            + min(max(self.space(row, -1), 0) * params.headings.space_weight, params.headings.most_for_space)
            + params.headings.most_for_size * (row.label in _LABELS)
            - params.headings.sentence_penalty * sentence
            - params.headings.monospace_penalty * bool(row.pitch)
        )

    def headings(self, taken: set[Row]) -> list[Heading]:
        """Those among the rows that no outline has taken, all at level 0."""
        params = self.body.params
        found: list[Heading] = []
        for row in self.rows:
            if row in taken:
                continue
            if found and self._carries_on(found[-1], row):
                found[-1].rows.append(row)
                found[-1].title = joined_title(found[-1].rows, params)
            elif self._is_heading(row):
                found.append(Heading(row.text, row.page, [row]))
        return found

    def _is_heading(self, row: Row) -> bool:
        params = self.body.params
        if row.label == "aside":
            return True
        body, words = self.body, sum(char.isalpha() for char in row.text)
        if (
            not 2 - (row.text in params.headings.single_characters)
            <= words
            <= (params.headings.most_letters if row.han else params.headings.most_latin_letters)
            or row.confidence < params.headings.confidence
            or row.pitch
            or row.across
        ):
            return False
        if (
            self._is_running_text(row)
            or len(row.pieces) > 2
            or (not row.han and not re.search("[A-Za-z]{3}", row.text))
        ):
            return False
        number, size = numbered(row.text, params)[0], row.size / body.size
        above, below = self.space(row, -1), self.space(row, 1)
        short = row.box.width < params.headings.short_width * body.measure or (
            size > params.headings.numbered_size and number is not None
        )
        if size > (params.headings.large_size if row.han else params.headings.large_latin_size):
            return above > params.headings.large_space and (short or size > params.headings.display_size)
        if (
            size > params.headings.lone_size
            and row.han
            and above > params.headings.lone_above
            and below > params.headings.lone_below
            and row.box.width < params.headings.lone_width * body.measure
        ):
            return True
        if size < params.headings.least_size or not short or self._is_statement(row):
            return False
        if body.boldness(row) > params.headings.bold:
            return (
                above > params.headings.bold_above
                and below > params.headings.bold_below
                and self.neighbour(row, 1) is not None
            )
        set_off = above > params.headings.plain_above and (
            below > params.headings.plain_below or (number is not None and RANKS[number] <= RANKS["一、"])
        )
        return set_off and (
            named_kind(row.text, params) is not None or (number is not None and RANKS[number] <= RANKS["(一)"])
        )

    def _is_running_text(self, row: Row) -> bool:
        """A sentence, a caption or a formula."""
        params = self.body.params
        has_sign = any(sign in row.text for sign in params.headings.formula_signs)
        return has_sign or bool(params.headings.sentence.search(row.text))

    def _is_statement(self, row: Row) -> bool:
        params = self.body.params
        labels = params.headings.statement_labels
        return any(re.match(rf"{re.escape(label)}\s*[\d.]*(\s|$|[(（])", row.text) for label in labels)

    def _carries_on(self, heading: Heading, row: Row) -> bool:
        params = self.body.params
        last = heading.rows[-1]
        if (
            self.neighbour(row, -1) is not last
            or len(heading.rows) >= params.headings.most_rows
            or "aside" in (row.label, last.label)
            or numbered(row.text, params)[0]
            or row.text[-1] in "。，"
        ):
            return False
        if not numbered(heading.title, params)[1]:  # 第八章, with its words on the next line
            return (
                row.box.width < params.headings.words_width * self.body.measure
                and self.space(row, -1) < params.headings.words_space
            )
        alike = (
            params.headings.second_row_smallest < row.size / last.size < params.headings.second_row_largest
            and row.size > params.headings.second_row_size * self.body.size
        )
        return (
            alike
            and 0 < row.box.top - last.box.bottom < params.headings.second_row_gap * last.size
            and last.box.width > params.headings.first_row_width * self.body.measure
        )

    def nested(self, headings: list[Heading]) -> list[Heading]:
        """With levels by numbering and type, for a book that has no outline of any kind."""
        params = self.body.params
        styles = [Style(heading.title, 0, max(map(self.strength, heading.rows)), params) for heading in headings]
        for heading, level in zip(headings, nest(styles, params), strict=True):
            heading.level = None if heading.rows[0].label == "aside" else level
        return headings


def joined_title(rows: list[Row], params: StructureParameters) -> str:
    title = rows[0].text
    for row in rows[1:]:
        broken = bool(is_wide(title[-1]) and is_wide(row.text[0]) and numbered(title, params)[1])
        broken = broken and row.size > params.paragraphs.smaller * rows[0].size  # an author's name is smaller
        title += row.text if broken else f" {row.text}"
    return title


def tidy(title: str, params: StructureParameters = DEFAULTS) -> str:
    """Without the spaces that spread 目　录 out, and with one after 第一章."""
    title = " ".join(title.split())
    if len(title) <= params.headings.spread_length and all(len(word) == 1 and is_wide(word) for word in title.split()):
        return title.replace(" ", "")
    return re.sub(r"^(第 ?[\d〇一二三四五六七八九十百]+ ?(?:部分|[章节節篇回]))(?=\w\w)", r"\1 ", title)
