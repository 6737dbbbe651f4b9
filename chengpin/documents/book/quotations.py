"""What is set off from the prose: quotations, verse, epigraphs and the credits under them."""

import re
from collections.abc import Mapping, Sequence
from itertools import groupby
from typing import NamedTuple

from chengpin.documents.book.model import Element, PageStart, Paragraph
from chengpin.documents.book.rows import BodyType, Row
from chengpin.documents.book.spans import run_on

CREDIT = re.compile(r"(——?|――|──|--) ?[^\s—\-]")


class Margins(NamedTuple):
    """In ems, from the row to the edges of its column."""

    indent: float
    shortfall: float


Setting = Sequence[tuple[Row, Margins]]
"""How a paragraph's rows stand."""


def is_credit(row: Row, margin: Margins, body: BodyType) -> bool:
    return bool(CREDIT.match(row.text)) and margin.indent > body.params.paragraphs.line_indent


def set_off(content: list[Element], settings: Mapping[int, Setting], body: BodyType) -> list[Element]:
    """A division's content with those kinds told. `settings` are by the id of each paragraph that is not marked."""
    paragraphs = [element for element in content if isinstance(element, Paragraph)]
    for before, paragraph in zip([None, *paragraphs], paragraphs, strict=False):
        if paragraph.kind in ("text", "line") and (setting := settings.get(id(paragraph))):
            goes_on = before is not None and before.kind == "quotation" and id(before) in settings
            if _is_quoted(setting, body, settings[id(before)] if goes_on else None):
                paragraph.kind = "quotation"
    if len(paragraphs) > 1 and all(p.kind == "quotation" and id(p) in settings for p in paragraphs):
        for paragraph in paragraphs:  # a division that is all in smaller type quotes nothing
            paragraph.kind = "text"
    content = _with_verse(content, settings, body)
    rest = [element for element in content if not isinstance(element, PageStart)]
    while count := _epigraph(rest, settings, body):
        for element in rest[:count]:
            assert isinstance(element, Paragraph)
            element.kind = "epigraph"
        rest = rest[count + 1 :]
    return content


def _epigraph(opening: Sequence[Element], settings: Mapping[int, Setting], body: BodyType) -> int:
    """How many of these paragraphs stand above a credit, if they are few and short."""
    p = body.params.quotations
    kinds = [element.kind if isinstance(element, Paragraph) else "" for element in opening[: p.epigraph_paragraphs + 1]]
    count = kinds.index("credit") if "credit" in kinds else 0
    own = [settings.get(id(element), ()) for element in opening[:count]]
    allowed = {"line", "quotation", "verse", *["text"] * (count == 1)}
    return count if set(kinds[:count]) <= allowed and all(own) and sum(map(len, own)) <= p.epigraph_rows else 0


def _is_quoted(setting: Setting, body: BodyType, before: Setting | None) -> bool:
    """Every line is set in, or the type is smaller."""
    p, (first, _) = body.params.quotations, setting[0]
    if sum(row.han for row, _ in setting) < p.least_han:
        return False
    if len(setting) == 1:
        return (
            before is not None
            and abs(first.size / before[0][0].size - 1) < 0.05
            and abs(setting[0][1].indent - before[0][1].indent) < 0.6
        )
    is_inset = (
        all(p.indent < margin.indent < p.deepest for _, margin in setting[1:])
        and setting[0][1].indent > setting[1][1].indent - 0.6
    )
    is_smaller = all(row.size < p.smaller * body.size for row, _ in setting if row.han > p.least_han)
    return (is_inset or (is_smaller and first.han > p.least_han)) and setting[0][1].shortfall < p.deepest


def _with_verse(content: list[Element], settings: Mapping[int, Setting], body: BodyType) -> list[Element]:
    p = body.params.quotations

    def is_line(element: Element) -> bool:
        setting = settings.get(id(element), ())
        if not isinstance(element, Paragraph) or element.kind not in ("text", "line") or len(setting) != 1:
            return False
        row, margin = setting[0]
        return (
            margin.shortfall > p.verse_shortfall
            and margin.indent > p.indent
            and row.han > 2
            and 4 * row.han > 3 * len(row.text) - 6
        )

    result: list[Element] = []
    for short, run in groupby(content, is_line):
        lines = list(run)
        if short and len(lines) > 1 and _is_verse([settings[id(line)][0] for line in lines], body):
            first = lines[0]
            assert isinstance(first, Paragraph)
            for line in lines[1:]:
                assert isinstance(line, Paragraph)
                run_on(first.spans, line.spans, line_end="\n")
            first.kind, lines = "verse", [first]
        result += lines
    return result


def _is_verse(setting: Setting, body: BodyType) -> bool:
    """Short paragraphs of dialogue end their sentences. Verse runs on from line to line, or keeps a metre."""
    rows, indents = [row for row, _ in setting], [margin.indent for _, margin in setting]
    is_aligned = max(indents) - min(indents) < 2.6 or all(abs(m.indent - m.shortfall) < 2 for _, m in setting)
    if not is_aligned or any(re.search("[：:]|\\d{4}", row.text) for row in rows):
        return False
    metre = {len(clause) for row in rows for clause in re.findall(r"[\u3400-\u9fff]+", row.text)}
    runs_on = sum(row.text[-1] in "，、；" for row in rows[:-1]) >= (len(rows) - 1) / 3 and any(
        row.text[-1] in "，、；" for row in rows[:-1]
    )
    is_deep = min(indents) > body.params.quotations.verse_indent
    return (
        (len(metre) == 1 and metre <= {4, 5, 6, 7} and rows[-1].text[-1] in "。！？”」")
        or runs_on
        or (is_deep and len(rows) > 3)
    )
