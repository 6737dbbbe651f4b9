"""Pinyin that is printed above its characters."""

import re
import unicodedata
from collections.abc import Sequence

from chengpin.core.text import is_han
from chengpin.records import Char, Line

_SYLLABLE = re.compile(r"(?:[zcs]h|[bpmfdtnlgkhjqxrzcsyw])?[aeiouvü]{1,3}(?:ng(?![aeiou])|n(?![aeiou])|r(?![aeiou]))?")
_TONES = set("\u0304\u0301\u030c\u0300")


def readings(lines: Sequence[Line]) -> tuple[dict[int, str], list[Line]]:
    """Each reading by the id of its character, and the lines that are nothing but readings."""
    found: dict[int, str] = {}
    taken = []
    for line in lines:
        if line.direction != "horizontal" or line.role or not (syllables := _syllables(line)):
            continue
        below = (
            other
            for other in lines
            if -0.2 * other.size < other.box.top - line.box.bottom < 0.7 * other.size
            and line.box.height < other.box.height
        )
        bases = [char for other in below for char in other.chars if is_han(char.text)]
        own = {}
        for chars in syllables:
            middle = (chars[0].box.left + chars[-1].box.right) / 2
            base = min(bases, key=lambda char: abs(char.box.centre[0] - middle), default=None)
            if base and abs(base.box.centre[0] - middle) < 0.7 * max(base.box.width, base.box.height, line.size):
                own[id(base)] = "".join(char.text for char in chars)
        if len(own) == len(syllables):
            found |= own
            taken.append(line)
    return found, taken


def _syllables(line: Line) -> list[list[Char]]:
    """None unless the line is all pinyin, with a tone marked."""
    if len(line.text) != len(line.chars) or any(map(is_han, line.text)):
        return []
    forms = [unicodedata.normalize("NFD", char.text.lower().replace("ɑ", "a").replace("ɡ", "g")) for char in line.chars]
    plain = "".join(form[0] for form in forms)
    spans = [found.span() for found in _SYLLABLE.finditer(plain)]
    whole = sum(end - start for start, end in spans) == sum(map(str.isalnum, plain))
    return [line.chars[start:end] for start, end in spans] if whole and _TONES & set("".join(forms)) else []
