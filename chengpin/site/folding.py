"""The form in which text is searched: one script, one case, one width, and no punctuation.

web/folding.js does the same to what is typed, with the same table. Characters are folded one by one and never by
the word, so that both sides agree whatever stands around them.
"""

import unicodedata
from functools import cache

from opencc import OpenCC

from chengpin.core.text import is_han

_OLD_FORMS = "眞真敎教靑青淸清卽即旣既畧略羣群峯峰䘮丧囘回囬回㑹会㸃点槪概愼慎鎭镇尙尚倂并幷并硏研敍叙歩步姉姊氷冰"
"""Common in old type and woodblocks, and not all known to OpenCC."""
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
    table = {}
    for char in step:
        chain = [char]
        while chain[-1] in step and step[chain[-1]] not in chain:
            chain.append(step[chain[-1]])
        plain = min(chain[chain.index(step[chain[-1]]) :]) if chain[-1] in step else chain[-1]
        if plain != char:
            table[char] = plain
    return table


class _Folding(dict[int, str]):
    def __missing__(self, code: int) -> str:
        plain = unicodedata.normalize("NFKC", chr(code)).lower()
        kept = (char for char in plain if is_han(char) or char == "〓" or unicodedata.category(char)[0] in "LN")
        self[code] = "".join(han_table().get(char, char) for char in kept)
        return self[code]


_FOLDING = _Folding()


def folded(text: str) -> str:
    return text.translate(_FOLDING)
