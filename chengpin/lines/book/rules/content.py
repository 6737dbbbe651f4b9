"""The divisions of table 2, their ids, and the contents that point to them."""

import re
from collections.abc import Iterator

from lxml import etree

from chengpin.checking.rules import Violation
from chengpin.core.elements import docbook_name
from chengpin.lines.book.rules.package import DB, HREF, XML_ID, Package, release_info, text_of

_TOP = {
    "info",
    "dedication",
    "preface",
    "toc",
    "part",
    "chapter",
    "article",
    "entry",
    "appendix",
    "colophon",
    "glossary",
    "index",
}
_TOP |= {"bibliography", "acknowledgements", "attachment"}
_LISTED = re.compile(r"part|chapter|sect\d+|appendix|preface")


def _title(element: etree._Element) -> str:
    title = element.find(f"{DB}title")
    return "".join(text_of(element.find(f"{DB}info/{DB}title") if title is None else title).split())


def check_content(package: Package, root: etree._Element) -> Iterator[Violation]:
    main = package.main
    divisions = [
        e
        for e in root.iter(etree.Element)
        if (docbook_name(e) in _TOP - {"info", "toc"} or _LISTED.fullmatch(docbook_name(e)))
    ]
    for element in root.iterchildren(etree.Element):
        if docbook_name(element) not in _TOP:
            yield Violation("book.content.nesting", main, element=docbook_name(element), line=element.sourceline)
    for element in divisions:
        parent = element.getparent()
        above = "" if parent is None else docbook_name(parent)
        level = re.fullmatch(r"sect(\d+)", docbook_name(element))
        in_place = (
            above == f"sect{int(level[1]) - 1}"
            if level and int(level[1]) > 1
            else not (level and above.startswith(("sect", "part")))
        )
        if not in_place or (docbook_name(element) in ("part", "chapter") and above not in ("book", "part")):
            yield Violation("book.content.nesting", main, element=docbook_name(element), line=element.sourceline)
        if not _title(element):
            yield Violation("book.content.title", main, element=docbook_name(element), line=element.sourceline)
    # The parser has already refused two elements with one id.
    by_id = {element.get(XML_ID): element for element in root.iter(etree.Element) if element.get(XML_ID)}
    prefix = re.escape(text_of(release_info(root, "GUID"))[:-5])
    for element in divisions:
        if prefix and not re.fullmatch(prefix + "(?!00000)[0-9]{5}", element.get(XML_ID, "")):
            yield Violation("book.content.id", main, value=element.get(XML_ID, ""), line=element.sourceline)
    for element in root.iter(etree.Element):
        if (target := element.get("linkend")) and target not in by_id:
            yield Violation("book.content.link", main, target=target)
    yield from _check_contents(main, root, by_id, divisions)


def _check_contents(
    main: str, root: etree._Element, by_id: dict[str | None, etree._Element], divisions: list[etree._Element]
) -> Iterator[Violation]:
    listed = []
    entries = root.findall(f"{DB}toc//{DB}tocentry")
    for entry in entries:
        target = by_id.get(reference := entry.get(HREF, "").lstrip("#"))
        holder = entry.getparent()
        if target is None:
            yield Violation("book.content.link", main, target=reference)
            continue
        listed.append(target)
        title = "".join(text_of(entry).split()) or ("" if holder is None else _title(holder))
        page = text_of(target.find(f"{DB}info/{DB}pagenums[@role='pdfpage']"))
        if title != _title(target) or (page and entry.get("pagenum", page) != page):
            yield Violation("book.toc.disagrees", main, title=title)
    if len(listed) == len(entries):
        known = set(listed)
        chapters = [element for element in divisions if docbook_name(element) in ("part", "chapter")]
        for element in chapters:
            if element not in known:
                yield Violation("book.toc.missing", main, title=_title(element))
        if listed != [element for element in root.iter(etree.Element) if element in known]:
            yield Violation("book.toc.order", main)
