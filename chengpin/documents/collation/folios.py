"""What on one page may be its number. Only the neighbouring pages can tell which of these is."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from typing import Literal

from pydantic import BaseModel

from chengpin.core.parameters import Parameters
from chengpin.intake.names import number_value
from chengpin.records import Box, Char, Line, Page

Style = Literal["arabic", "roman", "spread", "leaf", "half-leaf", "edition"]
"""A spread that was left whole counts as one, and so does each half of a leaf. An edition is a newspaper's 版次."""
Edge = Literal["top", "bottom", "side", "centre"]

_HAN = "〇○零一二三四五六七八九十百廿卅"
_ALONE = re.compile(
    rf"[\W_第]*?(\d{{1,4}}|[ivxlc]{{1,7}}|[IVXLC]{{1,7}}|[{_HAN}]{{1,5}})(?: ?/ ?\d+)?[^\w。，；]*[页頁]?\W?"
)
_FIRST, _LAST = re.compile(r"\W*(\d{1,4})(?![.\d年月日%])"), re.compile(r"(?<![.\d])(\d{1,4})\W*$")
_EDITION = re.compile(rf"第 ?(\d{{1,2}}|[{_HAN}]{{1,3}}) ?版")
_ROMAN = [(100, "c"), (90, "xc"), (50, "l"), (40, "xl"), (10, "x"), (9, "ix"), (5, "v"), (4, "iv"), (1, "i")]


class FolioFinding(Parameters):
    reach: float = 0.3
    """The share of the page, from an edge, in which a number may stand."""
    rows_outside: int = 1
    """So many rows may stand between it and the edge."""
    head_length: int = 60
    """Characters: of a running head that begins or ends with the number."""
    head_depth: float = 0.08
    """The share of a newspaper's page that its head takes."""
    long_line: int = 8
    """Characters: of a line that shows how far the text goes."""
    full: float = 0.72
    """Text that stops before this share of the page ends early."""


FOLIO_FINDING = FolioFinding()


class Folio(BaseModel, frozen=True):
    value: int
    style: Style
    edge: Edge
    x: float
    y: float
    """Its middle, in shares of the page."""
    bare: bool
    """It is a line by itself."""
    confidence: float


class Signs(BaseModel, frozen=True):
    """All that collation needs of a page."""

    folios: tuple[Folio, ...] = ()
    blank: bool = False
    prose: bool = False
    """It has some long lines."""
    ends_early: bool = False
    """As a chapter's last page does, after which a blank one may not have been scanned."""
    half: Literal[0, 1, 2] = 0
    """1 for the first half of a leaf and 2 for the second, where its 版心 shows."""


