"""A book job: its options, and what the operator typed of each book."""

import re
from typing import Annotated, Literal

from pydantic import AfterValidator, BaseModel, Field

from chengpin.core.messages import Catalogue
from chengpin.delivery.jobs.job import Job, JobReader, PageClaim
from chengpin.delivery.jobs.matching import Wanted, scans_of
from chengpin.delivery.media.packing import MediaOptions
from chengpin.intake.names import loose_path
from chengpin.intake.scans import ScanFile
from chengpin.intake.values import Amount, Code, Date, Isbn, Mistyped, Paragraphs, Text, Texts
from chengpin.lines.book.rules import STANDARD
from chengpin.lines.shared.outlines import Outline

message = Catalogue(__name__)


def _id_prefix(value: str) -> str:
    if not re.fullmatch(r"[A-Za-z_][A-Za-z0-9_.-]*", value):
        raise Mistyped.of(message("book.identifier-form"))
    return value


class Description(BaseModel, frozen=True):
    """Table 1. What is left empty is read from the copyright page, where it stands there."""

    folder: Text = Field("", title="文件夹|资料夹|扫描件")
    outline: Outline = Field([], title="目录|章节")
    id_prefix: Annotated[Code, AfterValidator(_id_prefix)] = Field("", title="ID前缀")
    title: Text = Field("", title="书名|图书标题|标题|题名")
    subtitle: Text = Field("", title="副书名|副标题")
    series: Text = Field("", title="丛书名|seriestitle|seriesname")
    source_title: Text = Field("", title="源书名|sourcename")
    english_title: Text = Field("", title="英文书名")
    english_subtitle: Text = Field("", title="英文副书名|esubtitle")
    isbn: Isbn = Field("", title="ISBN|书号")
    issn: Code = Field("", title="ISSN")
    isrn: Code = Field("", title="ISRN")
    pubsnumber: Code = Field("", title="统一书号")
    cip_number: Text = Field("", title="CIP号|CIP")
    impression: Code = Field("", title="印次|yinci")
    authors: Texts = Field([], title="作者|author")
    editors: Texts = Field([], title="编辑|责任编辑|editor")
    credits: Texts = Field([], title="其他责任者|othercredit")
    publisher: Text = Field("", title="出版者|出版社|出版者名称|publishername")
    address: Text = Field("", title="出版者地址|地址")
    date: Date = Field("", title="出版日期|日期")
    edition: Code = Field("", title="版次|版本号|revnumber")
    edition_note: Text = Field("", title="版本说明|revremark")
    copyright_year: Code = Field("", title="版权年份")
    copyright_holder: Text = Field("", title="版权所有者")
    keywords: Texts = Field([], title="关键词|关键字")
    abstract: Paragraphs = Field([], title="摘要|内容简介")
    legal_notice: Text = Field("", title="法律声明")
    book_type: Text = Field("一般图书", title="图书类型")
    price: Amount = Field("", title="定价|图书定价")
    transcoding_company: Text = Field("", title="数字化加工单位")
    language: Text = Field("", title="语种|图书语种")
    format: Amount = Field("", title="开本")
    paper_size: Text = Field("", title="尺寸")
    printer: Text = Field("", title="印刷厂|printcompany")
    class_number: Code = Field("", title="中图分类号|ztfclasscode")
    digital_rights: Text = Field("", title="数字版权|digitcopyright")
    sheets: Amount = Field("", title="印张|yinzhang")
    thousand_characters: Amount = Field("", title="字数|千字数|qianzishu")
    # The extension for standards documents; each is named as its role is.
    standardclassify: Text = Field("", title="标准分类")
    cnstandardtype: Text = Field("", title="中标分类")
    standardno: Text = Field("", title="标准号")
    status: Text = Field("", title="状态")
    qicaounit: Text = Field("", title="起草单位")
    guikouunit: Text = Field("", title="归口单位")
    publicdate: Date = Field("", title="标准发布日期")
    actiondate: Date = Field("", title="标准实施日期")
    abolishdate: Date = Field("", title="作废日期")
    quoteno: Text = Field("", title="引用标准")
    bequoteno: Text = Field("", title="被引用标准")
    cyno: Text = Field("", title="采用标准")
    becyno: Text = Field("", title="被采用标准")
    replaceno: Text = Field("", title="代替标准")
    bereplaceno: Text = Field("", title="被替代标准")
    bzscope: Text = Field("", title="适用范围")


class Options(MediaOptions, frozen=True):
    epub: Literal[2, 3] = 2


class BookEntry(BaseModel, frozen=True):
    where: str
    description: Description
    scans: list[ScanFile]
    sources: dict[str, ScanFile]
    """The typesetter's files, by their path in the archive."""


class BookJob(BaseModel, frozen=True):
    job: Job
    options: Options
    titles: list[BookEntry]


def load(source: str, destination: str) -> BookJob:
    """Raises BadInput with every problem of the job."""
    reader = JobReader(source, destination, STANDARD, ["package", "book", "books"])
    options = reader.settings("package", Options)
    described = reader.described(Description, "book", "books")
    wanted = [Wanted.of(item, "folder", "isbn", "title") for item in described]
    sources = {
        key.partition("/")[2]: ScanFile(folder=reader.store.url(), key=key, version=entry.version)
        for key, entry in sorted(reader.entries.items())
        if key.lower().startswith("source/")
    }
    by_folder: dict[str, dict[str, ScanFile]] = {}
    for path, file in sources.items():
        if "/" in path:
            by_folder.setdefault(path.partition("/")[0], {})[path.partition("/")[2]] = file
    named = {name for item in described for name in (item.value.folder, item.value.isbn, item.value.title)}
    # A folder that has one book's very name is no other's, though 红楼梦 and 紅樓夢 are loosely alike.
    alike: dict[str, list[str]] = {}
    for folder in by_folder.keys() - named:
        alike.setdefault(loose_path(folder), []).append(folder)
    titles = []
    for item, scans in zip(described, scans_of(reader, wanted), strict=True):
        description = item.value
        reader.check_isbn(description.isbn, item.where, "book.info.isbn")
        folders = {description.folder, description.isbn, description.title} - {""}
        folders |= {folder for name in folders for folder in alike.get(loose_path(name), [])}
        own = {path: file for folder in sorted(folders) for path, file in by_folder.get(folder, {}).items()}
        titles.append(
            BookEntry(
                where=item.where, description=description, scans=scans, sources=sources if len(described) == 1 else own
            )
        )
    _refuse_shared_isbns(reader, titles)
    if all(item.sound("folder", "isbn", "title") for item in described):
        taken = {file for title in titles for file in title.sources.values()}
        left = {path.partition("/")[0]: file for path, file in reversed(sources.items()) if file not in taken}
        for file in reversed(left.values()):
            reader.report(file.url, message("book.source-unclaimed"))
    reader.claim_pages(
        PageClaim(where=title.where, column="目录", page=title.description.outline[-1].page + 1, files=title.scans)
        for title in titles
        if title.description.outline
    )
    reader.finish()
    return BookJob(job=reader.job, options=options, titles=titles)


def _refuse_shared_isbns(reader: JobReader, titles: list[BookEntry]) -> None:
    first: dict[str, BookEntry] = {}
    for title in titles:
        if title.description.isbn and (other := first.setdefault(title.description.isbn, title)) is not title:
            reader.report(title.where, message("book.same-isbn", other=other.where))
