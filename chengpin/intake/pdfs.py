"""Decoding PDF pages: a scanned page at its images' own resolution, a typeset one with its text."""

import ctypes
import threading
import unicodedata
from collections import Counter
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

import cv2
import numpy as np
import pypdfium2 as pdfium
import pypdfium2.raw as raw
import pyvips

from chengpin.core.hangs import may_hang
from chengpin.core.text import printable
from chengpin.imaging.ink import Pixels, as_grey, blobs, flattened, ink_mask, pixels
from chengpin.intake.frame import (
    Frame,
    Glyph,
    Locked,
    PdfBookmark,
    Undecodable,
    is_real_dpi,
    refuse_if_too_large,
    refuse_if_too_long,
)
from chengpin.records import Box, Char

TYPESET_DPI = 300
_MOSTLY, _FEW_CHARACTERS = 0.6, 40
# Radicals that fonts put in place of the characters that they look like, and that NFKC leaves alone.
_RADICALS = str.maketrans(
    "⺁⺇⺍⺎⺏⺐⺒⺓⺛⺝⺟⺠⺩⻁⻂⻄⻅⻆⻈⻉⻊⻋⻐⻑⻒⻓⻔⻘⻙⻚⻛⻜⻝⻢⻣⻤⻥⻦⻧⻨⻩⻫⻬⻭⻮⻯⻰⻲⻳",
    "厂几小兀尣尢巳幺旡月母民王虎衤西见角讠贝足车钅長镸长门青韦页风飞食马骨鬼鱼鸟卤麦黄斉齐歯齿竜龙亀龟",
)
_pdfium_lock = threading.RLock()


def is_pdf(path: Path) -> bool:
    with path.open("rb") as file:
        start = file.read(1024)
    return b"%PDF-" in start and not start.startswith((b"\xff\xd8", b"II*", b"MM\0", b"\x89PNG"))


@contextmanager
def opened_pdf(path: Path) -> Iterator[pdfium.PdfDocument]:
    """pdfium is not thread-safe, so a file is opened only through here."""
    with _pdfium_lock, may_hang(path), path.open("rb") as file:
        try:
            with closing(pdfium.PdfDocument(file)) as document:
                yield document
        except pdfium.PdfiumError as error:
            locked = getattr(error, "err_code", None) == raw.FPDF_ERR_PASSWORD
            raise (Locked if locked else Undecodable)(str(error)) from error


def pdf_frames(path: Path) -> list[int]:
    with opened_pdf(path) as document:
        refuse_if_too_long(len(document))
        for index in range(len(document)):
            with closing(document[index]) as page:  # fails on a page that the file only claims to have
                if _covered(page, _images(page)) <= _MOSTLY:
                    refuse_if_too_large(*(side * TYPESET_DPI / 72 for side in page.get_size()))
        return list(range(len(document)))


def pdf_page_total(path: Path) -> int:
    with opened_pdf(path) as document:
        return len(document)


def rendered(pdf: bytes, size: tuple[int, int]) -> pyvips.Image:
    """The first page of a PDF of our own making."""
    with _pdfium_lock, closing(pdfium.PdfDocument(pdf)) as document:
        return _render(document[0], size)


def pdf_bookmarks(path: Path) -> list[PdfBookmark]:
    with opened_pdf(path) as document:
        marks = [(mark, mark.get_dest()) for mark in document.get_toc()]
        found = [
            (printable(mark.get_title()).strip(), target and target.get_index(), mark.level) for mark, target in marks
        ]
        return [PdfBookmark(title, frame, level) for title, frame, level in found if title and frame is not None]


