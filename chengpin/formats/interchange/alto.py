"""ALTO 4.4: one file, with a Page for each image."""

from collections.abc import Collection
from pathlib import Path

from lxml import etree
from lxml.builder import ElementMaker

from chengpin import __version__
from chengpin.core.text import printable
from chengpin.formats.interchange.layout import Glyph, Outline, ReadImage, Region, TextLine, Word, regions_of

_NAMESPACE = "http://www.loc.gov/standards/alto/ns-v4#"
_E = ElementMaker(namespace=_NAMESPACE, nsmap={None: _NAMESPACE})


def write_alto(path: Path, images: Collection[ReadImage]) -> None:
    """`images` is gone through twice, with one in memory at a time."""
    names, groups = [], []
    for number, image in enumerate(images, 1):
        names.append(printable(image.name))
        if content := [region.id for region in regions_of(image, number) if region.is_content]:
            refs = (_E.ElementRef(ID=f"{name}_ref", REF=name) for name in content)
            groups.append(_E.OrderedGroup(*refs, ID=f"p{number}_order"))
    with path.open("wb") as stream, etree.xmlfile(stream, encoding="UTF-8") as file:
        file.write_declaration()
        with file.element(f"{{{_NAMESPACE}}}alto", nsmap={None: _NAMESPACE}, SCHEMAVERSION="4.4"):
            file.write("\n", _description(names), pretty_print=True)
            if groups:
                file.write(_E.ReadingOrder(*groups), pretty_print=True)
            with file.element(f"{{{_NAMESPACE}}}Layout"):
                for number, image in enumerate(images, 1):
                    file.write("\n", _page(image, number), pretty_print=True)


def _description(names: list[str]) -> etree._Element:
    # ALTO has one fileName a file, so each of several images is named under its Page's id.
    each = [_E.fileIdentifier(name, fileIdentifierLocation=f"p{n}") for n, name in enumerate(names, 1)]
    software = _E.processingSoftware(_E.softwareName("chengpin"), _E.softwareVersion(__version__))
    description: etree._Element = _E.Description(
        _E.MeasurementUnit("pixel"),
        _E.sourceImageInformation(_E.fileName(names[0]), *(each if len(names) > 1 else [])),
        _E.Processing(_E.processingCategory("contentGeneration"), software, ID="ocr"),
    )
    return description


def _page(image: ReadImage, number: int) -> etree._Element:
    size = {"WIDTH": str(image.size[0]), "HEIGHT": str(image.size[1])}
    space = _E.PrintSpace(*map(_block, regions_of(image, number)), HPOS="0", VPOS="0", **size)
    page: etree._Element = _E.Page(space, ID=f"p{number}", PHYSICAL_IMG_NR=str(number), **size)
    return page


def _block(region: Region) -> etree._Element:
    if region.kind in ("text", "cell"):
        block = _E.TextBlock(*map(_line, region.lines), BASEDIRECTION=region.flow)
        if region.language:
            block.set("LANG", region.language)
    elif region.kind == "rule":
        block = _E.GraphicalElement()
    elif region.kind == "table":
        block = _E.ComposedBlock(*map(_block, region.parts), TYPE="table")
    elif region.parts:
        picture = _placed(_E.Illustration(TYPE="picture"), f"{region.id}_picture", region.outline)
        block = _E.ComposedBlock(picture, *map(_block, region.parts), TYPE="picture")
    else:
        block = _E.Illustration(TYPE=region.kind)
    if region.angle:
        block.set("ROTATION", f"{region.angle:g}")
    return _placed(block, region.id, region.outline, shaped=True)


def _line(line: TextLine) -> etree._Element:
    words = [element for word in line.words for element in (_E.SP(), _string(word))][1:]
    return _placed(_E.TextLine(*words, BASEDIRECTION=line.flow), line.id, line.outline, shaped=True)


def _string(word: Word) -> etree._Element:
    # The schema takes only one code point for a glyph.
    glyphs = [_glyph(glyph) for glyph in word.glyphs] if len(word.text) == len(word.glyphs) else []
    return _placed(_E.String(*glyphs, CONTENT=word.text, WC=f"{word.confidence:.3f}"), word.id, word.outline)


def _glyph(glyph: Glyph) -> etree._Element:
    variants = (_E.Variant(CONTENT=text, VC=f"{odds:.3f}") for text, odds in glyph.runners_up if len(text) <= 3)
    return _placed(_E.Glyph(*variants, CONTENT=glyph.text, GC=f"{glyph.confidence:.3f}"), glyph.id, glyph.outline)


def _placed(element: etree._Element, name: str, outline: Outline, *, shaped: bool = False) -> etree._Element:
    box = outline.box
    element.set("ID", name)
    for key, value in {"HPOS": box.left, "VPOS": box.top, "WIDTH": box.width, "HEIGHT": box.height}.items():
        element.set(key, str(value))
    if shaped:
        element.insert(0, _E.Shape(_E.Polygon(POINTS=str(outline))))
    return element
