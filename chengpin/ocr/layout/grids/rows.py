"""A table's rows. Between two rules there may be one row of wrapped text, or many rows."""

from bisect import bisect
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise, takewhile

from chengpin.core.text import is_wide
from chengpin.ocr.layout.grids.phrases import NUMERIC, bands_of, middle
from chengpin.records import Box, Line


@dataclass(frozen=True)
class Border:
    """Between two rows."""

    y: float
    ruled: frozenset[int] | None = None
    """The columns that its rule crosses. None where there is only space."""


def ruled_borders(rules: Sequence[Box], xs: Sequence[float], phrases: Sequence[Line], size: float) -> list[Border]:
    """Those with text above and below. Rules with no text between them are one."""
    middles = sorted(middle(phrase) for phrase in phrases)
    levels: list[list[Box]] = []
    for rule in sorted(rules, key=lambda rule: rule.top):
        if levels and rule.top - levels[-1][-1].top < 0.7 * size:
            levels[-1].append(rule)
        else:
            levels.append([rule])
    borders = []
    for level in levels:
        y = sum(rule.centre[1] for rule in level) / len(level)
        crossed = frozenset(
            column for column, ends in enumerate(pairwise(xs)) if _is_crossed(level, ends, phrases, size)
        )
        if crossed and middles[0] < y < middles[-1]:
            borders.append(Border(y, crossed))
    return borders


def _is_crossed(level: Sequence[Box], ends: tuple[float, float], phrases: Sequence[Line], size: float) -> bool:
    own = [
        phrase.box
        for phrase in phrases
        if ends[0] <= phrase.box.left + size / 2 and phrase.box.right - size / 2 <= ends[1]
    ]
    left, right = (min(box.left for box in own), max(box.right for box in own)) if own else ends
    return sum(max(min(rule.right, right) - max(rule.left, left), 0) for rule in level) > 0.55 * (right - left)


def with_unruled(
    ruled: list[Border], xs: Sequence[float], phrases: Sequence[Line], size: float
) -> tuple[list[Border], int]:
    """Every border, and how many rows the head has."""
    edges = [float("-inf"), *(border.y for border in ruled), float("inf")]
    zones = [[own for own in phrases if top < middle(own) <= bottom] for top, bottom in pairwise(edges)]
    head = _head_zones(zones, ruled, xs)
    borders, head_rows = [], 0
    for index, zone in enumerate(zones):
        covered = (
            frozenset.intersection(*(b.ruled or frozenset() for b in ruled[max(index - 1, 0) : index + 1]))
            if ruled
            else None
        )
        if index < head:
            borders += _tiers(zone, xs, size)
            head_rows = len(borders) + 1
        elif index == head and (lower := _open_head(zone, xs, size)):
            rest = [own for own in zone if own.box.top > lower]
            borders += [*_tiers([own for own in zone if own not in rest], xs, size), Border(lower)]
            head_rows = len(borders)
            borders += _spaces(rest, xs, size)
        elif len(zones) - head < 2 or _has_many_rows(zone, covered, xs, size):
            borders += _spaces(zone, xs, size)
        borders += ruled[index : index + 1]
    return borders, head_rows


def column_of(phrase: Line, xs: Sequence[float]) -> int:
    return min(max(bisect(xs, phrase.box.centre[0]) - 1, 0), len(xs) - 2)


def _is_figure(phrase: Line) -> bool:
    return bool(NUMERIC.fullmatch(phrase.text))


def _head_zones(zones: Sequence[Sequence[Line]], ruled: Sequence[Border], xs: Sequence[float]) -> int:
    """Down to the first rule that runs under all the columns of values, with no head over several above it."""
    values = set(range(1, len(xs) - 1))
    for count, border in enumerate(ruled[:4], 1):
        zone = zones[count - 1]
        if len({round(middle(own) / own.size) for own in zone if _is_figure(own)}) > 2:
            return count - 1
        under = {column_of(own, xs) for own in zones[count]}
        is_tier = len({column_of(own, xs) for own in zone} - {0}) <= len(under - {0}) / 2 + 0.5 and count < len(ruled)
        if values <= (border.ruled or set()) and not (is_tier and len(values) > 1):
            return count
    return min(len(ruled), 1)


def _open_head(zone: Sequence[Line], xs: Sequence[float], size: float) -> float:
    """Where words above the columns of figures end, if no rule shows it. They leave the first column free."""
    bands = bands_of(zone, size)
    words = list(takewhile(lambda band: column_of(band[0], xs) > 0 and not any(map(_is_figure, band)), bands))
    rest = [own for band in bands[len(words) :] for own in band]
    if not words or 3 * sum(map(_is_figure, rest)) < len(rest) or not rest:
        return 0
    return (max(own.box.bottom for own in words[-1]) + min(own.box.top for own in rest)) / 2


