"""PAGE 2019-07-15, which holds one image a file."""

from datetime import UTC, datetime

from lxml import etree
from lxml.builder import ElementMaker

from chengpin import __version__
from chengpin.core.text import printable
from chengpin.formats.interchange.layout import Glyph, Outline, ReadImage, Region, TextLine, Word, regions_of

_NAMESPACE = "http://schema.primaresearch.org/PAGE/gts/pagecontent/2019-07-15"
_E = ElementMaker(namespace=_NAMESPACE, nsmap={None: _NAMESPACE})
_TAGS = {"picture": "ImageRegion", "table": "TableRegion", "rule": "SeparatorRegion", "unread": "UnknownRegion"}
_DIRECTIONS = {"ltr": "left-to-right", "rtl": "right-to-left", "ttb": "top-to-bottom"}
_SCRIPTS = {"zh-Hans": "Hans - Han (Simplified variant)", "zh-Hant": "Hant - Han (Traditional variant)"}


def page_xml(image: ReadImage) -> bytes:
    regions = regions_of(image, 1)
    page = _E.Page(imageFilename=printable(image.name), imageWidth=str(image.size[0]), imageHeight=str(image.size[1]))
    if image.dpi:
        dpi = f"{image.dpi:g}"
        page.attrib.update({"imageXResolution": dpi, "imageYResolution": dpi, "imageResolutionUnit": "PPI"})
    # Readers that take text in this order pass over a region that it does not name, even inside one that it does.
    if order := [part.id for region in regions if region.is_content for part in (region, *region.parts)]:
        refs = (_E.RegionRefIndexed(index=str(index), regionRef=name) for index, name in enumerate(order))
        page.append(_E.ReadingOrder(_E.OrderedGroup(*refs, id="order")))
    page.extend(map(_region, regions))
    now = datetime.now(UTC).isoformat(timespec="seconds")
    metadata = _E.Metadata(_E.Creator(f"chengpin {__version__}"), _E.Created(now), _E.LastChange(now))
    return etree.tostring(_E.PcGts(metadata, page), encoding="UTF-8", xml_declaration=True, pretty_print=True)


def _region(region: Region) -> etree._Element:
    element: etree._Element = _E(_TAGS.get(region.kind, "TextRegion"), _coords(region.outline), id=region.id)
    if region.kind == "unread":
        element.set("comments", "unread")
    elif region.angle:
        element.set("orientation", f"{region.angle:g}")
    if region.place:
        place = dict(zip(("rowIndex", "columnIndex", "rowSpan", "colSpan"), map(str, region.place), strict=True))
        element.append(_E.Roles(_E.TableCellRole(**place)))
    if places := [part.place for part in region.parts if part.place]:
        element.set("rows", str(max(row + rows for row, _, rows, _ in places)))
        element.set("columns", str(max(column + columns for _, column, _, columns in places)))
    element.extend(map(_region, region.parts))
    if region.lines:
        element.set("readingDirection", _DIRECTIONS[region.flow])
        element.set("textLineOrder", "right-to-left" if region.flow == "ttb" else "top-to-bottom")
        if region.language:
            element.set("primaryLanguage", "Chinese")
        if region.language in _SCRIPTS:
            element.set("primaryScript", _SCRIPTS[region.language])
        element.extend(map(_line, region.lines))
        element.append(_E.TextEquiv(_E.Unicode("\n".join(line.text for line in region.lines))))
    return element


def _line(line: TextLine) -> etree._Element:
    parts = _coords(line.outline), *map(_word, line.words), _text(line.text, line.confidence)
    element: etree._Element = _E.TextLine(*parts, id=line.id, readingDirection=_DIRECTIONS[line.flow])
    return element


def _word(word: Word) -> etree._Element:
    parts = _coords(word.outline), *map(_glyph, word.glyphs), _text(word.text, word.confidence)
    element: etree._Element = _E.Word(*parts, id=word.id)
    return element


def _glyph(glyph: Glyph) -> etree._Element:
    readings = [(glyph.text, glyph.confidence), *glyph.runners_up]
    texts = (_text(text, odds, index=str(index)) for index, (text, odds) in enumerate(readings, 1))
    element: etree._Element = _E.Glyph(_coords(glyph.outline), *texts, id=glyph.id)
    return element


def _coords(outline: Outline) -> etree._Element:
    element: etree._Element = _E.Coords(points=str(outline))
    return element


def _text(text: str, confidence: float, **attributes: str) -> etree._Element:
    element: etree._Element = _E.TextEquiv(_E.Unicode(text), conf=f"{confidence:.3f}", **attributes)
    return element
