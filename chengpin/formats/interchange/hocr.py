"""hOCR 1.2, as XHTML that HTML parsers read too: one file, with an ocr_page for each image."""

from collections.abc import Iterable, Iterator
from html import escape
from pathlib import Path

from chengpin import __version__
from chengpin.core.text import printable
from chengpin.formats.interchange.layout import Outline, ReadImage, Region, TextLine, Word, regions_of

_CLASSES = {"picture": "ocr_photo", "table": "ocr_table", "rule": "ocr_separator", "unread": "ocr_noise"}
_CAPABILITIES = " ".join(
    ["ocr_page ocr_carea ocr_par ocr_line ocrx_word", *_CLASSES.values(), "ocrp_lang ocrp_dir ocrp_poly ocrp_wconf"]
)
_FLOWS = {"ltr": 'dir="ltr"', "rtl": 'dir="rtl"', "ttb": 'style="writing-mode: vertical-rl"'}


def write_hocr(path: Path, images: Iterable[ReadImage], title: str) -> None:
    with path.open("w", encoding="utf-8", newline="\n") as file:
        file.write(
            '<?xml version="1.0" encoding="UTF-8"?>\n<!DOCTYPE html>\n<html xmlns="http://www.w3.org/1999/xhtml">\n'
            f"<head>\n<title>{escape(printable(title))}</title>\n"
            '<meta http-equiv="Content-Type" content="text/html; charset=utf-8"/>\n'
            f'<meta name="ocr-system" content="chengpin {__version__}"/>\n'
            f'<meta name="ocr-capabilities" content="{_CAPABILITIES}"/>\n</head>\n<body>\n'
        )
        for number, image in enumerate(images, 1):
            file.writelines(f"{row}\n" for row in _page(image, number))
        file.write("</body>\n</html>\n")


def _page(image: ReadImage, number: int) -> Iterator[str]:
    name = printable(image.name).replace('"', '\\"')
    title = f'image "{name}"; bbox 0 0 {image.size[0]} {image.size[1]}; ppageno {number - 1}'
    if image.dpi:
        title += f"; scan_res {image.dpi:.0f} {image.dpi:.0f}"
    yield f'<div class="ocr_page" id="p{number}" title="{escape(title)}">'
    for region in regions_of(image, number):
        yield from _region(region)
    yield "</div>"


def _region(region: Region) -> Iterator[str]:
    yield f'<div class="{_CLASSES.get(region.kind, "ocr_carea")}" id="{region.id}" title="{_bbox(region.outline)}">'
    if any(part.place for part in region.parts):
        yield from _table(region.parts)
    else:
        for part in [region, *region.parts]:
            yield from _paragraph(part)
    yield "</div>"


def _table(cells: list[Region]) -> Iterator[str]:
    placed = [(cell.place, cell) for cell in cells if cell.place]
    yield "<table>"
    for index in range(max(row + rows for (row, _, rows, _), _ in placed)):
        yield "<tr>"
        for (row, _, rows, columns), cell in placed:
            if row == index:
                yield f'<td rowspan="{rows}" colspan="{columns}">'
                yield from _paragraph(cell)
                yield "</td>"
        yield "</tr>"
    yield "</table>"
    for rest in cells:
        if not rest.place:
            yield from _paragraph(rest)


def _paragraph(region: Region) -> Iterator[str]:
    if region.lines:
        language = f' lang="{region.language}"' if region.language else ""
        yield f'<p class="ocr_par" id="{region.id}_par"{language} title="{_bbox(region.outline)}">'
        yield from (_line(line, region.angle) for line in region.lines)
        yield "</p>"


def _line(line: TextLine, angle: float) -> str:
    polygon = " ".join(f"{x} {y}" for x, y in line.outline.points)
    title = f"{_bbox(line.outline)}; poly {polygon}; x_size {line.size:g}"
    if angle:
        title += f"; textangle {angle % 360:g}"
    words = " ".join(map(_word, line.words))
    return f'<span class="ocr_line" id="{line.id}" {_FLOWS[line.flow]} title="{title}">{words}</span>'


def _word(word: Word) -> str:
    boxes = " ".join(str(edge) for glyph in word.glyphs for edge in glyph.outline.box)
    odds = " ".join(f"{100 * glyph.confidence:.1f}" for glyph in word.glyphs)
    title = f"{_bbox(word.outline)}; x_wconf {100 * word.confidence:.0f}; x_bboxes {boxes}; x_confs {odds}"
    return f'<span class="ocrx_word" id="{word.id}" title="{title}">{escape(word.text)}</span>'


def _bbox(outline: Outline) -> str:
    return "bbox {} {} {} {}".format(*outline.box)
