"""Brackets and quotes in pairs. The network names each by itself, so a pair may differ in width or kind."""

from collections.abc import Iterable, Iterator

from chengpin.core.text import is_han
from chengpin.records import Char, Line

CLOSERS = dict(zip("（(［[〔【《〈「『“‘{", "）)］]〕】》〉」』”’}", strict=True))
_OPENERS = {closer: opener for opener, closer in CLOSERS.items()}
_FAMILIES = ["（(", "［[〔【"]
"""Those that the network mistakes for one another."""
_CURLY = {'"': "“”", "'": "‘’"}
_MARKS = {*CLOSERS, *_OPENERS, *_CURLY}


def paired(chars: Iterable[Char]) -> Iterator[tuple[Char | None, Char | None]]:
    """Each opening mark with its closing one. Either is None where it is missing."""
    opened: list[Char] = []
    for char in chars:
        if char.text in CLOSERS:
            opened.append(char)
        elif opener := _OPENERS.get(char.text):
            family = next((family for family in _FAMILIES if opener in family), opener)
            index = next((at for at in reversed(range(len(opened))) if opened[at].text in family), None)
            yield (None if index is None else opened.pop(index)), char
    yield from ((char, None) for char in opened)


def match_pairs(lines: Iterable[Line]) -> None:
    """Gives each of these lines, which are in reading order, characters whose pairs match."""
    chars = []
    for line in lines:
        line.chars = [char.model_copy() if char.text in _MARKS else char for char in line.chars]
        chars += [char for char in line.chars if char.text != " "]
    _curl(chars)
    for first, last in paired(chars):
        if first and last and CLOSERS[first.text] != last.text:
            surer = first.text if first.confidence >= last.confidence else _OPENERS[last.text]
            first.text = "（" if surer in "（(" else surer
            last.text = CLOSERS[first.text]
            for char in (first, last):
                char.runners_up = [(text, odds) for text, odds in char.runners_up if text != char.text]


def _curl(chars: list[Char]) -> None:
    """Chinese has no straight quotes. After a digit or a letter one is a prime or an apostrophe."""
    depth = dict.fromkeys("“‘", 0)
    for index, char in enumerate(chars):
        before, after = (chars[at].text if 0 <= at < len(chars) else " " for at in (index - 1, index + 1))
        if char.text in _CURLY and (is_han(before) or is_han(after)) and not (before.isascii() and before.isalnum()):
            char.text = _CURLY[char.text][depth[_CURLY[char.text][0]] > 0]
            char.runners_up = [(text, odds) for text, odds in char.runners_up if text != char.text]
        if char.text in depth:
            depth[char.text] += 1
        elif char.text in "”’":
            depth[_OPENERS[char.text]] = max(depth[_OPENERS[char.text]] - 1, 0)
