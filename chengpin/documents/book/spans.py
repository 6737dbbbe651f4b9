"""From a row's characters to the spans of a paragraph."""

from collections.abc import Sequence
from itertools import groupby

from chengpin.core.text import joined
from chengpin.documents.book.model import NoteMark, PageStart, Span, Styled, Unreadable, text_of
from chengpin.documents.book.rows import PLAIN, Row

Call = tuple[int, int, int]
"""The start and end of a mark in its row, and the note's index."""


def spans_of(row: Row, calls: Sequence[Call] = (), start: int = 0) -> list[Span]:
    special: list[tuple[int, int, Span]] = [(first, end, NoteMark(note=note)) for first, end, note in calls]
    special += row.formulas
    special += [(offset, offset + 1, Unreadable(page=row.page, box=box)) for offset, box in row.unreadable.items()]
    spans: list[Span] = []
    for first, end, span in sorted(special, key=lambda found: (found[0], -found[1])):
        if first >= start:
            spans += [*_styled(row, start, first), span]
            start = end
    return spans + _styled(row, start, len(row.text))


def _styled(row: Row, start: int, end: int) -> list[Span]:
    spans: list[Span] = []
    for look, run in groupby(range(start, end), lambda offset: row.looks.get(offset, PLAIN)):
        chars = [row.text[offset] for offset in run]
        # Each character has its own reading, even where two neighbours have the same.
        for text in chars if look.ruby else ["".join(chars)]:
            spans.append(text if look == PLAIN else Styled(text=text, emphasis=look.emphasis, ruby=look.ruby))
    return spans


def run_on(spans: list[Span], more: Sequence[Span], *, between: Sequence[PageStart] = (), line_end: str = "") -> None:
    """Adds the next row's spans. Without a `line_end`, Chinese runs on and Latin takes a space or mends a word."""
    last, following = spans[-1] if spans else None, "".join(map(text_of, more))
    if isinstance(last, str | Styled):
        text = text_of(last)
        ending = text + line_end if line_end else joined(text, following).removesuffix(following)
        spans[-1:] = _retexted(last, ending)
    elif spans and line_end:
        spans.append(line_end)
    for span in [*between, *more]:
        before = spans[-1] if spans else None
        if isinstance(span, str) and isinstance(before, str):
            spans[-1] = before + span
        elif isinstance(span, Styled) and isinstance(before, Styled) and _goes_with(before, span):
            spans[-1] = before.model_copy(update={"text": before.text + span.text})
        else:
            spans.append(span)


def _retexted(span: str | Styled, text: str) -> list[Span]:
    if isinstance(span, str):
        return [text]
    if text.startswith(span.text) and (span.ruby or {"raised", "lowered"} & set(span.emphasis) or "\n" in text):
        return [span, *filter(None, [text.removeprefix(span.text)])]
    return [span.model_copy(update={"text": text})]


def _goes_with(before: Styled, span: Styled) -> bool:
    return before.emphasis == span.emphasis and not before.ruby and not span.ruby
