"""A page's script, and what it says of a character that the network is torn over."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from functools import cache

from chengpin.core.parameters import Parameters
from chengpin.core.text import from_japanese_forms, is_han, simplified, taiwanese, traditional
from chengpin.ocr.engines.decoding import Guess
from chengpin.records import Script


class ForeignForms(Parameters):
    odds: float = 0.1
    """A traditional form on a simplified page stands unless its twin has this share of its probability."""
    seldom_odds: float = 0.002
    """The same, for what is seldom printed: a simplified form on a traditional page, or 粵 on a simplified one."""


FOREIGN_FORMS = ForeignForms()

_NEW_SHAPES = frozenset(
    "吴娱虞黄横内户税悦脱兑荆温媪愠没殁换唤涣焕痪奂奥粤别吕宫侣强晋争静净峥挣狰睁筝虚嘘册删姗栅彦既氲卧秃毁恒"
)
"""The mainland prints these in its traditional books too (新字形), so they say nothing of the script."""


def _encodable(char: str, encoding: str) -> bool:
    return bool(char.encode(encoding, "ignore"))


@cache
def _only_in(char: str) -> Script:
    if is_han(char) and char not in _NEW_SHAPES:
        if traditional(char) != char and _encodable(char, "gb2312") and not _encodable(char, "big5"):
            return "simplified"
        if simplified(char) != char and not _encodable(char, "gb2312"):
            return "traditional"
    return "none"


@cache
def _native_form(char: str, script: Script) -> str:
    """The character itself, unless it is foreign to the script."""
    if script == "traditional" and _only_in(char) == "simplified":
        return traditional(char)
    if script == "simplified" and is_han(char) and not _encodable(char, "gb2312"):
        return simplified(char if _encodable(char, "big5") else from_japanese_forms(char))
    return char


def script_of(text: Iterable[str]) -> Script:
    counts = Counter(map(_only_in, text))
    simple, complex_ = counts["simplified"], counts["traditional"]
    if simple + complex_ == 0:
        return "none"
    if min(simple, complex_) > 0.2 * (simple + complex_):
        return "mixed"
    return "simplified" if simple > complex_ else "traditional"


def in_script(guess: Guess, script: Script, p: ForeignForms = FOREIGN_FORMS) -> Guess:
    """Where the network wavers between a form and its twin of the page's script, the twin is the likelier print.

    No form is made up, and none gains confidence.
    """
    offered = dict(guess.candidates)
    if len(offered) < 2:
        return guess
    native = _native_form(guess.text, script)
    least = guess.confidence * (p.seldom_odds if script == "traditional" or native in _NEW_SHAPES else p.odds)
    if native == guess.text or offered.get(native, 0) <= least:
        return guess
    others = [(char, min(odds, least)) for char, odds in guess.candidates if char != native]
    return replace(guess, candidates=[(native, offered[native]), *others])


def standard_form(char: str, script: Script) -> str:
    """As GB 2312 or Big5 has the character, for a job that wants no variants."""
    if script == "traditional" and is_han(char) and not _encodable(char, "big5"):
        forms = (taiwanese(traditional(char)), taiwanese(from_japanese_forms(char)))
        return next((form for form in forms if _encodable(form, "big5")), char)
    return _native_form(char, script)
