"""Small facts about Chinese text that every part needs."""

import re
import unicodedata
from functools import cache

from opencc import OpenCC

_HAN = re.compile("[\u3007\u3400-\u4dbf\u4e00-\u9fff\uf900-\ufaff\U00020000-\U000323af]")
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def is_han(char: str) -> bool:
    return _HAN.match(char) is not None


def is_wide(char: str) -> bool:
    """Whether the character fills a square in Chinese type."""
    return unicodedata.east_asian_width(char[0]) in "WF" or char in "“”‘’—…" or "①" <= char <= "⓿"


def joined(before: str, after: str) -> str:
    """Two lines of one paragraph: Chinese runs on, and Latin takes a space or mends a broken word."""
    if not before or not after or is_wide(before[-1]) or is_wide(after[0]) or before[-1] == "/":
        return before + after
    if before.endswith("-"):
        return before[:-1] + after if before[-2:-1].islower() and after[0].islower() else before + after
    return f"{before} {after}"


def printable(text: str) -> str:
    """The text without the control characters that XML cannot hold."""
    return _NOT_IN_XML.sub("", text)


@cache
def _converter(name: str) -> OpenCC:
    return OpenCC(name)


def simplified(text: str) -> str:
    return str(_converter("t2s").convert(text))


def traditional(text: str) -> str:
    return str(_converter("s2t").convert(text))


def taiwanese(text: str) -> str:
    """Traditional text in the forms of Taiwan's standard, which are those of Big5."""
    return str(_converter("t2tw").convert(text))


def from_japanese_forms(text: str) -> str:
    return str(_converter("jp2t").convert(text))


def fold(name: str) -> str:
    """A name as typed, without its accidents: width, case, script, spaces and separators."""
    return re.sub(
        r"[\s_\-/*?+:·・\u200b\ufeff]", "", simplified(printable(unicodedata.normalize("NFKC", name))).casefold()
    )
