"""Dates and page numbers, as people write them in file names and lists."""

import re
import unicodedata
from pathlib import PurePosixPath
from typing import NamedTuple

from pydantic import BaseModel

from chengpin.core.messages import Catalogue
from chengpin.core.text import simplified
from chengpin.intake.names import number_value
from chengpin.intake.values import Mistyped, as_code, as_date, as_list, from_serial, refuse_if_made_a_date

message = Catalogue(__name__)

SERIES = {"号外": "H", "增刊": "Z", "副刊": "F", "特刊": "T"}
_HAN_DIGITS = "〇○零一二三四五六七八九十廿卅"
_N = rf"[\d{_HAN_DIGITS}]"
_DATE = re.compile(
    rf"(?:中华)?民国 ?(?:元|{_N}{{1,4}}) ?[年./_-]+ ?{_N}{{1,3}} ?[月./_-]+ ?{_N}{{1,3}}[日号]?"
    rf"|(?<!\d){_N}{{4}} ?年[/ ]?{_N}{{1,3}} ?月[/ ]?{_N}{{1,3}}[日号]?"
    r"|(?<!\d)(?:18|19|20)\d\d(?:[-._/]\d\d?[-._/]\d\d?|/?(?:0[1-9]|1[0-2])/?[0-3]\d)(?!\d)"
)
_ID = re.compile(r"\d{8}_\d{3}(?=/|_\d{8}|$)")
_SERIES = rf"{'|'.join(SERIES)}|(?<![A-Z])[HZFT]"
_PAGE = rf"(?:({_SERIES})[ _-]*)?第?({_N}{{1,4}})版?"
_PAGES = re.compile(rf"(?<![A-Z\d])(?:P|PAGE)?{_PAGE}(?: ?([-~–—至+&、,]) ?{_PAGE})?[ _(-]*(通版)?\)?$")


class PageName(NamedTuple):
    series: str
    """H, Z, F or T; empty for a regular page."""
    number: int

    def __str__(self) -> str:
        return f"{self.series}{self.number:02}" if self.series else f"{self.number:03}"

    @property
    def spoken(self) -> str:
        return f"{next((name for name, letter in SERIES.items() if letter == self.series), '')}第{self.number}版"

    def after(self, count: int) -> "PageName":
        return PageName(self.series, self.number + count)


class Printed(BaseModel, frozen=True):
    """The pages that one image shows."""

    pages: tuple[PageName, ...]
    joined: bool = False
    """Two pages as one 通版. Otherwise two are cut apart."""


def as_day(value: object) -> str:
    """YYYYMMDD."""
    text = as_code(value).removesuffix(".0")
    is_serial = re.fullmatch(r"\d{4,5}", text) and 2200 < int(text) < 70_000  # a whole day is due, so it is no year
    day = (from_serial(int(text)) if is_serial else as_date(value)).replace("-", "")
    if len(day) != 8:
        raise Mistyped.of(message("newspaper.full-date"))
    return day


def as_printed(value: object) -> Printed:
    refuse_if_made_a_date(value)
    printed = _printed(_plain(as_code(value).removesuffix(".0")), "", whole=True)
    if printed is None:
        raise Mistyped.of(message("newspaper.page-form"))
    return printed


def as_pages(value: object) -> list[PageName]:
    """From `3; 5-8; Z02`."""
    refuse_if_made_a_date(value)
    pages: list[PageName] = []
    text = re.sub(r"\s*[-~–—至]\s*", "-", as_code(";".join(as_list(value))).removesuffix(".0"))
    for part in filter(None, re.split(r"[,、;\s]+", text)):
        found = re.fullmatch(rf"{_PAGE}(?:-{_PAGE})?", _plain(part))
        if (
            not found
            or not 0 < _number(found[2]) <= _number(found[4] or found[2]) < (100 if found[1] else 1000)
            or _letter(found[3] or found[1]) != _letter(found[1])
        ):
            raise Mistyped.of(message("newspaper.page-list-form"))
        numbers = range(_number(found[2]), _number(found[4] or found[2]) + 1)
        pages += [PageName(_letter(found[1]), number) for number in numbers]
    return pages


def read_path(path: str) -> tuple[str, Printed | None]:
    """The day, or nothing, and the pages that a scan's path names. None if it names none, or none that is clear."""
    text = _ID.sub("", _plain(str(PurePosixPath(path).with_suffix(""))))
    day, rest = "", text
    for found in _DATE.finditer(text):
        written = found[0].replace("_", "-")
        if "年" in written or re.fullmatch(r"\d{4}/\d{4}|\d{6}/\d\d", written):
            written = written.replace("/", "")
        try:
            day, rest = as_day(written), text[found.end() :]
        except Mistyped:
            continue
    named = re.findall(rf"{'|'.join(SERIES)}|(?<=/)[HZFT](?=/)", rest or text.rpartition("/")[2])
    named = named or [folder for folder in text.split("/")[:-1] if folder in SERIES]
    series = _letter(named[-1]) if named else ""
    stem = rest.rpartition("/")[2]
    if re.search(rf"{_N}", stem):
        return day, _printed(stem, series, whole=False)
    return day, Printed(pages=(PageName(series, 1),)) if day else None


def before_date(path: str) -> str | None:
    """What stands before the path's first date, if it has one."""
    text = simplified(unicodedata.normalize("NFKC", path))
    found = _DATE.search(text)
    return text[: found.start()] if found else None


def _plain(text: str) -> str:
    return simplified(unicodedata.normalize("NFKC", text)).upper().replace("头版", "1版")


def _letter(series: str | None) -> str:
    return SERIES.get(series or "", series or "")


def _number(text: str) -> int:
    try:
        return number_value(text.replace("○", "〇"))
    except KeyError:  # digits of both kinds
        return 0


def _printed(text: str, series: str, whole: bool) -> Printed | None:
    if text in SERIES:
        return Printed(pages=(PageName(SERIES[text], 1),))
    text = re.sub(rf"[ _(-]*(?:{'|'.join(SERIES)})\)?$", "", text) if series else text
    found = _PAGES.fullmatch(text) if whole else _PAGES.search(text)
    if found is None:
        return None
    first = PageName(_letter(found[1]) or series, _number(found[2]))
    pages = [first, *([PageName(_letter(found[4]) or first.series, _number(found[5]))] if found[5] else [])]
    joined = "通版" in text or (found[3] or "+") in "-~–—至"
    if not all(0 < page.number < (100 if page.series else 1000) for page in pages) or len(set(pages)) < len(pages):
        return None
    # The first and last pages are neighbours on the sheet too, and may be one 通版 if the name says so.
    if joined and (len(pages) < 2 or ("通版" not in text and pages[1] != first.after(1))):
        return None
    return Printed(pages=tuple(pages), joined=joined)
