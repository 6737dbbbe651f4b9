"""The book model, which Main.xml, EPUB, text, PDF bookmarks and the chapter split all read. Pages count from 0."""

from collections import Counter
from collections.abc import Iterator
from typing import Literal

from pydantic import BaseModel, Field

from chengpin.core.stored import Document
from chengpin.records import Box, Direction, Emphasis, Script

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


class Styled(BaseModel):
    text: str
    emphasis: tuple[Emphasis, ...] = ()
    ruby: str = ""


class InlineFormula(BaseModel):
    page: int
    box: Box
    text: str
    """What was read of it."""
    height: float
    depth: float
    """In ems: of its image, and how far that reaches below the baseline."""
    latex: str = ""
    mathml: str = ""
    """As a finished package has it."""


Span = str | NoteMark | Unreadable | PageStart | Styled | InlineFormula


def text_of(span: Span) -> str:
    if isinstance(span, Styled | InlineFormula):
        return getattr(span, "latex", "") or span.text
    return span if isinstance(span, str) else "〓" * isinstance(span, Unreadable)


ParagraphKind = Literal[
    "text", "item", "code", "line", "subheading", "note", "quotation", "verse", "epigraph", "credit"
]


class Paragraph(BaseModel):
    kind: ParagraphKind = "text"
    """Code and verse hold their line ends. A `line` stands alone, unindented; a `note` has no mark in the text."""
    spans: list[Span]

    @property
    def text(self) -> str:
        return "".join(map(text_of, self.spans))


class TableCell(BaseModel):
    row: int
    column: int
    row_span: int = 1
    column_span: int = 1
    head: bool = False
    spans: list[Span] = []

    @property
    def text(self) -> str:
        return "".join(map(text_of, self.spans))


class Figure(BaseModel):
    kind: Literal["picture", "table", "formula", "page"]
    page: int
    box: Box
    caption: str = ""
    text: str = ""
    """What was read on it."""
    cells: list[list[str]] = []
    """The text of `grid` by row and column, where no cell spans others."""
    grid: list[TableCell] = []
    """A table's cells, where its grid is sure. It then needs no image."""
    latex: str = ""
    """A formula as a proofreader typed it."""
    mathml: str = ""
    """A formula as its publisher supplied it."""

    @property
    def columns(self) -> int:
        return max((cell.column + cell.column_span for cell in self.grid), default=0)

    def rows(self) -> list[list[TableCell]]:
        """Each cell in the row in which it begins."""
        if not self.grid:  # a page that an earlier release read has only `cells`
            return [
                [TableCell(row=row, column=column, spans=[text]) for column, text in enumerate(texts)]
                for row, texts in enumerate(self.cells)
            ]
        count = max((cell.row + cell.row_span for cell in self.grid), default=0)
        return [sorted((c for c in self.grid if c.row == row), key=lambda c: c.column) for row in range(count)]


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
    paragraphs: list[Paragraph] = []

    @property
    def content(self) -> list[Paragraph]:
        return self.paragraphs or [Paragraph(spans=[self.text])]


class Unpaired(BaseModel):
    """A mark that calls no note, or a note that no mark calls."""

    page: int
    mark: str
    what: Literal["mark", "note"]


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
    unpaired: list[Unpaired] = Field(default_factory=list)

    def walk(self) -> Iterator[tuple[int, Division]]:
        for division in self.divisions:
            yield from division.walk()

    def figures(self) -> list[Figure]:
        return [element for _, division in self.walk() for element in division.content if isinstance(element, Figure)]

    def paragraphs(self) -> Iterator[Paragraph]:
        return (
            element for _, division in self.walk() for element in division.content if isinstance(element, Paragraph)
        )

    def spans(self) -> Iterator[Span]:
        """Of the paragraphs, the tables and the notes."""
        cells = (cell for figure in self.figures() for cell in figure.grid)
        holders: list[Paragraph | TableCell] = [
            *self.paragraphs(),
            *cells,
            *(p for n in self.notes for p in n.paragraphs),
        ]
        return (span for holder in holders for span in holder.spans)


Pictured = Figure | Unreadable | InlineFormula


def image_names(book: Book) -> dict[int, tuple[str, Pictured]]:
    """By the id of each thing that is shown as an image: its file's name, as in 0045-1.jpg, and the thing."""
    spans = list(book.spans())
    subjects: list[Pictured] = [*book.figures(), *(span for span in spans if isinstance(span, Unreadable))]
    subjects += [span for span in spans if isinstance(span, InlineFormula)]
    counts: Counter[int] = Counter()
    names: dict[int, tuple[str, Pictured]] = {}
    for subject in subjects:
        counts[subject.page] += 1
        if not (isinstance(subject, Figure) and subject.grid):
            suffix = "gif" if isinstance(subject, Unreadable) else "jpg"
            names[id(subject)] = f"{subject.page + 1:04}-{counts[subject.page]}.{suffix}", subject
    return names
