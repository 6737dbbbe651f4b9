"""Tables that no frame shows: bands of phrases that leave the same gutters free."""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise
from statistics import median

from chengpin.core.parameters import Parameters
from chengpin.core.text import is_han
from chengpin.ocr.layout.grids.columns import columns_of
from chengpin.ocr.layout.grids.phrases import NUMERIC, bands_of, middle, phrases_of, with_signs_joined
from chengpin.records import Box, Line


class TableFinding(Parameters):
    """Lengths are in type sizes."""

    phrase_gap: float = 0.9
    band_gap: float = 3.2
    """From the middle of one band to that of the next."""
    prose: float = 11
    """A phrase so long may be a line of a column of text."""
    prose_bands: int = 5
    """So many bands with two such lines side by side make a page of two columns."""
    stub: float = 0.72
    """The share of a table's width that a band of one phrase may take."""
    rule_reach: float = 2
    """How far beyond the outermost band a rule may close the table."""
    rule_width: float = 0.7
    """The share of the table's width that such a rule has."""
    filled: float = 0.5
    """The share of its cells that a table without rules fills."""
    confidence: float = 0.85
    """The mean of its phrases."""
    formulas: float = 0.25
    """With a greater share of phrases that are formulas, or code, it is a matrix, a diagram or a listing."""


TABLE_FINDING = TableFinding()
Band = list[Line]
_OUTSIDE = re.compile(
    r"[附续續]?([图圖]?表|[图圖]|Table|Fig\w*\.?) ?[\d一二三四五六七八九十A-Z]"
    r"|[续續]表|(资料|資料|数据)?[来來]源|[注註][:：]|(Source|Notes?):"
)
_LEADER = re.compile(r"……|\.{4}|(\. ){3}|·{3}")
_MATH = re.compile(r"[=→←↦↓↑⊗⊕∘∈⊂≃∼α-ω\U0001d400-\U0001d7ff〓{};]|^\[|##|,$|^[A-Za-z]\W*\d?$")


def find_tables(lines: Sequence[Line], rules: Sequence[Box], size: float, p: TableFinding = TABLE_FINDING) -> list[Box]:
    """`rules` are the level ones, with the edges of tinted bands."""
    phrases = [some for line in lines if line.direction == "horizontal" for some in phrases_of(line, p.phrase_gap)]
    return [
        box
        for column in _text_columns(phrases, size, p)
        for run in _runs([with_signs_joined(band) for band in bands_of(column, size)], rules, size, p)
        if (box := _table(run, rules, size, p))
    ]


def _text_columns(phrases: list[Line], size: float, p: TableFinding) -> list[list[Line]]:
    """Beside another column of text, a table is looked for in each. What crosses the gutter stays with both."""
    pairs = [
        (a, b)
        for band in bands_of(phrases, size)
        for a, b in pairwise(band)
        if min(a.box.width, b.box.width) > p.prose * size
    ]
    if len(pairs) < p.prose_bands:
        return [phrases]
    gutter = median(b.box.left for _, b in pairs) - size / 2
    level = [own.box for a, b in pairs if a.box.right < gutter < b.box.left + size for own in (a, b)]
    if len(level) < 2 * p.prose_bands:
        return [phrases]
    top, bottom = min(box.top for box in level), max(box.bottom for box in level)
    beside = [own for own in phrases if top <= own.box.centre[1] <= bottom]
    parts = [
        [own for own in beside if own.box.left < gutter - size],
        [own for own in beside if own.box.right > gutter + size],
    ]
    return [*parts, [o for o in phrases if o.box.centre[1] < top], [o for o in phrases if o.box.centre[1] > bottom]]


def _is_outside(band: Band) -> bool:
    return bool(_OUTSIDE.match(band[0].text)) or any(_LEADER.search(phrase.text) for phrase in band)


def _runs(bands: list[Band], rules: Sequence[Box], size: float, p: TableFinding) -> Iterator[list[Band]]:
    """Stretches of bands between captions, lines of prose and wide spaces."""
    run: list[Band] = []
    for index, band in enumerate(bands):
        near = [own.box for other in bands[max(index - 4, 0) : index + 5] if len(other) > 1 for own in other]
        width = Box.around(near).width if near else 0
        is_text = _is_outside(band) or max(phrase.box.width for phrase in band) > p.stub * width
        apart = bool(run) and middle(band[0]) - middle(run[-1][0]) > p.band_gap * max(size, band[0].size)
        ruled = apart and any(middle(run[-1][0]) < rule.top < middle(band[0]) for rule in rules)
        if is_text or (apart and not (ruled and min(len(band), len(run[-1])) > 2)):
            yield run
            run = []
        if not is_text:
            run.append(band)
    yield run


