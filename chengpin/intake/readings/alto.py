"""ALTO, versions 1 to 4."""

from collections.abc import Iterator

from lxml import etree

from chengpin.core.messages import Catalogue
from chengpin.intake.readings.model import (
    Flow,
    ImportedLine,
    ImportedPage,
    ImportedRegion,
    Shape,
    Token,
    Unusable,
    line_of,
    number,
    numbers,
    share,
    size_of,
)
from chengpin.intake.readings.order import in_named_order

message = Catalogue(__name__)
_UNITS_PER_INCH = {"pixel": None, "mm10": 254.0, "inch1200": 1200.0}
_FLOWS: dict[str | None, Flow] = {"ltr": "ltr", "rtl": "rtl", "ttb": "ttb"}


def alto_pages(root: etree._Element) -> list[ImportedPage]:
    unit = (root.findtext("{*}Description/{*}MeasurementUnit") or "").strip().lower() or "pixel"
    if unit not in _UNITS_PER_INCH:
        raise Unusable(message("reading.unit", unit=unit[:40]))
    named = [name for ref in root.iter("{*}ElementRef") for name in ref.get("REF", "").split()]
    return [
        ImportedPage(
            regions=[_region(block) for block in _in_order(list(_blocks(page)), named)],
            size=size_of(page.get("WIDTH"), page.get("HEIGHT")),
            units_per_inch=_UNITS_PER_INCH[unit],
        )
        for page in root.iterfind("{*}Layout/{*}Page")
    ]


def _blocks(parent: etree._Element) -> Iterator[etree._Element]:
    for child in parent.iterchildren("{*}*"):
        name = etree.QName(child).localname
        if name == "TextBlock" or _kind(child) != "text":
            yield child
        else:
            yield from _blocks(child)


def _kind(block: etree._Element) -> str:
    name, kind = etree.QName(block).localname, block.get("TYPE", "").lower()
    if name == "Illustration":
        return "text" if kind == "unread" else "picture"
    return kind if name == "ComposedBlock" and kind in ("table", "picture") else "text"


def _in_order(blocks: list[etree._Element], named: list[str]) -> list[etree._Element]:
    """By the ReadingOrder, or else by IDNEXT, or else as they stand."""
    if named:
        return in_named_order(blocks, named, "ID")
    by_id = {block.get("ID", ""): block for block in blocks if block.get("ID")}
    following = {by_id.get(block.get("IDNEXT", "")) for block in blocks}
    chained: dict[etree._Element, None] = {}
    for start in sorted(blocks, key=lambda block: block in following):
        link: etree._Element | None = start
        while link is not None and link not in chained:
            chained[link] = None
            link = by_id.get(link.get("IDNEXT", ""))
    return list(chained)


def _region(block: etree._Element) -> ImportedRegion:
    lines = [line for element in block.iter("{*}TextLine") for line in _line(element, block.get("BASEDIRECTION"))]
    kind = _kind(block)
    return ImportedRegion(
        "table" if kind == "table" else "picture" if kind == "picture" else "text", _shape(block), lines
    )


def _line(line: etree._Element, usual: str | None) -> list[ImportedLine]:
    words = list(map(_word, line.iterfind("{*}String")))
    if words and line.find("{*}HYP") is not None and not words[-1].text.endswith("-"):
        words[-1] = Token(f"{words[-1].text}-", words[-1].shape, words[-1].confidence)
    return line_of(_shape(line), words, _FLOWS.get(line.get("BASEDIRECTION", usual)))


def _word(word: etree._Element) -> Token:
    text, glyphs = word.get("CONTENT", ""), tuple(map(_glyph, word.iterfind("{*}Glyph")))
    doubts = "".join(word.get("CC", "").split())  # a digit for each character, from 0 (sure) to 9
    if not glyphs and doubts.isdecimal() and len(doubts) == len(text):
        glyphs = tuple(Token(char, None, 1 - int(doubt) / 9) for char, doubt in zip(text, doubts, strict=True))
    return Token(text, _shape(word), share(word.get("WC")), glyphs)


def _glyph(glyph: etree._Element) -> Token:
    others = tuple((other.get("CONTENT", ""), share(other.get("VC")) or 0.0) for other in glyph.iterfind("{*}Variant"))
    return Token(glyph.get("CONTENT", ""), _shape(glyph), share(glyph.get("GC")), runners_up=others)


def _shape(element: etree._Element) -> Shape | None:
    polygon = element.find("{*}Shape/{*}Polygon")
    if polygon is not None and (shape := Shape.polygon(numbers(polygon.get("POINTS")))):
        return shape
    values = [element.get(name) for name in ("HPOS", "VPOS", "WIDTH", "HEIGHT")]
    if not all(values):
        return None
    left, top, width, height = map(number, values)
    return Shape.box(left, top, left + width, top + height)
