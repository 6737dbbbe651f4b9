"""How much each character deserves a look, which orders the proofreader's queue."""

import math
import unicodedata
from collections import defaultdict
from functools import cache
from statistics import fmean

from chengpin.core.text import is_han
from chengpin.records import Char, Page

WORTH_A_LOOK = 0.05
_LEAST = 2e-5
_TWINS = [
    "己已巳",
    "于千干",
    "天大夭太犬",
    "日曰",
    "未末",
    "戊戌戍",
    "人入八",
    "土士",
    "刺剌",
    "王玉",
    "今令",
    "母毋",
    "侯候",
    "一—－",
]
"""Forms that differ by a touch of the pen, where the network is surer than it should be."""
_TWINS_OF = {char: twins for twins in _TWINS for char in twins}


def doubts_of(page: Page) -> list[list[float]]:
    """For each of `page.every_line()`, from 0 to 1 for each character; 0 for a space and for what is checked.

    The odds that the network gives are raised for a rare character, for one whose twin came second, for one whose
    neighbours are doubtful, and for one that is doubtful elsewhere on the page.
    """
    lines = [line.chars for line in page.every_line()]
    own = [[_unsure(char) for char in chars] for chars in lines]
    alike: dict[str, list[float]] = defaultdict(list)
    for chars, doubts in zip(lines, own, strict=True):
        for char, doubt in zip(chars, doubts, strict=True):
            if not char.checked:
                alike[char.text].append(doubt)
    usual = {text: fmean(doubts) for text, doubts in alike.items()}

    def weighed(char: Char, doubts: list[float], at: int) -> float:
        if char.checked or char.text.isspace():
            return 0.0
        near = [*doubts[max(at - 2, 0) : at], *doubts[at + 1 : at + 3]]
        odds = max(doubts[at], _LEAST) / max(1 - doubts[at], _LEAST)
        odds *= 1 + 3 * math.sqrt(sum(near) / max(len(near), 1))
        odds *= 1 + 3 * math.sqrt(usual[char.text]) * (len(alike[char.text]) > 1)
        odds *= 2 if _is_rare(char.text) else 1
        odds *= 3 if char.runners_up and char.runners_up[0][0] in _TWINS_OF.get(char.text, "") else 1
        return odds / (1 + odds)

    found = [
        [weighed(char, doubts, at) for at, char in enumerate(chars)] for chars, doubts in zip(lines, own, strict=True)
    ]
    # The fold cuts a 版心's characters in half, so they wait until the text's own doubts are done.
    running = sum(1 for _ in page.lines())
    return found[:running] + [[min(doubt, WORTH_A_LOOK) for doubt in line] for line in found[running:]]


def _unsure(char: Char) -> float:
    """Wavering between ： and : is no doubt about what is printed."""
    if char.text.isspace():
        return 0.0
    same = sum(share for text, share in char.runners_up if _plain(text) == _plain(char.text))
    return max(1 - char.confidence - same, 0.0)


@cache
def _plain(text: str) -> str:
    return unicodedata.normalize("NFKC", text)


@cache
def _is_rare(char: str) -> bool:
    """A Chinese character outside the first levels of both GB 2312 and Big5, which hold those in common use."""
    in_gb, in_big5 = char.encode("gb2312", "ignore"), char.encode("big5", "ignore")
    return is_han(char) and not (b"\xb0\xa1" <= in_gb <= b"\xd7\xf9" or b"\xa4\x40" <= in_big5 <= b"\xc6\x7e")