def roman(value: int) -> str:
    text = ""
    for worth, symbol in _ROMAN:
        text, value = text + symbol * (value // worth), value % worth
    return text


ROMAN_VALUES = {roman(value): value for value in range(1, 200)}


def labels_of(style: Style, value: int) -> list[str]:
    """The printed numbers that a value stands for."""
    if style == "spread":
        return [str(2 * value), str(2 * value + 1)]
    if style == "half-leaf":
        return [f"{(value + 1) // 2}{'ba'[value % 2]}"]
    return [roman(value) if style == "roman" else str(value)]


def signs_of(page: Page, *, newspaper: bool = False, p: FolioFinding = FOLIO_FINDING) -> Signs:
    if newspaper:
        return Signs(folios=tuple(_editions(page, p)))
    half: Literal[0, 1, 2] = 0
    lines = list(page.lines())
    if leaf := page.leaf:
        if leaf.centre and leaf.right_columns in (0, len(leaf.columns)):
            half = 1 if leaf.right_columns else 2
        # A modern reprint numbers its pages too, outside the frame.
        outside = [line for line in [*lines, *leaf.beside] if not leaf.frame.holds(line.box)]
        folios = [*_leaf_numbers(page, half), *_page_numbers(page, outside, [leaf.frame], p)]
        return Signs(folios=tuple(folios), half=half)
    folios = list(_page_numbers(page, lines, [line.box for line in lines], p))
    ends = [line.box.along(page.direction).bottom for line in lines if len(line.chars) >= p.long_line]
    whole = Box(0, 0, page.width, page.height).along(page.direction)
    early = max(ends, default=whole.top) - whole.top < p.full * whole.height
    return Signs(folios=tuple(_with_spreads(folios)), blank=page.blank, prose=len(ends) > 1, ends_early=early)


def _page_numbers(page: Page, lines: Sequence[Line], others: Sequence[Box], p: FolioFinding) -> Iterator[Folio]:
    for line in lines:
        text, chars = _plain(line)
        if len(text) > p.head_length or not re.search(rf"[\d{_HAN}]|^\W*[ivxlcIVXLC]+\W*$", text):
            continue
        alone = None if text.endswith("。") else _ALONE.fullmatch(text)
        matches = (
            [alone] if alone else [] if re.search("[。；…]|，.*，", text) else [_FIRST.match(text), _LAST.search(text)]
        )
        edge = _edge(page, line, others, p) if any(matches) else None
        for found in (
            filter(None, matches) if edge and (alone or edge != "side" or line.direction == "vertical") else []
        ):
            style: Style = "roman" if found[1].lower() in ROMAN_VALUES else "arabic"
            if value := ROMAN_VALUES.get(found[1].lower()) or _value(found[1]):
                yield _folio(page, chars[found.start(1) : found.end(1)], value, style, edge or "side", bool(alone))


def _plain(line: Line) -> tuple[str, list[Char]]:
    """The text in plain forms, with the character that each letter comes from. ① is a note's mark, and stays."""
    forms = [
        c.text if "①" <= c.text <= "⒛" or c.text in "…，；" else unicodedata.normalize("NFKC", c.text)
        for c in line.chars
    ]
    return "".join(forms), [char for char, form in zip(line.chars, forms, strict=True) for _ in form]


def _value(number: str) -> int:
    is_number = number.isdecimal() or all(char in _HAN for char in number)
    return number_value(number.replace("○", "〇")) if is_number else 0


def _edge(page: Page, line: Line, others: Sequence[Box], p: FolioFinding) -> Edge | None:
    box, (x, y) = line.box, line.box.centre
    above = [other for other in others if other.bottom <= box.top]
    below = [other for other in others if other.top >= box.bottom]
    level = [other for other in others if other != box and other.top < y < other.bottom]
    beside_columns = any(other.height > 4 * max(line.size, box.height / 2) for other in level)
    if not beside_columns and y < p.reach * page.height and _rows(above) <= p.rows_outside:
        return "top"
    if not beside_columns and y > (1 - p.reach) * page.height and _rows(below) <= p.rows_outside:
        return "bottom"
    longest = max(max(other.width, other.height) for other in others)
    inner = [other for other in others if other != box and max(other.width, other.height) > 0.6 * longest]
    if x < p.reach * page.width and all(x < other.left for other in inner):
        return "side"
    return "side" if x > (1 - p.reach) * page.width and all(x > other.right for other in inner) else None


def _rows(boxes: Sequence[Box]) -> int:
    count, bottom = 0, -1
    for box in sorted(boxes, key=lambda box: box.top):
        count, bottom = count + (box.centre[1] > bottom), max(bottom, box.bottom)
    return count


def _folio(page: Page, chars: Sequence[Char], value: int, style: Style, edge: Edge, bare: bool) -> Folio:
    x, y = Box.around(char.box for char in chars).centre
    sure = round(min(char.confidence for char in chars), 3)
    x, y = round(x / page.width, 3), round(y / page.height, 3)
    return Folio(value=value, style=style, edge=edge, x=x, y=y, bare=bare, confidence=sure)


def _with_spreads(folios: list[Folio]) -> list[Folio]:
    for even in (folio for folio in folios if folio.style == "arabic" and folio.value % 2 == 0):
        for odd in folios:
            facing = (odd.x - 0.5) * (even.x - 0.5) < 0 and abs(odd.y - even.y) < 0.02 and odd.edge == even.edge
            if facing and (odd.style, odd.value) == ("arabic", even.value + 1):
                return [even.model_copy(update={"style": "spread", "value": even.value // 2})]
    return folios


def _leaf_numbers(page: Page, half: int) -> Iterator[Folio]:
    """In the lower part of the 版心, where the chapter's number is not."""
    assert page.leaf
    frame = page.leaf.frame
    for line in page.leaf.centre_text:
        number = line.text.removeprefix("第").rstrip("葉叶頁页張")
        if number and line.box.centre[1] > frame.centre[1] and (value := _value(number)):
            style: Style = "half-leaf" if half else "leaf"
            yield _folio(page, line.chars, 2 * value - 2 + half if half else value, style, "centre", True)


def _editions(page: Page, p: FolioFinding) -> Iterator[Folio]:
    """A sheet with two pages names two, and says nothing of order."""
    found = []
    for line in page.lines():
        text, chars = _plain(line)
        if line.box.centre[1] < p.head_depth * page.height and not re.search("[转轉见見接刊]", text):
            for match in _EDITION.finditer(text):
                found.append(
                    _folio(page, chars[match.start(1) : match.end(1)], _value(match[1]), "edition", "top", True)
                )
    if len({folio.value for folio in found}) == 1 and found[0].value:
        yield found[0]
