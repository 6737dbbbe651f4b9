"""Rows into paragraphs, across columns and pages."""

import re
from dataclasses import dataclass, field
from itertools import pairwise
from statistics import median

from chengpin.core.text import is_wide, joined
from chengpin.documents.book.model import Element, NoteMark, PageStart, Paragraph, Span, Unreadable
from chengpin.documents.book.notes import Call
from chengpin.documents.book.parameters import StructureParameters
from chengpin.documents.book.rows import BodyType, BookPage, Row


@dataclass(frozen=True)
class Margins:
    """In ems, from the row to the edges of its column."""

    indent: float
    shortfall: float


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
        # An opening mark's ink lies in the far half of its square.
        hanging = 0.5 if row.text[0] in params.paragraphs.opening_marks else 0
        found[row] = Margins((row.box.left - left) / body.size - hanging, (right - row.box.right) / body.size)
    return found


def code_rows(rows: list[Row], params: StructureParameters) -> set[Row]:
    """Monospaced rows, with those beside them that are too short to measure or have a Chinese comment."""
    code = {
        row
        for row in rows
        if row.pitch
        and not row.role
        and not (row.han and params.paragraphs.item.match(row.text))
        and not re.search("[，。；]", row.text)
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


@dataclass
class Composer:
    """Takes a book's rows and other elements in order. What falls inside a paragraph waits until it ends."""

    body: BodyType
    calls: dict[Row, list[Call]]
    code: set[Row]
    content: list[Element] = field(default_factory=list)
    _waiting: list[Element] = field(default_factory=list)
    _open: Paragraph | None = None
    _rows: list[tuple[Row, Margins]] = field(default_factory=list)

    def add(self, element: Element) -> None:
        self._waiting.append(element)

    def close(self) -> None:
        if self._open and self._open.kind == "code":
            self._open.spans = _code_spans(self._open.spans, self._rows)
        self.content += self._waiting
        self._waiting, self._open, self._rows = [], None, []

    def add_row(self, row: Row, margin: Margins) -> None:
        params = self.body.params
        row.fate = "text"
        if self._open is None or not self._continues(row, margin):
            self.close()
            row.opens = True
            alone = (
                margin.indent > params.paragraphs.line_indent
                and margin.shortfall > -1
                and row not in self.code
                and not self._is_full(margin, row)
            )
            self._open = Paragraph(
                kind="code"
                if row in self.code
                else "item"
                if params.paragraphs.item.match(row.text)
                else "line"
                if alone
                else "text",
                spans=[],
            )
            self.content.append(self._open)
        spans = self._open.spans
        if spans and isinstance(last := spans[-1], str):
            spans[-1] = f"{last}\n" if self._open.kind == "code" else joined(last, row.text).removesuffix(row.text)
        spans += [element for element in self._waiting if isinstance(element, PageStart)]
        self._waiting = [element for element in self._waiting if not isinstance(element, PageStart)]
        for span in self._spans(row):
            if isinstance(span, str) and spans and isinstance(spans[-1], str):
                spans[-1] += span
            else:
                spans.append(span)
        self._rows.append((row, margin))

    def _spans(self, row: Row) -> list[Span]:
        special: list[tuple[int, int, Span]] = [
            (start, end, NoteMark(note=note)) for start, end, note in self.calls.get(row, [])
        ]
        special += [(offset, offset + 1, Unreadable(page=row.page, box=box)) for offset, box in row.unreadable.items()]
        spans: list[Span] = []
        done = 0
        for start, end, span in sorted(special, key=lambda found: found[0]):
            spans += [row.text[done:start], span]
            done = end
        return [span for span in [*spans, row.text[done:]] if span != ""]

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
