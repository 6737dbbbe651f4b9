"""The network reads the six dots of a Chinese ellipsis as any mix of full stops and its halves."""

import re

from chengpin.core.parameters import Parameters
from chengpin.core.text import is_han
from chengpin.records import Box, Char, Direction


class Ellipses(Parameters):
    shortest: float = 1.25
    """In type sizes: two squares, give or take a dot."""
    longest: float = 2.4
    """In type sizes. Leaders in a list of contents are longer."""


ELLIPSES = Ellipses()

_DOTS = re.compile(r"[.·…⋯][.·…⋯ ]*[.·…⋯]|[…⋯]")


def with_ellipses(chars: list[Char], direction: Direction, size: float, p: Ellipses = ELLIPSES) -> list[Char]:
    text = "".join(char.text for char in chars)
    if len(text) != len(chars) or not (any(map(is_han, text)) or "…" in text):
        return chars
    result = list(chars)
    for run in reversed(list(_DOTS.finditer(text))):
        dots = chars[run.start() : run.end()]
        box = Box.around(dot.box for dot in dots)
        two_squares = p.shortest <= box.along(direction).width / size <= p.longest
        if two_squares and run[0] != "……" and (len(dots) > 2 or "…" in run[0]):
            x, y = map(round, box.centre)
            halves = (
                (box._replace(right=x), box._replace(left=x))
                if direction == "horizontal"
                else (box._replace(bottom=y), box._replace(top=y))
            )
            result[run.start() : run.end()] = [Char(text="…", box=half) for half in halves]
    return result
