"""The metadata of 5.1, in itself and against the files."""

import re
from collections.abc import Iterator, Mapping

from lxml import etree

from chengpin.checking.probes import xml_root
from chengpin.checking.rules import Violation
from chengpin.checking.tree import Tree
from chengpin.intake.values import isbn_is_valid
from chengpin.lines.moc.rules.elements import check_dates, check_lead_ins, check_structure, check_widths, values
from chengpin.lines.moc.rules.inventory import File, Inventory, Publication

_CHILDREN = {
    "": "type format callNumber title subject* creator* description? publisher* date? identifier relation* language+ "
    "rights originalConditions+ archiveLocation+",
    "title": "mainTitle alternativeTitle* isPartOf*",
    "subject": "subjectMatter subjectArea? keywords*",
    "creator": "creatorRole? creatorName*",
    "description": "version? pages publishedPlace abstract+ notes*",
    "identifier": "ISBN? coverPage? contentPage+ OCRPage* systemID",
    "relation": "chapterID chapter pageNo fullText+",
    "rights": "copyrightRestrictions owner",
    "copyrightRestrictions": "holderStatement accessRestrictions",
    "owner": "ownerCountry ownerName",
}
_NOT_PROSE = {
    "callNumber",
    "date",
    "ISBN",
    "coverPage",
    "contentPage",
    "OCRPage",
    "systemID",
    "fullText",
    "pageNo",
    "archiveLocation",
}


def check_metadata(tree: Tree, inventory: Inventory) -> Iterator[Violation]:
    roots = tree.probe(inventory.paths("metadata"), xml_root)
    for book in inventory.publications.values():
        file = book.only("metadata")
        if file is None:
            yield Violation("moc.metadata.missing", book.system_id)
        elif (root := roots.get(file.path)) is not None:
            yield from check_structure(file.path, root, _CHILDREN)
            yield from _check_values(file.path, root)
            yield from _check_against_files(file.path, root, book)
            yield from _check_chapters(file.path, root, book)


def _check_values(path: str, root: etree._Element) -> Iterator[Violation]:
    yield from check_widths(path, root, _NOT_PROSE)
    yield from check_dates(path, values(root, "date"))
    for isbn in values(root, "identifier/ISBN"):
        if not re.fullmatch("[0-9]{9}[0-9Xx]|[0-9]{13}", isbn) or not isbn_is_valid(isbn.upper()):
            yield Violation("moc.metadata.isbn", path, value=isbn)
    lengths = [len(re.sub(r"\s", "", abstract)) for abstract in values(root, "description/abstract")]
    if lengths and max(lengths) < 300:
        yield Violation("moc.metadata.abstract", path, length=max(lengths))
    for access in values(root, "rights/copyrightRestrictions/accessRestrictions"):
        if len(re.findall("internet|intranet", access.lower())) != 1:
            yield Violation("moc.metadata.access", path, value=access)
    notes = values(root, "description/notes")
    yield from check_lead_ins(path, [*values(root, "title/alternativeTitle"), *(notes if len(notes) > 1 else [])])


def _check_against_files(path: str, root: etree._Element, book: Publication) -> Iterator[Violation]:
    masters, cover = book.masters, book.only("cover")
    code = book.system_id.rpartition("-")[2]
    looks_like_isbn = re.fullmatch("[0-9]{9}[0-9x]|97[89][0-9]{10}", code)
    isbns = [isbn.lower().replace("-", "") for isbn in values(root, "identifier/ISBN")]
    if any(value != book.system_id for value in values(root, "identifier/systemID")) or (
        looks_like_isbn and set(isbns) - {code}
    ):
        yield Violation("moc.metadata.system-id", path, expected=book.system_id)
    if cover and any(value != cover.name for value in values(root, "identifier/coverPage")):
        yield Violation("moc.metadata.cover", path, expected=cover.name)
    if any(value != str(len(masters)) for value in values(root, "description/pages")):
        yield Violation("moc.metadata.pages", path, count=len(masters))
    ranges = values(root, "identifier/contentPage")
    if ranges and not _cover_exactly(ranges, masters):
        yield Violation("moc.metadata.content-pages", path)
    if not _cover_exactly(values(root, "identifier/OCRPage"), book.numbered("text")):
        yield Violation("moc.metadata.ocr-pages", path)
    stated, holding = set(values(root, "archiveLocation")), {file.medium for file in masters.values()}
    if stated and not holding <= stated <= {file.medium for file in book.files}:
        yield Violation("moc.metadata.archive-location", path, labels="、".join(sorted(holding)))


def _cover_exactly(ranges: list[str], files: Mapping[int, File]) -> bool:
    """Whether the ranges name each file once, each range being of one kind."""
    by_name = {file.name: file for file in files.values()}
    named = []
    for span in ranges:
        ends = [by_name.get(name.strip()) for name in span.split("~")]
        first, last = ends[0], ends[-1]
        if first is None or last is None or len(ends) > 2:
            return False
        numbers = range(first.number, last.number + 1)
        if not numbers or any(number not in files or files[number].kind != first.kind for number in numbers):
            return False
        named += list(numbers)
    return sorted(named) == sorted(files)


def _check_chapters(path: str, root: etree._Element, book: Publication) -> Iterator[Violation]:
    relations, pdfs = root.findall("relation"), {file.name for file in book.numbered("pdf").values()}
    for number, relation in enumerate(relations, 1):
        spans = [re.fullmatch("([0-9]{1,5})-([0-9]{1,5})", value) for value in values(relation, "pageNo")]
        if any(not span or int(span[1]) > int(span[2]) for span in spans) or values(relation, "chapterID") not in (
            [],
            [str(number)],
        ):
            yield Violation("moc.metadata.chapter", path, number=number)
    if relations and (odd := sorted(pdfs ^ set(values(root, "relation/fullText")))):
        yield Violation("moc.metadata.full-text", path, name=odd[0])
