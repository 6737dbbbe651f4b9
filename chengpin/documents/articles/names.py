"""Telling people's names from other words, and cutting a row of them, by the names in the word list."""

import math
import re
from collections import Counter
from functools import cache, lru_cache

from chengpin.core.lexicon import entries, looked_up
from chengpin.core.text import is_han, simplified

_DOUBLE_SURNAMES = (
    "欧阳",
    "司马",
    "上官",
    "诸葛",
    "司徒",
    "皇甫",
    "夏侯",
    "慕容",
    "令狐",
    "端木",
    "东方",
    "尉迟",
    "长孙",
    "宇文",
)
_REMARK = re.compile(r"[版图表完续转接页电讯社期略]$|^[一二三四五六七八九十廿卅上下中年月日]+$|^[未待见附详]")
_RAREST_SURNAME = 8e-5
"""The share of the list's names of three characters that start with it."""
_COMMON_SURNAME = 1.5e-3
_COMMON_WORD = 25
"""A word that the list counts so often, and not as a name, is taken for that word."""


@cache
def _shares() -> tuple[dict[str, float], dict[str, float]]:
    """Of each character among surnames, and among given names."""
    names = [line[:3] for line in entries() if line.endswith(" nr") and line[3] == " "]
    surnames, given = Counter(name[0] for name in names), Counter("".join(name[1:] for name in names))
    return {c: n / len(names) for c, n in surnames.items()}, {c: n / 2 / len(names) for c, n in given.items()}


def _likelihood(name: str) -> float:
    """Its logarithm, for a name in simplified characters."""
    surnames, given = _shares()
    family = 2 if name[:2] in _DOUBLE_SURNAMES and len(name) > 2 else 1
    if not 1 <= len(name) - family <= 2:
        return -math.inf
    surname = 1e-3 if family == 2 else surnames.get(name[0], 1e-6)
    return math.log(surname) + sum(math.log(given.get(char, 0) + 2e-5) for char in name[family:])


def is_word(text: str) -> bool:
    """A common word, or a phrase that is made of two."""

    def is_common(word: str) -> bool:
        listed = looked_up(word)
        return listed.times >= _COMMON_WORD and not listed.kind.startswith("nr")

    plain = simplified(text)
    return is_common(plain) or (len(plain) > 3 and all(looked_up(part).times for part in (plain[:2], plain[2:])))


@lru_cache(4096)
def is_name(text: str, beside_a_role: bool = False) -> bool:
    """A surname and a given name. They may be a common word only after 记者 or the like."""
    plain = simplified(text)
    if not all(map(is_han, plain)) or _likelihood(plain) == -math.inf or plain[-1] in "版完续转页讯社报":
        return False
    if is_word(plain) and not (beside_a_role and _shares()[0].get(plain[0], 0) > _COMMON_SURNAME):
        return False
    return plain[:2] in _DOUBLE_SURNAMES or _shares()[0].get(plain[0], 0) > _RAREST_SURNAME


def may_be_pen_name(text: str) -> bool:
    """It needs no surname, but has no word in it, and none of the characters of a date or a remark."""
    plain = simplified(text)
    has_word = any(is_word(plain[start : start + 2]) for start in range(len(plain) - 1))
    return len(plain) in (2, 3) and all(map(is_han, plain)) and not has_word and not _REMARK.search(plain)


def cut_names(text: str) -> list[str]:
    """The likeliest names that the characters make; none if they make no row of names."""
    plain = "".join(simplified(char)[0] for char in text)
    best: list[tuple[float, list[str]]] = [(0, []), *[(-math.inf, [])] * len(text)]
    for end in range(2, len(text) + 1):
        for start in range(max(end - 4, 0), end - 1):
            score, names = best[start]
            best[end] = max(best[end], (score + _likelihood(plain[start:end]), [*names, text[start:end]]))
    score, names = best[-1]
    return names if score > -math.inf else []
