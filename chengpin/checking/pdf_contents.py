"""What the pages of a PDF say and show."""

import ctypes
import zlib
from collections.abc import Collection
from contextlib import closing
from dataclasses import dataclass, replace
from pathlib import Path
from statistics import median

import pypdfium2.raw as raw
from pypdfium2 import PdfBitmap, PdfImage, PdfPage

from chengpin.checking.glances import SIDE, Glance, glance_at
from chengpin.checking.probes import of_each_page, opened_document
from chengpin.checking.wording import Wording, is_listing
from chengpin.intake.frame import refuse_if_too_large

_SAMPLED = 12


@dataclass(frozen=True)
class PageContent:
    text: Wording
    is_listing: bool
    images: int
    weight: float
    """About how many bytes of its images carry information."""
    glance: Glance | None = None
    """If the page was drawn."""
    undecodable: bool = False


def pdf_contents(path: Path, *, every_page: bool = False) -> list[PageContent]:
    """Every page's text is read. Unless all are asked for, those drawn are an even sample and the suspect ones."""
    pages = list(of_each_page(path, _listed))
    chosen = range(len(pages)) if every_page else _sample(len(pages)) | _suspects(pages)
    for index, (glance, undecodable) in zip(sorted(chosen), _drawn(path, chosen), strict=True):
        pages[index] = replace(pages[index], glance=glance, undecodable=undecodable)
    return pages


def pdf_page_count(path: Path) -> int:
    with opened_document(path) as document:
        return len(document)


def _sample(count: int) -> set[int]:
    """It depends on the count alone, so that a book's PDFs can be compared."""
    return {step * (count - 1) // (_SAMPLED - 1) for step in range(_SAMPLED if count else 0)}


def _suspects(pages: list[PageContent]) -> set[int]:
    """An image that is blank, wiped or gone holds far less than the others, which shows without decoding it."""
    usual = median(page.weight for page in pages) if pages else 0
    return {index for index, page in enumerate(pages) if page.weight < usual / 8}


def _images(page: PdfPage) -> list[PdfImage]:
    return list(page.get_objects([raw.FPDF_PAGEOBJ_IMAGE]))


def _listed(page: PdfPage) -> PageContent:
    weight, images = 0.0, _images(page)
    for image in images:
        width, height = ctypes.c_uint(), ctypes.c_uint()
        raw.FPDFImageObj_GetImagePixelSize(image, width, height)
        refuse_if_too_large(width.value, height.value)
        data = memoryview(image.get_data()).cast("B")
        middle = data[len(data) // 2 :][:2048]
        weight += len(data) * len(zlib.compress(middle, 1)) / max(len(middle), 1)
    with closing(page.get_textpage()) as text:
        words = text.get_text_bounded()  # a printer's slug may lie outside a blank page
    return PageContent(Wording.of(words), is_listing(words), len(images), weight)


def _drawn(path: Path, chosen: Collection[int]) -> list[tuple[Glance, bool]]:
    def draw(page: PdfPage) -> tuple[Glance, bool]:
        width, height = (max(round(side * SIDE / max(*page.get_size(), 1)), 1) for side in page.get_size())
        with closing(PdfBitmap.new_native(width, height, raw.FPDFBitmap_BGR)) as bitmap:
            bitmap.fill_rect((255, 255, 255, 255), 0, 0, width, height)
            raw.FPDF_RenderPageBitmap(bitmap, page, 0, 0, width, height, 0, 0)
            glance = glance_at(bitmap.to_pil())
        # pdfium draws nothing for an image that it cannot decode, and says nothing either.
        return glance, glance.blank and not all(map(_decodes, _images(page)))

    return list(of_each_page(path, draw, chosen))


def _decodes(image: PdfImage) -> bool:
    if bitmap := raw.FPDFImageObj_GetBitmap(image):
        raw.FPDFBitmap_Destroy(bitmap)
    return bool(bitmap)
