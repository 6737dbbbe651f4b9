"""A book whose pages are read: its structure, kept as a part, and the images and PDFs made from its pages."""

import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import dropwhile, islice

from pydantic import BaseModel

from chengpin.checking.rules import Violation
from chengpin.core.errors import BadInput
from chengpin.core.messages import Catalogue
from chengpin.delivery.model import Item
from chengpin.delivery.parts import Part
from chengpin.delivery.review.order import arranged, if_rearranged
from chengpin.delivery.workspace import Workspace
from chengpin.documents.book.finder import STRUCTURE_VERSION, find_structure
from chengpin.documents.book.model import FRONT_KINDS, Book, InlineFormula, OutlineEntry, Paragraph
from chengpin.documents.book.parameters import DEFAULTS, StructureParameters
from chengpin.intake.names import is_cover
from chengpin.intake.scans import Scan
from chengpin.lines.shared.imprint import Imprint, read_imprint
from chengpin.ocr.library import PageRef

message = Catalogue(__name__)

_FATES = {"text": "正文", "contents": "目录", "running head": "书眉", "page number": "页码", "picture": "图表内"}
_SOURCES = {"job": "任务里的目录", "bookmarks": "PDF 书签", "contents": "书中的目录页", "type": "编号和字号"}

_PREFACE = re.compile(r"[序叙敘]|前\s*言|弁\s*言|引\s*言|[导導]\s*言|Preface|Foreword", re.IGNORECASE)


class Volume(BaseModel, frozen=True):
    """Tasks pass this, and load the model from storage."""

    pages: list[PageRef]
    model: Part
    imprint: Imprint
    chapters: list[tuple[int, str]]
    """The first page and the title of each first-level division after the front matter."""
    outline: Sequence[OutlineEntry] = ()
    """The job's."""
    scanned: list[PageRef] = []
    """As in `Item`."""
    preface: list[str] = []
    """The paragraphs of its first one."""

    def book(self, workspace: Workspace) -> Book:
        return Book.from_json(workspace.parts.read(self.model))

    @property
    def recipe(self) -> object:
        return self.model.sha256, [page.identity for page in self.pages]


def read_volume(
    workspace: Workspace,
    where: str,
    scans: Sequence[Scan],
    pages: Sequence[PageRef],
    outline: Sequence[OutlineEntry],
    params: StructureParameters = DEFAULTS,
) -> Volume:
    """`where` is the book's place in the job, for errors."""
    scanned, pages = if_rearranged(pages), arranged(pages)
    if outline and (last := outline[-1].page + 1) > len(pages):
        raise BadInput.of(where, message("outline.page-beyond-end", last=last, pages=len(pages)))
    bookmarks = bookmarks_of(scans, pages)
    cover = is_cover(pages[0].file.key)

    def content() -> bytes:
        return find_structure(
            workspace.library.pages(pages), outline=outline, bookmarks=bookmarks, cover=cover, params=params
        ).to_json()

    identities = [page.identity for page in pages]
    recipe = "book model", STRUCTURE_VERSION, params, identities, list(outline), bookmarks, cover
    model = workspace.parts.make_bytes(recipe, content)
    book = Book.from_json(workspace.parts.read(model))
    pages = [_without_unread_in_figures(workspace, ref, index, book) for index, ref in enumerate(pages)]
    return Volume(
        pages=pages,
        model=model,
        imprint=read_imprint(book.imprint),
        chapters=_chapters(book),
        outline=outline,
        scanned=scanned,
        preface=_preface(book),
    )


def _preface(book: Book) -> list[str]:
    """An acknowledgement or a note on the edition is front matter too, and says nothing of the subject."""
    prefaces = (d for d in book.divisions if d.kind == "preface" and d.printed and _PREFACE.search(d.title))
    content = [element for first in islice(prefaces, 1) for _, part in first.walk() for element in part.content]
    return [element.text for element in content if isinstance(element, Paragraph) and element.kind != "note"]


def bookmarks_of(scans: Sequence[Scan], pages: Sequence[PageRef]) -> list[OutlineEntry]:
    first_page = {(ref.file, ref.frame): index for index, ref in reversed(list(enumerate(pages)))}
    return [
        OutlineEntry(title=mark.title, page=first_page[scan.file, mark.frame], level=mark.level)
        for scan in scans
        for mark in scan.bookmarks
        if (scan.file, mark.frame) in first_page
    ]


def _without_unread_in_figures(workspace: Workspace, ref: PageRef, index: int, book: Book) -> PageRef:
    """What cannot be read inside a figure is delivered with the figure, and is not lost."""
    if not ref.unread:
        return ref
    figures = [figure.box for figure in book.figures() if figure.page == index and not figure.grid]
    figures += [span.box for span in book.spans() if isinstance(span, InlineFormula) and span.page == index]
    lost = [box for box in workspace.library.page(ref).unread if sum(map(box.overlap, figures)) < 0.8 * box.area]
    return ref.model_copy(update={"unread": 0 if index == 0 and book.has_cover else len(lost)})


def _chapters(book: Book) -> list[tuple[int, str]]:
    body = list(dropwhile(lambda division: division.kind in FRONT_KINDS, book.divisions))
    titles: dict[int, str] = {}
    for division in body:
        if division.printed:  # two that start on one page cannot be parted
            titles[division.page] = "；".join(filter(None, [titles.get(division.page), division.title]))
    # One large line is no proof of chapters.
    guessed = book.outline_source == "type" and len(titles) < 2
    return [] if guessed else list(titles.items())


def report_item(
    title: str, volume: Volume, book: Book, key: str = "", described: Mapping[str, str] | None = None
) -> Item:
    """`described` is what a person is asked to hold against the book."""
    fates = "，".join(f"{name} {book.fates.get(fate, 0):,}" for fate, name in _FATES.items())  # type: ignore[call-overload]
    facts = {
        **(described or {}),
        "各行去向": f"共识别 {book.lines:,} 行：{fates}",
        "结构依据": _SOURCES[book.outline_source],
        "脚注": f"{len(book.notes)} 条",
    }
    outline = [
        f"{'　' * depth}{division.title}（{division.page + 1}）"
        for depth, division in book.walk()
        if division.kind != "entry"
    ]
    return Item(
        key=key,
        title=title,
        pages=volume.pages,
        facts=facts,
        outline=outline,
        stated_outline=volume.outline,
        scanned=volume.scanned,
    )


def structure_violations(path: str, book: Book) -> Iterator[Violation]:
    if lost := book.lines - sum(book.fates.values()):
        yield Violation("structure.lost", path, count=lost)
    for loose in book.unpaired:
        yield Violation(f"structure.{loose.what}-unpaired", path, page=loose.page + 1, mark=loose.mark)
    if book.unplaced:
        yield Violation("structure.unplaced", path, count=len(book.unplaced), title=book.unplaced[0])
