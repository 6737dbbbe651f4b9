"""The form in which text is searched: one script, one case, one width, and no punctuation.

web/folding.js does the same to what is typed, with the same table. Characters are folded one by one and never by
the word, so that both sides agree whatever stands around them.
"""

import unicodedata
from functools import cache
from importlib.resources import files

from opencc import OpenCC

from chengpin.core.text import is_han

_OLD_FORMS = (
    "眞真敎教靑青淸清卽即旣既畧略羣群峯峰䘮丧囘回囬回㑹会㸃点槪概愼慎鎭镇尙尚倂并幷并硏研敍叙歩步姉姊氷冰"
    "苐第㝡最𫝊传㓛功乆久揔总冝宜厯历猒厌飮饮逺远逰游彞彝喩喻逹达聨联飬养眀明鳯凤亰京顚颠靣面㸔看㡬几䕶护"
    "㫖旨㕘参㳺游㓜幼䝉蒙㢘廉䧟陷㪚散䟽疏㣲微㤙恩㦸戟迺乃廼乃尓尔㓂寇滛淫靁雷"
)
"""Common in old type and woodblocks, and not all known to OpenCC or Unihan."""
EITHER = {"閒": "间闲"}
"""One old form of two words. The index takes all three for the first, and the page's text then tells them apart."""
_BLOCKS = [(0x3400, 0xA000), (0x20000, 0x2A6E0)]


def _in_a_chinese_set(char: str) -> bool:
    return bool(char.encode("gb2312", "ignore") or char.encode("big5", "ignore"))


@cache
def han_table() -> dict[str, str]:
    """Each character that has another as its plain form."""
    chars = [chr(code) for start, end in _BLOCKS for code in range(start, end)]
    step = dict(zip(_OLD_FORMS[::2], _OLD_FORMS[1::2], strict=True))
    for name in ("t2s", "tw2s", "hk2s", "jp2t"):
        for char, other in zip(chars, OpenCC(name).convert("\n".join(chars)).split("\n"), strict=True):
            # 芸 and 欠 are Japanese forms of 藝 and 缺, but Chinese characters in their own right too.
            if other != char and len(other) == 1 and not (name == "jp2t" and _in_a_chinese_set(char)):
                step.setdefault(char, other)
    for char in EITHER:
        del step[char]
    table = _followed(step)
    for form, *others in _variants():
        plain, *more = {table.get(other, other) for other in others}
        # Only rare forms are folded, and only to one word, so that no two common words become one.
        if not more and (rare := table.get(form, form)) != plain and not _is_common(rare) and rare not in EITHER:
            step[rare] = plain
    return _followed(step)


def _variants() -> list[list[str]]:
    lines = (files("chengpin.site") / "variants.txt").read_text(encoding="utf-8").splitlines()
    return [list(group) for line in lines if not line.startswith("#") for group in line.split()]


def _is_common(char: str) -> bool:
    """In GB 2312, or in the first level of Big5."""
    return bool(char.encode("gb2312", "ignore")) or b"\xa4\x40" <= char.encode("big5", "ignore") <= b"\xc6\x7e"


def _followed(step: dict[str, str]) -> dict[str, str]:
    """To the end of each chain of forms."""
    table = {}
    for char in step:
        chain = [char]
        while chain[-1] in step and step[chain[-1]] not in chain:
            chain.append(step[chain[-1]])
        plain = min(chain[chain.index(step[chain[-1]]) :]) if chain[-1] in step else chain[-1]
        if plain != char:
            table[char] = plain
    return table


_INDEXED_AS = {ord(char): words[0] for form, words in EITHER.items() for char in form + words}


class _Folding(dict[int, str]):
    def __missing__(self, code: int) -> str:
        plain = unicodedata.normalize("NFKC", chr(code)).lower()
        kept = (char for char in plain if is_han(char) or char == "〓" or unicodedata.category(char)[0] in "LN")
        self[code] = "".join(han_table().get(char, char) for char in kept).translate(_INDEXED_AS)
        return self[code]


_FOLDING = _Folding()


def folded(text: str) -> str:
    return text.translate(_FOLDING)
