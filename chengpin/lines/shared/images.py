"""Everything that is cut from one page, made at one decoding of its scan."""

from collections.abc import Callable, Sequence
from functools import cache, partial
from typing import Literal

import cv2
import pyvips

from chengpin.delivery.inspecting.glimpses import keep_look
from chengpin.delivery.parts import Part
from chengpin.delivery.workspace import Workspace
from chengpin.documents.book.model import Book, Figure, InlineFormula, Pictured, Unreadable, image_names
from chengpin.formats.images import gif, jpeg, tiff
from chengpin.formats.kept_scans import kept_scan
from chengpin.formats.pdf_images import PdfImage
from chengpin.formats.pdf_layers import layered_image
from chengpin.imaging.ink import flattened, grey_pixels, scaled
from chengpin.imaging.transform import binarised, cropped, is_bilevel
from chengpin.intake.frame import Frame
from chengpin.intake.scans import Scan, decode
from chengpin.lines.shared.volume import Volume
from chengpin.ocr.library import PageLibrary, PageRef
from chengpin.ocr.settings import PageSettings
from chengpin.proofreading.edits import Correction
from chengpin.records import ASSUMED_DPI, Box, Page

Grade = Literal["high", "low"]
Cutout = tuple[str, Pictured]
_LOW_DPI, _FIGURE_DPI = 150, 300
_SHARP_DPI = 200
"""Below it, type in black and white alone looks ragged."""
_SHARP_TYPE = 38
"""Pixels, as nine-point type has at 300 dpi. With fewer, the strokes of dense characters run together."""
_MOST_FIGURE_PIXELS = 4_000_000
"""E-book shops refuse larger images."""


def page_key(grade: Grade, index: int) -> str:
    return f"{grade}/{index}"


def cutouts_by_page(volume: Volume, book: Book) -> list[list[Cutout]]:
    cutouts: list[list[Cutout]] = [[] for _ in volume.pages]
    for name, subject in image_names(book).values():
        cutouts[subject.page].append((name, subject))
    return cutouts


def read_with_images(
    workspace: Workspace,
    scan: Scan,
    frame: int,
    settings: PageSettings,
    grades: Sequence[Grade],
    log: Sequence[Correction] | None = None,
) -> list[PageRef]:
    """Reads an image. If it had to be decoded for that, its pages' images are made too, for `page_images` to find."""
    decoded = cache(partial(decode, scan.file, frame))
    refs = workspace.library.read(scan, frame, settings, decoded, log)
    for ref in refs:
        if ref.fresh:
            keep_look(workspace, ref, decoded)
            page_images(workspace, ref, 0, grades, (), decoded)
    return refs


def page_images(
    workspace: Workspace,
    ref: PageRef,
    index: int,
    grades: Sequence[Grade],
    cutouts: Sequence[Cutout],
    decoded: Callable[[], Frame] | None = None,
) -> dict[str, Part]:
    """The page for each grade of PDF, under `page_key`, and its cutouts under their names."""
    source = _Source(workspace.library, ref, decoded or partial(decode, ref.file, ref.frame))
    parts = {}
    for grade in grades:
        parts[page_key(grade, index)] = workspace.parts.make_bytes(
            ("book page", grade, ref.identity), partial(_page, source, grade)
        )
    for name, subject in cutouts:
        recipe = "book cutout", ref.identity, subject.box, _kind_of(subject)
        parts[name] = workspace.parts.make_bytes(recipe, partial(_cutout, source, subject))
    return parts


def _kind_of(subject: Pictured) -> str:
    return "inline formula" if isinstance(subject, InlineFormula) else getattr(subject, "kind", "character")


class _Source:
    """Each view of a page is made once, and only if a part needs it."""

    def __init__(self, library: PageLibrary, ref: PageRef, decoded: Callable[[], Frame]) -> None:
        # Not cached_property: on Python 3.11 its one lock would make pages wait for each other.
        self.ref = ref
        self.record = cache(lambda: library.page(ref))
        self.geometry = geometry = cache(lambda: library.geometry(ref))
        frame = cache(decoded)
        self.image = image = cache(lambda: frame().page(geometry()))
        self.is_bilevel = cache(lambda: is_bilevel(frame().image))
        self.kept = cache(
            lambda: None if _cut_by_a_person(library, ref) else kept_scan(ref.file, ref.frame, frame(), geometry())
        )
        self.bilevel = cache(lambda: binarised(image()))
        self.flat = cache(lambda: flattened(grey_pixels(image())))


