"""The stretches of type that a table's cells are made of, and the bands that they form across the page."""

import re
from collections.abc import Iterable, Sequence
from functools import reduce
from itertools import pairwise

from chengpin.core.text import is_wide, joined
from chengpin.records import Box, Char, Line

CURRENCY = "$¥￥€£"
NUMERIC = re.compile(r"[$¥￥€£(（<>≤≥±+\-−–—~ ]*\d[\d.,，:/×x%％‰*+\-−–~～ )）]*|[-−–—]+")


def part_of(line: Line, chars: Sequence[Char]) -> Line:
    printed = [index for index, char in enumerate(chars) if char.text != " "]
    chars = chars[printed[0] : printed[-1] + 1]
    if len(chars) == len(line.chars):
        return line
    return line.model_copy(update={"chars": list(chars), "box": Box.around(c.box for c in chars), "polygon": []})


def gaps_of(line: Line) -> list[tuple[int, int, int]]:
    """Between each printed character and the next: that next one's index, and where the gap begins and ends."""
    printed = [(index, char.box) for index, char in enumerate(line.chars) if char.text != " "]
    return [(index, before.right, after.left) for (_, before), (index, after) in pairwise(printed)]


def split(line: Line, at: Iterable[int]) -> list[Line]:
    cuts = [0, *sorted(at), len(line.chars)]
    return [part_of(line, line.chars[start:end]) for start, end in pairwise(cuts)]


def phrases_of(line: Line, gap: float) -> list[Line]:
    """The line, cut at gaps of so many type sizes, and at narrower ones where a space is no part of Chinese text."""
    if line.direction != "horizontal" or not line.text.strip():
        return [line]
    cuts = []
    for index, start, end in gaps_of(line):
        spaced, after = line.chars[index - 1].text == " ", line.chars[index].text
        before = line.text[:index].rstrip()[-1]
        # Chinese punctuation fills only a part of its square.
        blank = 0.55 * sum(is_wide(mark) and not mark.isalnum() for mark in (before, after)) * line.size
        is_chinese = is_wide(before) and is_wide(after)
        if end - start - blank > (gap / 2 if spaced and is_chinese else gap) * line.size or (
            spaced and after in CURRENCY and not before.isalpha()
        ):
            cuts.append(index)
    return split(line, cuts)


def with_signs_joined(band: list[Line]) -> list[Line]:
    """A currency sign stands at its column's left, far from its amount."""
    result: list[Line] = []
    for phrase in band:
        if result and result[-1].text in CURRENCY and NUMERIC.fullmatch(phrase.text):
            sign = result.pop()
            space = Char(text=" ", box=sign.box.gap_to(phrase.box, "horizontal"))
            whole = {"chars": [*sign.chars, space, *phrase.chars], "box": Box.around([sign.box, phrase.box])}
            phrase = phrase.model_copy(update=whole)
        result.append(phrase)
    return result


def middle(phrase: Line) -> float:
    """Of a row, or of a column's first character."""
    return phrase.box.centre[1] if phrase.direction == "horizontal" else phrase.box.top + phrase.size / 2


def bands_of(phrases: Iterable[Line], size: float) -> list[list[Line]]:
    """From the top, each from the left."""
    bands: list[list[Line]] = []
    for phrase in sorted(phrases, key=middle):
        if bands and middle(phrase) - middle(bands[-1][len(bands[-1]) // 2]) < 0.45 * size:
            bands[-1].append(phrase)
        else:
            bands.append([phrase])
    return [sorted(band, key=lambda phrase: phrase.box.left) for band in bands]


def cell_text(lines: Iterable[Line], box: Box) -> str:
    """What of these lines lies in the box. Pieces of one row keep a space between them."""
    held = ((line, [char for char in line.chars if box.holds(char.box)]) for line in lines if line.box.overlap(box))
    parts = [part_of(line, chars) for line, chars in held if any(char.text != " " for char in chars)]
    rows: list[str] = []
    for before, part in zip([None, *parts], parts, strict=False):
        if before and part.direction == "horizontal" and before.box.top < part.box.centre[1] < before.box.bottom:
            rows[-1] += " " * (not (is_wide(rows[-1][-1]) and is_wide(part.text[0]))) + part.text
        else:
            rows.append(part.text)
    return reduce(joined, rows, "")
