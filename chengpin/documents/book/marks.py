"""The marks that call notes and that open them."""

import re
import unicodedata
from collections.abc import Iterator
from typing import Literal, NamedTuple

from chengpin.documents.book.parameters import CIRCLED
from chengpin.documents.book.rows import Row
from chengpin.intake.names import number_value

Family = Literal["circled", "number", "han", "star"]
_HAN = "[一二三四五六七八九十〇○]{1,3}"
_BRACKETED = rf"[\[［〔【(（] ?[注註]?(?:\d{{1,3}}|{_HAN}) ?[\]］〕】)）]"
_MARK = re.compile(rf"[(（]?{CIRCLED}[)）]?(?<=[)）])|{CIRCLED}|{_BRACKETED}|[*＊†]{{1,3}}")
_OPENING = re.compile(rf"({CIRCLED}{{2,}}|{_MARK.pattern}|\d{{1,3}}(?![\d年月日世个.%页頁，,—～\-]))[\s)]*")


class Key(NamedTuple):
    family: Family
    value: int


class Mark(NamedTuple):
    row: Row
    start: int
    end: int
    key: Key
    sure: bool
    """By its looks it can be nothing but a note's mark, as (3) in full size can."""

    @property
    def text(self) -> str:
        return self.row.text[self.start : self.end]


def key_of(mark: str) -> Key:
    if circled := re.search(CIRCLED, mark):
        return Key("circled", int(unicodedata.normalize("NFKC", circled[0])))
    if digits := re.search(r"\d+", mark):
        return Key("number", int(digits[0]))
    if han := re.search(_HAN, mark):
        return Key("han", number_value(han[0].replace("○", "〇")))
    return Key("star", len(mark) + 10 * ("†" in mark))


def opening_of(row: Row) -> re.Match[str] | None:
    """The mark that the row begins with, as group 1."""
    return _OPENING.match(row.text)


def marks_in(row: Row) -> Iterator[Mark]:
    """In the order of the row. One that begins a paragraph numbers a list, and one in a formula is a part of that."""
    spans = {found.span() for found in _MARK.finditer(row.text)}
    for start, end in row.raised:
        if re.fullmatch(r"\d{1,3}", row.text[start:end]) and not any(a <= start < b for a, b in spans):
            spans.add((start, end))
    for start, end in sorted(spans):
        text, before = row.text[start:end], row.text[:start].rstrip()[-1:]
        if row.pitch or any(a <= start < b for a, b, _ in row.formulas):
            continue
        is_raised = any(a < end and start < b for a, b in row.raised)
        is_power = text.isdigit() and before.isascii() and before.isalnum()
        is_distinct = text[0] in "〔" or bool(re.search(CIRCLED, text))
        follows_words = bool(before) and before not in "：:；;、" and not row.text[end:].startswith(("是", "、"))
        yield Mark(row, start, end, key_of(text), not is_power and (is_raised or (is_distinct and follows_words)))
