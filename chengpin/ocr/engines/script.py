"""Keeping a simplified page simplified and a traditional one traditional, which the network does not."""

from collections import Counter
from collections.abc import Iterable
from functools import cache

from chengpin.core.parameters import Parameters
from chengpin.core.text import from_japanese_forms, is_han, simplified, traditional
from chengpin.ocr.engines.decoding import Guess
from chengpin.records import Script


class ForeignForms(Parameters):
    odds: float = 0.002
    """A form of the other script must be this much likelier to stand: books do quote it."""
    sure: float = 0.9
    """The confidence from which it stands if the network did not think of its twin."""


FOREIGN_FORMS = ForeignForms()


def _encodable(char: str, encoding: str) -> bool:
    return bool(char.encode(encoding, "ignore"))


@cache
def _only_in(char: str) -> Script:
    if is_han(char):
        if traditional(char) != char and not _encodable(char, "big5"):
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
    """Gives a foreign form's probability to its native twin, where the network thought of that too."""
    offered = {char for char, _ in guess.candidates}
    scores: dict[str, float] = {}
    for char, probability in guess.candidates:
        native = _native_form(char, script)
        if native != char and (native in offered or probability < p.sure):
            scores[native] = scores.get(native, 0) + probability * (1 - p.odds)
            probability *= p.odds
        scores[char] = scores.get(char, 0) + probability
    return Guess(guess.centre, sorted(scores.items(), key=lambda item: -item[1]))
