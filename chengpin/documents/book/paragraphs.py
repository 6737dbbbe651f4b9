"""Rows into paragraphs, across columns and pages."""

import re
from dataclasses import dataclass, field
from itertools import pairwise
from statistics import median

from chengpin.core.text import is_wide
from chengpin.documents.book.model import Element, PageStart, Paragraph, ParagraphKind, Span
from chengpin.documents.book.parameters import StructureParameters
from chengpin.documents.book.quotations import CREDIT, Setting, is_credit
from chengpin.documents.book.quotations import Margins as Margins
from chengpin.documents.book.rows import BodyType, BookPage, Row
from chengpin.documents.book.spans import Call, run_on, spans_of


def margins(leaf: BookPage, body: BodyType) -> dict[Row, Margins]:
    params = body.params
    found = {}
    for row in leaf.rows:
        column = [
            o.box
            for o in leaf.rows
            if min(o.box.right, row.box.right) - max(o.box.left, row.box.left)
            > params.paragraphs.column_overlap * min(o.box.width, row.box.width)
        ]
        full = [
            box
            for box in column
            if params.paragraphs.full_shortest * body.measure
            < box.width
            < params.paragraphs.full_longest * body.measure
        ]
        if len(full) < 2:
            widest = sorted(box.width for box in column or [row.box])[len(column) * 3 // 4]
            full = [
                box
                for box in column
                if params.paragraphs.full_shortest * widest <= box.width <= params.paragraphs.column_longest * widest
            ] or [row.box]
        lefts = sorted(box.left for box in full)
        left: float = lefts[len(lefts) // 5]
        right = (
            median(box.right for box in full)
            if len(full) >= params.paragraphs.full_rows
            else max(left + body.measure, *(box.right for box in full))
        )
        if len(full) < params.paragraphs.full_rows:  # the few lines may all be indented
            left = (
                min(left, max(box.right for box in full) - body.measure)
                if full[0].width > params.paragraphs.full_shortest * body.measure
                else left
            )
            right = max(left + body.measure, *(box.right for box in full))
        left, right = _beside_insets(row, leaf, left, right, body)
        # An opening mark's ink lies in the far half of its square.
        hanging = 0.5 if row.text[0] in params.paragraphs.opening_marks else 0
        found[row] = Margins((row.box.left - left) / body.size - hanging, (right - row.box.right) / body.size)
    return found


def _beside_insets(row: Row, leaf: BookPage, left: float, right: float, body: BodyType) -> tuple[float, float]:
    """Text that flows around a picture or a side heading has narrower margins there."""
    for inset in leaf.insets:
        beside = [
            o.box
            for o in leaf.rows
            if not o.label and inset.top - body.size / 2 < o.box.centre[1] < inset.bottom + 1.6 * body.size
        ]
        if row.box in beside and len(beside) > 1:
            if left - body.size < inset.right <= row.box.left + body.size:
                left = max(left, min(box.left for box in beside if box.left > inset.right - body.size))
            elif right + body.size > inset.left >= row.box.right - body.size:
                right = min(right, max(box.right for box in beside if box.right < inset.left + body.size))
    return left, right


def code_rows(rows: list[Row], params: StructureParameters) -> set[Row]:
    """Monospaced rows, with those beside them that are too short to measure or have a Chinese comment."""
    code = {
        row
        for row in rows
        if row.pitch
        and not row.role
        and not (row.han and params.paragraphs.item.match(row.text))
        and not re.search("[，。；]", row.text)
        and not (row.han and CREDIT.match(row.text))
    }
    # Figures are all of one width in any type, and a short line may seem so by chance.
    paired = {row for pair in pairwise(rows) if set(pair) <= code for row in pair}
    code = {
        row for row in code if row in paired or params.paragraphs.code_like.search(row.text) or _is_set_apart(row, rows)
    }
    for ordered in (rows, rows[::-1]):
        for before, row in pairwise(ordered):
            plain = not row.han and (
                len(row.text) < params.paragraphs.short_code or params.paragraphs.code_like.search(row.text)
            )
            near = before.page != row.page or abs(before.box.top - row.box.top) < params.paragraphs.code_reach * max(
                row.size, before.size
            )
            if before in code and near and not row.role and (plain or re.match(r"\s*(//|#|/\*)", row.text)):
                code.add(row)
    return code


def _is_set_apart(row: Row, rows: list[Row]) -> bool:
    """A command by itself follows a sentence that introduces it."""
    before = rows[max(rows.index(row) - 1, 0)]
    return not row.han and (before is row or before.han > len(before.text) / 3)


@dataclass
class Composer:
    """Takes a book's rows and other elements in order. What falls inside a paragraph waits until it ends."""

    body: BodyType
    calls: dict[Row, list[Call]]
    code: set[Row]
    content: list[Element] = field(default_factory=list)
    hanging: bool = False
    """Whether entries begin at the margin and go on indented, as in an index."""
    settings: dict[int, Setting] = field(default_factory=dict)
    """By the id of each paragraph."""
    rows: dict[int, Setting] = field(default_factory=dict)
    """The same, with those whose kind a person has stated."""
    _waiting: list[Element] = field(default_factory=list)
    _open: Paragraph | None = None
    _rows: list[tuple[Row, Margins]] = field(default_factory=list)

    def add(self, element: Element) -> None:
        self._waiting.append(element)

    @property
    def last(self) -> Element | None:
        """Of the content so far, but for the starts of pages."""
        return next((e for e in reversed([*self.content[-3:], *self._waiting]) if not isinstance(e, PageStart)), None)

    def close(self) -> None:
        if self._open and self._open.kind == "code":
            self._open.spans = _code_spans(self._open.spans, self._rows)
        self.content += self._waiting
        self._waiting, self._open, self._rows = [], None, []

    def add_row(self, row: Row, margin: Margins) -> None:
        row.fate = "text"
        if self._open is None or not self._continues(row, margin):
            self.close()
            row.opens = True
            self._open = Paragraph(kind=self._kind(row, margin), spans=[])
            self.content.append(self._open)
            self.rows[id(self._open)] = self._rows
            if not row.role:
                self.settings[id(self._open)] = self._rows
        starts = [element for element in self._waiting if isinstance(element, PageStart)]
        self._waiting = [element for element in self._waiting if not isinstance(element, PageStart)]
        line_end = "\n" * (self._open.kind in ("code", "verse"))
        if self._open.kind == "code":
            row.looks, row.formulas = {}, []
        run_on(self._open.spans, spans_of(row, self.calls.get(row, [])), between=starts, line_end=line_end)
        self._rows.append((row, margin))

    def _kind(self, row: Row, margin: Margins) -> ParagraphKind:
        p = self.body.params.paragraphs
        if row.role and row.role.name in ("quotation", "verse", "epigraph", "credit"):
            return row.role.name
        if is_credit(row, margin, self.body) and not row.role:
            return "credit"
        if self.hanging:
            return "line"
        if row in self.code:
            return "code"
        if p.item.match(row.text):
            return "item"
        alone = margin.indent > p.line_indent and margin.shortfall > -1 and not self._is_full(margin, row)
        return "line" if alone else "text"

    def _is_full(self, margin: Margins, row: Row) -> bool:
        params = self.body.params
        return margin.shortfall < params.paragraphs.prose_shortfall and row.han > params.paragraphs.prose_han

    def _continues(self, row: Row, margin: Margins) -> bool:
        params = self.body.params
        before, was = self._rows[-1]
        if row.role:
            return row.role == before.role or row.role.name == "run-on"
        if before.role and before.page == row.page:
            return False
        if is_credit(row, margin, self.body):
            return False
        if self._open and self._open.kind == "credit":
            return (
                before.page == row.page
                and was.shortfall < 1 < margin.indent - 2
                and not params.paragraphs.closed.search(before.text)
                and before.text[-1] not in "）)》"
            )
        if self.hanging:
            is_set_in = margin.indent > self._rows[0][1].indent + params.paragraphs.same_indent
            return is_set_in and was.shortfall < params.paragraphs.open_shortfall
        same_column = before.page == row.page and row.box.top > before.box.top
        extra_space = (row.box.top - before.box.bottom - self.body.gap) / self.body.size if same_column else 0
        interrupted = any(not isinstance(element, PageStart) for element in self._waiting)
        closed = bool(params.paragraphs.closed.search(before.text))
        if self._open and self._open.kind == "code":
            return row in self.code and extra_space < params.paragraphs.code_space and not interrupted
        if row in self.code and (
            closed or extra_space > params.paragraphs.code_opening_space or margin.indent > params.paragraphs.indent
        ):
            return False
        # An unjustified line falls short by as much as the word that would not fit.
        word = re.match(r"[\x21-\x7e]*", row.text)
        slack = (
            params.paragraphs.closed_shortfall if closed else params.paragraphs.open_shortfall
        ) + params.paragraphs.letter_width * len(word[0] if word else "")
        resized = (
            before.han > params.paragraphs.measurable_han
            and row.han > params.paragraphs.measurable_han
            and not params.paragraphs.smaller < row.size / before.size < params.paragraphs.larger
            # A reader's underlining swells a row, and leaves its characters as far apart as they were.
            and (closed or abs(row.box.width * len(before.text) / (before.box.width * len(row.text)) - 1) > 0.06)
        )
        if (
            was.shortfall > slack
            or resized
            or (
                extra_space > (params.paragraphs.closed_space if closed else params.paragraphs.open_space)
                and not interrupted
            )
        ):
            return False
        if params.paragraphs.item.match(row.text) and (
            closed
            or margin.indent > params.paragraphs.indent
            or (self._open and self._open.kind == "item" and margin.indent < was.indent + params.paragraphs.same_indent)
        ):
            return False
        step = margin.indent - was.indent
        if len(self._rows) == 1 and self._open and self._open.kind == "item":
            return not (
                closed
                and abs(step) < params.paragraphs.same_indent
                and margin.indent > params.paragraphs.first_line_indent
            )
        if (
            len(self._rows) == 1
            and was.indent < params.paragraphs.indent
            and not closed
            and is_wide(before.text[-1])
            and margin.indent < params.paragraphs.hanging_indent
        ):
            return True  # a hanging indent
        return (
            margin.indent < params.paragraphs.first_line_indent
            or step < -params.paragraphs.indent
            or (step < params.paragraphs.indent and (len(self._rows) > 1 or not closed))
        )


def _code_spans(spans: list[Span], rows: list[tuple[Row, Margins]]) -> list[Span]:
    """Gives each line its indent back."""
    pitch = median([row.pitch for row, _ in rows if row.pitch] or [rows[0][0].size / 2])
    starts = {page: min(row.box.left for row, _ in rows if row.page == page) for page in {row.page for row, _ in rows}}
    indents = iter(" " * round((row.box.left - starts[row.page]) / pitch) for row, _ in rows)
    result: list[Span] = [next(indents)]
    for span in spans:
        result.append(re.sub("\n", lambda _: "\n" + next(indents, ""), span) if isinstance(span, str) else span)
    return [span for span in result if span != ""]
