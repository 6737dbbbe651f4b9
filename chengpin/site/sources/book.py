"""A `book` package: described by Main.xml, and shown from its best PDF."""

import re
from collections.abc import Iterator
from functools import partial

from lxml import etree

from chengpin.lines.book.rules.package import HREF, Package, find_packages
from chengpin.site.deliveries import Delivered, text, texts
from chengpin.site.model import Heading, ShelfItem, Unit
from chengpin.site.pdf_pages import pdf_content
from chengpin.site.sources import stated_date

_ROLES = ("doublehighpdf", "doublelowerpdf", "singlehighpdf", "singlelowerpdf")


def titles(delivered: Delivered) -> Iterator[ShelfItem]:
    packages, strays = find_packages(delivered.tree)
    for path in strays:
        delivered.problems += delivered.lacks(path, "Main.xml").problems
    for package in packages:
        with delivered.gathering():
            yield _title(delivered, package)


def _title(delivered: Delivered, package: Package) -> ShelfItem:
    root = delivered.xml(package.main)
    links = {link.get("role"): link.get(HREF, "") for link in root.iterfind("info/releaseinfo")}
    pdf = next((package.paths[links[role]] for role in _ROLES if links.get(role) in package.paths), None)
    name = next((text(title, ".") for title in root.iterfind("info/title") if not title.attrib), "")
    if not pdf or not name:
        raise delivered.lacks(package.main, "PDF" if name else "info/title")
    date = re.fullmatch(r"(\d\d)/(\d\d)/(\d{4})", text(root, "info/revhistory/revision/date"))
    people = [*root.iterfind("info/authorgroup/author"), *root.iterfind("info/author")]
    people = people or [editor for editor in root.iterfind("info/editor") if "编辑" not in editor.get("role", "")]
    people += root.iterfind("info/othercredit[@class='translator']")
    number = text(root, "info/biblioid[@role='bookid']") or text(root, "info/biblioid")
    content = partial(pdf_content, delivered, pdf, list(_headings(root.iterfind("toc/tocdiv"), 0)))
    return ShelfItem(
        id=f"book-{number or name}",
        kind="book",
        title="：".join([name, *texts(root, "info/subtitle")[:1]]),
        authors="；".join(f"{text(person, '.')} {person.get('role', '')}".strip() for person in people),
        publisher=text(root, "info/publisher/publishername"),
        date=stated_date(date[3], date[2], date[1]) if date else text(root, "info/copyright/year"),
        abstract="\n".join(texts(root, "info/abstract/para")),
        units=[Unit("1", "", delivered.store.url(pdf), delivered.recipe(pdf, package.main), content)],
    )


def _headings(divisions: Iterator[etree._Element], level: int) -> Iterator[Heading]:
    for division in divisions:
        page = next((entry.get("pagenum", "") for entry in division.iterfind("tocentry")), "")
        if page.isdecimal():
            yield Heading(text(division, "title"), int(page) - 1, level)
        yield from _headings(division.iterfind("tocdiv"), level + 1)
