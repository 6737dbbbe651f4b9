"""From a table's lines and rules to its cells, with their spans."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product
from statistics import fmean

from chengpin.core.parameters import Parameters
from chengpin.ocr.layout.grids.columns import borders_of, columns_of
from chengpin.ocr.layout.grids.phrases import bands_of, cell_text, gaps_of, middle, phrases_of, split, with_signs_joined
from chengpin.ocr.layout.grids.rows import Border, column_of, ruled_borders, with_unruled
from chengpin.records import Box, Cell, Line

Place = tuple[int, int]
"""A row and a column."""


class CellBuilding(Parameters):
    phrase_gap: float = 0.9
    """In type sizes, as the next two."""
    word_gap: float = 0.22
    """A phrase may be cut at a column's border where it has such a gap."""
    edge: float = 0.8
    """A rule so near the table's edge is that edge."""
    confidence: float = 0.88
    """The mean over a table that is sure."""
    filled: float = 0.3
    """The share of such a table's cells that hold something."""


CELL_BUILDING = CellBuilding()


@dataclass(frozen=True)
class Grid:
    cells: list[Cell]
    lines: list[Line]
    """The table's, cut at the borders and in the order of the cells."""
    sure: bool


def grid_of(
    box: Box,
    lines: Sequence[Line],
    level: Sequence[Box],
    upright: Sequence[Box],
    size: float,
    p: CellBuilding = CELL_BUILDING,
) -> Grid | None:
    """`level` and `upright` are the rules. None unless there are two rows and two columns."""
    rules = _upright_places(box, upright, size, p)
    phrases = [part for line in lines for some in phrases_of(line, p.phrase_gap) for part in _cut(some, upright)]
    phrases = [phrase for band in bands_of(phrases, size) for phrase in with_signs_joined(band)]
    if not phrases:
        return None
    xs = borders_of(columns_of(bands_of(phrases, size), rules, size), rules, box.left, box.right, size)
    spaces = [x for x in xs[1:-1] if x not in rules]
    phrases = [part for phrase in phrases for part in _cut_at_words(phrase, spaces, size, p)]
    borders, head = with_unruled(
        ruled_borders([r for r in level if box.overlap(r)], xs, phrases, size), xs, phrases, size
    )
    ys = [box.top, *(border.y for border in borders), box.bottom]
    if len(xs) < 3 or len(ys) < 3:
        return None
    spans = _Spans(xs, ys, borders, phrases)
    spans.join_where_rules_stop(rules, upright, head, size)
    spans.join_under_wide_phrases(size)
    spans.spread_heads(head, size)
    cells, ordered = [], []
    for top, left, bottom, right in spans.rectangles():
        place = Box(round(xs[left]), round(ys[top]), round(xs[right]), round(ys[bottom]))
        own = _in_order([phrase for phrase in phrases if spans.owner(phrase) == (top, left)], size)
        text = cell_text(own, Box.around(line.box for line in own)) if own else ""
        spanned = {"row_span": bottom - top, "column_span": right - left}
        cells.append(Cell(row=top, column=left, box=place, text=text, head=top < head, **spanned))
        ordered += own
    letters = [char.confidence for line in ordered for char in line.chars if char.text.isalnum() or char.text == "〓"]
    is_read = bool(letters) and fmean(letters) > p.confidence and not any("〓" in line.text for line in ordered)
    return Grid(cells, ordered, is_read and sum(bool(cell.text) for cell in cells) > p.filled * len(cells))


def _upright_places(box: Box, upright: Sequence[Box], size: float, p: CellBuilding) -> list[float]:
    places: list[float] = []
    for x in sorted(rule.centre[0] for rule in upright if box.overlap(rule)):
        if box.left + p.edge * size < x < box.right - p.edge * size and (not places or x - places[-1] > size / 2):
            places.append(x)
    return places


def _cut(phrase: Line, upright: Sequence[Box]) -> list[Line]:
    """At each rule that runs through it. The rule itself may have been read as a stroke."""
    level = [rule.centre[0] for rule in upright if rule.top < phrase.box.centre[1] < rule.bottom]
    through = [x for x in level if phrase.box.left < x < phrase.box.right and phrase.direction == "horizontal"]
    chars = [
        c
        for c in phrase.chars
        if not (c.text in "|丨" and any(abs(c.box.centre[0] - x) < phrase.size / 3 for x in level))
    ]
    if not through or not "".join(char.text for char in chars).strip():
        return [phrase]
    phrase = phrase.model_copy(update={"chars": chars})
    cuts = {next((i for i, _, end in gaps_of(phrase) if phrase.chars[i].box.centre[0] > x), 0) for x in through}
    return split(phrase, cuts - {0})


def _cut_at_words(phrase: Line, borders: Sequence[float], size: float, p: CellBuilding) -> list[Line]:
    """Heads of narrow columns nearly touch. A phrase is cut only if it has a gap at every border that it crosses."""
    if phrase.direction != "horizontal":
        return [phrase]
    spaces = [
        gap for gap in gaps_of(phrase) if phrase.chars[gap[0] - 1].text == " " and gap[2] - gap[1] > p.word_gap * size
    ]
    usual = sorted(end - start for _, start, end in spaces)
    cuts = set()
    for x in (x for x in borders if phrase.box.left + size < x < phrase.box.right - size):
        near = min(spaces, key=lambda gap: abs(gap[1] + gap[2] - 2 * x), default=None)
        is_word_space = near and len(usual) > 1 and near[2] - near[1] < 1.3 * usual[0] and phrase.text.isascii()
        if (
            near is None
            or not near[1] - size < x < near[2] + size
            or is_word_space
            or (phrase.text.replace(" ", "").isalpha() and phrase.text.isascii() and near[2] - near[1] < size / 2)
        ):
            return [phrase]
        cuts.add(near[0])
    return split(phrase, cuts)


