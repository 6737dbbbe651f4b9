"""The facts of a file, as readers other than our writers find them."""

import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import pypdfium2.raw as raw
from lxml import etree
from PIL import Image, UnidentifiedImageError

from chengpin.checking.tree import Damaged
from chengpin.intake.frame import Undecodable, refuse_if_too_large
from chengpin.intake.pdfs import opened_pdf

Image.MAX_IMAGE_PIXELS = None  # refuse_if_too_large is the limit
_MAX_XML_BYTES = 256 << 20
_ENOUGH_TEXT = 2000
_LUMINANCE_TABLE_SUM = 3688
"""Of the example table in annex K of ITU-T T.81, which encoders scale by their quality setting."""


@dataclass(frozen=True)
class ImageFacts:
    format: str
    mode: str
    """Pillow's: 1, L, RGB and so on; RGB;16 for 48 bits."""
    size: tuple[int, int]
    dpi: tuple[float, float] | None
    compression: str
    frames: int
    quality: int | None
    """For JPEG."""


def image_facts(path: Path) -> ImageFacts:
    try:
        with Image.open(path, formats=["TIFF", "JPEG", "JPEG2000", "PNG", "GIF", "BMP"]) as image:
            refuse_if_too_large(*image.size)
            tags = getattr(image, "tag_v2", {})
            dpi = image.info.get("dpi") if image.format != "TIFF" or 282 in tags else None
            facts = ImageFacts(
                format=image.format or "",
                mode=image.mode + (";16" if image.mode == "RGB" and 16 in tags.get(258, ()) else ""),
                size=image.size,
                dpi=(float(dpi[0]), float(dpi[1])) if dpi and min(dpi) > 1 else None,
                compression=str(image.info.get("compression", "")),
                frames=getattr(image, "n_frames", 1),
                quality=_quality(tables[0]) if (tables := getattr(image, "quantization", {})).get(0) else None,
            )
            image.draft(
                None, (image.width // 8 + 1, image.height // 8 + 1)
            )  # proves a JPEG whole at a fraction of the cost
            image.load()
    except UnidentifiedImageError as error:
        raise Damaged("not an image") from error
    except Exception as error:  # decoders raise all kinds on a damaged file
        raise Damaged(error) from error
    return facts


def _quality(table: list[int]) -> int:
    scale = 100 * sum(table) / _LUMINANCE_TABLE_SUM
    return round((200 - scale) / 2 if scale <= 100 else 5000 / scale)


def pdf_page_sizes(path: Path) -> list[tuple[float, float]]:
    """In points."""
    try:
        with opened_pdf(path) as document:
            return [document.get_page_size(index) for index in range(len(document))]
    except Undecodable as error:
        raise Damaged(error) from error


def xml_root(path: Path) -> etree._Element:
    """Parsed without entities, DTDs or the network, since the file may be a stranger's."""
    if path.stat().st_size > _MAX_XML_BYTES:
        raise Damaged(f"more than {_MAX_XML_BYTES >> 20} MB of XML")
    return parsed_xml(path.read_bytes())


def parsed_xml(data: bytes) -> etree._Element:
    parser = etree.XMLParser(
        resolve_entities=False, no_network=True, load_dtd=False, remove_comments=True, remove_pis=True
    )
    try:
        return etree.fromstring(data, parser)
    except etree.XMLSyntaxError as error:
        raise Damaged(error.msg) from error


def is_utf8(path: Path) -> bool:
    try:
        with path.open(encoding="utf-8") as file:
            while file.read(1 << 20):
                pass
    except UnicodeDecodeError:
        return False
    return True


@dataclass(frozen=True)
class PdfFacts:
    pages: int
    version: float
    has_text: bool
    shows_text: bool
    """Whether most of it is visible, and not a hidden layer."""


def pdf_facts(path: Path) -> PdfFacts:
    shown = hidden = 0
    try:
        with opened_pdf(path) as document:
            for page in document:
                modes = [raw.FPDFTextObj_GetTextRenderMode(text) for text in page.get_objects([raw.FPDF_PAGEOBJ_TEXT])]
                hidden += modes.count(raw.FPDF_TEXTRENDERMODE_INVISIBLE)
                shown += len(modes) - modes.count(raw.FPDF_TEXTRENDERMODE_INVISIBLE)
                page.close()
                if shown + hidden > _ENOUGH_TEXT:
                    break
            return PdfFacts(len(document), (document.get_version() or 0) / 10, shown + hidden > 0, shown > hidden)
    except Undecodable as error:
        raise Damaged(error) from error


def fonts_not_embedded(path: Path) -> list[str]:
    """Of those that some page draws with."""
    names = set()
    try:
        with opened_pdf(path) as document:
            for page in document:
                fonts = (text.get_font() for text in page.get_objects([raw.FPDF_PAGEOBJ_TEXT]))
                # A Type 3 font has no name, and draws its glyphs itself.
                names |= {font.get_base_name() for font in fonts if not raw.FPDFFont_GetIsEmbedded(font)} - {""}
                page.close()
    except Undecodable as error:
        raise Damaged(error) from error
    return sorted(names)


@contextmanager
def opened_zip(path: Path) -> Iterator[zipfile.ZipFile]:
    """Refuses an archive that would unpack to far more than any book does."""
    try:
        with zipfile.ZipFile(path) as archive:
            if sum(entry.file_size for entry in archive.infolist()) > max(_MAX_XML_BYTES, 50 * path.stat().st_size):
                raise Damaged("the archive expands beyond reason")
            yield archive
    except (
        zipfile.BadZipFile,
        zlib.error,
        KeyError,
        EOFError,
        NotImplementedError,
        RuntimeError,
        UnicodeError,
    ) as error:
        raise Damaged(error) from error


def zip_names(path: Path) -> list[str]:
    """Of an archive whose every member is whole."""
    with opened_zip(path) as archive:
        if broken := archive.testzip():
            raise Damaged(f"{broken} fails its checksum")
        return archive.namelist()
