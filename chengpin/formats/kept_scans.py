"""A page shown by its scan's own code, which the PDF's matrix turns, straightens and trims. No pixel is lost."""

import io
from contextlib import suppress
from pathlib import Path

import numpy as np
import pikepdf
import pyvips
from pikepdf import Array, Dictionary, Matrix

from chengpin.core.hangs import may_hang
from chengpin.formats.originals import MOST_BYTES_A_PIXEL, original_g4, original_jpeg, original_jpeg2000
from chengpin.formats.pdf_images import PdfDrawing, PdfImage, are_bilevel
from chengpin.formats.pdf_source import Drawing, NotPlain, concatenating, drawing_of
from chengpin.imaging.transform import is_bilevel, paper_colour
from chengpin.intake.frame import Frame, Undecodable
from chengpin.intake.pdfs import is_pdf, pdf_page_total, rendered
from chengpin.intake.scans import ScanFile, local_copy
from chengpin.records import Box, Geometry

_WRAPPING = 2000
"""Bytes of a drawing that are not its images."""
_FAULTS = (NotPlain, Undecodable, pikepdf.PdfError, pikepdf.PasswordError, RecursionError)
_MALFORMED = (AttributeError, LookupError, TypeError, ValueError, RuntimeError)


def kept_scan(file: ScanFile, index: int, frame: Frame, geometry: Geometry) -> PdfImage | None:
    """None if PDF cannot hold the scan's code, or the code is far larger than the page needs."""
    if frame.typeset:
        return None
    with local_copy(file) as path:
        from_pdf = is_pdf(path)
        kept = _from_pdf(path, index, frame, geometry) if from_pdf else None
    if not kept and (image := _whole_image(file, index, frame, from_pdf)):
        kept = _of_image(image, frame, geometry)
    # A spread's image is stored once for both its pages.
    share = geometry.part.area / (frame.image.width * frame.image.height)
    if kept and (kept.bits == 1 or len(kept.data) * share <= MOST_BYTES_A_PIXEL * geometry.crop.area + _WRAPPING):
        return kept
    return None


def _whole_image(file: ScanFile, index: int, frame: Frame, from_pdf: bool) -> PdfImage | None:
    whole = Geometry.unchanged(frame.image.width, frame.image.height)
    if is_bilevel(frame.image):
        return original_g4(file, index, whole) or PdfImage.encode(frame.image, bilevel=True)
    if from_pdf:
        return None
    data = original_jpeg(file, whole)
    return PdfImage.from_jpeg(data) if data else original_jpeg2000(file, whole)


def _of_image(image: PdfImage, frame: Frame, geometry: Geometry) -> PdfImage:
    if geometry == Geometry.unchanged(image.width, image.height):
        return image
    with pikepdf.new() as pdf:
        operators = f"{image.width} 0 0 {image.height} 0 0 cm /I Do".encode()
        return _placed(Drawing(pdf, [operators], {"/I": image.add_to(pdf)}), frame, geometry)


def _from_pdf(path: Path, index: int, frame: Frame, geometry: Geometry) -> PdfImage | None:
    size, total = (frame.image.width, frame.image.height), pdf_page_total(path)
    with suppress(*_FAULTS, *_MALFORMED), pikepdf.new() as pdf:
        with may_hang(path), path.open("rb") as stream, pikepdf.open(stream) as source:
            drawing = drawing_of(source.pages[index], size, pdf)
            # Each library mends a damaged file in its own way, and may find another page under that number.
            drawing.doubtful |= bool(source.get_warnings()) or len(source.pages) != total
        if drawing.doubtful and not _looks_like(_placed(drawing, frame, Geometry.unchanged(*size)), frame.image):
            return None
        kept = _placed(drawing, frame, geometry)
        if kept.bits == 1 and len(drawing.images) > 1 and frame.image.bands == 1:
            # Viewers leave seams between strips that are turned.
            joined = _of_image(PdfImage.encode(frame.image >= 128, bilevel=True), frame, geometry)
            return joined if len(joined.data) <= 1.05 * len(kept.data) else kept
        return kept
    return None


def _looks_like(kept: PdfImage, scan: pyvips.Image) -> bool:
    drawn = rendered(kept.data, (scan.width, scan.height))
    return bool(np.abs(np.atleast_3d(drawn.numpy()).astype(np.int16) - np.atleast_3d(scan.numpy())).max() <= 8)


def _placed(drawing: Drawing, frame: Frame, geometry: Geometry) -> PdfImage:
    width, height = geometry.crop.width, geometry.crop.height
    part = _part_on_scan(geometry)
    area = f"{part.left} {geometry.scan_size[1] - part.bottom} {part.width} {part.height} re"
    corners = ground = ""
    bilevel = are_bilevel(drawing.images.values())
    if geometry.rotation and not bilevel:
        levels = " ".join(f"{level / 255:.3f}" for level in paper_colour(frame.image))
        corners = f"q {levels} {'rg' if frame.image.bands == 3 else 'g'} 0 0 {width} {height} re f Q\n"
        ground = f"q 1 g {area} f Q\n"
    start = f"{corners}q {concatenating(_scan_to_page(geometry))} {area} W n\n{ground}"
    pdf = drawing.into
    del pdf.pages[:]
    page = pdf.add_blank_page()
    page.MediaBox = Array([0, 0, width, height])
    page.Contents = pdf.make_stream(start.encode() + b"\n".join([*drawing.operators, b"Q\n"]))
    page.Resources = Dictionary(XObject=Dictionary(drawing.images))
    if drawing.colour_spaces:
        page.Resources.ColorSpace = Dictionary(drawing.colour_spaces)
    pdf.save(buffer := io.BytesIO(), static_id=True, stream_decode_level=pikepdf.StreamDecodeLevel.none)
    return PdfDrawing(buffer.getvalue(), width, height, "", "", 1 if bilevel else 8)


def _part_on_scan(geometry: Geometry) -> Box:
    """The facing page must not show in the corners that straightening opens."""
    whole = Box(0, 0, geometry.part.width, geometry.part.height)
    level = geometry.model_copy(update={"rotation": 0.0, "crop": whole})
    xs, ys = zip(level.to_scan(0, 0), level.to_scan(whole.width, whole.height), strict=True)
    return Box(round(min(xs)), round(min(ys)), round(max(xs)), round(max(ys)))


def _scan_to_page(geometry: Geometry) -> Matrix:
    """Both count from the bottom left, as PDF does."""

    def moved(x: float, y: float) -> tuple[float, float]:
        x, y = geometry.from_scan(x, geometry.scan_size[1] - y)
        return x, geometry.crop.height - y

    (e, f), right, up = moved(0, 0), moved(1, 0), moved(0, 1)
    return Matrix(right[0] - e, right[1] - f, up[0] - e, up[1] - f, e, f)
