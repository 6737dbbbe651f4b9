"""Formulas inside a sentence, and the raised and lowered characters that need no image."""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise
from statistics import median

from chengpin.core.text import is_han, is_wide
from chengpin.documents.book.model import InlineFormula
from chengpin.documents.book.parameters import StructureParameters
from chengpin.records import Box, Char, Emphasis, Formula, Line

_SIGN = re.compile("[∀-⋿⟀-⟿⨀-⫿←-⇿±×÷¬√‖\U0001d400-\U0001d7ff℀-⅏]")
_GREEK = re.compile("[α-ωΓΔΘΛΞΠΣΦΨΩϕϵϑ]")
_RELATION = re.compile(r"[\w)\]}|′'] ?(:?=|[<>+^]|−) ?[\w(\[{|−-]")
_WORD = re.compile(
    r"(?!Hom|Ker|Gal|Aut|End|Spec|char|rank|sinh|cosh|tanh|arc|limsup|liminf|Mod|Ext|Tor)[A-Za-z][a-z]{3,}"
)
_NO_FORMULA = re.compile(
    r"://|www\.|\w@\w|[A-Za-z]\+\+|\b(Ctrl|Alt|Shift)\b|</?[a-z]+>|[℃№™]|^[\d\s.,%~×±+\-−<>≤≥=→]+[A-Za-z]{0,3}$"
)


def baseline_of(line: Line) -> float:
    """Han characters hang a little below it."""
    han = [char.box.bottom for char in line.chars if is_han(char.text)]
    level = [char.box.bottom for char in line.chars if char.text.isalnum() and char.text not in "gjpqyQ"]
    return median(han) - 0.1 * line.size if len(han) > 1 else median(level or [line.box.bottom])


def shifted(line: Line, params: StructureParameters) -> dict[int, Emphasis]:
    """The offsets of superscripts and subscripts in a row."""
    if line.direction != "horizontal" or len(line.chars) < 2:
        return {}
    found: dict[int, Emphasis] = {}
    base, size, p = baseline_of(line), line.size, params.formulas
    for offset, char in enumerate(line.chars):
        before = line.chars[offset - 1].text if offset else " "
        if (is_wide(char.text) and char.text not in "（）〔〕") or char.text == " ":
            continue
        rise = (base - char.box.bottom) / size
        if char.text.isalnum() or char.text in "()[]（）〔〕":
            is_raised = rise > p.rise - 0.12 * (
                not char.text.isalnum()
            ) and char.box.height < p.small * size + 0.2 * size * (not char.text.isalnum())
        else:  # a sign floats in any case
            is_raised = char.text in "+-−×" and (base - char.box.centre[1]) / size > p.sign_rise
        tall = p.small_letter if char.text.islower() else p.small
        follows = (before.isascii() and before.isalnum()) or before in ")" or _GREEK.match(before)
        if is_raised and (offset or char.text.isdigit()):
            found[offset] = "raised"
        elif (
            follows
            and char.text.isalnum()
            and (base - char.box.top) / size < tall * 0.72
            and -rise > p.drop + 0.14 * (char.text in "gjpqy")
        ):
            found[offset] = "lowered"
    # Old-style figures hang below the line, and follow one another.
    return {at: how for at, how in found.items() if how == "raised" or not _is_in_a_number(line.text, at, found)}


def _is_in_a_number(text: str, offset: int, found: dict[int, Emphasis]) -> bool:
    start = offset
    while start and start - 1 in found:
        start -= 1
    return text[start].isdigit() and text[start - 1].isdigit()


def formulas_in(
    page: int,
    line: Line,
    shifts: dict[int, Emphasis],
    stated: Sequence[Formula],
    is_mathematical: bool,
    params: StructureParameters,
) -> Iterator[tuple[int, int, InlineFormula]]:
    """Each with its stretch of the row. On a page that `is_mathematical`, Latin that is badly read is one too."""
    if line.direction != "horizontal":
        return
    taken: set[int] = set()
    for formula in reversed(stated):
        inside = [offset for offset, char in enumerate(line.chars) if formula.box.holds(char.box)]
        if inside and taken.isdisjoint(inside):
            taken.update(range(inside[0], inside[-1] + 1))
            if not formula.is_text:
                yield inside[0], inside[-1] + 1, _cut(page, line, inside[0], inside[-1] + 1, formula)
    if not any(map(is_han, line.text)) and not is_mathematical:
        return
    for start, end in _stretches(line.text):
        if taken.isdisjoint(range(start, end)) and _is_formula(
            line.chars[start:end], shifts, start, is_mathematical, params
        ):
            yield start, end, _cut(page, line, start, end, None)


