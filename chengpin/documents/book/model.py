"""The book model, which Main.xml, EPUB, text, PDF bookmarks and the chapter split all read. Pages count from 0."""

from collections import Counter
from collections.abc import Iterator
from typing import Literal

from pydantic import BaseModel

from chengpin.core.stored import Document
from chengpin.records import Box, Direction, Script

DivisionKind = Literal[
    "title-page",
    "copyright-page",
    "front",
    "preface",
    "contents",
    "part",
    "chapter",
    "section",
    "entry",
    "appendix",
    "colophon",
    "glossary",
    "index",
    "bibliography",
    "acknowledgements",
    "attachment",
    "back",
]
FRONT_KINDS = {"title-page", "copyright-page", "front", "preface", "contents"}
Fate = Literal["text", "contents", "running head", "page number", "picture"]


class NoteMark(BaseModel):
    note: int
    """Its index in `Book.notes`."""


class PageStart(BaseModel):
    page: int


class Unreadable(BaseModel):
    """A character that only the scan can show."""

    page: int
    box: Box


Span = str | NoteMark | Unreadable | PageStart


class Paragraph(BaseModel):
    kind: Literal["text", "item", "code", "line", "subheading", "note"] = "text"
    """Code holds its line ends. A `line` stands alone and is not indented; a `note` has no mark in the text."""
    spans: list[Span]

    @property
    def text(self) -> str:
        return "".join(span if isinstance(span, str) else "〓" * isinstance(span, Unreadable) for span in self.spans)


class Figure(BaseModel):
    kind: Literal["picture", "table", "formula", "page"]
    page: int
    box: Box
    caption: str = ""
    text: str = ""
    """What was read on it."""
    cells: list[list[str]] = []
    """A ruled table's rows, where its grid is certain."""
    mathml: str = ""
    """A formula as its publisher supplied it."""


Element = Paragraph | Figure | PageStart


class Division(BaseModel):
    kind: DivisionKind
    title: str
    page: int
    printed: bool = True
    """False where the title is ours, as 扉页 is."""
    content: list[Element] = []
    children: list["Division"] = []

    def walk(self, depth: int = 0) -> Iterator[tuple[int, "Division"]]:
        yield depth, self
        for child in self.children:
            yield from child.walk(depth + 1)


class Note(BaseModel):
    mark: str
    text: str
    page: int


class OutlineEntry(BaseModel, frozen=True):
    """A heading that a person or a PDF's bookmarks state."""

    title: str
    page: int
    level: int = 0
    kind: DivisionKind | None = None


class Book(Document):
    direction: Direction
    script: Script
    labels: list[str]
    """Each page's printed number, or an empty string."""
    has_cover: bool
    """Whether the first page is one, and so is in no division."""
    cover_title: str = ""
    divisions: list[Division]
    notes: list[Note]
    imprint: list[str]
    """The lines of the copyright page."""
    outline_source: Literal["job", "bookmarks", "contents", "type"]
    unplaced: list[str]
    """Entries of the printed contents that were not found in the body."""
    type_size: float
    """Of the body, in pixels."""
    lines: int
    """Recognised in all."""
    fates: dict[Fate, int]
    """What became of them. A sum short of `lines` is a loss."""

    def walk(self) -> Iterator[tuple[int, Division]]:
        for division in self.divisions:
            yield from division.walk()

    def figures(self) -> list[Figure]:
        return [element for _, division in self.walk() for element in division.content if isinstance(element, Figure)]

    def paragraphs(self) -> Iterator[Paragraph]:
        return (
            element for _, division in self.walk() for element in division.content if isinstance(element, Paragraph)
        )


def image_names(book: Book) -> dict[int, tuple[str, Figure | Unreadable]]:
    """By the id of each thing that is shown as an image: its file's name, as in 0045-1.jpg, and the thing."""
    unreadable = [span for paragraph in book.paragraphs() for span in paragraph.spans if isinstance(span, Unreadable)]
    counts: Counter[int] = Counter()
    names: dict[int, tuple[str, Figure | Unreadable]] = {}
    subjects: list[Figure | Unreadable] = [*book.figures(), *unreadable]
    for subject in subjects:
        counts[subject.page] += 1
        suffix = "jpg" if isinstance(subject, Figure) else "gif"
        names[id(subject)] = f"{subject.page + 1:04}-{counts[subject.page]}.{suffix}", subject
    return names
