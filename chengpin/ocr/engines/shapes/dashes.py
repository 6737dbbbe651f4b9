"""Level bars in a row: —— against —, and either against 一."""

import math
import re

import numpy as np

from chengpin.core.parameters import Parameters
from chengpin.imaging.ink import percentile
from chengpin.ocr.engines.cutting import han_step
from chengpin.ocr.engines.decoding import Guess, printed
from chengpin.ocr.engines.shapes.pieces import Pieces, replaced, runs, spread, within


class Dashes(Parameters):
    """Lengths are in squares of the type."""

    smallest_type: int = 16
    """Pixels."""
    square: float = 1.1
    """In heights of the type, where the line's own characters do not show it."""
    highest: float = 0.25
    """As a depth in the type: the top of the band that a bar lies in."""
    lowest: float = 0.78
    """The foot of that band."""
    thickest: float = 0.22
    shortest_piece: float = 0.12
    least_slimness: float = 2
    """A piece's length in its thicknesses. A dot is no piece of a bar."""
    break_in_bar: float = 0.14
    """A narrower gap is a fault of the print, if one side is a fragment."""
    fragment: float = 0.65
    touching: float = 0.95
    """The least length of a bar that touches a neighbour."""
    double: float = 1.5
    """The least length of ——."""
    longest: float = 4.5
    """A longer bar is a rule."""
    em: float = 0.72
    """The least length of — between figures."""
    en: float = 0.38
    """The least length of –."""
    fills: float = 0.87
    """A dash fills its square further, and 一 less far."""
    fills_weight: float = 20
    """What a whole square more would add to the log-odds of a dash. The other weights are alike."""
    swell: float = 0.025
    """The end of 一 is thicker than its middle by more, in all faces but Hei."""
    swell_weight: float = 80
    fine: float = 0.075
    """A dash is no thicker."""
    fine_weight: float = 100
    even: float = 0.8
    """A face whose level strokes are so thick, against its upright ones, has even strokes."""
    finer: float = 0.75
    """In such a face, a dash is thinner than this share of a stroke."""
    in_hei: float = 3
    """The log-odds that are taken off for a bar that is not."""
    odds: float = 0.003
    """What the network usually gives a dash which it names 一."""
    odds_weight: float = 0.5
    in_range: float = 4.5
    """The log-odds that are added between two numbers."""
    after_date: float = 3
    """The same, after a month or a day."""
    between_numerals: float = 2
    needed: float = 2.5
    """The log-odds by which the ink overrules the network."""
    sure: float = 0.995
    """The confidence of a dash that its ink and the network agree on."""
    overruling: float = 0.8
    """The most, of one that the network missed or named 一."""


DASHES = Dashes()
_BARS = "一—–-－―_ー━−~～ "
_RANGE = re.compile(r"[一二三四五六七八九]—[一二三四五六七八九十]{1,3}[月日]|\d—\d")
"""Months and days are counted with 十, so 一 has no place between two of their numerals."""
_BETWEEN_NUMERALS = re.compile("[一二三四五六七八九]—[一二三四五六七八九十]")
_AFTER_DATE = re.compile(r"[\d一二三四五六七八九十][月日]—(?![日号號])")


def with_dashes(pieces: Pieces, guesses: list[Guess], p: Dashes = DASHES) -> list[Guess]:
    if pieces.size < p.smallest_type:
        return guesses
    square = _square(pieces, guesses, p)
    for start, end in _bars(pieces, square, p):
        length, slack = (end - start) / square, 0.1 * square
        named = [g for g in within(guesses, start - slack, end + slack) if g.text in _BARS]
        texts = "".join(guess.text for guess in printed(named))
        if length < p.double and len(texts) > 1 and "—" in texts and set(texts) <= set("一—"):
            guesses = replaced(guesses, printed(named), spread("—", start, end, p.overruling))
            continue
        if length >= p.double:
            if texts != "一一" or _swell(pieces, start, end)[1] < p.swell * square:
                guesses = replaced(guesses, named, spread("—" * round(length), start, end, p.sure))
        elif texts == "一":
            (one,) = printed(named)
            guesses = replaced(guesses, [one], [_one_or_dash(pieces, guesses, one, (start, end), square, p)])
        elif mark := _short_dash(guesses, texts, start, end, length, p):
            guesses = replaced(guesses, printed(named), spread(mark, start, end, p.sure if texts else p.overruling))
    # The network expects dashes in pairs, and names a second one where there is none.
    found = [guess.centre for guess in guesses if guess.span and guess.text == "—"]
    beside = [g for g in guesses if g.text == "—" and not g.span and any(abs(g.centre - at) < square for at in found)]
    return replaced(guesses, [guess for guess in beside if not _is_on_a_bar(pieces, guess, square, p)], [])


def _is_on_a_bar(pieces: Pieces, guess: Guess, square: float, p: Dashes) -> bool:
    """One that touches a character is not found by itself."""
    tops, bottoms = pieces.extents
    heights = (bottoms - tops)[max(round(guess.centre - square / 4), 0) : round(guess.centre + square / 4)]
    return bool(np.mean((heights > 0) & (heights < p.thickest * square)) > 0.7) if len(heights) else False


