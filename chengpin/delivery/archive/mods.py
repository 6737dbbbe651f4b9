"""Descriptive metadata, as MODS 3.7."""

import re
from collections.abc import Iterable

from lxml import etree
from lxml.builder import ElementMaker

from chengpin.core.text import printable
from chengpin.delivery.archive.dossier import Dossier, Facts, Section

NAMESPACE = "http://www.loc.gov/mods/v3"
_E = ElementMaker(namespace=NAMESPACE, nsmap={"mods": NAMESPACE})


def _each(path: str, texts: Iterable[str], **attributes: str) -> list[etree._Element]:
    """A nest of elements for each text that is not empty. The attributes are the innermost's."""
    *outer, last = path.split("/")
    elements = [_E(last, printable(text), attributes) for text in texts if text]
    for tag in reversed(outer):
        elements = [_E(tag, element) for element in elements]
    return elements


def _title(title: str, subtitle: str = "", part: str = "") -> etree._Element:
    info: etree._Element = _E.titleInfo(
        *_each("title", [title]), *_each("subTitle", [subtitle]), *_each("partNumber", [part])
    )
    return info


def _names(people: Iterable[tuple[str, str]]) -> list[etree._Element]:
    return [_E.name(*_each("namePart", [name]), *_each("role/roleTerm", [role], type="text")) for name, role in people]


def _origin(facts: Facts) -> list[etree._Element]:
    form = {"encoding": "w3cdtf"} if re.fullmatch(r"\d{4}(-\d\d){0,2}", facts.date) else {}
    said = [
        *_each("place/placeTerm", [facts.place], type="text"),
        *_each("publisher", facts.publishers),
        *_each("dateIssued", [facts.date], **form),
        *_each("edition", [facts.edition]),
    ]
    return [_E.originInfo(*said, eventType="publication")] if said else []


def _language(name: str) -> list[etree._Element]:
    form = {"type": "code", "authority": "iso639-2b"} if re.fullmatch("[a-z]{3}", name) else {"type": "text"}
    return _each("language/languageTerm", [name], **form)


def item_mods(dossier: Dossier) -> etree._Element:
    facts = dossier.facts
    mods: etree._Element = _E.mods(
        _title(facts.title, facts.subtitle, facts.part),
        *_names(facts.people),
        _E.typeOfResource("moving image" if dossier.kind == "film" else "text"),
        _E.genre(dossier.kind),
        *_origin(facts),
        *(element for name in facts.languages for element in _language(name)),
        *_each("abstract", [facts.abstract]),
        *_each("subject/topic", facts.keywords),
        *_each("classification", facts.classes),
        *(_E.relatedItem(_title(name), type="host") for name in [facts.whole] if name),
        *(_E.relatedItem(_title(name), type="series") for name in facts.series if name),
        *(element for kind, value in facts.identifiers.items() for element in _each("identifier", [value], type=kind)),
        *_each("location/physicalLocation", [facts.owner]),
        *_each("accessCondition", facts.rights, type="use and reproduction"),
        *_each("accessCondition", [facts.access], type="restriction on access"),
        *(_E.part(_E.detail(number, type="issue")) for number in _each("number", [facts.number])),
        version="3.7",
    )
    return mods


def section_mods(section: Section) -> etree._Element:
    people = _names((name, "作者") for name in section.authors)
    mods: etree._Element = _E.mods(_title(section.title, section.subtitle), *people, version="3.7")
    return mods
