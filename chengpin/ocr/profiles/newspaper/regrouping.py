"""Characters that stand in a grid or far apart, and were found singly or as rows, are put into their columns."""

from collections.abc import Sequence
from statistics import median

from chengpin.core.parameters import Parameters
from chengpin.core.text import is_han
from chengpin.ocr.engines.line_reader import FINISHING
from chengpin.ocr.engines.words import WORDS, WordChoice, sense
from chengpin.records import Box, Char, Line


class Regrouping(Parameters):
    """Lengths are in sizes of the characters."""

    words: WordChoice = WORDS
    sound: float = 0.65
    """A line with less confidence is left as it is,"""
    most_sense: float = 2.0
    """and so is a row with more sense than this to a character."""
    longest_piece: int = 2
    """Characters. A longer column is left too."""
    gap: float = 2.0
    """A wider gap ends a column."""
    offset: float = 0.3
    """By which one character may stand aside from the one above."""
    like_size: float = 1.35
    """Or be so many times larger or smaller."""
    least_taken: float = 0.75
    """Rows are given up if columns take this share of their characters,"""
    least_gain: float = 1.0
    """and make more sense by this much."""


REGROUPING = Regrouping()


def in_columns(lines: Sequence[Line], rules: Sequence[Box], p: Regrouping = REGROUPING) -> list[Line]:
    """For a page of columns. The words decide."""
    loose = [line for line in lines if _is_loose(line, p)]
    walls = [*rules, *(line.box for line in lines if not any(line is other for other in loose))]
    groups: list[tuple[set[int], list[list[Char]]]] = []
    for column in _columns(loose, walls, p):
        own, columns = {index for index, _ in column}, [[char for _, char in column]]
        for group in [group for group in groups if group[0] & own]:
            groups.remove(group)
            own, columns = own | group[0], columns + group[1]
        groups.append((own, columns))
    result = list(lines)
    for own, columns in groups:
        rows = [loose[index] for index in own]
        gain = sum(sense(_text(column), p.words) for column in columns) - sum(_sense(row, p) for row in rows)
        taken = sum(len(column) for column in columns if len(column) > 1)
        if gain > p.least_gain and taken >= p.least_taken * sum(map(len, columns)):
            result = [line for line in result if not any(line is row for row in rows)]
            result += map(_line, columns)
    return result


def _is_loose(line: Line, p: Regrouping) -> bool:
    text = line.text.replace(" ", "")
    if 2 * sum(map(is_han, text)) <= len(text) or line.confidence < p.sound:
        return False
    if line.direction == "vertical":
        return len(text) <= p.longest_piece
    return _sense(line, p) < p.most_sense * len(text)


def _columns(loose: list[Line], walls: list[Box], p: Regrouping) -> list[list[tuple[int, Char]]]:
    """Each character with the index of its line."""
    chars = [(index, char) for index, line in enumerate(loose) for char in line.chars if char.text != " "]
    columns: list[list[tuple[int, Char]]] = []
    for index, char in sorted(chars, key=lambda own: own[1].box.top):
        above = (c for c in columns if _follows(c[-1][1].box, char.box, walls, p))
        if column := next(above, None):
            column.append((index, char))
        else:
            columns.append([(index, char)])
    return columns


def _follows(above: Box, below: Box, walls: list[Box], p: Regrouping) -> bool:
    small, size = sorted(max(box.width, box.height) for box in (above, below))
    return (
        size < p.like_size * small
        and abs(above.centre[0] - below.centre[0]) < p.offset * size
        and -p.offset * size < below.top - above.bottom < p.gap * size
        and not any(map(above.gap_to(below, "vertical").overlap, walls))
    )


def _text(chars: Sequence[Char]) -> str:
    return "".join(char.text for char in chars if char.text != " ")


def _sense(line: Line, p: Regrouping) -> float:
    return sense(_text(line.chars), p.words)


def _line(chars: list[Char]) -> Line:
    size = median(max(char.box.width, char.box.height) for char in chars) * FINISHING.han_size
    return Line(box=Box.around(char.box for char in chars), direction="vertical", size=round(size, 1), chars=chars)