def _square(pieces: Pieces, guesses: list[Guess], p: Dashes) -> float:
    step, usual = han_step(guesses), p.square * pieces.size
    # Spaced type has steps that are wider than its squares.
    return min(max(step, pieces.size), 1.1 * usual) if step else usual


def _bars(pieces: Pieces, square: float, p: Dashes) -> list[tuple[int, int]]:
    """Stretches whose only ink is thin and at mid height."""
    (tops, bottoms), line = pieces.extents, pieces.line
    thin = (tops >= line.top + p.highest * pieces.size) & (bottoms <= line.top + p.lowest * pieces.size)
    thin &= bottoms - tops <= p.thickest * square
    bare = np.concatenate([[True], bottoms == 0, [True]])
    bars: list[tuple[int, int]] = []
    for start, end in runs(thin):
        length = end - start
        # The arm of 十 is thin too, but short, and ends in its character.
        if length < p.shortest_piece * square or (length < p.touching * square and not (bare[start] and bare[end + 1])):
            continue
        if length < p.least_slimness * np.median(bottoms[start:end] - tops[start:end]):
            continue
        broken = bars and min(length, bars[-1][1] - bars[-1][0]) < p.fragment * square
        if broken and start - bars[-1][1] < p.break_in_bar * square:
            start = bars.pop()[0]
        bars.append((start, end))
    return [(start, end) for start, end in bars if p.en * square < end - start < p.longest * square]


def _swell(pieces: Pieces, start: int, end: int) -> tuple[float, float]:
    """A bar's thickness, and how much thicker it ends. Greys give these to less than a pixel."""
    grey, (tops, bottoms) = pieces.line.grey, pieces.extents
    paper, ink = percentile(grey, 85), percentile(grey, 3)
    rows = slice(max(int(tops[start:end][bottoms[start:end] > 0].min()) - 2, 0), int(bottoms[start:end].max()) + 2)
    widths = (paper - grey[rows, start:end].astype(np.float32)).clip(0).sum(axis=0) / max(paper - ink, 1)
    step, length = max(pieces.size // 14, 1), end - start
    widths = np.convolve(widths, np.ones(step) / step, "same")
    middle = float(np.median(widths[length // 4 : length - length // 3]))
    return middle, float(widths[-max(length // 4, 1) :].max()) - middle


def _one_or_dash(
    pieces: Pieces, guesses: list[Guess], one: Guess, span: tuple[int, int], square: float, p: Dashes
) -> Guess:
    thickness, swell = _swell(pieces, *span)
    before, after = (
        "".join(guess.text for guess in printed(guesses) if side * (guess.centre - one.centre) > 0) for side in (-1, 1)
    )
    evidence = (
        p.fills_weight * min((span[1] - span[0]) / square - p.fills, 0.15)
        + p.swell_weight * (p.swell - max(swell / square, 0))
        - p.fine_weight * max(thickness / square - p.fine, 0)
        + p.odds_weight * math.log(max(dict(one.candidates).get("—", 0), p.odds / 100) / p.odds)
        + p.in_range * bool(_RANGE.match(f"{before[-1:]}—{after}"))
        + p.after_date * bool(_AFTER_DATE.match(f"{before[-2:]}—{after}"))
        + p.between_numerals * bool(_BETWEEN_NUMERALS.match(f"{before[-1:]}—{after}"))
        - p.in_hei * (swell < p.swell * square / 2 and _is_stroke_of_hei(pieces, thickness, p))
        - p.needed
    )
    dash = min(1 / (1 + math.exp(min(-2 * evidence, 50))), p.overruling)
    if dash > 0.5:
        return Guess(one.centre, [("—", dash), ("一", 1 - dash)], span)
    return Guess(one.centre, [("一", 1 - dash), ("—", dash)], span) if 1 - dash < one.confidence else one


def _is_stroke_of_hei(pieces: Pieces, thickness: float, p: Dashes) -> bool:
    """In Hei, 一 is a plain bar too. But it is as heavy as the other strokes, and a dash is finer."""
    ink = pieces.line.ink
    level, upright = (np.median(np.diff(runs(np.pad(some, 1).ravel()), axis=1)) for some in (ink.T, ink))
    return bool(level >= p.even * upright and thickness > p.finer * level)


def _short_dash(guesses: list[Guess], texts: str, start: int, end: int, length: float, p: Dashes) -> str:
    """The name of a bar of up to one square that was not read as 一; none where the network's stands."""
    if not set(texts) <= set("—–-－―−"):
        return ""
    if length >= p.em:
        return "—"
    before, after = (
        "".join(guess.text for guess in printed(within(guesses, *side))) for side in ((0, start - 1), (end + 1, 1e9))
    )
    # Chinese systems set every hyphen long, so only a lone one between two numbers is a range's dash.
    if re.search(r"(?<![-–\d])\d+$", before) and re.match(r"\d+(?![-–\d])", after) and texts:
        return "–"
    return ""