def _stretches(text: str) -> Iterator[tuple[int, int]]:
    """Between Chinese characters and words, without the sentence's own punctuation and the numbers of lists."""

    def is_prose(offset: int, char: str) -> bool:
        beside = text[max(offset - 1, 0) : offset] + text[offset + 1 : offset + 2]
        inner = char in "（），" and len(beside) == 2 and not any(is_han(other) or other in "。，" for other in beside)
        return is_wide(char) and char != "〓" and not inner and not _SIGN.match(char) and not _GREEK.match(char)

    masked = "".join("\0" if is_prose(offset, char) else char for offset, char in enumerate(text))
    masked = _WORD.sub(lambda word: "\0" * len(word[0]), masked) if not _NO_FORMULA.search(masked) else masked
    masked = re.sub(r"^(〓|[(（]\w{1,4}[)）]|\d+\.(?!\d))", lambda number: "\0" * len(number[0]), masked)
    for found in re.finditer("[^\0]+", masked):
        start, end = found.span()
        while start < end:
            inner = text[start:end]
            if inner[0] in " ,.;:)]}，）" or (
                inner[0] in "(（" and inner.count("(") + inner.count("（") > inner.count(")") + inner.count("）")
            ):
                start += 1
            elif inner[-1] in " ,.;:([{，（" or (
                inner[-1] in ")）" and inner.count("(") + inner.count("（") < inner.count(")") + inner.count("）")
            ):
                end -= 1
            else:
                yield start, end
                break


def _is_formula(
    chars: Sequence[Char], shifts: dict[int, Emphasis], start: int, is_mathematical: bool, params: StructureParameters
) -> bool:
    text = "".join(char.text for char in chars)
    if len(text.replace(" ", "")) < 2 or _NO_FORMULA.search(text) or all(char.checked for char in chars):
        return False
    level = "".join(char.text for offset, char in enumerate(chars, start) if offset not in shifts)
    if _SIGN.search(level) or (_RELATION.search(level) and re.search("[A-Za-zα-ω]", level)):
        return True
    if not is_mathematical:
        return False
    stacked = any(a.box.right - b.box.left > b.box.width / 2 for a, b in pairwise(chars) if " " not in (a.text, b.text))
    doubtful = min(char.confidence for char in chars) < params.formulas.confidence
    return (
        "〓" in text or doubtful or (stacked and any(offset in shifts for offset in range(start, start + len(chars))))
    )


def is_mathematics(texts: Sequence[str], params: StructureParameters) -> bool:
    """Whether a page's lines have signs all through them."""
    return (
        sum(bool(_SIGN.search(text) or (_RELATION.search(text) and any(map(is_han, text)))) for text in texts)
        >= params.formulas.page_signs
    )


def _cut(page: int, line: Line, start: int, end: int, stated: Formula | None) -> InlineFormula:
    """Signs are seldom all read, so the cut goes as far as the neighbours leave room."""
    own = (
        Box.around(char.box for char in line.chars[start:end] if char.text != " ")
        if line.text[start:end].strip()
        else line.box
    )
    before = next((char.box.right for char in line.chars[:start][::-1] if char.text != " "), own.left - line.size)
    after = next((char.box.left for char in line.chars[end:] if char.text != " "), own.right + line.size)
    pad, base = round(line.size / 10), baseline_of(line)
    left = (
        min(own.left, max(round(before) + pad, own.left - pad))
        if own.left - before < 0.7 * line.size or not start
        else round(before) + pad
    )
    right = (
        max(own.right, min(round(after) - pad, own.right + pad))
        if after - own.right < 0.7 * line.size or end == len(line.chars)
        else round(after) - pad
    )
    box = Box(
        left,
        min(own.top, round(base - 0.85 * line.size)) - pad // 2,
        right,
        max(own.bottom, round(base + 0.2 * line.size)) + pad // 2,
    )
    box = stated.box if stated and not stated.latex else box
    return InlineFormula(
        page=page,
        box=box,
        text=line.text[start:end],
        height=round(box.height / line.size, 2),
        depth=round((box.bottom - base) / line.size, 2),
        latex=stated.latex if stated else "",
    )