def _cut_by_a_person(library: PageLibrary, ref: PageRef) -> bool:
    """What a person cuts off must not stay in the file, out of sight."""
    if ref.as_read in ("", ref.record):
        return False
    return library.geometry(ref).crop != library.record(ref, ref.as_read).pages[ref.side].geometry.crop


def _at_most(image: pyvips.Image, dpi: float | None, limit: float) -> tuple[pyvips.Image, float | None]:
    factor = limit / (dpi or ASSUMED_DPI)
    return (image.resize(factor), dpi and limit) if factor < 0.99 else (image, dpi)


def _page(source: _Source, grade: Grade) -> bytes:
    kept = source.kept()
    if kept is None:
        return _encoded(source, grade)
    if grade == "high" or (kept.bits == 1 and not _may_shrink(source)):
        return kept.to_bytes()
    smaller = _encoded(source, grade)
    return smaller if PdfImage.from_bytes(smaller).weight < kept.weight else kept.to_bytes()


def _may_shrink(source: _Source) -> bool:
    """Of a black and white scan. A straight one is delivered pixel for pixel."""
    ref = source.ref
    if ref.pictures or ref.tone != "bw" or not source.geometry().rotation:
        return False
    return _share_that_type_needs(source.record(), ref.dpi or ASSUMED_DPI) < 1


def _encoded(source: _Source, grade: Grade) -> bytes:
    ref = source.ref
    image, dpi = source.image(), ref.dpi or ASSUMED_DPI
    if source.is_bilevel() and (grade == "high" or not _may_shrink(source)):
        return tiff(image >= 128, ref.dpi, "g4")
    if grade == "high":
        return jpeg(image, ref.dpi, 85)
    # A page of plain text is both smaller and sharper as G4 than as a reduced JPEG.
    if ref.tone == "bw" and not ref.pictures and dpi >= _SHARP_DPI:
        if (share := _share_that_type_needs(source.record(), dpi)) == 1:
            return tiff(source.bilevel(), ref.dpi, "g4")
        smaller = pyvips.Image.new_from_array(scaled(grey_pixels(image), share), interpretation="b-w")
        return tiff(binarised(smaller), ref.dpi and share * dpi, "g4")
    if dpi >= _SHARP_DPI:
        return layered_image(image, source.record(), _LOW_DPI / dpi, 55).to_bytes()
    return jpeg(*_at_most(image, ref.dpi, _LOW_DPI), 55)


def _share_that_type_needs(page: Page, dpi: float) -> float:
    """Of the scan's resolution. What was not read may be of any size, and a table's rules may be hairlines."""
    sizes = [line.size for line in page.every_line()]
    if not sizes or page.unread or any(block.kind == "table" for block in page.blocks):
        return 1
    share = max(_SHARP_TYPE / max(min(sizes), 1), _SHARP_DPI / dpi)
    return share if share < 0.9 else 1


def _whitened(source: _Source, box: Box) -> pyvips.Image:
    """On the reader's white page, a patch of tinted paper would show."""
    return pyvips.Image.new_from_array(cv2.convertScaleAbs(source.flat()[box.slices], alpha=1.1), interpretation="b-w")


def _cutout(source: _Source, subject: Pictured) -> bytes:
    page, ref = source.image(), source.ref
    if isinstance(subject, InlineFormula):  # not trimmed: its box sets it on the baseline
        return jpeg(_whitened(source, subject.box.within(page.width, page.height)), ref.dpi, 82)
    whole = isinstance(subject, Figure) and subject.kind == "page"
    box = subject.box if whole else subject.box.grown(3).within(page.width, page.height)
    if isinstance(subject, Unreadable):
        return gif(cropped(source.bilevel(), box))
    image = cropped(page, box)
    if subject.kind in ("formula", "table") and (ref.tone == "bw" or subject.kind == "formula"):
        left, top, width, height = cv2.boundingRect(255 - grey_pixels(cropped(source.bilevel(), box)))
        image = _whitened(source, box)
        image = (
            cropped(image, Box(left, top, left + width, top + height).grown(6).within(box.width, box.height))
            if width
            else image
        )
    limit = min(_FIGURE_DPI, (ref.dpi or ASSUMED_DPI) * (_MOST_FIGURE_PIXELS / (image.width * image.height)) ** 0.5)
    return jpeg(*_at_most(image, ref.dpi, limit), 82)
