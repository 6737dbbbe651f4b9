"""A 文化部 job: its options, its films, and each book's description with its scans."""

import re
from typing import Annotated, Literal

from pydantic import AfterValidator, BaseModel, BeforeValidator, Field

from chengpin.core.errors import Problem
from chengpin.core.messages import Catalogue, listed
from chengpin.core.text import fold
from chengpin.delivery.jobs.job import Described, Job, JobReader, PageClaim
from chengpin.delivery.jobs.matching import Wanted, scans_of
from chengpin.intake.catalog import CATALOG_STEMS
from chengpin.intake.lists import Kind
from chengpin.intake.scans import ScanFile
from chengpin.intake.values import (
    Code,
    Date,
    Isbn,
    Mistyped,
    PageNumbers,
    Paragraphs,
    Text,
    Texts,
    as_code,
    as_list,
    as_text,
)
from chengpin.lines.moc.fields import Access, NamePart
from chengpin.lines.moc.films.job import FILMS, Film, read_films, take_recordings
from chengpin.lines.moc.rules import STANDARD

message = Catalogue(__name__)

Form = Literal["rgb", "jpeg", "bw"]
"""The three forms of a master in 2.1."""

_FORMS: dict[str, Form] = {
    "美術類作品": "rgb",
    "攝影作品": "rgb",
    "一般出版品(含圖)": "jpeg",
    "期刊論文集(含圖)": "jpeg",
    "一般出版品(文字)": "bw",
    "期刊論文集(文字)": "bw",
}
SHORTEST_ABSTRACT = 300
MOST_PAGES = 9999


def _form(value: object) -> Form:
    typed = re.sub("[()]", "", fold(as_text(value)))
    forms = {
        form
        for name, form in _FORMS.items()
        if typed == form or (len(typed) > 1 and typed in re.sub("[()]", "", fold(name)))
    }
    if len(forms) != 1:
        raise Mistyped.of(message("moc.unknown-form", choices=listed(_FORMS)))
    return forms.pop()


def _label(value: str) -> str:
    if not re.fullmatch(r"([A-I]|HDD)\d{7}", value := as_code(value).upper()):
        raise Mistyped.of(message("moc.label-form"))
    return value


def _call_number(value: object) -> object:
    """A class number has three digits before its point, and a workbook's number has lost the zeros among them."""
    if isinstance(value, float) and 0 <= value < 100:
        whole, point, decimals = as_text(value).partition(".")
        return whole.zfill(3) + point + decimals
    return value


class Chapter(BaseModel, frozen=True):
    page: int = Field(ge=1)
    """Its first, counted among the delivered pages."""
    title: Text


def _chapters(value: object) -> list[object]:
    chapters: list[object] = []
    for item in value if isinstance(value, list) else as_list(value):
        if isinstance(item, dict | Chapter):
            chapters.append(item)
        elif found := re.fullmatch(r"(\d+)[\s:：]+(\S.*)", as_text(item)):
            chapters.append({"page": int(found[1]), "title": found[2]})
        else:
            raise Mistyped.of(message("moc.chapter-form"))
    return chapters


def _ascending(chapters: list[Chapter]) -> list[Chapter]:
    pages = [chapter.page for chapter in chapters]
    if pages != sorted(set(pages)):
        raise Mistyped.of(message("moc.chapter-order"))
    return chapters


class Description(BaseModel, frozen=True):
    """What a person says of a book: the fields of 5.1 that cannot be found from the scans."""

    folder: Text = Field("", title="資料夾|文件夾|掃描件")
    form: Annotated[Form, BeforeValidator(_form)] | None = Field(None, title="出版品類型|publicationType")
    colour_pages: PageNumbers = Field([], title="彩色頁|colorPages")
    chapters: Annotated[list[Chapter], BeforeValidator(_chapters), AfterValidator(_ascending)] = Field([], title="章節")
    isbn: Isbn = Field("", title="ISBN|國際標準書號|書號")
    number: NamePart = Field("", title="編號")
    type: Text = Field("出版品", title="作品類型")
    format: Text = Field("圖書", title="資料格式")
    call_number: Annotated[Code, BeforeValidator(_call_number)] = Field(title="索書號")
    main_title: Text = Field(title="主要書名|書名|題名|title")
    alternative_title: Texts = Field([], title="其他書名")
    is_part_of: Texts = Field([], title="叢書名")
    subject_matter: Texts = Field([], title="分類")
    subject_area: Text = Field("", title="標目地區")
    keywords: Texts = Field([], title="關鍵詞|關鍵字")
    creator_role: Texts = Field([], title="角色／頭銜|角色")
    creator_name: Texts = Field([], title="作者|姓名|creator|author")
    version: Text = Field("", title="版次")
    published_place: Text = Field("", title="出版地")
    abstract: Paragraphs = Field([], title="摘要")
    notes: Paragraphs = Field([], title="附註|附注")
    publisher: Texts = Field([], title="出版者|出版社")
    date: Date = Field("", title="出版日期")
    language: Texts = Field(title="語文")
    holder_statement: Text = Field(title="著作權授權狀態")
    access_restrictions: Access = Field(title="使用限制")
    owner_country: Text = Field(title="典藏單位國家")
    owner_name: Text = Field(title="典藏單位")
    original_conditions: Texts = Field(title="原件說明")

    @property
    def described(self) -> dict[str, str]:
        """For the report."""
        people, publishers = "；".join(self.creator_name), "；".join(self.publisher)
        facts = {
            "ISBN": self.isbn,
            "索書號": self.call_number,
            "作者": people,
            "出版者": publishers,
            "出版日期": self.date,
        }
        return {name: value for name, value in facts.items() if value}

    @property
    def creators(self) -> list[tuple[str, list[str]]]:
        """Each role with its people. A role comes from `編者：甲、乙`, or from the role field."""
        roles = self.creator_role * len(self.creator_name) if len(self.creator_role) == 1 else self.creator_role
        people: dict[str, list[str]] = {}
        for index, entry in enumerate(self.creator_name):
            *stated, names = re.split("[:：]", entry, maxsplit=1)
            role = stated[0].strip() if stated else roles[index] if roles else ""
            people.setdefault(role, []).extend(name.strip() for name in names.split("、") if name.strip())
        return list(people.items())


