"""Which of the files beside job.toml are a job's lists: its catalogue, its films, its issues.

A list is known by its headers. A file with a list's usual name is taken for it even where they are wrong.
"""

import re
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import PurePosixPath

from pydantic import BaseModel

from chengpin.core.errors import BadInput, Problem
from chengpin.core.text import fold
from chengpin.intake.catalog import Header, Row, TableFile, is_catalog
from chengpin.storage import Store

NAMING_FIELDS = frozenset({"title", "main_title", "isbn", "book_id"})
_KEY_FIELDS = NAMING_FIELDS | {"folder", "file", "number", "missing"}
_WORKBOOKS = {".xlsx", ".xlsm", ".xlsb", ".xls", ".et", ".ods"}
_TEXTS = {".csv", ".tsv", ".txt"}
_LIST_NAME = re.compile(r"catalog|issues|films|书目|[.]csv|[.]tsv")


@dataclass(frozen=True)
class Kind:
    stems: Collection[str]
    """Its usual names."""
    model: type[BaseModel]
    additive: bool = False
    """Several files of its usual name are read together."""


@dataclass
class Found:
    """What one file holds of one kind of list."""

    key: str
    sheets: list[str]
    sure: bool
    """Otherwise it names items, but most of its headers are unknown: a packing list, perhaps."""
    rows: list[Row] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)


class Lists:
    def __init__(self, job: Store, keys: Iterable[str], read: Callable[[str], bytes]) -> None:
        self.files: dict[str, TableFile] = {}
        self.unreadable: dict[str, list[Problem]] = {}
        for key in sorted(key for key in keys if "/" not in key and _suffix(key) in _WORKBOOKS | _TEXTS):
            try:
                self.files[key] = TableFile.open(read(key), job.url(key))
            except BadInput as error:
                if _suffix(key) != ".txt" or is_named_as_a_list(key):
                    self.unreadable[key] = error.problems

    def of(self, kind: Kind, kinds: Collection[Kind]) -> list[Found]:
        """`kinds` are all of the line's, the catalogue first. A sheet is of the one whose headers it has the most."""
        found = []
        for key, file in self.files.items():
            headers = {other.model: file.headers(other.model) for other in kinds}
            usual = next((other for other in kinds if is_catalog(key, other.stems)), None)
            owners = {sheet: _owner(sheet, headers, usual) for sheet in headers[kind.model]}
            own = {sheet: headers[kind.model][sheet] for sheet in owners if owners[sheet] is kind.model}
            sure = usual == kind or any(_is_sure(header, key) for header in own.values())
            if not sure and not (_suffix(key) != ".txt" and any(h.fields & NAMING_FIELDS for h in own.values())):
                continue
            one = Found(key, file.chosen(own), sure)
            try:
                if one.sheets or not any(_is_sure(h, key) for some in headers.values() for h in some.values()):
                    one.rows = file.rows(one.sheets, kind.model, one.problems)
            except BadInput as error:
                self.unreadable[key] = error.problems
            else:
                found.append(one)
        return found

    def headless(self) -> list[str]:
        """Files that are called workbooks and are text: web pages saved as .xls, or encrypted ones."""
        return [key for key, file in self.files.items() if _suffix(key) in _WORKBOOKS and not file.is_workbook]


def is_named_as_a_list(key: str) -> bool:
    return _LIST_NAME.search(fold(PurePosixPath(key).stem)) is not None


def _suffix(key: str) -> str:
    return PurePosixPath(key).suffix.lower()


def _is_sure(header: Header, key: str = "") -> bool:
    known = len(header.fields)
    if not header.fields & _KEY_FIELDS:
        return known >= 3 and not header.unknown
    if known == 1:  # a line of a note may be one such word
        return not header.unknown and (_suffix(key) != ".txt" or is_named_as_a_list(key))
    return known >= min(header.unknown, 3)


def _owner(
    sheet: str, headers: Mapping[type[BaseModel], Mapping[str, Header]], usual: Kind | None
) -> type[BaseModel] | None:
    offers = {model: some[sheet] for model, some in headers.items() if sheet in some}
    best = max(offers, key=lambda model: (len(offers[model].fields), bool(usual and usual.model is model)))
    return best if usual is None or _is_sure(offers[best]) else usual.model
