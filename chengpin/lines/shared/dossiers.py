"""A book's pages and chapters, as the archive wants them."""

from collections.abc import Sequence

from chengpin.delivery.archive.dossier import Dossier, Section, Sheet, masters_of
from chengpin.documents.book.model import Book, Division, Paragraph
from chengpin.lines.shared.volume import Volume


def with_pages(dossier: Dossier, volume: Volume, book: Book) -> Dossier:
    cover = [Section(kind="cover", title="封面", sheets=[0])] * book.has_cover
    made = {
        "sheets": [Sheet(ref=ref, label=label) for ref, label in zip(volume.pages, book.labels, strict=True)],
        "sections": cover + _sections(book.divisions, len(volume.pages)),
        "masters": masters_of(volume.scanned or volume.pages),
    }
    return dossier.model_copy(update=made)


def _sections(divisions: Sequence[Division], end: int) -> list[Section]:
    """Each runs up to the next one's first page, and has that too if some of its own text stands there."""
    sections = []
    for division, stop in zip(divisions, [*(later.page for later in divisions[1:]), end], strict=False):
        pages = [page for _, part in division.walk() for page in (part.page, *_pages_of(part))]
        stop = max(stop, max(pages) + 1)
        sheets, children = list(range(division.page, stop)), _sections(division.children, stop)
        sections.append(Section(kind=division.kind, title=division.title, sheets=sheets, children=children))
    return sections


def _pages_of(division: Division) -> list[int]:
    marks = (own for one in division.content for own in (one.spans if isinstance(one, Paragraph) else [one]))
    return [page for mark in marks if (page := getattr(mark, "page", None)) is not None]
