"""The facts of a file, as readers other than our writers find them."""

import lzma
import zipfile
import zlib
from collections.abc import Callable, Collection, Generator, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TypeVar

import pypdfium2.raw as raw
from lxml import etree
from PIL import Image, ImageOps, UnidentifiedImageError
from pypdfium2 import PdfDocument, PdfPage

from chengpin.checking.glances import SIDE, Glance, glance_at
from chengpin.checking.tree import Damaged
from chengpin.core import limits
from chengpin.core.hangs import may_hang
from chengpin.intake.frame import TooLarge, Undecodable, refuse_if_too_large
from chengpin.intake.pdfs import opened_pdf

Image.MAX_IMAGE_PIXELS = None  # refuse_if_too_large is the limit
T = TypeVar("T")
_ENOUGH_TEXT = 2000
_PDF_BYTES_HELD = 32 << 20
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
    glance: Glance | None = field(default=None, compare=False, repr=False)


def image_facts(path: Path) -> ImageFacts:
    try:
        with may_hang(path), Image.open(path, formats=["TIFF", "JPEG", "JPEG2000", "PNG", "GIF", "BMP"]) as image:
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
            # This proves a JPEG whole at a fraction of the cost.
            image.draft(None, (image.width * SIDE // max(image.size) + 1, image.height * SIDE // max(image.size) + 1))
            image.load()
            ImageOps.exif_transpose(image, in_place=True)
            return replace(facts, glance=glance_at(image))
    except UnidentifiedImageError as error:
        raise Damaged("not an image") from error
    except TooLarge as error:
        raise Damaged(f"{error} is over the limit of {limits.PIXELS:,}") from error
    except Exception as error:  # decoders raise all kinds on a damaged file
        raise Damaged(error) from error


def _quality(table: list[int]) -> int:
    scale = 100 * sum(table) / _LUMINANCE_TABLE_SUM
    return round((200 - scale) / 2 if scale <= 100 else 5000 / scale)


@contextmanager
def opened_document(path: Path) -> Iterator[PdfDocument]:
    try:
        with opened_pdf(path) as document:
            if len(document) > limits.PAGES:
                raise Damaged(f"it is over the limit of {limits.PAGES:,} pages")
            yield document
    except Undecodable as error:
        raise Damaged(error) from error


def pdf_page_sizes(path: Path) -> list[tuple[float, float]]:
    """In points."""
    with opened_document(path) as document:
        return [document.get_page_size(index) for index in range(len(document))]


def whole_file(path: Path, limit: int = limits.DOCUMENT_BYTES) -> bytes:
    _refuse_if_over(path.stat().st_size, limit)
    return path.read_bytes()


def whole_member(archive: zipfile.ZipFile, name: str) -> bytes:
    size = archive.getinfo(name).file_size
    _refuse_if_over(size, limits.DOCUMENT_BYTES)
    with archive.open(name) as member:
        return member.read(size)  # without a size, all of it is unpacked before the stated one is looked at


def _refuse_if_over(size: int, limit: int) -> None:
    if size > limit:
        raise Damaged(f"{size:,} bytes are over the limit of {limit >> 20:,} MB")


def xml_root(path: Path) -> etree._Element:
    """Parsed without entities, DTDs or the network, since the file may be a stranger's."""
    return parsed_xml(whole_file(path))


def parsed_xml(data: bytes) -> etree._Element:
    if data.count(b"<") > limits.XML_TAGS:
        raise Damaged(f"the XML is over the limit of {limits.XML_TAGS:,} tags")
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


def of_each_page(
    path: Path, look: Callable[[PdfPage], T], only: Collection[int] | None = None
) -> Generator[T, None, None]:
    """pdfium keeps every image that it has met until the file is closed, so a large file is opened again and again."""
    with opened_document(path) as document:
        count = len(document)
    step = max(count * _PDF_BYTES_HELD // path.stat().st_size, 25)
    indexes = range(count) if only is None else sorted(only)
    for start in range(0, len(indexes), step):
        with opened_document(path) as document:
            for index in indexes[start : start + step]:
                with closing(document[index]) as page:
                    yield look(page)


def pdf_facts(path: Path) -> PdfFacts:
    def text_modes(page: PdfPage) -> list[int]:
        return [raw.FPDFTextObj_GetTextRenderMode(text) for text in page.get_objects([raw.FPDF_PAGEOBJ_TEXT])]

    shown = hidden = 0
    with closing(of_each_page(path, text_modes)) as pages:
        for modes in pages:
            hidden += modes.count(raw.FPDF_TEXTRENDERMODE_INVISIBLE)
            shown += len(modes) - modes.count(raw.FPDF_TEXTRENDERMODE_INVISIBLE)
            if shown + hidden > _ENOUGH_TEXT:
                break
    with opened_document(path) as document:
        return PdfFacts(len(document), (document.get_version() or 0) / 10, shown + hidden > 0, shown > hidden)


def fonts_not_embedded(path: Path) -> list[str]:
    """Of those that some page draws with."""

    def missing(page: PdfPage) -> set[str]:
        fonts = (text.get_font() for text in page.get_objects([raw.FPDF_PAGEOBJ_TEXT]))
        # A Type 3 font has no name, and draws its glyphs itself.
        return {font.get_base_name() for font in fonts if not raw.FPDFFont_GetIsEmbedded(font)} - {""}

    return sorted({name for names in of_each_page(path, missing) for name in names})


@contextmanager
def opened_zip(path: Path) -> Iterator[zipfile.ZipFile]:
    """Refuses an archive that would unpack to far more than any book does."""
    try:
        with zipfile.ZipFile(path) as archive:
            entries = archive.infolist()
            if len(entries) > limits.ARCHIVE_MEMBERS:
                raise Damaged(f"the archive is over the limit of {limits.ARCHIVE_MEMBERS:,} members")
            room = max(limits.DOCUMENT_BYTES, limits.ARCHIVE_RATIO * path.stat().st_size)
            if sum(entry.file_size for entry in entries) > room:
                raise Damaged(f"the archive expands beyond the limit of {limits.ARCHIVE_RATIO} times its size")
            if any(entry.header_offset < 0 for entry in entries):
                raise Damaged("the archive's directory is wrong")
            yield archive
    except (
        zipfile.BadZipFile,
        zlib.error,
        KeyError,
        EOFError,
        NotImplementedError,
        RuntimeError,
        ValueError,
        lzma.LZMAError,
    ) as error:
        raise Damaged(error) from error


def zip_names(path: Path) -> list[str]:
    """Of an archive whose every member is whole."""
    with opened_zip(path) as archive:
        if broken := archive.testzip():
            raise Damaged(f"{broken} fails its checksum")
        return archive.namelist()