def decode_pdf(path: Path, index: int) -> Frame:
    with opened_pdf(path) as document:
        page = document[index]
        width, height = page.get_size()
        images = _images(page)
        covered = _covered(page, images) > _MOSTLY
        text = page.get_textpage()
        visible = [number for number in range(text.count_chars()) if _is_visible(text, number)]
        # A scan may carry a typed notice or page number; a typeset page may have a picture behind its text.
        scanned = covered and (len(visible) < _FEW_CHARACTERS or _is_scan_with_text(page, text, visible))
        dpi = _native_dpi(images) if scanned else TYPESET_DPI
        size = max(round(width * dpi / 72), 1), max(round(height * dpi / 72), 1)
        refuse_if_too_large(*size)
        image = _render(page, size)
        if scanned:
            rounded = round(dpi) if abs(dpi - round(dpi)) < 0.35 else round(dpi, 1)
            return Frame(image, rounded if is_real_dpi(dpi) else None)
        pictures = [_in_pixels(page, size, place.on_rect(0, 0, 1, 1)).within(*size) for _, place in images]
        pictures = [box for box in pictures if min(box.width, box.height) > 0 and box.area < 0.9 * size[0] * size[1]]
        return Frame(image, dpi, list(_glyphs(page, text, visible, size)), pictures)


def _images(page: pdfium.PdfPage) -> list[tuple[pdfium.PdfImage, pdfium.PdfMatrix]]:
    """Those that take up some of the page, each with its place."""
    images = []
    for image in page.get_objects([raw.FPDF_PAGEOBJ_IMAGE]):
        width, height = ctypes.c_uint(), ctypes.c_uint()
        raw.FPDFImageObj_GetImagePixelSize(image, width, height)  # leaves them 0 where it fails
        refuse_if_too_large(width.value, height.value)
        if min(width.value, height.value, *_sides(place := _placed(image))) > 0:
            images.append((image, place))
    return images


def _covered(page: pdfium.PdfPage, images: list[tuple[pdfium.PdfImage, pdfium.PdfMatrix]]) -> float:
    width, height = page.get_size()
    return float(sum(_sides(place)[0] * _sides(place)[1] for _, place in images) / (width * height))


def _is_scan_with_text(page: pdfium.PdfPage, text: pdfium.PdfTextPage, numbers: list[int]) -> bool:
    """Whether the text is an old layer that does not show, or is typed over images that hold print of their own."""
    scale = 1500 / max(page.get_size())
    size = max(round(page.get_width() * scale), 1), max(round(page.get_height() * scale), 1)
    boxes = {number: _in_pixels(page, size, text.get_charbox(number)).within(*size) for number in numbers}
    objects = list(page.get_objects([raw.FPDF_PAGEOBJ_TEXT]))
    views = []
    for active in (False, True):
        for written in objects:
            raw.FPDFPageObj_SetIsActive(written, active)
        views.append(np.atleast_3d(_render(page, size).numpy()))
    changed = (views[0] != views[1]).any(axis=2)
    shown = [number for number, box in boxes.items() if changed[box.top : box.bottom, box.left : box.right].any()]
    return len(shown) < min(_FEW_CHARACTERS, len(numbers) / 2) or _holds_print(as_grey(pixels(views[0])))


def _holds_print(grey: Pixels) -> bool:
    """Many marks of the size of type, on paper. A photograph has no paper, and a frame or a tint no such marks."""
    flat = flattened(grey)
    sizes = blobs(ink_mask(grey))[1][1:, 2:4].max(axis=1)
    return bool(np.mean(flat > 235) > 0.7 and np.sum((sizes > 6) & (sizes < 60)) > 3 * _FEW_CHARACTERS)


def _placed(image: pdfium.PdfImage) -> pdfium.PdfMatrix:
    """Maps the image's unit square to the page, through any forms that it is nested in."""
    matrix, container = image.get_matrix(), image.container
    while container is not None:
        matrix, container = matrix.multiply(container.get_matrix()), container.container
    return matrix


def _sides(place: pdfium.PdfMatrix) -> tuple[float, float]:
    return abs(complex(place.a, place.b)), abs(complex(place.c, place.d))


