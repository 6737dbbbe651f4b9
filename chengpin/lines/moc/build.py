"""Making a book's masters, texts, PDFs and cover."""

from collections.abc import Mapping
from pathlib import Path

import pyvips

from chengpin.delivery.parts import Part
from chengpin.delivery.workspace import Workspace
from chengpin.formats.images import jpeg, tiff
from chengpin.formats.pdf import PdfPage, write_pdf
from chengpin.formats.pdf_images import PdfImage
from chengpin.imaging.transform import as_rgb, binarised
from chengpin.lines.moc.plan import PlannedPage, Section

_QUALITY = 75
_COVER_SIDE = 800


def page_files(workspace: Workspace, sheet: PlannedPage) -> dict[str, Part]:
    """The master and, where 2.4 asks for one, the text, by name."""
    files = {sheet.master: workspace.parts.make_bytes(("moc master", sheet.recipe), lambda: _master(workspace, sheet))}
    if sheet.text:
        recipe = "moc text", sheet.ref.identity
        files[sheet.text] = workspace.parts.make_bytes(recipe, lambda: workspace.library.page(sheet.ref).text.encode())
    return files


def _master(workspace: Workspace, sheet: PlannedPage) -> bytes:
    image = workspace.library.image(sheet.ref)
    if sheet.dpi and sheet.ref.dpi and sheet.dpi != sheet.ref.dpi:
        image = image.resize(sheet.dpi / sheet.ref.dpi)
    if sheet.form == "bw":
        return tiff(binarised(image), sheet.dpi, "g4")
    return jpeg(as_rgb(image), sheet.dpi, _QUALITY) if sheet.form == "jpeg" else tiff(as_rgb(image), sheet.dpi, "none")


def section_pdf(workspace: Workspace, section: Section, masters: Mapping[str, Part]) -> dict[str, Part]:
    """From the masters themselves, so that no scan is decoded again."""

    def page(sheet: PlannedPage) -> PdfPage:
        data = workspace.parts.read(masters[sheet.master])
        if sheet.form == "rgb":
            image = PdfImage.encode(pyvips.Image.tiffload_buffer(data, memory=True), bilevel=False, quality=85)
        else:
            image = PdfImage.from_g4(data) if sheet.form == "bw" else PdfImage.from_jpeg(data)
        return PdfPage(workspace.library.page(sheet.ref), image)

    def write(path: Path) -> None:
        write_pdf(path, map(page, section.sheets), title=section.title)

    recipe = "moc pdf", section.title, [sheet.recipe for sheet in section.sheets]
    return {section.pdf: workspace.parts.make(recipe, write)}


def cover(workspace: Workspace, first: PlannedPage) -> Part:
    def content() -> bytes:
        image = as_rgb(workspace.library.image(first.ref)).thumbnail_image(_COVER_SIDE, height=_COVER_SIDE)
        return jpeg(image, None, 85)

    return workspace.parts.make_bytes(("moc cover", first.ref.identity), content)