def _in_order(phrases: list[Line], size: float) -> list[Line]:
    if phrases and all(phrase.direction == "vertical" for phrase in phrases):
        return sorted(phrases, key=lambda phrase: (-round(phrase.box.centre[0] / size), phrase.box.top))
    return [phrase for band in bands_of(phrases, size) for phrase in band]


class _Spans:
    """The places of the grid, joined into rectangles. Each place knows its rectangle's top left."""

    def __init__(self, xs: list[float], ys: list[float], borders: list[Border], phrases: list[Line]) -> None:
        self._xs, self._ys, self._borders, self._phrases = xs, ys, borders, phrases
        self._rows, self._columns = len(ys) - 1, len(xs) - 1
        self._extent = {(r, c): (r, c, r + 1, c + 1) for r, c in product(range(self._rows), range(self._columns))}

    def _place(self, phrase: Line) -> Place:
        row = sum(y < middle(phrase) for y in self._ys[1:-1])
        return row, column_of(phrase, self._xs)

    def owner(self, phrase: Line) -> Place:
        return self._extent[self._place(phrase)][:2]

    def rectangles(self) -> list[tuple[int, int, int, int]]:
        return sorted(set(self._extent.values()))

    def _holds(self, place: Place) -> bool:
        return any(self.owner(phrase) == self._extent[place][:2] for phrase in self._phrases)

    def _join(self, one: Place, other: Place) -> bool:
        """Unless the two would not make a rectangle."""
        a, b = self._extent[one], self._extent[other]
        whole = min(a[0], b[0]), min(a[1], b[1]), max(a[2], b[2]), max(a[3], b[3])
        places = list(product(range(whole[0], whole[2]), range(whole[1], whole[3])))
        if any(self._extent[place] not in (a, b) for place in places):
            return False
        self._extent.update(dict.fromkeys(places, whole))
        return True

    def join_where_rules_stop(self, rules: Sequence[float], upright: Sequence[Box], head: int, size: float) -> None:
        for row, column in product(range(self._rows), range(1, self._columns)):
            x, (top, bottom) = self._xs[column], self._ys[row : row + 2]
            along = [
                min(rule.bottom, bottom) - max(rule.top, top) for rule in upright if abs(rule.centre[0] - x) < size / 2
            ]
            both = self._holds((row, column - 1)) and self._holds((row, column))
            if x in rules and sum(length for length in along if length > 0) < (bottom - top) / 2 and not both:
                self._join((row, column - 1), (row, column))
        # Where only sums are underlined, a rule that stops short joins nothing.
        if all(border.ruled is not None for border in self._borders[head:]):
            for row, border in enumerate(self._borders[head:], head + 1):
                for column in set(range(self._columns)) - (border.ruled or set()):
                    self._join((row - 1, column), (row, column))

    def join_under_wide_phrases(self, size: float) -> None:
        for phrase in self._phrases:
            row, column = self._place(phrase)
            for step, edges in ((-1, self._xs[column:0:-1]), (1, self._xs[column + 1 : -1])):
                for count, x in enumerate(edges, 1):
                    other = row, column + step * count
                    if not phrase.box.left + size < x < phrase.box.right - size or self._holds(other):
                        break
                    self._join((row, column), other)

    def spread_heads(self, head: int, size: float) -> None:
        """A head takes the empty places beside it that it is centred over, and then those above and below it."""
        for row in range(head):
            for top, left, _, right in [own for own in self.rectangles() if own[0] == row and self._holds(own[:2])]:
                text = Box.around(own.box for own in self._phrases if self.owner(own) == (top, left))
                first, last = self._centred_over(row, left, right, text, size)
                for column in [*range(left - 1, first - 1, -1), *range(right, last)]:
                    self._join((row, left), (row, column))
        for row, column in product(range(1, head), range(self._columns)):
            ruled = self._borders[row - 1].ruled
            if not (ruled and column in ruled) or not self._holds((row - 1, column)):
                self._join_down(row, column)

    def _join_down(self, row: int, column: int) -> None:
        above, below = self._extent[row - 1, column], self._extent[row, column]
        if above[3] - above[1] > below[3] - below[1] and not any(
            self._holds((row, c)) for c in range(above[1], above[3])
        ):
            for other in range(above[1] + 1, above[3]):
                self._join((row, above[1]), (row, other))
        elif below[3] - below[1] > above[3] - above[1] and not any(
            self._holds((row - 1, c)) for c in range(below[1], below[3])
        ):
            for other in range(below[1] + 1, below[3]):
                self._join((row - 1, below[1]), (row - 1, other))
        self._join((row - 1, column), (row, column))

    def _centred_over(self, row: int, left: int, right: int, text: Box, size: float) -> tuple[int, int]:
        low, high = left, right
        while low > 1 and not self._holds((row, low - 1)):
            low -= 1
        while high < self._columns and not self._holds((row, high)):
            high += 1
        below = [own for own in self._phrases if self._place(own)[0] > row]

        def miss(ends: tuple[int, int]) -> float:
            boxes = [
                own.box
                for own in below
                if self._xs[ends[0]] - size <= own.box.left and own.box.right <= self._xs[ends[1]] + size
            ]
            off = abs(Box.around(boxes).centre[0] - text.centre[0]) if boxes else float("inf")
            return off - (size / 4 if off < 1.5 * size else 0) * (ends[1] - ends[0])

        best = min(product(range(low, left + 1), range(right, high + 1)), key=miss)
        return best if left and miss(best) < 2 * size else (left, right)