def _native_dpi(images: list[tuple[pdfium.PdfImage, pdfium.PdfMatrix]]) -> float:
    """The finest resolution that a good part of the page has: strips count together, and a sharp logo does not."""
    areas: Counter[float] = Counter()
    for image, place in images:
        width, height = _sides(place)
        areas[round(image.get_px_size()[0] * 72 / width, 2)] += round(width * height)
    return max(dpi for dpi, area in areas.items() if area >= 0.25 * max(areas.values()))


def _render(page: pdfium.PdfPage, size: tuple[int, int]) -> pyvips.Image:
    # PdfPage.render rounds the size up, and one pixel too many resamples the whole scan.
    with closing(pdfium.PdfBitmap.new_native(*size, raw.FPDFBitmap_BGR, rev_byteorder=True)) as bitmap:
        bitmap.fill_rect((255, 255, 255, 255), 0, 0, *size)
        raw.FPDF_RenderPageBitmap(bitmap, page, 0, 0, *size, 0, raw.FPDF_REVERSE_BYTE_ORDER)
        red, green, blue = cv2.split(colours := bitmap.to_numpy())
        if np.array_equal(red, green) and np.array_equal(red, blue):
            return pyvips.Image.new_from_array(red, interpretation="b-w").copy_memory()
        return pyvips.Image.new_from_array(colours.copy(), interpretation="srgb").copy_memory()


def _is_visible(text: pdfium.PdfTextPage, number: int) -> bool:
    owner = raw.FPDFText_GetTextObject(text, number)
    return bool(owner) and raw.FPDFTextObj_GetTextRenderMode(owner) != raw.FPDF_TEXTRENDERMODE_INVISIBLE


def _in_pixels(page: pdfium.PdfPage, size: tuple[int, int], rectangle: tuple[float, float, float, float]) -> Box:
    corners = []
    for page_x, page_y in (rectangle[:2], rectangle[2:]):
        x, y = ctypes.c_int(), ctypes.c_int()
        raw.FPDF_PageToDevice(page, 0, 0, *size, 0, page_x, page_y, x, y)
        corners.append(Box(x.value, y.value, x.value + 1, y.value + 1))
    return Box.around(corners)


def _glyphs(
    page: pdfium.PdfPage, text: pdfium.PdfTextPage, visible: list[int], size: tuple[int, int]
) -> Iterator[Glyph]:
    high_surrogate = 0
    for number in visible:
        code = raw.FPDFText_GetUnicode(text, number)
        if 0xD800 <= code < 0xDC00:
            high_surrogate = code
            continue
        if 0xDC00 <= code < 0xE000 and high_surrogate:
            code, high_surrogate = 0x10000 + ((high_surrogate - 0xD800) << 10) + code - 0xDC00, 0
        char = "-" if raw.FPDFText_IsHyphen(text, number) == 1 else ordinary_form(chr(min(code, 0x10FFFF)))
        box = _in_pixels(page, size, text.get_charbox(number))
        if char.isspace():
            yield Glyph(Char(text=" ", box=box), 0)
        elif box.overlap(Box(0, 0, *size)):
            unmapped = unicodedata.category(char) in {"Cc", "Co", "Cs", "Cn"} or char == "\ufffd"
            found = Char(text="〓" if unmapped else char, box=box.within(*size), confidence=0.0 if unmapped else 1.0)
            yield Glyph(found, _font_size(text, number, box))


def ordinary_form(char: str) -> str:
    """The character that a radical or a compatibility ideograph stands for."""
    if "\u2e80" <= char <= "\u2fdf" or "\uf900" <= char <= "\ufaff":
        return unicodedata.normalize("NFKC", char.translate(_RADICALS))
    return char


def _font_size(text: pdfium.PdfTextPage, number: int, box: Box) -> float:
    matrix = raw.FS_MATRIX()
    raw.FPDFText_GetMatrix(text, number, matrix)
    size: float = abs(raw.FPDFText_GetFontSize(text, number) * complex(matrix.c, matrix.d)) * TYPESET_DPI / 72
    extent = max(box.width, box.height)
    return size if extent / 4 < size < extent * 20 else extent  # Type 3 fonts have sizes of their own