class Options(BaseModel, frozen=True):
    organisation: NamePart = Field("cca100001", title="organisation|organization|組織代碼")
    disc_bytes: int = Field(4_000_000_000, ge=1_100_000, le=4_700_000_000)
    hard_disk_bytes: int | None = Field(None, ge=120_000_000_000)
    first_labels: Annotated[list[Annotated[str, AfterValidator(_label)]], BeforeValidator(as_list)] = []
    ledger: Text = ""
    reduce_resolution: bool = True
    film_metadata: Literal["echo", "dublin-core"] = "echo"


class Book(BaseModel, frozen=True):
    where: str
    system_id: str
    description: Description
    scans: list[ScanFile]


class MocJob(BaseModel, frozen=True):
    job: Job
    options: Options
    books: list[Book]
    films: list[Film] = []
    recordings: list[ScanFile] = []
    """All that lie in scans, which in a sound job are the films' files."""


def load(source: str, destination: str) -> MocJob:
    """Raises BadInput with every problem of the job."""
    tables = ["moc", "book", "books", "film", "films"]
    reader = JobReader(source, destination, STANDARD, tables, [Kind(CATALOG_STEMS, Description), FILMS])
    options = reader.settings("moc", Options)
    recordings, dublin_core = take_recordings(reader), options.film_metadata == "dublin-core"
    films = read_films(reader, options.organisation, dublin_core=dublin_core, recordings=recordings)
    books = _read_books(reader, options, optional=films is not None and not reader.has_scans())
    job = MocJob(job=reader.job, options=options, books=books, films=films or [], recordings=list(recordings.values()))
    reader.finish(job)
    return job


def _read_books(reader: JobReader, options: Options, *, optional: bool) -> list[Book]:
    described = reader.described(Description, "book", "books", optional=optional)
    if not described:
        return []
    wanted = [Wanted.of(item, "folder", "isbn", "number", "main_title") for item in described]
    books: dict[str, Book] = {}
    claims = []
    for item, scans in zip(described, scans_of(reader, wanted), strict=True):
        description, where = item.value, item.where
        _find_gaps(reader, item)
        if len(scans) > MOST_PAGES:
            reader.problems.append(too_many_pages(where))
        for column, pages in ("章節", [c.page for c in description.chapters]), ("彩色頁", description.colour_pages):
            claims.append(PageClaim(where=where, column=column, page=max(pages, default=0), files=scans))
        system_id = f"{options.organisation}-rf-{description.number or description.isbn.lower()}"
        if not item.sound("number") or not (description.number or description.isbn):
            continue
        if system_id in books:
            other = books[system_id].where
            reader.report(where, message("moc.same-number", other=other))
        books.setdefault(system_id, Book(where=where, system_id=system_id, description=description, scans=scans))
    reader.claim_pages(claims)
    return list(books.values())


def too_many_pages(where: str) -> Problem:
    return Problem.of(where, message("moc.too-many-pages"))


def _find_gaps(reader: JobReader, item: Described[Description]) -> None:
    """What the check would fail the book for, said before any page is read."""
    book, where, waived = item.value, item.where, reader.job.waivers
    if not (book.isbn or book.number) and item.sound("isbn", "number"):
        reader.report(where, message("moc.no-isbn"))
    reader.check_isbn(book.isbn, where, "moc.metadata.isbn")
    # Whether a preface can stand for the abstract shows only once the pages are read.
    if (book.abstract or book.version or book.notes) and not book.published_place and item.sound("published_place"):
        reader.report(where, message("moc.description-incomplete", name="出版地"))
    longest = max((len("".join(text.split())) for text in book.abstract), default=SHORTEST_ABSTRACT)
    if longest < SHORTEST_ABSTRACT and "moc.metadata.abstract" not in waived:
        reader.report(where, message("moc.abstract-short", longest=longest))
    if (book.subject_area or book.keywords) and not book.subject_matter and item.sound("subject_matter"):
        reader.report(where, message("moc.no-subject"))
    if len(book.creator_role) not in {0, len(book.creator_name)} and not (
        len(book.creator_role) == 1 and book.creator_name
    ):
        reader.report(where, message("moc.role-count"))
