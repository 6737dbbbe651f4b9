"""A `book` package: described by Main.xml, and shown from its best PDF."""

import re
from collections.abc import Iterator
from functools import partial
from unicodedata import normalize

from lxml import etree

from chengpin.lines.book.rules.package import HREF, Package, find_packages
from chengpin.site.deliveries import Delivered, text, texts
from chengpin.site.model import Heading, Identity, ShelfItem, Unit
from chengpin.site.pdf_pages import pdf_content, pdf_text
from chengpin.site.restrictions import isbns_among
from chengpin.site.sources import ABOVE, MEDIUM, stated_date

TOP = re.compile(rf"{ABOVE}(?:{MEDIUM}(?:[^/]+/)?)?(?:Main\.xml|[sd]pdf/[^/]+)")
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
    people = [*root.iterfind("info/authorgroup/author"), *root.iterfind("info/author")]
    people = people or [editor for editor in root.iterfind("info/editor") if "编辑" not in editor.get("role", "")]
    people += root.iterfind("info/othercredit[@class='translator']")
    number = text(root, "info/biblioid[@role='bookid']") or text(root, "info/biblioid")
    content = partial(pdf_content, delivered, pdf, list(_headings(root.iterfind("toc/tocdiv"), 0)))
    recipe, cover = delivered.recipe(pdf, package.main), delivered.cover(package.paths.get("Cover/Cover.jpg"))
    unit = Unit("1", "", delivered.store.url(pdf), recipe, content, cover=cover, text=partial(pdf_text, delivered, pdf))
    identity = Identity(f"book-{number or name}", isbns_among(texts(root, "info/biblioid")))
    return ShelfItem(
        id=identity.id,
        kind="book",
        title="：".join([name, *texts(root, "info/subtitle")[:1], *texts(root, "info/volumenum")[:1]]),
        authors="；".join(f"{text(person, '.')} {person.get('role', '')}".strip() for person in people),
        publisher=text(root, "info/publisher/publishername"),
        date=_date(root),
        abstract="\n".join(texts(root, "info/abstract/para")),
        units=[unit],
        identity=identity,
    )


def _date(root: etree._Element) -> str:
    """The first of January is a year alone if the copyright page, where Main.xml has it, gives that year no month."""
    date = re.fullmatch(r"(\d\d)/(\d\d)/(\d{4})", text(root, "info/revhistory/revision/date"))
    if not date:
        return text(root, "info/copyright/year")
    imprint = normalize("NFKC", "\n".join(texts(root, "info/releaseinfo[@role='cip']/alt"))).replace(" ", "")
    year_only = date[3] in imprint and not re.search(rf"{date[3]}[年.·/-]0?1(?!\d)", imprint)
    return stated_date(date[3], date[2], date[1], year_only=year_only)


def _headings(divisions: Iterator[etree._Element], level: int) -> Iterator[Heading]:
    for division in divisions:
        page = next((entry.get("pagenum", "") for entry in division.iterfind("tocentry")), "")
        if page.isdecimal():
            yield Heading(text(division, "title"), int(page) - 1, level)
        yield from _headings(division.iterfind("tocdiv"), level + 1)