def _tiers(zone: Sequence[Line], xs: Sequence[float], size: float) -> list[Border]:
    """A head's lines are wrapped text, but for one that lies across columns, above their own heads."""
    wide = [own for own in zone if any(own.box.left + size < x < own.box.right - size for x in xs[1:-1])]
    if not wide:
        return []
    y = max(own.box.bottom for own in wide)
    under = [
        own
        for own in zone
        if own.box.top >= y and any(own.box.left < w.box.right and w.box.left < own.box.right for w in wide)
    ]
    return [Border((y + min(own.box.top for own in under)) / 2)] if len(under) > 1 else []


def _has_many_rows(zone: Sequence[Line], covered: frozenset[int] | None, xs: Sequence[float], size: float) -> bool:
    """Figures are not wrapped, and nor is a short line."""
    own = [phrase for phrase in zone if not covered or column_of(phrase, xs) in covered]
    bands = bands_of(own, size)
    if sum(2 * sum(map(_is_figure, band)) >= len(band) for band in bands) > 1:
        return True
    if covered and 0 not in covered and any(map(_is_figure, own)):  # a sum's rule, with the names of further rows
        return len(bands_of(zone, size)) > 1 and len(bands) == 1 and len(zone) - len(own) > 1 and _is_figure(own[-1])
    full = [band for band in bands if len({column_of(phrase, xs) for phrase in band}) >= max(len(xs) - 2, 2)]
    room = [
        xs[column_of(phrase, xs) + 1] - xs[column_of(phrase, xs)] - phrase.box.width
        for band in full[:-1]
        for phrase in band
    ]
    return len(full) > 2 and sum(spare > 2.5 * size for spare in room) > len(room) / 2


def _spaces(zone: Sequence[Line], xs: Sequence[float], size: float) -> list[Border]:
    """Each band with values is a row. A band without is wrapped text, or a row that only names what follows."""
    bands = bands_of(zone, size)
    if len(bands) < 2:
        return []
    filled = [{column_of(phrase, xs) for phrase in band} for band in bands]
    most = max(map(len, filled))
    is_row = [
        len(columns) > max(most / 2, 1) or (len(columns) > 1 and any(map(_is_figure, band)))
        for band, columns in zip(bands, filled, strict=True)
    ]
    ends = {c: max(own.box.right for own in zone if column_of(own, xs) == c) for columns in filled for c in columns}
    ys = [middle(band[0]) for band in bands]
    pitch = sorted(b - a for a, b in pairwise(ys))[len(ys) * 2 // 3 - 1]
    borders = []
    has_values = is_row[0]
    for index, (above, below) in enumerate(pairwise(bands), 1):
        last = {column_of(own, xs): own for band in bands[max(index - 2, 0) : index] for own in band}
        runs_on = [_runs_on(last[c], own, ends[c], size) for own in below if (c := column_of(own, xs)) in last]
        staggered = ys[index] - ys[index - 1] < 0.75 * max(pitch, 1.3 * size) and not filled[index] & filled[index - 1]
        upper = ys[index] - ys[index - 1] <= (ys[index + 1] - ys[index] if index + 1 < len(ys) else pitch) + size / 4
        if is_row[index]:
            is_same = (not has_values and (staggered or any(runs_on))) or (
                len(runs_on) > 1 and all(runs_on) and 0 not in filled[index]
            )
        else:
            is_same = (
                (staggered and upper)
                or (
                    any(runs_on)
                    and upper
                    and (not has_values or 0 not in filled[index] or _is_tail(bands, index, size))
                )
                or (0 not in filled[index] and upper)
            )
        is_same = is_same or max(own.box.bottom for own in above) > below[0].box.bottom
        if not is_same:
            borders.append(Border((max(own.box.bottom for own in above) + min(own.box.top for own in below)) / 2))
        has_values = is_row[index] or (has_values and is_same)
    return borders


def _runs_on(above: Line, below: Line, end: float, size: float) -> bool:
    if _is_figure(above) or _is_figure(below) or above.text[-1] in "：:。":
        return False
    if is_wide(above.text[-1]):
        return above.box.right > end - 1.6 * size and above.box.width > 3.5 * size
    return below.text[0].islower()


def _is_tail(bands: Sequence[Sequence[Line]], index: int, size: float) -> bool:
    """Whether a name alone in its band ends the row above, rather than beginning the next."""
    own, before = bands[index][0], bands[index - 1][0]
    return own.box.width < before.box.width - size and own.box.left >= before.box.left - size / 2
