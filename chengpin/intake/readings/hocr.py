"""hOCR, as XHTML or as HTML."""

import re
from collections.abc import Iterator
from itertools import groupby

from lxml import etree

from chengpin.intake.readings.model import (
    Flow,
    ImportedLine,
    ImportedPage,
    ImportedRegion,
    Shape,
    Token,
    line_of,
    numbers,
    share,
    size_of,
)

_LINES = {"ocr_line", "ocrx_line", "ocr_header", "ocr_footer", "ocr_caption", "ocr_textfloat", "ocr_pageno"}
_WORDS = {"ocrx_word", "ocr_word"}
_PICTURES = {"ocr_photo", "ocr_image", "ocr_linedrawing"}
_PROPERTY = re.compile(r'(\w+)\s+((?:"(?:\\.|[^"\\])*"|[^;])*)')


def hocr_pages(root: etree._Element) -> list[ImportedPage]:
    pages = []
    for page in _outermost(root, {"ocr_page"}):
        corners = numbers(_properties(page).get("bbox"))
        size = size_of(*corners[2:]) if len(corners) == 4 else None
        pages.append(ImportedPage(list(_regions(page)), size))
    return pages


def _regions(parent: etree._Element) -> Iterator[ImportedRegion]:
    """Lines that stand side by side in the markup are one region."""
    for are_lines, children in groupby(parent.iterchildren("{*}*"), _is_line):
        if are_lines:
            yield ImportedRegion("text", None, [line for child in children for line in _line(child)])
            continue
        for child in children:
            inner = list(_regions(child))
            if _classes(child) & {*_PICTURES, "ocr_table"}:
                lines = [line for region in inner for line in region.lines]
                yield ImportedRegion("table" if "ocr_table" in _classes(child) else "picture", _shape(child), lines)
            elif not inner and _classes(child) & {"ocr_par", "ocr_carea", "ocrx_block"}:
                yield ImportedRegion("text", None, _line(child))
            else:
                yield from inner


def _is_line(element: etree._Element) -> bool:
    """A header or a caption may be a line, as Tesseract has it, or may hold lines."""
    if _classes(element) & _LINES:
        return next(_outermost(element, _LINES), None) is None
    return bool(_classes(element) & _WORDS)


def _line(line: etree._Element) -> list[ImportedLine]:
    words, whole = list(map(_word, _outermost(line, _WORDS))), _word(line)
    # Some programs mark only some words, and an editor may type between them.
    if "".join(_text(line).split()) != "".join("".join(word.text for word in words).split()):
        words = [whole]
    flow: Flow | None = "ttb" if "vertical" in line.get("style", "") else "rtl" if line.get("dir") == "rtl" else None
    return line_of(whole.shape, words, flow)


def _word(word: etree._Element) -> Token:
    properties, text = _properties(word), _text(word)
    glyphs = [glyph for part in _outermost(word, {"ocrx_cinfo"}) for glyph in _glyphs(part)]
    if glyphs and "".join(glyph.text for glyph in glyphs) == "".join(text.split()):
        text = "".join(text.split()) if _classes(word) & _WORDS else text
    else:
        glyphs = _glyphs(word)
    return Token(text, _shape(word), share(properties.get("x_wconf"), 100), tuple(glyphs))


def _glyphs(element: etree._Element) -> list[Token]:
    properties, text = _properties(element), _text(element)
    edges, odds = numbers(properties.get("x_bboxes")), numbers(properties.get("x_confs") or properties.get("x_conf"))
    if len(edges) != 4 * len(text):
        return []
    return [
        Token(char, Shape.box(*edges[4 * i : 4 * i + 4]), share(odds[i], 100) if len(odds) == len(text) else None)
        for i, char in enumerate(text)
    ]


def _text(element: etree._Element) -> str:
    return " ".join("".join(_pieces(element)).split())


def _pieces(element: etree._Element) -> Iterator[str]:
    yield element.text or ""
    for child in element.iterchildren("{*}*"):
        # These hold other guesses at the same ink.
        is_guess = child.get("id", "").startswith(("lstm_choices", "symbol", "timestep"))
        if not is_guess and str(child.tag).rpartition("}")[2] != "del":
            yield from _pieces(child)
        yield child.tail or ""


def _outermost(parent: etree._Element, classes: set[str]) -> Iterator[etree._Element]:
    for child in parent.iterchildren("{*}*"):
        yield from [child] if _classes(child) & classes else _outermost(child, classes)


def _classes(element: etree._Element) -> set[str]:
    return set(element.get("class", "").split())


def _properties(element: etree._Element) -> dict[str, str]:
    return dict(_PROPERTY.findall(element.get("title", "")))


def _shape(element: etree._Element) -> Shape | None:
    properties = _properties(element)
    corners = numbers(properties.get("bbox"))
    return Shape.polygon(numbers(properties.get("poly"))) or (Shape.box(*corners) if len(corners) == 4 else None)
