"""The pages of a delivered PDF, and its text, hidden or not, with the place of each character."""

import ctypes
import re
from collections.abc import Sequence
from contextlib import closing
from functools import partial

import pypdfium2 as pdfium
import pypdfium2.raw as raw
import pyvips

from chengpin.core.text import is_wide, printable
from chengpin.intake.pdfs import decode_pdf, opened_pdf, ordinary_form, pdf_bookmarks
from chengpin.records import Box
from chengpin.site.deliveries import Delivered
from chengpin.site.model import Content, Heading, PageSource, Sign


def pdf_content(delivered: Delivered, path: str, headings: Sequence[Heading] = ()) -> Content:
    """A book in one file. `headings` stand in where it has no bookmarks."""
    with delivered.fetch(path) as local:
        marks = [Heading(mark.title, mark.frame, mark.level) for mark in pdf_bookmarks(local)]
    return Content(pdf_sheets(delivered, path), marks or list(headings))


def pdf_sheets(delivered: Delivered, path: str, first: int = 1) -> list[PageSource]:
    with delivered.fetch(path) as local, opened_pdf(local) as document:
        labels = [printable(document.get_page_label(index)).strip() for index in range(len(document))]
    return [
        PageSource(
            names=[str(first + index)],
            label=f"第 {first + index} 页"
            + ("" if re.fullmatch(rf"|\[.*|{first + index}", label) else f"（原书 {label}）"),
            read=partial(_read, delivered, path, index),
            printed_number=int(label) if label.isdecimal() else None,
        )
        for index, label in enumerate(labels)
    ]


def pdf_text(delivered: Delivered, *paths: str) -> str:
    texts = []
    for path in paths:
        with delivered.fetch(path) as local, opened_pdf(local) as document:
            for index in range(len(document)):
                with closing(document[index]) as page:
                    texts.append(page.get_textpage().get_text_range())
    return printable("".join(texts))


def _read(delivered: Delivered, path: str, index: int) -> tuple[pyvips.Image, list[Sign]]:
    with delivered.fetch(path) as local:
        image = decode_pdf(local, index).image
    return image, pdf_signs(delivered, path, index, (image.width, image.height))


def pdf_signs(delivered: Delivered, path: str, index: int, size: tuple[int, int]) -> list[Sign]:
    """In pixels of an image of the page that has this size."""
    with delivered.fetch(path) as local, opened_pdf(local) as document:
        page = document[index]
        layer, place = page.get_textpage(), _to_pixels(page, size)
        signs: list[Sign] = []
        parted, high_surrogate = False, 0
        for number in _as_written(page, layer):
            code = raw.FPDFText_GetUnicode(layer, number)
            if 0xD800 <= code < 0xDC00:
                high_surrogate = code
                continue
            if 0xDC00 <= code < 0xE000 and high_surrogate:
                code, high_surrogate = 0x10000 + ((high_surrogate - 0xD800) << 10) + code - 0xDC00, 0
            char = ordinary_form(chr(min(code, 0x10FFFF)))
            if char.isspace() or not printable(char):
                parted = char.isspace()
                continue
            box = Box(*map(round, place.on_rect(*layer.get_charbox(number, loose=True))))
            if parted and signs and not is_wide(char) and not is_wide(signs[-1].text):
                signs.append(Sign(" ", signs[-1].box))
            signs.append(Sign(char, box.within(*size)))
            parted = False
    return signs


def _as_written(page: pdfium.PdfPage, layer: pdfium.PdfTextPage) -> list[int]:
    """pdfium sorts what stands level from left to right, which reverses a headline that is read from the right."""

    def address(pointer: ctypes.c_void_p) -> int | None:
        return ctypes.cast(pointer, ctypes.c_void_p).value

    ranks = {address(run.raw): rank for rank, run in enumerate(page.get_objects([raw.FPDF_PAGEOBJ_TEXT]))}
    places = [0]
    for number in range(layer.count_chars()):
        places.append(ranks.get(address(raw.FPDFText_GetTextObject(layer, number)), places[-1]))
    return sorted(range(layer.count_chars()), key=lambda number: places[number + 1])


def _to_pixels(page: pdfium.PdfPage, size: tuple[int, int]) -> pdfium.PdfMatrix:
    left, bottom, right, top = page.get_bbox()
    to_square = pdfium.PdfMatrix().translate(-left, -top).scale(1 / (right - left), -1 / (top - bottom))
    for _ in range(page.get_rotation() // 90):
        to_square = to_square.multiply(pdfium.PdfMatrix(0, 1, -1, 0, 1, 0))
    return to_square.scale(*size)
