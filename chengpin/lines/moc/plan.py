"""What each book becomes once its pages are known: the form and the names of every file (2.1 and 3.1)."""

from collections.abc import Sequence

from pydantic import BaseModel

from chengpin.checking.rules import Violation
from chengpin.core.errors import BadInput, Problem
from chengpin.core.messages import Catalogue
from chengpin.delivery.parts import Part
from chengpin.lines.moc.job import MOST_PAGES, SHORTEST_ABSTRACT, Book, Chapter, Form, MocJob, too_many_pages
from chengpin.lines.shared.volume import Volume
from chengpin.ocr.library import PageRef

message = Catalogue(__name__)

_DPI = 300
FRONT_MATTER = "封面及文前"


class PlannedPage(BaseModel, frozen=True):
    """One page of a book."""

    system_id: str
    number: int
    ref: PageRef
    form: Form
    dpi: float | None
    """Of the master."""

    @property
    def master(self) -> str:
        if self.form == "jpeg":
            return f"{self.system_id}-{self.number:04}-u.jpg"
        return f"{self.system_id}-{self.form}-{self.number:04}-u.tif"

    @property
    def text(self) -> str | None:
        return None if self.form == "rgb" else f"{self.system_id}-{self.number:04}-i.txt"

    @property
    def recipe(self) -> object:
        return self.ref.identity, self.form, self.dpi


class Section(BaseModel, frozen=True):
    """The pages of one PDF."""

    title: str
    sheets: list[PlannedPage]

    @property
    def pdf(self) -> str:
        return f"{self.sheets[0].system_id}-{self.sheets[0].number:04}-i.pdf"


class BookPlan(BaseModel, frozen=True):
    book: Book
    sections: list[Section]
    scanned: list[PageRef] = []
    """As in `Item`."""
    preface_unused: bool = False
    """It would serve as the abstract, if the place of publication were known."""
    model: Part | None = None
    """As in `Volume`."""

    @property
    def sheets(self) -> list[PlannedPage]:
        return [sheet for section in self.sections for sheet in section.sheets]

    @property
    def cover(self) -> str:
        return f"{self.book.system_id}-cp-i.jpg"

    @property
    def metadata(self) -> str:
        return f"{self.book.system_id}.xml"

    def violations(self) -> list[Violation]:
        return [Violation("moc.metadata.preface", self.metadata)] * self.preface_unused + [
            Violation("moc.master.tones", sheet.master, page=sheet.number)
            for sheet in self.sheets[1:]  # the cover keeps its colours on disc H
            if sheet.form == "bw" and _has_tones(sheet.ref)
        ]


def plan_books(job: MocJob, volumes: Sequence[Volume]) -> list[BookPlan]:
    plans, problems = [], []
    for book, volume in zip(job.books, volumes, strict=True):
        refs, book = volume.pages, _with_preface(book, volume)
        described = book.description
        last = max([*(chapter.page for chapter in described.chapters), *described.colour_pages], default=0)
        if last > len(refs):
            problems.append(Problem.of(book.where, message("moc.page-beyond-end", last=last, pages=len(refs))))
        elif not described.abstract and (described.published_place or described.version or described.notes):
            problems.append(Problem.of(book.where, message("moc.no-preface")))
        elif len(refs) > MOST_PAGES:
            problems.append(too_many_pages(book.where))
        else:
            sheets = _sheets(book, refs, job.options.reduce_resolution)
            chapters = described.chapters or [Chapter(page=page + 1, title=title) for page, title in volume.chapters]
            sections = _sections(chapters, described.main_title, sheets)
            unused = not described.abstract and _is_long_enough(volume.preface)
            plans.append(
                BookPlan(
                    book=book, sections=sections, scanned=volume.scanned, preface_unused=unused, model=volume.model
                )
            )
    if problems:
        raise BadInput(problems)
    return plans


def _is_long_enough(preface: list[str]) -> bool:
    return len("".join("".join(preface).split())) >= SHORTEST_ABSTRACT


def _with_preface(book: Book, volume: Volume) -> Book:
    """5.1: a book that has a preface takes it for its abstract. With an abstract, the place is required."""
    place = book.description.published_place or volume.imprint.place
    if book.description.abstract or not place or not _is_long_enough(volume.preface):
        return book
    taken = {"abstract": ["\n".join(volume.preface)], "published_place": place}
    return book.model_copy(update={"description": book.description.model_copy(update=taken)})


def _has_tones(ref: PageRef) -> bool:
    return ref.tone == "colour" or (ref.tone == "grey" and ref.pictures > 0)


def _sheets(book: Book, refs: list[PageRef], reduce_resolution: bool) -> list[PlannedPage]:
    inside = refs[1:-1] or refs
    form = book.description.form or ("jpeg" if any(map(_has_tones, inside)) else "bw")
    return [
        PlannedPage(
            system_id=book.system_id,
            number=number,
            ref=ref,
            form="jpeg" if form == "bw" and number in book.description.colour_pages else form,
            dpi=_DPI if reduce_resolution and ref.dpi and ref.dpi > _DPI + 1 else ref.dpi,
        )
        for number, ref in enumerate(refs, 1)
    ]


def _sections(chapters: list[Chapter], title: str, sheets: list[PlannedPage]) -> list[Section]:
    if not chapters or chapters[0].page > 1:
        chapters = [Chapter(page=1, title=FRONT_MATTER if chapters else title), *chapters]
    ends = [*(chapter.page - 1 for chapter in chapters[1:]), len(sheets)]
    return [
        Section(title=chapter.title, sheets=sheets[chapter.page - 1 : end])
        for chapter, end in zip(chapters, ends, strict=True)
    ]
