"""The pages at either end that are not running text: covers, title pages and the copyright page."""

import re
import unicodedata

from chengpin.core.text import simplified
from chengpin.documents.book.model import Division, DivisionKind, Figure, Paragraph
from chengpin.documents.book.numbering import CHAPTER, RANKS, named_kind, numbered
from chengpin.documents.book.parameters import StructureParameters
from chengpin.documents.book.rows import BodyType, BookPage, Plate
from chengpin.records import Box


def _text(leaf: BookPage) -> str:
    return simplified(unicodedata.normalize("NFKC", "".join(row.text for row in leaf.every_row))).replace(" ", "")


def _is_display(leaf: BookPage, body: BodyType) -> bool:
    """A few large words or a picture, and no prose."""
    params = body.params
    rows = leaf.every_row
    prose = sum(row.han > params.covers.prose_han and ("，" in row.text or "。" in row.text) for row in rows)
    if prose > (params.covers.coloured_prose_rows if leaf.coloured else 1) or any(
        _opens_text(row.text, params) for row in rows if row.size > body.size
    ):
        return False
    large = (
        any(row.size > params.covers.display_size * body.size for row in rows)
        and len(rows) <= params.covers.display_rows
    )
    return large or (
        leaf.coloured and len(rows) < params.covers.picture_rows and any(isinstance(item, Plate) for item in leaf.items)
    )


def _opens_text(title: str, params: StructureParameters) -> bool:
    number = numbered(title, params)[0]
    return named_kind(title, params) is not None or (number is not None and RANKS[number] == CHAPTER)


def _as_image(leaf: BookPage, kind: DivisionKind, title: str) -> Division:
    text = "\n".join(row.text for row in leaf.every_row)
    for row in leaf.every_row:
        row.fate = "picture"
    leaf.items = []
    figure = Figure(kind="page", page=leaf.index, box=Box(0, 0, leaf.width, leaf.height), text=text)
    return Division(kind=kind, title=title, page=leaf.index, printed=False, content=[figure])


def take_cover(leaves: list[BookPage], body: BodyType, declared: bool) -> str | None:
    """If the first page is a cover, empties it and returns its largest words."""
    params = body.params
    first = leaves[0]
    if not (declared or (len(leaves) > 1 and _is_display(first, body) and not first.is_stated)):
        return None
    largest = max((row.size for row in first.every_row), default=0)
    words = "".join(row.text for row in first.every_row if row.size > params.covers.title_size * largest)
    _as_image(first, "front", "")
    return words.replace(" ", "") if not words.isascii() else words


def take_special_pages(leaves: list[BookPage], body: BodyType) -> tuple[list[Division], list[str]]:
    """Each as a division of its own, and the lines of the copyright page."""
    params = body.params
    divisions, imprint = [], []
    ends = {
        leaf.index: leaf
        for leaf in [*leaves[: params.covers.front_pages], *leaves[-params.covers.back_pages :]]
        if leaf.items and not leaf.is_stated
    }
    opening = True
    for leaf in ends.values():
        text = _text(leaf)
        words = sum(bool(re.search(word, text)) for word in params.covers.imprint_words)
        if (
            not re.search(params.covers.cataloguing_words, text)
            and sum(row.han > params.covers.prose_han and "，" in row.text for row in leaf.rows)
            > params.covers.preface_rows
        ):
            words = 0  # a preface that speaks of editions and print runs
        is_last = leaf is leaves[-1] and len(leaves) > 2 and not any(_opens_text(row.text, params) for row in leaf.rows)
        if (
            is_last
            and leaf.coloured
            and (re.search(params.covers.back_cover_marks, text) or len(leaf.rows) < params.covers.back_cover_rows)
            and words < params.covers.back_cover_words
        ):
            divisions.append(_as_image(leaf, "back", "封底"))
            imprint += [row.text for row in leaf.every_row if words]
        elif words >= params.covers.copyright_words or (
            words
            and "ISBN" in text
            and sum(row.text.endswith("。") for row in leaf.rows) < params.covers.copyright_sentences
            and leaf.index < params.covers.opening_pages
        ):
            imprint += [row.text for row in leaf.every_row]
            content = [
                item.figure if isinstance(item, Plate) else Paragraph(kind="line", spans=[item.text])
                for item in leaf.items
            ]
            for item in leaf.items:
                for row in item.rows if isinstance(item, Plate) else [item]:
                    row.fate = "picture" if isinstance(item, Plate) else "text"
            leaf.items = []
            divisions.append(
                Division(kind="copyright-page", title="版权页", page=leaf.index, printed=False, content=[*content])
            )
        elif (
            opening
            and leaf.index < params.covers.opening_pages
            and len(leaves) > 2
            and _is_display(leaf, body)
            and not _is_part_title(leaf, params)
        ):
            divisions.append(_as_image(leaf, "title-page", "扉页"))
        else:
            opening = False
    return divisions, imprint


def _is_part_title(leaf: BookPage, params: StructureParameters) -> bool:
    return bool(leaf.rows) and numbered(leaf.rows[0].text, params)[0] is not None
