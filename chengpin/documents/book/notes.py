"""Footnotes, and the marks in the text that call them."""

import re
import unicodedata

from chengpin.core.text import joined
from chengpin.documents.book.model import Note
from chengpin.documents.book.parameters import CIRCLED
from chengpin.documents.book.rows import BodyType, BookPage, Row

Call = tuple[int, int, int]
"""The start and end of a mark in its row, and the note's index."""


class Notes:
    def __init__(self) -> None:
        self.notes: list[Note] = []
        self.calls: dict[Row, list[Call]] = {}
        self.uncalled: dict[int, list[Note]] = {}
        """By page: notes whose mark was not found. They stay in the text."""
        self.rows: set[Row] = set()
        self._open: Note | None = None

    def take(self, leaf: BookPage, body: BodyType) -> None:
        params = body.params
        guessed = _note_rows(leaf, body)
        rows = [row for row in leaf.rows if (row.role.name == "note" if row.role else row in guessed)]
        self.rows.update(rows)
        leaf.remove(rows, "text")
        found: list[Note] = []
        if leaf.after_gap:
            self._open = None
        for row in rows:
            opening = params.notes.opening.match(row.text)
            # Plain digits open a note only when they are raised, or count on from the last.
            if (
                opening
                and opening[1].isascii()
                and opening[1].isdigit()
                and not any(start == 0 for start, _ in row.raised)
            ):
                earlier = [
                    int(note.mark) for note in [*self.notes[-1:], *found] if note.mark.isascii() and note.mark.isdigit()
                ]
                opening = opening if row is rows[0] or int(opening[1]) - 1 in earlier else None
            if opening or self._open is None:
                mark, text = (opening[1], row.text[opening.end() :]) if opening else ("", row.text)
                self._open = Note(mark=mark, text=text, page=leaf.index)
                found.append(self._open)
            else:
                self._open.text = joined(self._open.text, row.text)
        if not rows:
            self._open = None
        self._link(leaf, found)

    def _link(self, leaf: BookPage, found: list[Note]) -> None:
        marks = [
            (row, start, end)
            for row in leaf.rows
            for start, end in sorted(
                {*row.raised, *(m.span() for m in re.finditer(rf"{CIRCLED}|[\[〔]\d{{1,3}}[\]〕]", row.text))}
            )
            if not any(s < end and start < e and (s, e) != (start, end) and e - s > end - start for s, e in row.raised)
        ]
        in_order = len(marks) == len(found)
        for index, note in enumerate(found):
            same = (
                mark for mark in marks if note.mark and _value(mark[0].text[mark[1] : mark[2]]) == _value(note.mark)
            )
            place = marks[index] if in_order else next(same, None) or _plain_mark(leaf, note.mark)
            if place is None or any(
                start < place[2] and place[1] < end for start, end, _ in self.calls.get(place[0], [])
            ):
                self.uncalled.setdefault(leaf.index, []).append(note)
                continue
            note.mark = note.mark or place[0].text[place[1] : place[2]]
            self.calls.setdefault(place[0], []).append((place[1], place[2], len(self.notes)))
            self.notes.append(note)


def _value(mark: str) -> str:
    return unicodedata.normalize("NFKC", mark).strip("[]〔〕")


def _plain_mark(leaf: BookPage, mark: str) -> tuple[Row, int, int] | None:
    """A mark that was not seen to be raised, if it stands just once after a word or a stop."""
    pattern = re.compile(rf"(?<=[^\d\s.第]){re.escape(_value(mark))}(?![\d.年月日个%])")
    places = [(row, *found.span()) for row in leaf.rows for found in pattern.finditer(row.text)] if mark else []
    return places[0] if len(places) == 1 else None


def _note_rows(leaf: BookPage, body: BodyType) -> list[Row]:
    """Small type at the foot: under a rule, or from a circled number on."""
    params = body.params
    rows = leaf.rows
    small = len(rows)
    while small and (
        rows[small - 1].size < params.notes.size * body.size
        or len(rows[small - 1].text) < params.notes.measurable_length
        or not rows[small - 1].han
    ):
        small -= 1
    if small == len(rows):
        return []
    left = min(row.box.left for row in rows)
    for rule in leaf.rules:
        below = [row for row in rows if row.box.top > rule.top]
        short = rule.width < params.notes.rule_length * body.measure or (
            bool(below) and re.match(CIRCLED, below[0].text)
        )
        at_margin = abs(rule.left - left) < params.notes.rule_indent * body.size and not any(
            r.top > rule.bottom and r.width > params.notes.table_rule * rule.width for r in leaf.rules
        )
        if below and short and at_margin and len(below) <= len(rows) - small and len(below) < len(rows):
            sizes = sorted(row.size for row in below for _ in row.text)
            if sizes[len(sizes) // 2] < params.notes.ruled_size * body.size or params.notes.opening.match(
                below[0].text
            ):
                return below
    first = next(
        (
            index
            for index in range(max(small, 1), len(rows))
            if re.match(CIRCLED, rows[index].text) and rows[index].size < params.notes.size * body.size
        ),
        None,
    )
    return [] if first is None else rows[first:]
