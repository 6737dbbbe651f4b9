"""What the notes of section 5 ask of the metadata of books and films alike."""

import datetime
import re
import string
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping

from lxml import etree

from chengpin.checking.rules import Violation

_WRONG_WIDTH = re.compile(f"[{re.escape(string.punctuation.replace('-', ''))}０-９Ａ-Ｚａ-ｚ－\u3000\uff61-\uff65]")


def values(element: etree._Element, path: str) -> list[str]:
    return [text for found in element.findall(path) if (text := (found.text or "").strip())]


def check_structure(
    path: str, element: etree._Element, models: Mapping[str, str], name: str = ""
) -> Iterator[Violation]:
    """`models` has each parent's children with their DTD marks, the root's under no name."""
    marks = {child.rstrip("?*+"): child[-1] for child in models.get(name, "").split()}
    children = list(element.iterchildren(etree.Element))
    counts = Counter(child.tag for child in children if child.tag in models or (child.text or "").strip())
    for field, mark in marks.items():
        if not counts[field] and mark not in "?*":
            yield Violation("moc.metadata.required", path, field=field)
        if counts[field] > 1 and mark not in "*+":
            yield Violation("moc.metadata.repeated", path, field=field)
    for child in children:
        if child.tag not in marks:
            yield Violation("moc.metadata.unknown", path, field=child.tag)
        else:
            yield from check_structure(path, child, models, child.tag)


def check_widths(path: str, root: etree._Element, not_prose: Collection[str]) -> Iterator[Violation]:
    for element in root.iter(etree.Element):
        if element.tag not in not_prose and (wrong := _WRONG_WIDTH.search(element.text or "")):
            yield Violation("moc.metadata.width", path, field=element.tag, char=wrong[0])


def check_dates(path: str, dates: Iterable[str]) -> Iterator[Violation]:
    for date in dates:
        try:
            datetime.date.fromisoformat(f"{date}-01-01"[:10] if re.fullmatch(r"[12]\d{3}(-\d\d){0,2}", date) else "")
        except ValueError:
            yield Violation("moc.metadata.date", path, value=date)


def check_lead_ins(path: str, texts: Iterable[str]) -> Iterator[Violation]:
    for text in texts:
        if not re.match("[^：:]{1,12}[：:].", text):
            yield Violation("moc.metadata.lead-in", path, value=text[:30])
