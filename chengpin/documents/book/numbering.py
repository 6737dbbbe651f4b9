"""What a heading's own words say: its number's rank, and its kind."""

import re
import unicodedata

from chengpin.core.text import fold, simplified
from chengpin.documents.book.model import DivisionKind
from chengpin.documents.book.parameters import DEFAULTS, NUMERAL, StructureParameters

PART, CHAPTER = 0, 2
RANKS = {
    "编": PART,
    "篇": 1,
    "章": CHAPTER,
    "节": 3,
    "1.1.1.1": 6,
    "1.1.1": 5,
    "1.1": 4,
    "一、": 7,
    "(甲)": 8,
    "(一)": 9,
    "1.": 10,
    "(1)": 11,
}


def numbered(title: str, params: StructureParameters = DEFAULTS) -> tuple[str | None, str]:
    """The style of the title's number, if it has one, and the rest of the title."""
    text = simplified(unicodedata.normalize("NFKC", title)).strip()
    text = re.sub(rf"^第 ?({NUMERAL}) ?", r"第\1", text)
    for name, pattern in params.titles.numbers:
        if found := re.match(pattern, text):
            return name, text[found.end() :].strip()
    return None, text


def named_kind(title: str, params: StructureParameters = DEFAULTS) -> DivisionKind | None:
    return next((kind for kind, pattern in params.titles.kinds if re.fullmatch(pattern, fold(title))), None)


def letters(text: str) -> str:
    """What two readings of one title are compared by."""
    return "".join(filter(str.isalnum, fold(text)))
