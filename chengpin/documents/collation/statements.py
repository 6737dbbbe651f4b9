"""Page numbers as a person types them, to say that the original lacks those pages."""

import re
import unicodedata

from chengpin.documents.collation.folios import ROMAN_VALUES, roman
from chengpin.intake.names import number_value

_MOST = 2000
_NUMBER = r"\d{1,4}[ab]?|[ivxlc]{1,7}|[〇零一二三四五六七八九十百廿卅]{1,6}"
_SPAN = re.compile(rf"第?({_NUMBER})(?:(?:[-~‐‑–—−至到]+)第?({_NUMBER}))?[页頁叶葉版]?")


def stated_numbers(text: str) -> list[str]:
    """From `23, 45-46, iv, 十二, 7b`, each as a page's label. Raises ValueError for anything else."""
    plain = re.sub(r"\s*([-~‐‑–—−至到第])\s*|\s+(?=[页頁叶葉版])", r"\1", unicodedata.normalize("NFKC", text).lower())
    labels: list[str] = []
    for piece in filter(None, re.split(r"[,;、。\s]+", plain)):
        if not (found := _SPAN.fullmatch(piece)):
            raise ValueError(piece)
        labels += _span(found[1], found[2] or found[1])
    if not labels:
        raise ValueError(text)
    return labels


def _span(first: str, last: str) -> list[str]:
    if first == last and first[0].isdecimal() and first[-1] in "ab":
        return [first.lstrip("0")]
    is_roman = first in ROMAN_VALUES and last in ROMAN_VALUES
    if not is_roman and re.search("[a-z]", first + last):
        raise ValueError(f"{first}-{last}")
    low, high = (ROMAN_VALUES[end] if is_roman else number_value(end) for end in (first, last))
    if not 0 < low <= high < low + _MOST:
        raise ValueError(f"{first}-{last}")
    return [roman(value) if is_roman else str(value) for value in range(low, high + 1)]
