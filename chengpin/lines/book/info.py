"""The `info` of Main.xml: table 1, in the order of the sample in A.1."""

from collections.abc import Mapping

from lxml import etree

from chengpin.documents.book.model import Book
from chengpin.lines.book.docbook import LANG, XLINK, add, add_image
from chengpin.lines.book.record import Record
from chengpin.lines.shared.imprint import AUTHOR_ROLES, EDITOR_ROLES, Person

LINK_NAMES = {
    "singlehighpdf": "单层高精度 PDF",
    "singlelowerpdf": "单层低精度 PDF",
    "doublehighpdf": "双层高精度 PDF",
    "doublelowerpdf": "双层低精度 PDF",
    "epub": "图书 EPUB",
    "text": "正文文本文件",
    "source": "排版源文件",
    "sourcexml": "xml 源文件",
}
_STANDARD_ROLES = [
    *(
        "standardclassify",
        "cnstandardtype",
        "standardno",
        "status",
        "qicaounit",
        "guikouunit",
        "publicdate",
        "actiondate",
    ),
    *("abolishdate", "quoteno", "bequoteno", "cyno", "becyno", "replaceno", "bereplaceno", "bzscope"),
]
_CREDIT_CLASSES = {
    "版权编辑": "copyeditor",
    **dict.fromkeys(["美术编辑", "封面设计", "装帧设计", "版式设计"], "graphicdesigner"),
    "产品编辑": "productioneditor",
    "技术编辑": "technicaleditor",
    **dict.fromkeys(["译", "译者", "翻译"], "translator"),
}
_LANGUAGES = {"traditional": "繁体中文", "none": "英文"}


def _optional(parent: etree._Element, tag: str, text: str, attributes: Mapping[str, str] | None = None) -> None:
    if text:
        add(parent, tag, text, attributes)


def add_info(
    root: etree._Element, record: Record, book: Book, links: Mapping[str, str], cover_size: tuple[int, int]
) -> None:
    facts, info = record.facts, add(root, "info")
    _optional(info, "title", facts.series, {"role": "seriestitle"})
    add(info, "title", facts.title)
    _optional(info, "title", facts.source_title, {"role": "sourcetitle"})
    _optional(info, "subtitle", facts.subtitle)
    _optional(info, "title", facts.english_title, {LANG: "en"})
    _optional(info, "subtitle", facts.english_subtitle, {LANG: "en"})
    for kind in ("isbn", "issn", "isrn", "pubsnumber"):
        _optional(info, "biblioid", getattr(facts, kind), {"class": kind})
    add(info, "biblioid", record.stem, {"role": "bookid"})
    _optional(info, "biblioid", facts.cip_number, {"class": "other", "otherclass": "CIP"})
    _optional(info, "biblioid", facts.impression, {"class": "other", "otherclass": "yinci"})
    _add_people(info, record.people)
    if facts.publisher:
        publisher = add(info, "publisher")
        add(publisher, "publishername", facts.publisher)
        _optional(publisher, "address", facts.address)
    if year := facts.copyright_year or facts.date[:4]:
        rights = add(info, "copyright")
        add(rights, "year", year)
        _optional(rights, "holder", facts.copyright_holder)
    for group, tag, texts in (
        ("keywordset", "keyword", facts.keywords),
        ("abstract", "para", "\n".join(facts.abstract).split("\n")),
    ):
        if any(texts):
            holder = add(info, group)
            for text in texts:
                _optional(holder, tag, text.strip())
    _add_release_info(info, record, book, links)
    if facts.date or facts.edition or facts.edition_note:
        revision = add(add(info, "revhistory"), "revision")
        _optional(revision, "revnumber", facts.edition)
        year, month, day = [*facts.date.split("-"), "01", "01"][:3]
        add(revision, "date", f"{day}/{month}/{year}" if year else "")
        _optional(revision, "revremark", facts.edition_note)
    add_image(add(add(info, "cover"), "mediaobject"), "Cover/Cover.jpg", cover_size)
    if facts.legal_notice:
        add(add(info, "legalnotice"), "para", facts.legal_notice)


def _add_people(info: etree._Element, people: list[Person]) -> None:
    def name(holder: etree._Element, person: Person) -> None:
        add(holder, "orgname" if person.is_organisation else "personname", person.name)

    authors = [
        person
        for person in people
        if person.role in [*AUTHOR_ROLES, "作者", "著者", "编者"] and person.role not in _CREDIT_CLASSES
    ]
    group = add(info, "authorgroup") if authors else info
    for person in people:
        if person in authors:
            name(add(group, "author", None, {"role": person.role}), person)
        elif person.role in [*EDITOR_ROLES, "编辑"]:
            name(add(info, "editor", None, {"role": person.role}), person)
        else:
            kind = _CREDIT_CLASSES.get(person.role)
            name(add(info, "othercredit", None, {"role": person.role, **({"class": kind} if kind else {})}), person)


def _add_release_info(info: etree._Element, record: Record, book: Book, links: Mapping[str, str]) -> None:
    facts = record.facts
    if book.imprint:
        block = add(info, "releaseinfo", None, {"role": "cip"})
        for line in book.imprint:
            add(block, "alt", line)
    roles = {
        "booktype": facts.book_type,
        "price": f"{float(facts.price):.2f}" if facts.price else "",
        "transcodingcompany": facts.transcoding_company,
        "language": facts.language or _LANGUAGES.get(book.script if book.lines else "", "简体中文"),
        "format": facts.format,
        "papersize": facts.paper_size,
        "printcompany": facts.printer,
        "totalpages": str(len(book.labels)),
        "ztfclasscode": facts.class_number,
        "digitcopyright": facts.digital_rights,
        "yinzhang": facts.sheets,
        "qianzishu": facts.thousand_characters,
        **{role: getattr(facts, role) for role in _STANDARD_ROLES},
    }
    for role, text in roles.items():
        _optional(info, "releaseinfo", text, {"role": role})
    for role, path in links.items():
        add(info, "releaseinfo", LINK_NAMES[role], {"role": role, XLINK: path})
    add(info, "releaseinfo", f"{record.id_prefix}00000", {"role": "GUID"})
