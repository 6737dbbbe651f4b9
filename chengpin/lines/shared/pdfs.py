"""A book's PDFs, with its outline as bookmarks and its printed page numbers as labels."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack
from functools import partial
from pathlib import Path

from chengpin.delivery.parts import Part
from chengpin.delivery.workspace import Workspace
from chengpin.documents.book.model import Book, Division
from chengpin.formats.pdf import Bookmark, PdfPage, add_text_layer, write_pdf, write_text_layer
from chengpin.formats.pdf_images import PdfImage
from chengpin.formats.pdf_passages import Passage, PassageLayer
from chengpin.formats.pdf_vector import join_pdfs
from chengpin.intake.scans import local_copy
from chengpin.lines.shared.images import Grade, page_key
from chengpin.lines.shared.volume import Volume
from chengpin.ocr.library import PageRef
from chengpin.records import Page

_PASSAGE_PAGES = 20


def _bookmarks(book: Book) -> list[Bookmark]:
    def nested(divisions: Sequence[Division]) -> list[Bookmark]:
        return [Bookmark(division.title, division.page, nested(division.children)) for division in divisions]

    return [Bookmark("封面", 0)] * book.has_cover + nested(book.divisions)


def image_pdf(
    workspace: Workspace,
    volume: Volume,
    title: str,
    images: Mapping[str, Part],
    grade: Grade,
    *,
    text: bool,
    version: str = "1.5",
) -> Part:
    library = workspace.library

    def pages() -> Iterator[PdfPage]:
        bare = (Page(geometry=library.geometry(ref), dpi=ref.dpi, tone=ref.tone) for ref in volume.pages)
        data = workspace.parts.store.read_each(images[page_key(grade, index)].key for index in range(len(volume.pages)))
        return map(PdfPage, library.pages(volume.pages) if text else bare, map(PdfImage.from_bytes, data))

    def write(path: Path) -> None:
        book = volume.book(workspace)
        write_pdf(
            path, pages(), title=title, text=text, bookmarks=_bookmarks(book), labels=book.labels, version=version
        )

    shown = volume.recipe if text else _without_text(volume, volume.book(workspace), images, grade)
    return workspace.parts.make(("book pdf", shown, title, grade, text, version), write)


def with_text(workspace: Workspace, volume: Volume, images: Part) -> Part:
    """The dual-layer twin of an `image_pdf` without text. The text is set once for all grades."""
    parts = workspace.parts
    identities = [ref.identity for ref in volume.pages]

    def write(path: Path) -> None:
        text = parts.make(
            ("book text layer", identities), lambda to: write_text_layer(to, _passages(workspace, volume))
        )
        with parts.store.fetch(images.key) as single, parts.store.fetch(text.key) as layer:
            add_text_layer(path, single, layer)

    return parts.make(("book dual pdf", images.sha256, identities), write)


def _passages(workspace: Workspace, volume: Volume) -> Iterator[Passage]:
    def content(refs: Sequence[PageRef]) -> bytes:
        return PassageLayer.passage(workspace.library.pages(refs)).to_json()

    for start in range(0, len(volume.pages), _PASSAGE_PAGES):
        refs = volume.pages[start : start + _PASSAGE_PAGES]
        part = workspace.parts.make_bytes(("book passage", [ref.identity for ref in refs]), partial(content, refs))
        yield Passage.from_json(workspace.parts.read(part))


def _without_text(volume: Volume, book: Book, images: Mapping[str, Part], grade: Grade) -> object:
    """All that a PDF of images alone shows, so that correcting a character does not make it anew."""
    # A reduced image does not tell the page's exact size, but the full one does.
    keys = [page_key(each, index) for index in range(len(volume.pages)) for each in ("high", grade)]
    pages = [images[key].sha256 for key in keys if key in images]
    return pages, [ref.dpi for ref in volume.pages], repr(_bookmarks(book)), book.labels


def is_typeset(volume: Volume) -> bool:
    """Whether the book is a publisher's PDF with sound text. Its covers and plates may well have none."""
    with_text = [page for page in volume.pages if page.characters]
    sound = sum(page.typeset for page in with_text)
    return (
        all(page.from_pdf for page in volume.pages)
        and sound > 0
        and sound >= 0.9 * len(with_text) - 2
        and 2 * sound > len(with_text)
    )


def vector_pdf(workspace: Workspace, volume: Volume, title: str, *, version: str = "1.5") -> Part:
    """The publisher's own pages, untouched."""

    def write(path: Path) -> None:
        book = volume.book(workspace)
        with ExitStack() as stack:
            files = {
                file: stack.enter_context(local_copy(file))
                for file in dict.fromkeys(page.file for page in volume.pages)
            }
            pages = [(files[page.file], page.frame) for page in volume.pages]
            join_pdfs(path, pages, title=title, bookmarks=_bookmarks(book), labels=book.labels, version=version)

    return workspace.parts.make(("book vector pdf", volume.recipe, title, version), write)
