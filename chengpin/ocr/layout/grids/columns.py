"""A table's columns, from its upright rules and from where its phrases stand."""

from collections.abc import Sequence
from itertools import pairwise

from chengpin.core.text import is_han
from chengpin.records import Line

Span = tuple[float, float]
_FEW_RULES = 2
"""With no more inner rules than this, white space may part further columns."""


def columns_of(bands: Sequence[Sequence[Line]], rules: Sequence[float], size: float) -> list[Span]:
    """Where each column's text lies. `rules` are the places of the inner upright ones."""
    phrases = [phrase for band in bands for phrase in band]
    # A head over several columns lies over two phrases of some other band.
    plain = [
        phrase
        for phrase in phrases
        if not any(sum(_shared(_span(phrase), _span(other)) > size / 4 for other in band) > 1 for band in bands)
        and not any(phrase.box.left + size / 2 < x < phrase.box.right - size / 2 for x in rules)
    ]
    spans: list[Span] = []
    for left, right in sorted(map(_span, plain)):
        if spans and left < spans[-1][1] and not any(abs(x - left) < size / 2 for x in rules):
            spans[-1] = spans[-1][0], max(spans[-1][1], right)
        else:
            spans.append((left, right))
    while mergeable := [
        (b[0] - a[1], index)
        for index, (a, b) in enumerate(pairwise(spans))
        if not _are_two(a, b, bands, plain, rules, size)
    ]:
        _, index = min(mergeable)
        spans[index : index + 2] = [(spans[index][0], spans[index + 1][1])]
    return spans


def _span(phrase: Line) -> Span:
    return phrase.box.left, phrase.box.right


def _shared(one: Span, other: Span) -> float:
    return min(one[1], other[1]) - max(one[0], other[0])


def _are_two(
    a: Span, b: Span, bands: Sequence[Sequence[Line]], plain: Sequence[Line], rules: Sequence[float], size: float
) -> bool:
    if any(a[1] - size / 2 <= x <= b[0] + size / 2 for x in rules):
        return True
    if len(rules) > _FEW_RULES:
        return False
    left, right = ([own for own in plain if span[0] <= own.box.centre[0] <= span[1]] for span in (a, b))
    if rules and all(len(own.text) == 1 and is_han(own.text) for own in left + right):
        return False  # a word that is spread over its cell
    if min(len(left), len(right)) == 1 and len(bands) > 3:
        return False  # a head that stands beside its figures, or a stray mark
    ids = [set(map(id, own)) for own in (left, right)]
    level = sum(all(own & set(map(id, band)) for own in ids) for band in bands)
    return level > 0 or (
        min(len(left), len(right)) > 1
        and any(abs(x.box.centre[1] - y.box.centre[1]) < size for x in left for y in right)
    )


def borders_of(columns: Sequence[Span], rules: Sequence[float], left: float, right: float, size: float) -> list[float]:
    """With the table's own edges, and those of ruled columns that hold nothing."""
    inner = list(rules)
    for a, b in pairwise(columns):
        if not any(a[1] - size / 2 <= x <= b[0] + size / 2 for x in rules):
            inner.append((a[1] + b[0]) / 2)
    return [left, *sorted(inner), right]
