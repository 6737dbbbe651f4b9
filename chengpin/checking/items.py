"""A tree as items of pages that can be read afresh. Each line's `Standard.items` lists its own."""

import ctypes
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

import pypdfium2.raw as raw
from pypdfium2 import PdfPage

from chengpin.checking.pdf_contents import pdf_page_count
from chengpin.checking.probes import opened_document
from chengpin.checking.tree import Damaged, Tree
from chengpin.intake.frame import Frame, Undecodable
from chengpin.intake.images import decode_image
from chengpin.intake.pdfs import decode_pdf
from chengpin.ocr.settings import Profile

_GRID = 100_000
"""pdfium gives places on a page only as whole pixels."""


class Placed(NamedTuple):
    """A character where the delivery says that it is, in shares of the page's width and height."""

    char: str
    left: float
    top: float
    right: float
    bottom: float


@dataclass(frozen=True)
class DeliveredText:
    text: str
    placed: list[Placed] = field(default_factory=list)


@dataclass(frozen=True)
class DeliveredPage:
    """Its functions may be called from any thread, and raise `Damaged`. Take an item's pages together."""

    path: str
    """Of the file that shows it."""
    name: str
    """What findings call it: its number in the item, or a newspaper's 版次."""
    profile: Profile
    frame: Callable[[], Frame]
    text: Callable[[], DeliveredText | None]
    """None where the standard asks for no text."""


@dataclass(frozen=True)
class DeliveredItem:
    """A book, a volume of an ancient book, or a newspaper's issue."""

    name: str
    pages: list[DeliveredPage]


@contextmanager
def _decoding() -> Iterator[None]:
    try:
        yield
    except (Undecodable, OSError) as error:
        raise Damaged(error) from error


def image_frame(tree: Tree, path: str) -> Frame:
    with _decoding(), tree.store.fetch(path) as local:
        return decode_image(local, 0)


def pdf_frame(tree: Tree, path: str, index: int) -> Frame:
    with _decoding(), tree.held(path) as local:
        return decode_pdf(local, index)


def pdf_text(tree: Tree, path: str, index: int) -> DeliveredText:
    with _decoding(), tree.held(path) as local, opened_document(local) as document, closing(document[index]) as page:
        text = page.get_textpage()
        codes = [min(raw.FPDFText_GetUnicode(text, number), 0x10FFFF) for number in range(text.count_chars())]
        placed = [
            Placed(chr(code), *_on_page(page, text.get_charbox(number, loose=True)))
            for number, code in enumerate(codes)
            if chr(code).isalnum()
        ]
        return DeliveredText(text.get_text_range(), placed)


def _on_page(page: PdfPage, box: tuple[float, float, float, float]) -> tuple[float, float, float, float]:
    corners = []
    for corner in (box[:2], box[2:]):
        x, y = ctypes.c_int(), ctypes.c_int()
        raw.FPDF_PageToDevice(page, 0, 0, _GRID, _GRID, 0, *corner, x, y)
        corners.append((x.value / _GRID, y.value / _GRID))
    (left, right), (top, bottom) = map(sorted, zip(*corners, strict=True))
    return left, top, right, bottom


def pdf_item(tree: Tree, name: str, path: str, *, has_text: bool = True) -> DeliveredItem:
    """A book that is delivered as one PDF."""
    pages = [
        DeliveredPage(
            path,
            str(index + 1),
            "book",
            partial(pdf_frame, tree, path, index),
            partial(pdf_text, tree, path, index) if has_text else lambda: None,
        )
        for index in range(tree.probe([path], pdf_page_count).get(path, 0))
    ]
    return DeliveredItem(name, pages)
