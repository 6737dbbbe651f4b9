"""A `moc` publication: its metadata, and its chapters' PDFs end to end. Films have no pages."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from functools import partial

from lxml import etree

from chengpin.intake.values import isbn_is_valid
from chengpin.lines.moc.rules.inventory import Publication, take_inventory
from chengpin.site.deliveries import Delivered, text, texts
from chengpin.site.folding import folded
from chengpin.site.model import Content, Heading, Identity, PageSource, Restriction, ShelfItem, Unit
from chengpin.site.pdf_pages import pdf_sheets, pdf_text
from chengpin.site.restrictions import isbns_among
from chengpin.site.sources import ABOVE

TOP = re.compile(rf"{ABOVE}(?:[A-I]|HDD)\d{{7,8}}/(?:[^/]+/)*[a-z0-9]+-(?:rf|mv)-[^/]+")


def titles(delivered: Delivered) -> Iterator[ShelfItem]:
    inventory = take_inventory(delivered.tree)
    delivered.pass_over(fault.path for fault in inventory.violations if fault.path.lower().endswith(".pdf"))
    for publication in inventory.publications.values():
        with delivered.gathering():
            yield _title(delivered, publication)


def restrictions(delivered: Delivered) -> Iterator[Restriction]:
    """Any file that is named after a publication shows that it has one."""
    paths = defaultdict(list)
    for path in delivered.named:
        if found := re.match(r"[a-z0-9]+-rf-[a-z0-9]+", path.rpartition("/")[2].lower()):
            paths[found[0]].append(path)
    for system_id, own in paths.items():
        for path in [path for path in own if path.lower().endswith(".xml")] or [own[0]]:
            where = delivered.store.url(path)
            restriction = Restriction(_identity(system_id, None), where, intranet_only=True, unknown=True)
            with delivered.gathering():
                if not path.lower().endswith(".xml"):
                    raise delivered.lacks(path, f"{system_id}.xml")
                root = delivered.xml(path)
                restriction = Restriction(_identity(system_id, root), where, intranet_only=_is_for_intranet(root))
            yield restriction


def _identity(system_id: str, root: etree._Element | None) -> Identity:
    """Its name ends in the ISBN, or in a number of its own if it is a volume of a set."""
    number = system_id.rpartition("-")[2]
    is_isbn = re.fullmatch(r"\d{9}[\dx]|\d{13}", number) and isbn_is_valid(number.upper())
    stated = [] if root is None else texts(root, "identifier/ISBN")
    return Identity(system_id, isbns_among([number] * bool(is_isbn) + stated), "moc", "" if is_isbn else number)


def _is_for_intranet(root: etree._Element) -> bool:
    """Any word beside the standard's own may be a "not"."""
    access = "".join(texts(root, "rights/copyrightRestrictions/accessRestrictions"))
    return not re.fullmatch(r"(网[路络]浏览用?|internet)*internet(网[路络]浏览用?)?", folded(access))


def _title(delivered: Delivered, publication: Publication) -> ShelfItem:
    metadata = publication.only("metadata")
    pdfs = {number: file.path for number, file in publication.numbered("pdf").items()}
    if not metadata or not pdfs:
        raise delivered.lacks(publication.files[0].path, f"{publication.system_id}{'-*.pdf' if metadata else '.xml'}")
    root = delivered.xml(metadata.path)
    chapters = {text(relation, "fullText"): text(relation, "chapter") for relation in root.iterfind("relation")}
    if lost := chapters.keys() - {path.rpartition("/")[2] for path in pdfs.values()} - {""}:
        raise delivered.lacks(metadata.path, min(lost))
    cover = publication.only("cover")
    unit = Unit(
        id="1",
        name="",
        where=delivered.store.url(metadata.path),
        recipe=delivered.recipe(metadata.path, *pdfs.values()),
        open=partial(_content, delivered, pdfs, chapters),
        cover=delivered.cover(cover.path if cover else None),
        text=partial(pdf_text, delivered, *pdfs.values()),
    )
    return ShelfItem(
        id=publication.system_id,
        kind="book",
        title=text(root, "title/mainTitle") or publication.system_id,
        authors="；".join(
            f"{'、'.join(texts(creator, 'creatorName'))} {text(creator, 'creatorRole')}".strip()
            for creator in root.iterfind("creator")
        ),
        publisher="；".join(texts(root, "publisher")),
        date=text(root, "date"),
        abstract=text(root, "description/abstract"),
        intranet_only=_is_for_intranet(root),
        units=[unit],
        identity=_identity(publication.system_id, root),
    )


def _content(delivered: Delivered, pdfs: Mapping[int, str], chapters: Mapping[str, str]) -> Content:
    sheets: list[PageSource] = []
    headings = []
    for path in pdfs.values():
        if chapter := chapters.get(path.rpartition("/")[2]):
            headings.append(Heading(chapter, len(sheets)))
        sheets += pdf_sheets(delivered, path, first=len(sheets) + 1)
    return Content(sheets, headings if len(headings) > 1 else [])