def _table(run: list[Band], rules: Sequence[Box], size: float, p: TableFinding) -> Box | None:
    divided = [index for index, band in enumerate(run) if len(band) > 1]
    if len(divided) < 2:
        return None
    dense = [index for index in divided if 2 * len(run[index]) >= max(map(len, run))]
    first, last = dense[0], dense[-1]
    core = Box.around(phrase.box for band in run[first : last + 1] for phrase in band)
    long = [
        rule for rule in rules if min(rule.right, core.right) - max(rule.left, core.left) > p.rule_width * core.width
    ]
    # Above stand the upper tiers of the head, and below the last lines of a cell.
    while first and _belongs(run, first - 1, -1, core, long, size, p):
        first -= 1
    while last + 1 < len(run) and _belongs(run, last + 1, 1, core, long, size, p):
        last += 1
    bands = run[first : last + 1]
    box = Box.around(phrase.box for band in bands for phrase in band)
    reach = box.grown(round(p.rule_reach * size))
    own = [rule for rule in rules if reach.holds(rule) and rule.width < 1.5 * box.width + 8 * size]
    above, below = ([r for r in own if r in long and (r.top < box.top if up else r.top > box.bottom)] for up in (1, 0))
    inner = [rule for rule in own if box.top < rule.top < box.bottom]
    closing = [*sorted(above, key=lambda rule: rule.top)[-1:], *sorted(below, key=lambda rule: rule.top)[:1]]
    if not _is_table(bands, len({round(rule.top / size) for rule in inner + closing}), size, p):
        return None
    return Box.around([box, *closing, *inner]).grown(round(size / 5))


def _belongs(
    run: list[Band], index: int, step: int, core: Box, long: Sequence[Box], size: float, p: TableFinding
) -> bool:
    """Whether a band is the table's, given that the one next to it, on the table's side, is."""
    band, (low, high) = run[index], sorted(middle(run[index - back][0]) for back in (0, step))
    beyond = run[index::step][:3]
    is_closed = any(0 < step * (rule.top - middle(other[0])) < p.rule_reach * size for other in beyond for rule in long)
    is_ruled_off = any(low < rule.top < high for rule in long)
    if len(band) > 1 or band[0].box.left > core.left + 3 * size:
        is_title = len(band) == 1 and step < 0 and abs(band[0].box.centre[0] - core.centre[0]) < size
        return is_closed or not (is_title or (is_ruled_off and len(band) == 1))
    return is_closed and not is_ruled_off and high - low < p.rule_reach * size


def _is_table(bands: list[Band], rules: int, size: float, p: TableFinding) -> bool:
    phrases = [phrase for band in bands for phrase in band]
    columns = columns_of(bands, [], size)
    divided = [band for band in bands if len(band) > 1]
    if len(columns) < 2 or sum(phrase.confidence for phrase in phrases) < p.confidence * len(phrases):
        return False
    filled = sum(map(len, divided)) / (len(columns) * len(divided))
    figures = [band[-1].text for band in divided if NUMERIC.fullmatch(band[-1].text)]
    pages = [int(figure) for figure in figures if figure.isdecimal()]
    is_contents = len(pages) > max(0.7 * len(divided), 2) and sum(a <= b for a, b in pairwise(pages)) > 0.8 * (
        len(pages) - 1
    )
    if is_contents and len(columns) < 4 and rules < len(divided):
        return False
    if rules >= 2:
        is_divided = len(columns) > 2 or len(divided) > 2 or rules > 2
        return filled >= p.filled and 3 * len(divided) >= len(bands) and is_divided
    if sum(bool(_MATH.search(phrase.text)) for phrase in phrases) > p.formulas * len(phrases):
        return False
    if sum(len(phrase.text) == 1 and is_han(phrase.text) for phrase in phrases) > len(phrases) / 3:
        return False  # words that are spread out
    has_figures = len(figures) >= max(3, 0.6 * len(divided)) and not is_contents
    full = [band for band in divided if len(band) >= max(len(columns) - 1, 3)]
    is_dense = len(full) >= max(3, 0.7 * len(bands))
    return filled >= p.filled and 2 * len(divided) >= len(bands) and (has_figures or is_dense)
