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
    most_if_changed: float = 0.75
    """The confidence of a character that is changed."""


FOREIGN_FORMS = ForeignForms()

_NEW_SHAPES = frozenset(
    "吴娱虞黄横内户税悦脱兑荆温媪愠没殁换唤涣焕痪奂奥粤别吕宫侣强晋争静净峥挣狰睁筝虚嘘册删姗栅彦既氲卧秃毁恒"
)
"""The mainland prints these in its traditional books too (新字形), so they say nothing of the script."""


_UNLISTED = dict(zip("産鋭絶", "產銳絕", strict=True))
"""New shapes that OpenCC does not know the old ones of."""
_JAPANESE = dict(zip("舎呉娯讃姉戸呑", "舍吳娛讚姊戶吞", strict=True))
"""And Japanese forms that it does not."""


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


@cache
def old_shapes() -> dict[str, str]:
    """By the new shape, the old one of Taiwan's and Hong Kong's type."""
    pairs = ((char, standard_form(char, "traditional")) for char in sorted({*_NEW_SHAPES, *"産録説鋭閲緑禄絶"}))
    return {new: old for new, old in pairs if old != new}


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

    No form is made up, and a character that is changed stays doubtful.
    """
    offered, scores = dict(guess.candidates), dict[str, float]()
    for char, odds in guess.candidates:
        native = _native_form(char, script)
        share = p.seldom_odds if script == "traditional" or native in _NEW_SHAPES else p.odds
        if native != char and offered.get(native, 0) > share * odds:
            scores[native] = scores.get(native, 0) + odds * (1 - share)
            odds *= share
        scores[char] = scores.get(char, 0) + odds
    ranked = replace(guess, candidates=sorted(scores.items(), key=lambda item: -item[1]))
    if ranked.text == guess.text:
        return ranked
    return ranked.doubted(min(p.most_if_changed / ranked.confidence, 1))


def in_old_forms(guess: Guess, p: ForeignForms = FOREIGN_FORMS) -> Guess:
    """The network has learned Japanese too, and takes a brush's 舍 for 舎. Where it offers both, they count as one."""
    offered, scores = dict(guess.candidates), dict[str, float]()
    for char, odds in guess.candidates:
        old = _old_form(char)
        name = old if offered.get(old, 0) > p.seldom_odds * odds else char
        scores[name] = scores.get(name, 0) + odds
        scores.setdefault(char, odds * p.odds)  # which a proofreader may still choose
    return replace(guess, candidates=sorted(scores.items(), key=lambda item: -item[1]))


@cache
def _old_form(char: str) -> str:
    is_chinese = _encodable(char, "big5") or _encodable(char, "gb2312")
    return char if is_chinese else _JAPANESE.get(char) or from_japanese_forms(char)


def standard_form(char: str, script: Script) -> str:
    """As GB 2312 or Big5 has the character, for a job that wants no variants."""
    char = _UNLISTED.get(char, char) if script in ("traditional", "simplified") else char
    if script == "traditional" and is_han(char) and not _encodable(char, "big5"):
        forms = (taiwanese(traditional(char)), taiwanese(from_japanese_forms(char)))
        return next((form for form in forms if _encodable(form, "big5")), char)
    return _native_form(char, script)
