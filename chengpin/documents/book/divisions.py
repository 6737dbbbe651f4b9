"""Hanging the divisions in a tree, and saying what kind each is."""

import re

from chengpin.documents.book.model import Division, Paragraph
from chengpin.documents.book.numbering import CHAPTER, RANKS, named_kind, numbered
from chengpin.documents.book.parameters import DEFAULTS, StructureParameters


def tree(flat: list[tuple[int, Division]], stated: set[int], params: StructureParameters = DEFAULTS) -> list[Division]:
    """`flat` has each division with its level; `stated` has the ids of those whose kind is already settled."""
    top: list[Division] = []
    ancestors: list[tuple[int, Division]] = []
    for level, division in flat:
        while ancestors and ancestors[-1][0] >= level:
            ancestors.pop()
        (ancestors[-1][1].children if ancestors else top).append(division)
        if division.printed and division.kind != "contents":
            ancestors.append((level, division))
    for division in top:
        _name_kinds(division, None, stated, params)
    return top


def _name_kinds(division: Division, parent: Division | None, stated: set[int], params: StructureParameters) -> None:
    if id(division) not in stated:
        number = numbered(division.title, params)[0]
        if parent is not None and parent.kind != "part":
            division.kind = "section"
        elif (kind := named_kind(division.title, params)) and kind != "contents":
            division.kind = kind
        else:
            holds_chapters = any(numbered(child.title, params)[0] == "章" for child in division.children)
            is_part = holds_chapters or (number is not None and RANKS[number] < CHAPTER)
            division.kind = "part" if is_part and division.children and parent is None else "chapter"
    for child in division.children:
        _name_kinds(child, division, stated, params)
    _split_entries(division, params)


def _split_entries(division: Division, params: StructureParameters) -> None:
    """A dictionary's paragraphs open with 【headword】, and each headword is new."""

    def headword(element: object) -> re.Match[str] | None:
        first = element.spans[0] if isinstance(element, Paragraph) and element.spans else None
        return params.divisions.headword.match(first) if isinstance(first, str) else None

    words = [found[1] for element in division.content if (found := headword(element))]
    if len(set(words)) < max(
        params.divisions.least_entries,
        params.divisions.distinct_share * len(words),
        params.divisions.entry_share * len(division.content),
    ):
        return
    content, division.content = division.content, []
    entries: list[Division] = []
    page = division.page
    for element in content:
        if isinstance(element, Paragraph) and (found := headword(element)):
            entries.append(Division(kind="entry", title=found[1], page=page))
            element = Paragraph(spans=[found.string[found.end() :], *element.spans[1:]])
        (entries[-1] if entries else division).content.append(element)
        for part in element.spans if isinstance(element, Paragraph) else [element]:
            page = getattr(part, "page", page)
    division.children[:0] = entries
