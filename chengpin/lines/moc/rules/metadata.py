"""The metadata of 5.1, in itself and against the files."""

import datetime
import re
import string
from collections import Counter
from collections.abc import Iterator, Mapping

from lxml import etree

from chengpin.checking.probes import xml_root
from chengpin.checking.rules import Violation
from chengpin.checking.tree import Tree
from chengpin.intake.values import isbn_is_valid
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
_WRONG_WIDTH = re.compile(f"[{re.escape(string.punctuation.replace('-', ''))}０-９Ａ-Ｚａ-ｚ－\u3000\uff61-\uff65]")


def check_metadata(tree: Tree, inventory: Inventory) -> Iterator[Violation]:
    roots = tree.probe(inventory.paths("metadata"), xml_root)
    for book in inventory.publications.values():
        file = book.only("metadata")
        if file is None:
            yield Violation("moc.metadata.missing", book.system_id)
        elif (root := roots.get(file.path)) is not None:
            yield from _check_structure(file.path, root, _CHILDREN[""])
            yield from _check_values(file.path, root)
            yield from _check_against_files(file.path, root, book)
            yield from _check_chapters(file.path, root, book)


def _values(element: etree._Element, path: str) -> list[str]:
    return [text for found in element.findall(path) if (text := (found.text or "").strip())]


def _check_structure(path: str, element: etree._Element, model: str) -> Iterator[Violation]:
    marks = {name.rstrip("?*+"): name[-1] for name in model.split()}
    children = list(element.iterchildren(etree.Element))
    counts = Counter(child.tag for child in children if child.tag in _CHILDREN or (child.text or "").strip())
    for name, mark in marks.items():
        if not counts[name] and mark not in "?*":
            yield Violation("moc.metadata.required", path, field=name)
        if counts[name] > 1 and mark not in "*+":
            yield Violation("moc.metadata.repeated", path, field=name)
    for child in children:
        if child.tag not in marks:
            yield Violation("moc.metadata.unknown", path, field=child.tag)
        else:
            yield from _check_structure(path, child, _CHILDREN.get(child.tag, ""))


def _check_values(path: str, root: etree._Element) -> Iterator[Violation]:
    for element in root.iter(etree.Element):
        if element.tag not in _NOT_PROSE and (wrong := _WRONG_WIDTH.search(element.text or "")):
            yield Violation("moc.metadata.width", path, field=element.tag, char=wrong[0])
    for date in _values(root, "date"):
        try:
            datetime.date.fromisoformat(f"{date}-01-01"[:10] if re.fullmatch(r"[12]\d{3}(-\d\d){0,2}", date) else "")
        except ValueError:
            yield Violation("moc.metadata.date", path, value=date)
    for isbn in _values(root, "identifier/ISBN"):
        if not re.fullmatch("[0-9]{9}[0-9Xx]|[0-9]{13}", isbn) or not isbn_is_valid(isbn.upper()):
            yield Violation("moc.metadata.isbn", path, value=isbn)
    lengths = [len(re.sub(r"\s", "", abstract)) for abstract in _values(root, "description/abstract")]
    if lengths and max(lengths) < 300:
        yield Violation("moc.metadata.abstract", path, length=max(lengths))
    for access in _values(root, "rights/copyrightRestrictions/accessRestrictions"):
        if len(re.findall("internet|intranet", access.lower())) != 1:
            yield Violation("moc.metadata.access", path, value=access)
    notes = _values(root, "description/notes")
    for value in [*_values(root, "title/alternativeTitle"), *(notes if len(notes) > 1 else [])]:
        if not re.match("[^：:]{1,12}[：:].", value):
            yield Violation("moc.metadata.lead-in", path, value=value[:30])


def _check_against_files(path: str, root: etree._Element, book: Publication) -> Iterator[Violation]:
    masters, cover = book.masters, book.only("cover")
    code = book.system_id.rpartition("-")[2]
    looks_like_isbn = re.fullmatch("[0-9]{9}[0-9x]|97[89][0-9]{10}", code)
    isbns = [isbn.lower().replace("-", "") for isbn in _values(root, "identifier/ISBN")]
    if any(value != book.system_id for value in _values(root, "identifier/systemID")) or (
        looks_like_isbn and set(isbns) - {code}
    ):
        yield Violation("moc.metadata.system-id", path, expected=book.system_id)
    if cover and any(value != cover.name for value in _values(root, "identifier/coverPage")):
        yield Violation("moc.metadata.cover", path, expected=cover.name)
    if any(value != str(len(masters)) for value in _values(root, "description/pages")):
        yield Violation("moc.metadata.pages", path, count=len(masters))
    ranges = _values(root, "identifier/contentPage")
    if ranges and not _cover_exactly(ranges, masters):
        yield Violation("moc.metadata.content-pages", path)
    if not _cover_exactly(_values(root, "identifier/OCRPage"), book.numbered("text")):
        yield Violation("moc.metadata.ocr-pages", path)
    stated, holding = set(_values(root, "archiveLocation")), {file.medium for file in masters.values()}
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
        spans = [re.fullmatch("([0-9]{1,5})-([0-9]{1,5})", value) for value in _values(relation, "pageNo")]
        if any(not span or int(span[1]) > int(span[2]) for span in spans) or _values(relation, "chapterID") not in (
            [],
            [str(number)],
        ):
            yield Violation("moc.metadata.chapter", path, number=number)
    if relations and (odd := sorted(pdfs ^ set(_values(root, "relation/fullText")))):
        yield Violation("moc.metadata.full-text", path, name=odd[0])
