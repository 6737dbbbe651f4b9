"""PAGE, of any year."""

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
_PICTURES = {"ImageRegion", "LineDrawingRegion", "GraphicRegion", "ChartRegion", "MapRegion"}
_FLOWS: dict[str | None, Flow] = {"left-to-right": "ltr", "right-to-left": "rtl", "top-to-bottom": "ttb"}


def page_xml_pages(root: etree._Element) -> list[ImportedPage]:
    return list(map(_page, root.iterfind("{*}Page")))


def _page(page: etree._Element) -> ImportedPage:
    named = [name for group in page.iterfind("{*}ReadingOrder") for name in _named(group)]
    regions = in_named_order(_regions(page), named, "id")
    return ImportedPage(
        regions=list(map(_region, regions)),
        size=size_of(page.get("imageWidth"), page.get("imageHeight")),
        ordered=bool(named) or len(regions) == 1,
    )


def _named(group: etree._Element) -> Iterator[str]:
    for member in _by_index(list(group.iterchildren("{*}*"))):
        yield from filter(None, [member.get("regionRef")])
        yield from _named(member)


def _by_index(elements: list[etree._Element]) -> list[etree._Element]:
    return sorted(elements, key=lambda element: number(element.get("index") or 0))


def _regions(parent: etree._Element) -> Iterator[etree._Element]:
    for child in parent.iterchildren("{*}*"):
        if (name := etree.QName(child).localname).endswith("Region"):
            yield child
            if name not in _PICTURES and name != "TableRegion":
                yield from _regions(child)


def _region(region: etree._Element) -> ImportedRegion:
    name = etree.QName(region).localname
    if name not in _PICTURES and name != "TableRegion":
        return ImportedRegion("text", _shape(region), _lines(region))
    lines = [line for part in region.iter("{*}TextRegion", "{*}TableCell") for line in _lines(part)]
    return ImportedRegion("picture" if name in _PICTURES else "table", _shape(region), lines)


def _lines(region: etree._Element) -> list[ImportedLine]:
    lines = [line for element in _by_index(region.findall("{*}TextLine")) for line in _line(element)]
    whole = _token(region)
    if lines or not whole.text or region.find("{*}TextRegion") is not None:
        return lines
    if "\n" in whole.text:
        raise Unusable(message("reading.no-coordinates", text=whole.text.split()[0][:20]))
    return line_of(whole.shape, [whole])


def _line(line: etree._Element) -> list[ImportedLine]:
    whole, words = _token(line), [_token(word) for word in line.iterfind("{*}Word")]
    # Editors correct a line's text and leave its words as they were.
    if whole.text and "".join(whole.text.split()) != "".join("".join(word.text for word in words).split()):
        words = [whole]
    stated = (element.get("readingDirection") for element in (line, *line.iterancestors()))
    return line_of(whole.shape, words, _FLOWS.get(next(filter(None, stated), None)))


def _token(element: etree._Element) -> Token:
    texts = [
        (
            (equivalent.findtext("{*}Unicode") or equivalent.findtext("{*}PlainText") or "").strip(),
            share(equivalent.get("conf")),
        )
        for equivalent in _by_index(element.findall("{*}TextEquiv"))
    ]
    glyphs = tuple(map(_token, element.iterfind("{*}Glyph")))
    text, confidence = texts[0] if texts else ("".join(glyph.text for glyph in glyphs), None)
    return Token(text, _shape(element), confidence, glyphs, tuple((other, odds or 0.0) for other, odds in texts[1:]))


def _shape(element: etree._Element) -> Shape | None:
    if (coords := element.find("{*}Coords")) is None:
        return None
    before_2013 = [number(point.get(axis)) for point in coords.iterfind("{*}Point") for axis in "xy"]
    return Shape.polygon(numbers(coords.get("points")) or before_2013)
