"""What is typed of a title: the eight groups of section 5, and whether they make sense together."""

import re
from collections.abc import Collection, Iterator
from operator import not_
from typing import Annotated, Literal

from pydantic import AfterValidator, BaseModel, BeforeValidator, Field

from chengpin.core.messages import Catalogue, Message, listed
from chengpin.intake.values import (
    Amount,
    Date,
    Isbn,
    Mistyped,
    Paragraphs,
    Text,
    Texts,
    as_code,
    as_list,
    isbn_is_valid,
)
from chengpin.lines.export.codes import (
    WORLD,
    Audiences,
    Countries,
    Country,
    Currency,
    Languages,
    PriceType,
    Role,
    Scheme,
    all_countries,
    role_code,
)
from chengpin.lines.shared.imprint import people_in
from chengpin.lines.shared.outlines import Outline

message = Catalogue(__name__)


def _thirteen_digits(isbn: str) -> str:
    if not isbn_is_valid(isbn):
        raise Mistyped.of(message("export.isbn-check-digit"))
    return (
        isbn
        if len(isbn) == 13
        else next(f"978{isbn[:9]}{digit}" for digit in range(10) if isbn_is_valid(f"978{isbn[:9]}{digit}"))
    )


def _whole_date(date: str) -> str:
    if len(date) < 10:
        raise Mistyped.of(message("export.full-date"))
    return date


def _percentage(value: object) -> int:
    text = as_code(value).replace(" ", "")
    found = re.fullmatch(r"(\d+(?:\.\d+)?)(%?)", text)
    if not found or float(found[1]) > 100:
        raise Mistyped.of(message("export.share-range"))
    # Excel keeps a cell that shows 10% as 0.1, and so one that shows 100% as 1.
    if not found[2] and float(found[1]) == 1:
        raise Mistyped.of(message("export.share-unclear"))
    share = float(found[1]) * (100 if not found[2] and float(found[1]) < 1 else 1)
    if abs(share - round(share)) > 1e-6:
        raise Mistyped.of(message("export.share-not-whole"))
    return round(share)


def _volume(value: object) -> int | str:
    text = as_code(value).strip("第册冊卷").removesuffix(".0")
    if text in ("上", "中", "下"):
        return text
    if not (text.isdecimal() and 0 < int(text) < 1000):
        raise Mistyped.of(message("export.volume-form"))
    return int(text)


def _contributors(value: object) -> list[str]:
    for person in people_in("；".join(entries := as_list(value))):
        role_code(person.role)
    return entries


def _epub_source(value: object) -> object:
    return {"自带": "supplied", "生成": "make", "重新生成": "make"}.get(as_code(value), as_code(value).lower())


Isbn13 = Annotated[Isbn, AfterValidator(_thirteen_digits)]
Percentage = Annotated[int, BeforeValidator(_percentage)]
WholeDate = Annotated[Date, AfterValidator(_whole_date)]


class Description(BaseModel, frozen=True):
    folder: Text = Field("", title="文件夹|资料夹")
    outline: Outline = Field([], title="目录|章节")
    epub: Annotated[Literal["supplied", "make"], BeforeValidator(_epub_source)] = Field("supplied", title="EPUB")
    isbn: Isbn13 = Field(title="ISBN|国际标准书号|书号|IDValue")
    volume: Annotated[int | str, BeforeValidator(_volume)] | None = Field(None, title="册号|图书册编号|册次")
    set_title: Text = Field("", title="套书名|TitleDetail")
    title: Text = Field(title="书名|TitleText")
    subtitle: Text = Field("", title="副书名")
    role: Role = Field("A01", title="责任者角色|ContributorRole")
    contributors: Annotated[list[str], BeforeValidator(_contributors)] = Field(
        title="责任者名称|责任者|作者|PersonName"
    )
    biography: Text = Field("", title="责任者介绍|BiographicalNote")
    languages: Languages = Field(["chi"], title="语种|LanguageCode")
    edition: Annotated[int, BeforeValidator(lambda value: as_code(value).strip("第版"))] | None = Field(
        None, ge=1, title="版次号|版次|EditionNumber"
    )
    audiences: Audiences = Field([], title="受众对象|AudienceCode")
    recommendations: Paragraphs = Field([], title="推荐语")
    prizes: Texts = Field([], title="获奖名称|PrizeName")
    scheme: Scheme = Field("88", title="主题类型|SubjectSchemeIdentifier")
    subject_codes: Texts = Field(title="分类号|SubjectCode")
    keywords: Texts = Field([], title="关键词|SubjectHeadingText")
    summary: Text = Field(title="内容简介|简介")
    publishers: Texts = Field(title="出版社|出版者|PublisherName")
    country: Country = Field("", title="出版国|CountryOfPublication")
    city: Text = Field("", title="出版地|CityOfPublication")
    date: Date = Field(title="出版日期|PublishingDate")
    included: Countries = Field(title="授权可销售国家|CountriesIncluded")
    excluded: Countries = Field([], title="授权不可销售国家|CountriesExcluded")
    start: WholeDate = Field(title="授权起始日期|StartDate")
    end: WholeDate = Field(title="授权截止日期|EndDate")
    price_type: PriceType = Field("02", title="价格类型")
    price: Amount = Field("", title="价格|PriceAmount")
    currency: Currency = Field(title="币制|币种|CurrencyCode")
    preview: Percentage = Field(title="试读范围|PreviewAllowed")
    download: Percentage = Field(title="下载条款|DownloadAllowed")
    printing: Percentage = Field(title="打印范围|PrintAllowed")
    # Only the ONIX message has these. A set has one of each, on any of its rows.
    epub_isbn: Isbn13 = Field("", title="EPUB书号|电子书书号|eISBN", exclude_if=not_)
    pdf_isbn: Isbn13 = Field("", title="PDF书号", exclude_if=not_)
    ebook_price: Amount = Field("", title="电子书价格", exclude_if=not_)

    @property
    def people(self) -> list[tuple[str, str]]:
        """Each name with its role's code."""
        return [(person.name, role_code(person.role)) for person in people_in("；".join(self.contributors), self.role)]

    @property
    def described(self) -> dict[str, str]:
        """For the report."""
        people, publishers = "；".join(self.contributors), "；".join(self.publishers)
        return {"ISBN": self.isbn, "责任者": people, "出版社": publishers, "出版日期": self.date}

    @property
    def countries(self) -> list[str]:
        """Where it may be sold. GB/T 2659 has no code for the world."""
        return (
            [code for code in all_countries() if code not in self.excluded] if WORLD in self.included else self.included
        )

    @property
    def day_published(self) -> str:
        return f"{self.date}-01-01"[:10]

    def contradictions(self, faulty: Collection[str] = ()) -> Iterator[Message]:
        """`faulty` fields are empty, and contradict nothing."""
        if both := [code for code in self.included if code in self.excluded]:
            yield message("export.rights-overlap", countries=listed(both))
        if not (self.included or "included" in faulty) or WORLD in (self.country, *self.excluded):
            yield message("export.rights-countries")
        if self.end and self.end < self.start:
            yield message("export.rights-end-before-start")
        if self.end and self.date and self.end < self.day_published:
            yield message("export.rights-end-before-publication")
        pattern, example = (
            (r"[A-Z]{3}\d{6}", "HIS008000") if self.scheme == "10" else (r"[A-Z]{1,2}[\d.\-=:+/()\"<>A-Z]*", "K20")
        )
        wrong = next((code for code in self.subject_codes if not re.fullmatch(pattern, code)), None)
        if wrong and "scheme" not in faulty:
            yield message("export.subject-code", wrong=wrong, example=example)
