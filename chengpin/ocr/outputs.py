"""The files that `chengpin ocr` makes of one document's pages."""

from collections import Counter, deque
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

from chengpin.core.errors import BadInput
from chengpin.core.messages import Catalogue, listed
from chengpin.documents.book.finder import find_structure
from chengpin.documents.book.model import OutlineEntry
from chengpin.formats.images import jpeg
from chengpin.formats.interchange import ReadImage, page_xml, write_alto, write_hocr
from chengpin.formats.markdown import book_markdown, guji_markdown, newspaper_markdown
from chengpin.formats.pdf import PdfPage, write_pdf
from chengpin.formats.pdf_images import PdfImage
from chengpin.intake.scans import Scan, decode
from chengpin.ocr.reference.differences import NAME, collation_list
from chengpin.ocr.reference.text import reference_at
from chengpin.ocr.settings import Profile
from chengpin.records import Box, Geometry, Page

message = Catalogue(__name__)

SUFFIXES = {"txt": ".txt", "pdf": ".pdf", "md": ".md", "alto": ".alto.xml", "page": ".page.xml", "hocr": ".hocr"}
DEFAULT_FORMATS = ("txt", "pdf")
_PICTURE_QUALITY = 85


def chosen_formats(formats: str | Iterable[str]) -> list[str]:
    """Of names, or of a text that lists them."""
    text = formats if isinstance(formats, str) else ",".join(formats)
    names = text.lower().translate(str.maketrans(",，、", "   ")).split()
    if unknown := [name for name in names or [text] if name not in SUFFIXES]:
        raise BadInput.of("--formats", message("ocr.unknown-format", name=unknown[0], known=listed(SUFFIXES, ",", ",")))
    return list(dict.fromkeys(names))


@dataclass(frozen=True)
class ReadFrame:
    scan: Scan
    frame: int
    name: str
    """What the outputs call its image."""
    pages: list[Page]
    pdf_images: list[PdfImage]
    """One for each page, if a PDF is wanted."""


def write_outputs(
    folder: Path, stem: str, frames: Iterable[ReadFrame], formats: Sequence[str], profile: Profile, reference: str = ""
) -> dict[str, Path]:
    """Makes the files in `folder`, and returns them by what follows the stem in their names."""
    document, files = _Document(folder), dict[str, Path]()
    pdf_pages = (page for frame in frames for page in document.add(frame))
    if "pdf" in formats:
        write_pdf(folder / "pdf", pdf_pages)
    deque(pdf_pages, maxlen=0)
    for name in formats:
        path, beside = folder / name, dict[str, Path]()
        match name:
            case "txt":
                path.write_bytes("\f".join(document.texts).encode())
            case "md":
                beside = _write_markdown(path, stem, document, profile)
            case "alto":
                write_alto(path, document)
            case "hocr":
                write_hocr(path, document, stem)
            case "page":
                files |= _write_page_files(folder, document)
                continue
        files |= {SUFFIXES[name]: path, **beside}
    if reference:
        pages = ((image.name, page) for image in document for page in image.pages)
        files[f".{NAME}"] = folder / "differences"
        files[f".{NAME}"].write_bytes(collation_list(pages, reference_at(reference)))
    return files


class _Document(Collection[ReadImage]):
    """Its records wait on the disk, since a thousand pages of them would fill the memory."""

    def __init__(self, folder: Path) -> None:
        self._folder, self._count = folder, 0
        self.texts: list[str] = []
        self.sources: list[tuple[Scan, int, Geometry, float | None]] = []
        """Each page's scan, frame, geometry and resolution."""
        self.bookmarks: list[OutlineEntry] = []

    def add(self, frame: ReadFrame) -> list[PdfPage]:
        marks = (mark for mark in frame.scan.bookmarks if mark.frame == frame.frame)
        self.bookmarks += [OutlineEntry(title=mark.title, page=len(self.texts), level=mark.level) for mark in marks]
        self.texts += [page.text for page in frame.pages]
        self.sources += [(frame.scan, frame.frame, page.geometry, page.dpi) for page in frame.pages]
        record = ReadImage(name=frame.name, pages=frame.pages).model_dump_json()
        (self._folder / f"{self._count}.json").write_bytes(record.encode())
        self._count += 1
        return list(map(PdfPage, frame.pages, frame.pdf_images))

    def __len__(self) -> int:
        return self._count

    def __iter__(self) -> Iterator[ReadImage]:
        for index in range(self._count):
            yield ReadImage.model_validate_json((self._folder / f"{index}.json").read_bytes())

    def __contains__(self, image: object) -> bool:
        return any(image == own for own in self)

    def pages(self) -> Iterator[Page]:
        return (page for image in self for page in image.pages)


def _write_page_files(folder: Path, document: _Document) -> dict[str, Path]:
    """PAGE holds one image a file, so those of several are numbered."""
    files = {}
    for number, image in enumerate(document, 1):
        ending = f".{number:04}" * (len(document) > 1) + SUFFIXES["page"]
        files[ending] = folder / f"page{ending}"
        files[ending].write_bytes(page_xml(image))
    return files


def _write_markdown(path: Path, stem: str, document: _Document, profile: Profile) -> dict[str, Path]:
    """Returns the pictures that it links to."""
    pictures: dict[str, Path] = {}
    counts: Counter[int] = Counter()
    decoded = lru_cache(maxsize=1)(decode)

    def cut(index: int, box: Box) -> str:
        scan, frame, geometry, dpi = document.sources[index]
        image = decoded(scan.file, frame).page(geometry)
        box = box.within(image.width, image.height)
        counts[index] += 1
        name = f"{index + 1:04}-{counts[index]}.jpg"
        picture = pictures[f".images/{name}"] = path.with_name(name)
        picture.write_bytes(jpeg(image.crop(box.left, box.top, box.width, box.height), dpi, _PICTURE_QUALITY))
        return f"{stem}.images/{name}"

    if profile == "book":
        book = find_structure(document.pages(), bookmarks=document.bookmarks)
        text = book_markdown(book, next(document.pages()), cut)
    else:
        text = (newspaper_markdown if profile == "newspaper" else guji_markdown)(document.pages(), cut)
    path.write_bytes(text.encode())
    return pictures
