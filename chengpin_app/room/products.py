"""The lines as an operator knows them, each with the models that its forms and lists are made from."""

import csv
import io
from dataclasses import dataclass
from functools import cached_property
from importlib.resources import files

from pydantic import BaseModel

from chengpin.delivery.jobs.job import ArchiveOptions, DiscOptions, ReviewOptions, SiteOptions
from chengpin.delivery.jobs.lacking import CollationOptions
from chengpin.intake.catalog import CATALOG_STEMS
from chengpin.intake.lists import Kind
from chengpin.intake.selection import ScanOptions
from chengpin.lines import standard_of
from chengpin.lines.book import job as book
from chengpin.lines.export import job as export
from chengpin.lines.export.description import Description as ExportDescription
from chengpin.lines.guji import job as guji
from chengpin.lines.moc import job as moc
from chengpin.lines.moc.films.job import FILMS
from chengpin.lines.newspaper import description as newspaper
from chengpin.lines.newspaper.sorting import ISSUES
from chengpin.ocr.settings import PageSettings


@dataclass(frozen=True, eq=False)
class Table:
    """One of job.toml's."""

    key: str
    title: str
    model: type[BaseModel]
    folded: bool = False
    """Most jobs leave it alone."""


@dataclass(frozen=True, eq=False)
class Listed:
    """A kind of list beside job.toml."""

    stem: str
    title: str
    kind: Kind


_SHARED = (
    Table("review", "校对和验收", ReviewOptions),
    Table("discs", "光盘映像", DiscOptions),
    Table("collation", "页序核对", CollationOptions, folded=True),
    Table("scans", "用哪些扫描件", ScanOptions, folded=True),
    Table("pages", "页面处理", PageSettings, folded=True),
    Table("archive", "长期保存", ArchiveOptions, folded=True),
    Table("site", "阅览网站", SiteOptions, folded=True),
)


@dataclass(frozen=True, eq=False)
class Product:
    line: str
    name: str
    delivers: str
    scans: str
    """How its scans are to be laid out."""
    own: tuple[Table, ...]
    """The first describes its items."""
    other_lists: tuple[Listed, ...] = ()

    @property
    def standard(self) -> str:
        return standard_of(self.line).title

    @property
    def tables(self) -> tuple[Table, ...]:
        return self.own + _SHARED

    @cached_property
    def lists(self) -> tuple[Listed, ...]:
        return (Listed("catalog", "书目", Kind(CATALOG_STEMS, self.own[0].model)), *self.other_lists)

    def template(self, name: str) -> str:
        return files(f"chengpin.lines.{self.line}").joinpath(f"template/{name}").read_text(encoding="utf-8")

    def remarks(self, listed: Listed) -> dict[str, str]:
        """The usual headers of a list, each with what the template says under it."""
        headers, remarks = csv.reader(io.StringIO(self.template(f"{listed.stem}.csv")))
        return dict(zip(headers, remarks, strict=True))


_BOOKS = "每种书一个文件夹或一个 PDF，以书名或 ISBN 命名；只有一种时可以直接拖入各页。"
PRODUCTS = {
    product.line: product
    for product in (
        Product(
            "book",
            "图书",
            "Main.xml、EPUB、PDF 和文本；章节、脚注和插图由程序找出。",
            _BOOKS,
            (Table("book", "著录", book.Description), Table("package", "成品", book.Options)),
        ),
        Product(
            "export",
            "电子图书出口",
            "每种书的元数据、封面、PDF 和 EPUB 3，以及 ONIX 3.0 消息。",
            f"{_BOOKS}出版社的 EPUB 放在同一个文件夹里。",
            (Table("book", "著录", ExportDescription), Table("export", "成品", export.Options)),
        ),
        Product(
            "moc",
            "文化部图书与影音",
            "典藏档、展示档和诠释资料，分到编了号的光盘上。",
            f"{_BOOKS}影片每部一个文件，以影带编号或片名命名。",
            (
                Table("book", "著录", moc.Description),
                Table("film", "影片的著录", FILMS.model, folded=True),
                Table("moc", "成品", moc.Options),
            ),
            (Listed("films", "影片表", FILMS),),
        ),
        Product(
            "guji",
            "古籍",
            "逐字的版式 XML、切图、重绘和双层 PDF，以及文本。",
            "每册一个文件夹或一个 PDF，如“卷一”“卷二”；有多部书时，每部再套一个以书名命名的文件夹。",
            (Table("book", "著录", guji.Description), Table("guji", "成品", guji.Options)),
        ),
        Product(
            "newspaper",
            "地方报纸",
            "长期保存级图像、PDF、篇目、数据库和 CNMARC，分到硬盘上。",
            "路径里写明日期和版次，如“晶报/19390421/001.tif”；整期一个文件时如“晶报/1939-04-21.pdf”。",
            (Table("title", "著录", newspaper.Description), Table("newspaper", "项目", newspaper.Options)),
            (Listed("issues", "期次表", ISSUES),),
        ),
    )
}
