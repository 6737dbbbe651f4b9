"""Rows into paragraphs, across columns and pages."""

import re
from dataclasses import dataclass, field
from itertools import pairwise
from statistics import median

from chengpin.core.text import is_wide, joined
from chengpin.documents.book.model import Element, NoteMark, PageStart, Paragraph, Span, Unreadable
from chengpin.documents.book.notes import Call
from chengpin.documents.book.rows import BodyType, BookPage, Row

_ITEM = re.compile(
    r"[•●○◆◇■□▪⋄★▷▶·–-]\s*\S|[(（]?(\d{1,2}|[a-z]|[ivx]{1,4})[)）.、](?!\d)|[①-⑳]"
    r"|[(（][一二三四五六七八九十]+[)）]|[\[［]\w+[\]］] |【"
)
_CLOSED = re.compile(r"[。！？…：:.!?；;□][”’」』）)]*[\d①-⑳]*$")
_CODE_LIKE = re.compile(r"[{};]\s*$|^\s*([$#>]|//|</?\w)|\w\(.*\)|\w[._]\w| = ")


@dataclass(frozen=True)
class Margins:
    """In ems, from the row to the edges of its column."""

    indent: float
    shortfall: float


def margins(leaf: BookPage, body: BodyType) -> dict[Row, Margins]:
    found = {}
    for row in leaf.rows:
        column = [
            o.box
            for o in leaf.rows
            if min(o.box.right, row.box.right) - max(o.box.left, row.box.left) > 0.5 * min(o.box.width, row.box.width)
        ]
        full = [box for box in column if 0.85 * body.measure < box.width < 1.12 * body.measure]
        if len(full) < 2:
            widest = sorted(box.width for box in column or [row.box])[len(column) * 3 // 4]
            full = [box for box in column if 0.85 * widest <= box.width <= 1.15 * widest] or [row.box]
        lefts = sorted(box.left for box in full)
        left: float = lefts[len(lefts) // 5]
        right = (
            median(box.right for box in full)
            if len(full) >= 3
            else max(left + body.measure, *(box.right for box in full))
        )
        if len(full) < 3:  # the few lines may all be indented
            left = (
                min(left, max(box.right for box in full) - body.measure)
                if full[0].width > 0.85 * body.measure
                else left
            )
            right = max(left + body.measure, *(box.right for box in full))
        # An opening mark's ink lies in the far half of its square.
        hanging = 0.5 if row.text[0] in "“‘（《〈「『【" else 0
        found[row] = Margins((row.box.left - left) / body.size - hanging, (right - row.box.right) / body.size)
    return found


def code_rows(rows: list[Row]) -> set[Row]:
    """Monospaced rows, with those beside them that are too short to measure or have a Chinese comment."""
    code = {
        row
        for row in rows
        if row.pitch
        and not row.role
        and not (row.han and _ITEM.match(row.text))
        and not re.search("[，。；]", row.text)
    }
    for ordered in (rows, rows[::-1]):
        for before, row in pairwise(ordered):
            plain = not row.han and (len(row.text) < 12 or _CODE_LIKE.search(row.text))
            near = before.page != row.page or abs(before.box.top - row.box.top) < 4.5 * max(row.size, before.size)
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
        row.fate = "text"
        if self._open is None or not self._continues(row, margin):
            self.close()
            row.opens = True
            alone = (
                margin.indent > 4 and margin.shortfall > -1 and row not in self.code and not self._is_full(margin, row)
            )
            self._open = Paragraph(
                kind="code" if row in self.code else "item" if _ITEM.match(row.text) else "line" if alone else "text",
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

    @staticmethod
    def _is_full(margin: Margins, row: Row) -> bool:
        return margin.shortfall < 1.5 and row.han > 14

    def _continues(self, row: Row, margin: Margins) -> bool:
        before, was = self._rows[-1]
        if row.role:
            return row.role == before.role or row.role.name == "run-on"
        if before.role and before.page == row.page:
            return False
        same_column = before.page == row.page and row.box.top > before.box.top
        extra_space = (row.box.top - before.box.bottom - self.body.gap) / self.body.size if same_column else 0
        interrupted = any(not isinstance(element, PageStart) for element in self._waiting)
        closed = bool(_CLOSED.search(before.text))
        if self._open and self._open.kind == "code":
            return row in self.code and extra_space < 4 and not interrupted
        if row in self.code and (closed or extra_space > 0.3 or margin.indent > 0.7):
            return False
        # An unjustified line falls short by as much as the word that would not fit.
        word = re.match(r"[\x21-\x7e]*", row.text)
        slack = (1.2 if closed else 3) + 0.5 * len(word[0] if word else "")
        resized = before.han > 3 and row.han > 3 and not 0.85 < row.size / before.size < 1.18
        if was.shortfall > slack or resized or (extra_space > (0.45 if closed else 1.5) and not interrupted):
            return False
        if _ITEM.match(row.text) and (
            closed
            or margin.indent > 0.7
            or (self._open and self._open.kind == "item" and margin.indent < was.indent + 0.5)
        ):
            return False
        step = margin.indent - was.indent
        if len(self._rows) == 1 and self._open and self._open.kind == "item":
            return not (closed and abs(step) < 0.5 and margin.indent > 1.2)
        if len(self._rows) == 1 and was.indent < 0.7 and not closed and is_wide(before.text[-1]) and margin.indent < 3:
            return True  # a hanging indent
        return margin.indent < 1.2 or step < -0.7 or (step < 0.7 and (len(self._rows) > 1 or not closed))


def _code_spans(spans: list[Span], rows: list[tuple[Row, Margins]]) -> list[Span]:
    """Gives each line its indent back."""
    pitch = median([row.pitch for row, _ in rows if row.pitch] or [rows[0][0].size / 2])
    starts = {page: min(row.box.left for row, _ in rows if row.page == page) for page in {row.page for row, _ in rows}}
    indents = iter(" " * round((row.box.left - starts[row.page]) / pitch) for row, _ in rows)
    result: list[Span] = [next(indents)]
    for span in spans:
        result.append(re.sub("\n", lambda _: "\n" + next(indents, ""), span) if isinstance(span, str) else span)
    return [span for span in result if span != ""]
