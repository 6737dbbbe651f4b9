"""Field types that accept values as people and spreadsheets write them."""

import datetime
import re
import unicodedata
from typing import Annotated, Self

from pydantic import BeforeValidator

from chengpin.core.messages import Catalogue, Message
from chengpin.core.text import printable
from chengpin.intake.names import number_value

message = Catalogue(__name__)


class Mistyped(ValueError):
    """Raised by validators, so that the operator hears in both languages what to write."""

    def __init__(self, zh: str, en: str, id: str = "") -> None:
        super().__init__(en)
        self.zh, self.en, self.id = zh, en, id

    @classmethod
    def of(cls, message: Message) -> Self:
        return cls(message.zh, message.en, message.id)


def as_text(value: object) -> str:
    if isinstance(value, list | dict):
        raise Mistyped.of(message("value.not-single"))
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if isinstance(value, datetime.datetime):
        value = value.date()
    text = unicodedata.normalize("NFC", printable(str(value))).translate({0x200B: None, 0xFEFF: None, 0xA0: " "})
    return text.strip()


def as_code(value: object) -> str:
    """In half width, and without the marks that keep Excel from making a number of it."""
    text = unicodedata.normalize("NFKC", as_text(value))
    return re.sub(r'^=?["“‘「]([^"“‘「]*)["”’」]$', r"\1", text).lstrip("'").strip()


def is_error_cell(value: object) -> bool:
    return value in ("#N/A", "#REF!", "#VALUE!", "#NAME?", "#DIV/0!", "#NUM!", "#NULL!", "#SPILL!")


def refuse_if_made_a_date(value: object) -> None:
    """For ranges: Excel takes 2-3 for the third of February."""
    if re.fullmatch(r"\d{4}[-/]\d\d?[-/]\d\d?|\d\d?月\d\d?日|\d\d?-[A-Z][a-z]{2}", ";".join(as_list(value))):
        raise Mistyped.of(message("value.range-as-date"))


def as_paragraphs(value: object) -> list[str]:
    """Several only where they were given apart: prose has semicolons of its own."""
    return [text for item in (value if isinstance(value, list) else [value]) if (text := as_text(item))]


def as_list(value: object) -> list[str]:
    if isinstance(value, list):
        return [item for part in value for item in as_list(part)]
    return [item.strip() for item in re.split("[;；\n]", as_text(value)) if item.strip()]


def as_isbn(value: object) -> str:
    """Ten or thirteen characters, without hyphens. The check digit is left to `isbn_is_valid`."""
    text = as_code(value).upper()
    if re.fullmatch(r"\d[.,]\d+E\+?\d+", text):
        raise Mistyped.of(message("value.isbn-as-number"))
    text = re.sub(r"^ISBN(-1[03]\b)?:?|\.0+$|,(?=\d{3}\b)|[\s\-‐‑–—−]", "", text)
    if text.isdecimal() and 7 <= len(text) < 10 and isbn_is_valid(text.zfill(10)):
        text = text.zfill(10)  # a spreadsheet dropped the leading zeros
    if text and not re.fullmatch(r"\d{9}[\dX]|97[89]\d{10}", text):
        raise Mistyped.of(message("value.isbn-form"))
    return text


def isbn_is_valid(isbn: str) -> bool:
    digits = [10 if char == "X" else int(char) for char in isbn]
    if len(digits) == 10:
        return sum(digit * (10 - place) for place, digit in enumerate(digits)) % 11 == 0
    return sum(digit * (3 if place % 2 else 1) for place, digit in enumerate(digits)) % 10 == 0


def from_serial(days: int) -> str:
    """The date that Excel stores as this number."""
    return (datetime.date(1899, 12, 30) + datetime.timedelta(days)).isoformat()


def as_date(value: object) -> str:
    """YYYY, YYYY-MM or YYYY-MM-DD."""
    text = re.sub(r"[ T]\d\d?:\d\d(:\d\d(\.\d+)?)?(Z|[+-]\d\d:?\d\d)?$", "", as_code(value))
    if not text:
        return ""
    if isinstance(value, float) and re.fullmatch(r"\d{4}\.1", text):
        raise Mistyped.of(message("value.month-as-number"))
    text = re.sub(r"^(\d{4,8})\.0+$", r"\1", text)
    if re.fullmatch(r"1[01]\d(0[1-9]|1[0-2])", text):
        raise Mistyped.of(message("value.minguo-or-serial"))
    if serial := re.fullmatch(r"([1-6]\d{4})(\.\d+)?", text):  # from 1927 on; a smaller one may be a year
        return from_serial(int(serial[1]))
    text = re.sub(
        "[〇零一二三四五六七八九十廿卅百]+",
        lambda found: str(number_value(found[0])),
        text.replace("○", "〇").replace("元年", "1年"),
    )
    text = text.replace(" ", "")
    found = re.fullmatch(r"(\d{4})(\d\d)(\d\d)?", text) or re.fullmatch(
        r"(?:西元|公元|(?:中[華华])?民[國国])?(\d{1,4})(?:[-/.年](?:(\d\d?)(?:[-/.月](?:(\d\d?)[日號号]?)?)?)?)?", text
    )
    if found:
        year, *rest = (int(part) for part in found.groups() if part)
        year += 1911 if "民" in text else 0
        try:
            date = datetime.date(year, *(*rest, 1, 1)[:2])
        except ValueError:
            pass
        else:
            if 1000 <= year <= 2200:
                return date.isoformat()[: 4 + 3 * len(rest)]
    raise Mistyped.of(message("value.date"))


def as_page_numbers(value: object) -> list[int]:
    """From `1, 9-12`."""
    refuse_if_made_a_date(value)
    numbers: list[int] = []
    for part in re.split(r"[,;、\s]+", re.sub(r"\s*[-~–—]\s*", "-", as_code(",".join(as_list(value))))):
        found = re.fullmatch(r"(\d{1,5})(?:-(\d{1,5}))?", part)
        if found and 0 < int(found[1]) <= int(found[2] or found[1]):
            numbers += range(int(found[1]), int(found[2] or found[1]) + 1)
        elif part:
            raise Mistyped.of(message("value.page-numbers"))
    return numbers


def as_amount(value: object) -> str:
    """A number without its unit."""
    found = re.fullmatch(
        r"[¥$]?\s*(\d+(?:\.\d+)?)\s*(?:元|千字|印张|开|开本)?", re.sub(r"(?<=\d),(?=\d{3}\b)", "", as_code(value))
    )
    if not found:
        raise Mistyped.of(message("value.amount"))
    return found[1]


Amount = Annotated[str, BeforeValidator(as_amount)]
Text = Annotated[str, BeforeValidator(as_text)]
Code = Annotated[str, BeforeValidator(as_code)]
Texts = Annotated[list[str], BeforeValidator(as_list)]
Paragraphs = Annotated[list[str], BeforeValidator(as_paragraphs)]
Isbn = Annotated[str, BeforeValidator(as_isbn)]
Date = Annotated[str, BeforeValidator(as_date)]
PageNumbers = Annotated[list[int], BeforeValidator(as_page_numbers)]
