"""A book's description once its copyright page has filled the gaps. What the operator typed wins."""

import re
from collections.abc import Sequence

from pydantic import BaseModel

from chengpin.checking.rules import Violation
from chengpin.core.errors import BadInput, Problem
from chengpin.core.messages import Catalogue
from chengpin.documents.book.numbering import letters
from chengpin.intake.fields import label
from chengpin.lines.book.job import BookEntry, Description
from chengpin.lines.shared.imprint import EDITOR_ROLES, OTHER_ROLES, Imprint, Person, people_in
from chengpin.lines.shared.volume import Volume

message = Catalogue(__name__)

_COMPARED = {"title", "isbn", "publisher", "date", "class_number", "price", "format", "sheets", "thousand_characters"}


class Record(BaseModel, frozen=True):
    title: BookEntry
    volume: Volume
    facts: Description
    people: list[Person]
    disagreements: list[Violation]

    @property
    def stem(self) -> str:
        """What its files are called."""
        return self.facts.isbn or re.sub(
            "[^A-Za-z0-9]", "", self.facts.standardno or self.facts.pubsnumber or self.facts.issn or self.facts.isrn
        )

    @property
    def described(self) -> dict[str, str]:
        """For the report, saying what nobody typed."""
        typed, read = self.title.description, "（取自版权页）"
        shown = {
            label(Description, field): value + read * (not getattr(typed, field))
            for field in ("title", "isbn", "publisher", "date", "edition")
            if (value := getattr(self.facts, field))
        }
        named = "".join([*typed.authors, *typed.editors, *typed.credits])
        people = "；".join(f"{one.name} {one.role}{read * (one.name not in named)}" for one in self.people)
        return shown | {"责任者": people or "没有填写，也没有从版权页读到"}

    @property
    def id_prefix(self) -> str:
        return self.facts.id_prefix or f"B{self.stem}-"


def settle(titles: Sequence[BookEntry], volumes: Sequence[Volume]) -> list[Record]:
    records, problems = [], []
    stems: dict[str, str] = {}
    for title, volume in zip(titles, volumes, strict=True):
        record = _record(title, volume)
        for name, value in (("书名", record.facts.title), ("ISBN", record.stem)):
            if not value:
                problems.append(Problem.of(title.where, message("book.imprint-unread", name=name)))
        if record.stem and stems.setdefault(record.stem, title.where) != title.where:
            other = stems[record.stem]
            problems.append(Problem.of(title.where, message("book.same-isbn-read", other=other)))
        records.append(record)
    if problems:
        raise BadInput(problems)
    return records


def _record(title: BookEntry, volume: Volume) -> Record:
    typed, read = title.description, volume.imprint
    gaps, disagreements = {}, []

    def disagree(field: str, given: object, found: object) -> None:
        disagreements.append(
            Violation("imprint.disagrees", title.scans[0].key, field=label(Description, field), typed=given, read=found)
        )

    for field in [name for name in Imprint.model_fields if name in Description.model_fields]:
        given, found = getattr(typed, field), getattr(read, field)
        if found and not given:
            gaps[field] = found
        elif found and field in _COMPARED and not _agree(field, given, found):
            disagree(field, given, found)
    people = []
    for field, default_role, roles in (
        ("authors", "著", None),
        ("editors", "责任编辑", EDITOR_ROLES),
        ("credits", "其他", OTHER_ROLES),
    ):
        given_people = people_in("；".join(getattr(typed, field)), default_role)
        found_people = [
            p for p in read.people if (p.role in roles if roles else p.role not in EDITOR_ROLES + OTHER_ROLES)
        ]
        names = [sorted(letters(person.name) for person in group) for group in (given_people, found_people)]
        if field == "authors" and all(names) and names[0] != names[1]:
            disagree(field, *("、".join(person.name for person in group) for group in (given_people, found_people)))
        people += given_people or found_people
    return Record(
        title=title, volume=volume, facts=typed.model_copy(update=gaps), people=people, disagreements=disagreements
    )


def _agree(field: str, given: str, found: str) -> bool:
    if field == "date":
        return given.startswith(found) or found.startswith(given)
    if field in ("price", "format", "sheets", "thousand_characters"):
        return float(given) == float(found)
    return letters(given) == letters(found)
