"""How much each character deserves a look, which orders the proofreader's queue."""

import math
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from functools import cache
from itertools import pairwise
from statistics import fmean

from chengpin.core.text import is_han
from chengpin.ocr.layout.pairs import paired
from chengpin.records import Char, Line, Page

WORTH_A_LOOK = 0.05
_LEAST = 2e-5
_UNPAIRED, _OVERLONG, _BOOK_DISAGREES = 0.15, 0.3, 0.1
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
    neighbours are doubtful, and for one that is doubtful elsewhere on the page. Whatever the network says, a bracket or
    quote without its partner is doubtful, and so is a character whose ink would do for two.
    """
    lines = [line.chars for line in page.every_line()]
    unpaired = _unpaired(page)
    own = [
        [
            max(_unsure(char), _UNPAIRED * (id(char) in unpaired), _OVERLONG * _is_overlong(char, line))
            for char in line.chars
        ]
        for line in page.every_line()
    ]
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


def are_twins(one: str, other: str) -> bool:
    return one != other and other in _TWINS_OF.get(one, "")


def usage(texts: Iterable[str]) -> Counter[str]:
    """How often a book has each pair of neighbouring characters."""
    return Counter(text[at : at + 2] for text in texts for at in range(len(text) - 1))


def doubts_in_book(text: str, offers: Mapping[int, str], pairs: Counter[str]) -> dict[int, float]:
    """By place in a page's text: the doubt that comes of the book's own usage.

    A reading that stands nowhere else between its neighbours is suspect, if a runner-up often does.
    """
    found = {}
    for at, others in offers.items():
        before, after = text[max(at - 1, 0) : at], text[at + 1 : at + 2]
        if not is_han(text[at]) or pairs[before + text[at]] + pairs[text[at] + after] > 2:
            continue
        if any(is_han(other) and pairs[before + other] + pairs[other + after] >= 3 for other in others[:2]):
            found[at] = _BOOK_DISAGREES
    return found


def _unpaired(page: Page) -> set[int]:
    """The ids of such marks. At the head or the foot of a page, the partner may be on the next."""
    chars = [char for line in page.lines() for char in line.chars]
    rim = min(len(chars) // 4, 80)
    head, foot = ({id(char) for char in some} for some in (chars[:rim], chars[len(chars) - rim :]))
    lone = [(first or last, foot if first else head) for first, last in paired(chars) if not (first and last)]
    # A ’ may be an apostrophe, and a ) may follow a list's number.
    after_letter = {id(char) for before, char in pairwise(chars) if before.text.isascii() and before.text.isalnum()}
    return {id(char) for char, excused in lone if id(char) not in excused | after_letter}


def _is_overlong(char: Char, line: Line) -> bool:
    return is_han(char.text) and line.column is None and char.box.along(line.direction).width > 1.4 * line.size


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
