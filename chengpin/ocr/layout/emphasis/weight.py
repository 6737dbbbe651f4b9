"""Bold type. One character says little, since dense ones have thin strokes in any face, so runs are judged."""

import math
import re
from bisect import bisect
from collections.abc import Iterator, Sequence
from itertools import groupby

import cv2
import numpy as np

from chengpin.core.parameters import Parameters
from chengpin.core.text import is_han
from chengpin.imaging.ink import Pixels
from chengpin.records import Char, Line


class Weight(Parameters):
    sizes: float = 0.08
    """Lines whose sizes differ by less than this share are of one type."""
    fewest: int = 24
    """Characters of one size that show what its plain type is like."""
    plain: float = 25
    """Per cent of them that are no heavier than plain type usually is."""
    bold: float = 1.27
    """The ratio to plain type above which a character speaks for bold."""
    latin_bold: float = 1.3
    heavy: float = 1.45
    change: float = 0.3
    """What a change of weight costs, in the logarithm of that ratio. It is half as much at punctuation."""
    most_evidence: float = 0.32
    """Of one character, which may be a blot."""
    uneven: float = 1.22
    """The ratio to the plain type around it that a run must also have, since ink is heavier on parts of a page."""


WEIGHT = Weight()


def bold_chars(grey: Pixels, lines: Sequence[Line], p: Weight = WEIGHT) -> set[int]:
    """The ids of those that are heavier than the page's plain type of their size and script."""
    bold: set[int] = set()
    left = [(line, _type_size(line)) for line in lines if line.chars]
    while left:
        sizes = sorted(size for line, size in left for _ in line.chars)
        size = sizes[len(sizes) // 2]
        own = [line for line, other in left if abs(other - size) <= p.sizes * size]
        left = [(line, other) for line, other in left if abs(other - size) > p.sizes * size]
        chars = [char for line in own for char in line.chars]
        evidence = np.full(len(chars), np.nan)
        for is_kind, ratio in ((is_han, p.bold), (_is_latin, p.latin_bold)):
            places = [index for index, char in enumerate(chars) if is_kind(char.text)]
            if len(places) >= p.fewest:
                weights = _weights(grey, [chars[index] for index in places], size, is_kind is is_han, p)
                evidence[places] = np.clip(weights - math.log(ratio), -p.most_evidence, p.most_evidence)
        bold |= {id(chars[index]) for index in _runs(chars, evidence, p)}
    return bold


def _type_size(line: Line) -> float:
    """Along the line, where no mark beside it adds to a character."""
    sides = sorted(char.box.along(line.direction).width for char in line.chars if is_han(char.text))
    return 1.1 * sides[len(sides) * 3 // 4] if len(sides) > 3 else line.size


def _is_latin(text: str) -> bool:
    return text.isascii() and text.isalnum()


def _weights(grey: Pixels, chars: Sequence[Char], size: float, han: bool, p: Weight) -> np.ndarray:
    """The logarithm of each one's stroke width, against plain type's. It is NaN where it cannot be measured."""
    measures = np.array([_measure(grey[char.box.slices], han) for char in chars])
    widths, lengths = np.log(measures[:, 0]), np.log(measures[:, 1] / size)
    known = np.isfinite(widths)
    if known.sum() < p.fewest:
        return np.full(len(chars), np.nan)
    # The more strokes, the thinner each, in every face.
    widths = widths + 0.16 * han * (lengths - np.median(lengths[known]))
    low = np.percentile(widths[known], p.plain)
    return np.asarray(widths - np.median(widths[known & (widths < low + math.log(p.bold) / 1.5)]))


def _measure(window: Pixels, han: bool) -> tuple[float, float]:
    """The thickness of a Han character's level strokes, or of a letter's stems; and the length of all its strokes."""
    if min(window.shape) < 3:
        return math.nan, math.nan
    darkest, paper, _, _ = cv2.minMaxLoc(window)
    framed, contrast = (
        cv2.copyMakeBorder(window, 1, 1, 1, 1, cv2.BORDER_CONSTANT, value=(paper,)),
        max(paper - darkest, 1),
    )
    down = cv2.norm(framed[1:], framed[:-1], cv2.NORM_L1) / contrast / 2
    across = cv2.norm(framed[:, 1:], framed[:, :-1], cv2.NORM_L1) / contrast / 2
    if not down or not across:
        return math.nan, math.nan
    cover = (paper * window.size - cv2.norm(window, cv2.NORM_L1)) / max(paper, 1)
    return cover / ((down + 0.5 * across) if han else across), down + across


def _runs(chars: Sequence[Char], evidence: np.ndarray, p: Weight) -> list[int]:
    """The likeliest sequence of plain and bold. Punctuation is bold only between bold characters."""
    measured = np.flatnonzero(np.isfinite(evidence)).tolist()
    scores, steps = (0.0, -p.change / 2), []
    for before, index in zip([-2, *measured], measured, strict=False):
        cost = p.change if index == before + 1 else p.change / 2
        steps.append((scores[1] - cost > scores[0], scores[1] >= scores[0] - cost))
        scores = max(scores[0], scores[1] - cost), max(scores[1], scores[0] - cost) + float(evidence[index])
    state, states = scores[1] - p.change / 2 > scores[0], []
    for step in reversed(steps):
        states.append(state)
        state = step[state]
    found: list[int] = []
    bold = {index for index, state in zip(measured, states[::-1], strict=True) if state}
    for quoted in re.finditer("“[^“”]+”", "".join(char.text[0] for char in chars)):
        inside = [index for index in measured if quoted.start() < index < quoted.end()]
        if len(bold.intersection(inside)) > len(inside) / 2:  # where the ink is pale, its ends fall short
            bold.update(inside)
    plain = [index for index in measured if index not in bold]
    for is_bold, run in groupby(measured, bold.__contains__):
        own = list(run)
        if is_bold and _stands_out(own, plain, evidence, p) and _is_meant(own, chars, evidence, p):
            found += _without_plain(own, evidence, p)
    return found


def _without_plain(run: list[int], evidence: np.ndarray, p: Weight) -> Iterator[int]:
    """Where the bold is heavy, even a few plain characters within it show."""
    weights = evidence[run] + math.log(p.bold)
    usual = float(np.median(weights))
    least = usual / 2 if usual > math.log(p.heavy) else -math.inf
    stretches = [
        (bold, [i for i, _ in own]) for bold, own in groupby(zip(run, weights, strict=True), lambda c: c[1] > least)
    ]
    plain = {index for bold, own in stretches if not bold and len(own) > 1 for index in range(own[0], own[-1] + 1)}
    return (index for index in range(run[0], run[-1] + 1) if index not in plain)


def _is_meant(run: list[int], chars: Sequence[Char], evidence: np.ndarray, p: Weight) -> bool:
    """A patch of heavy ink begins and ends anywhere. So a light bold is believed only of a whole quotation."""
    if len(run) <= 2:
        return float(evidence[run].min()) > 0.8 * p.most_evidence
    is_quotation = run[0] > 0 and chars[run[0] - 1].text == "“"
    return is_quotation or float(np.median(evidence[run])) > math.log(p.heavy / p.bold)


def _stands_out(run: list[int], plain: list[int], evidence: np.ndarray, p: Weight) -> bool:
    at = bisect(plain, run[0])
    near = plain[max(at - 8, 0) : at + 8]
    return len(plain) >= p.fewest and float(np.median(evidence[run]) - np.median(evidence[near])) > math.log(p.uneven)
