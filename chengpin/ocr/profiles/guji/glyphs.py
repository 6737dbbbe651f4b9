"""Naming the characters of one run. Each is read twice: in its column, and set upright in a row."""

from dataclasses import dataclass
from itertools import pairwise
from statistics import fmean, median
from typing import Literal

import cv2
import numpy as np

from chengpin.core.parameters import Parameters
from chengpin.core.text import is_han
from chengpin.imaging.ink import Pixels, blobs, opened, pixels
from chengpin.ocr.engines.decoding import Guess, Reading
from chengpin.ocr.engines.protocols import Recogniser
from chengpin.ocr.engines.script import in_old_forms, in_script
from chengpin.ocr.profiles.guji.cells import CELLS, Cells, cut
from chengpin.ocr.profiles.guji.marks import stroke_width
from chengpin.records import Box, Char, Script

UNKNOWN = "〓"
_SIDE = 48
_LOOKALIKES = {**dict.fromkeys("-—_－ー", "一"), "+": "十", "=": "二", "□": "口", "○": "〇", "ニ": "二", "エ": "工"}


class GlyphReading(Parameters):
    """A step is the usual distance between characters, and the pitch the width of a column."""

    legible: float = 0.15
    """The confidence below which a character is given up as 〓."""
    own_gaps: int = 5
    """With so many sure gaps, a run has a step of its own."""
    shortest_own_step: float = 0.6
    """In the leaf's steps."""
    longest_own_step: float = 1.3
    """Likewise."""
    seen_part: float = 8
    """A character seen within one such part of a step of a cell is that cell's."""
    spacing_columns: int = 4
    """The leaf's step is measured in at most so many columns."""
    enough_gaps: int = 14
    """Until there are so many sure gaps."""
    spacing_length: float = 9
    """Over so many pitches of each."""
    trial_step: float = 0.7
    """With a trial step of so many pitches."""
    shortest_step: float = 0.35
    """In pitches."""
    longest_step: float = 1.4
    """In pitches."""
    fewest_gaps: int = 3
    """Fewer sure gaps give no step."""
    strip_from: float = 0.003
    """A column's strip starts at this share of its ink, from the left."""
    strip_to: float = 0.997
    """And ends at this."""
    strip_margin: float = 0.14
    """Paper at each side, as a share of its width."""
    narrowest_strip: float = 0.8
    """In steps."""
    stretched_step: float = 0.9
    """A strip is stretched until a step is this share of its width."""
    least_stretch: float = 0.8
    """But by no smaller factor than this."""
    most_stretch: float = 1.5
    """Nor any larger than this."""
    least_usual_width: float = 0.6
    """Characters set upright are scaled as if usually at least so many steps wide."""
    least_usual_height: float = 0.7
    """And so many high."""
    glyph_width: int = 43
    """Pixels, of a usual character in its square of 48."""
    glyph_shape: float = 0.95
    """Its height, against that."""
    upright_weight: float = 0.5
    """Of the upright reading."""
    column_weight: float = 0.5
    """Of the reading in the column."""
    lone_weight: float = 0.8
    """Of the upright reading, where it is the only one."""
    other_script: float = 0.97
    """The confidence from which a form of the other script stands."""
    candidates: int = 5
    """The most that are kept for a character, itself included."""
    least_score: float = 5e-5
    """Of a runner-up."""
    blot_size: float = 0.35
    """A blot is solid over squares of this share of its side."""
    blot_ink: float = 0.6
    """Which hold more than this share of its ink."""
    clogged: float = 0.8
    """Unless it reads so surely."""
    inked_over: float = 1.55
    """A character is struck out if its strokes are so many times as broad as the leaf's."""
    offers: int = 3
    """The runners-up kept with a character that is given up."""
    least_reversed_ink: float = 0.08
    """The strokes of a reversed character take more than this share of its square."""
    most_reversed_ink: float = 0.5
    """And less than this."""
    reversed_confidence: float = 0.7
    """Its negative reads with this confidence, and it does not read as another with more."""
    sure_gap: float = 0.6
    """A gap is sure between characters of more than this confidence."""
    shortest_usual: float = 0.7
    """Gaps from this share of a lowish one are averaged."""
    longest_usual: float = 1.4
    """And up to this."""
    smallest_square: int = 12
    """Pixels, of a black square."""
    square_shape: float = 0.6
    """Its short side, against its long one."""
    square_ink: float = 0.55
    """The share of it that is ink, at least."""
    rim_ink: float = 0.8
    """The same on each of its edges."""
    solid_size: float = 0.17
    """It is solid over squares of this share of its side."""
    solid_share: float = 0.15
    """Which cover more than this share of it."""
    crumbs: int = 12
    """A character in so many pieces is blurred, not rare."""
    sparse_ink: float = 0.14
    """So is one with less than this share of ink."""
    clog_size: float = 0.2
    """Or one that is solid over squares of this share of its side."""
    clog_ink: float = 0.2
    """Which hold more than this share of its ink."""
    faint: int = 130
    """Or one whose ink is lighter than this grey level."""
    cells: Cells = CELLS


GLYPHS = GlyphReading()


@dataclass(frozen=True)
class GlyphReader:
    networks: Recogniser
    script: Script
    parameters: GlyphReading = GLYPHS
    stroke: float = np.inf
    """The usual width of the leaf's strokes."""

    def read(self, grey: Pixels, ink: Pixels, step: float, slightest: float = 1) -> list[Char]:
        """Boxes are in the run's own pixels. `slightest` scales the least ink of a character."""
        p = self.parameters
        rows = np.flatnonzero(ink.any(axis=1))
        if not len(rows):
            return []
        seen = self._in_column(grey, ink, max(int(rows[0] - step / 4), 0), int(rows[-1] + step / 4), step)
        if len(gaps := _gaps(seen, p)) >= p.own_gaps:
            step = float(np.clip(_usual(gaps, p), p.shortest_own_step * step, p.longest_own_step * step))
        boxes = cut(ink, step, seen, p.cells.model_copy(update={"least_ink": slightest * p.cells.least_ink}))
        chars = []
        for box, upright in zip(boxes, self.upright(grey, boxes, step), strict=True):
            inside = [
                guess
                for guess in seen
                if box.top - step / p.seen_part <= guess.centre < box.bottom + step / p.seen_part
            ]
            nearest = min(inside, key=lambda guess: abs(2 * guess.centre - box.top - box.bottom), default=None)
            chars.append(self.named(box, upright, nearest))
        return chars

    def alone(self, grey: Pixels, boxes: list[Box], step: float) -> list[Char]:
        """Characters that are cut already, read upright only."""
        guesses = self.upright(grey, boxes, step)
        return [self.named(box, guess, guess) for box, guess in zip(boxes, guesses, strict=True)]

    def spacing(self, columns: list[tuple[Pixels, Pixels]], pitch: float) -> float | None:
        """The usual distance between large characters, from the grey and the ink of the fullest columns."""
        p = self.parameters
        gaps: list[float] = []
        for grey, ink in sorted(columns, key=lambda pair: -int(pair[1][:, pair[1].shape[1] // 2].sum()))[
            : p.spacing_columns
        ]:
            if len(gaps) < p.enough_gaps and ink.any():
                top = int(ink.any(axis=1).argmax())
                gaps += _gaps(
                    self._in_column(grey, ink, top, top + round(p.spacing_length * pitch), p.trial_step * pitch), p
                )
        return (
            float(np.clip(_usual(gaps, p), p.shortest_step * pitch, p.longest_step * pitch))
            if len(gaps) >= p.fewest_gaps
            else None
        )

    def _in_column(self, grey: Pixels, ink: Pixels, top: int, bottom: int, step: float) -> list[Guess]:
        strip, stretch = column_strip(grey, ink, top, bottom, step, self.parameters)
        guesses = Reading(self.networks, strip, stretch, exact=True).guesses
        return [Guess(g.centre + top, _han(g)) for g in guesses if is_han(_LOOKALIKES.get(g.text, g.text))]

    def upright(self, grey: Pixels, boxes: list[Box], step: float, exact: bool = True) -> list[Guess]:
        if not boxes:
            return []
        row = upright_row(grey, boxes, step, self.parameters)
        reading = Reading(self.networks, row, exact=exact)
        return [Guess(0, _han(reading.forced(i * _SIDE + 8, (i + 1) * _SIDE - 1))) for i in range(len(boxes))]

    def named(self, box: Box, upright: Guess, in_column: Guess | None) -> Char:
        p = self.parameters
        scores: dict[str, float] = {}
        for guess, weight in (
            [(upright, p.upright_weight), (in_column, p.column_weight)] if in_column else [(upright, p.lone_weight)]
        ):
            for text, probability in guess.candidates:
                scores[text] = scores.get(text, 0) + weight * probability
        if not scores:
            return Char(text=UNKNOWN, box=box, confidence=0)
        guess = Guess(0, sorted(scores.items(), key=lambda item: -item[1]))
        guess = in_old_forms(guess) if self.script == "traditional" else guess
        # The network slips into simplified forms, but old blocks do have some: one stands if both readings are sure.
        if guess.confidence < p.other_script:
            guess = in_script(guess, self.script)
        others = [
            (text, round(score, 4)) for text, score in guess.candidates[1 : p.candidates] if score >= p.least_score
        ]
        return Char(text=guess.text, box=box, confidence=round(min(guess.confidence, 1), 4), runners_up=others)

    def settled(self, char: Char, grey: Pixels, ink: Pixels, least: float | None = None) -> Char:
        """Looks again at a black square, and gives up on a character that would only be a guess."""
        p = self.parameters
        cell = ink[char.box.slices]
        if _is_black_square(cell, p) and (white := self._reversed(char, grey)):
            return white
        side = max(cell.shape)
        blot = opened(cell, p.blot_size * side, p.blot_size * side).sum() > p.blot_ink * cell.sum()
        # Tiny type is clogged and still reads. A character that was struck out is inked over, and does not.
        inked_over = min(cell.shape) > ink.shape[1] / 3 and stroke_width(cell) > p.inked_over * self.stroke
        blot = blot or inked_over if char.confidence < p.clogged else blot and cell.mean() > p.rim_ink
        if char.confidence >= (least or p.legible) and not blot:
            return char
        reason: Literal["blur", "gaiji"] = "blur" if blot or _is_spoilt(grey[char.box.slices], cell, p) else "gaiji"
        offers = [] if char.text == UNKNOWN else [(char.text, char.confidence), *char.runners_up[: p.offers]]
        return char.model_copy(update={"text": UNKNOWN, "confidence": 0.0, "illegible": reason, "runners_up": offers})

    def _reversed(self, char: Char, grey: Pixels) -> Char | None:
        p = self.parameters
        inner = char.box.grown(-max(min(char.box.width, char.box.height) // 14, 1))
        if inner.width < 4 or inner.height < 4:
            return None
        negative = pixels(cv2.normalize(255 - grey[inner.slices], np.empty(0), 0, 255, cv2.NORM_MINMAX))
        if not p.least_reversed_ink < (negative < 128).mean() < p.most_reversed_ink:
            return None
        guess = self.upright(negative, [Box(0, 0, inner.width, inner.height)], inner.height)[0]
        white = self.named(char.box, guess, guess)
        # The negative of a heavy 國 reads as 或, but then the character itself reads well too.
        if white.confidence < p.reversed_confidence or (
            char.confidence > p.reversed_confidence and char.text != white.text
        ):
            return None
        return white.model_copy(update={"ornament": "reversed"})


def column_strip(
    grey: Pixels, ink: Pixels, top: int, bottom: int, step: float, p: GlyphReading = GLYPHS
) -> tuple[Pixels, float]:
    """A run on its side, and the stretch that makes squat characters square, as the network knows them."""
    weight = np.cumsum(ink.sum(axis=0))
    left, right = np.searchsorted(weight, [p.strip_from * weight[-1], p.strip_to * weight[-1]]).tolist()
    margin = max(round(p.strip_margin * (right - left)), round((p.narrowest_strip * step - right + left) / 2), 1)
    strip = np.pad(grey[top:bottom, left : right + 1], [(0, 0), (margin, margin)], constant_values=255)
    stretch = float(np.clip(p.stretched_step * strip.shape[1] / step, p.least_stretch, p.most_stretch))
    return np.ascontiguousarray(np.rot90(strip)), stretch


def upright_row(grey: Pixels, boxes: list[Box], step: float, p: GlyphReading = GLYPHS) -> Pixels:
    """Characters side by side, each in a square."""
    usual_width = max(median(box.width for box in boxes), p.least_usual_width * step)
    usual_height = max(median(box.height for box in boxes), p.least_usual_height * step)
    row = np.full((_SIDE, _SIDE * len(boxes)), 255, np.uint8)
    for index, box in enumerate(boxes):
        width = min(max(round(p.glyph_width * box.width / usual_width), 1), _SIDE - 3)
        height = min(max(round(p.glyph_width * p.glyph_shape * box.height / usual_height), 1), _SIDE - 3)
        x, y = index * _SIDE + (_SIDE - width) // 2, (_SIDE - height) // 2
        row[y : y + height, x : x + width] = cv2.resize(grey[box.slices], (width, height), interpolation=cv2.INTER_AREA)
    return row


def _gaps(seen: list[Guess], p: GlyphReading) -> list[float]:
    return [b.centre - a.centre for a, b in pairwise(seen) if min(a.confidence, b.confidence) > p.sure_gap]


def _usual(gaps: list[float], p: GlyphReading) -> float:
    """Finer than the network's steps, and not led astray where it passed over a character."""
    low = sorted(gaps)[len(gaps) * 2 // 5]
    return fmean(gap for gap in gaps if p.shortest_usual * low <= gap <= p.longest_usual * low)


def _han(guess: Guess) -> list[tuple[str, float]]:
    named = [(_LOOKALIKES.get(text, text), probability) for text, probability in guess.candidates]
    return [(text, probability) for text, probability in named if is_han(text)]


def _is_black_square(ink: Pixels, p: GlyphReading) -> bool:
    """Inked all round its rim, and more solidly than even a heavy 圖."""
    side = min(ink.shape)
    if side < max(p.smallest_square, p.square_shape * max(ink.shape)) or ink.mean() < p.square_ink:
        return False
    inner = ink[side // 14 : -(side // 14) - 1, side // 14 : -(side // 14) - 1]
    rim = min(edge.mean() for edge in (inner[0], inner[-1], inner[:, 0], inner[:, -1]))
    return bool(rim > p.rim_ink and opened(ink, p.solid_size * side, p.solid_size * side).mean() > p.solid_share)


def _is_spoilt(grey: Pixels, ink: Pixels, p: GlyphReading) -> bool:
    """Faint, crumbled or clogged, where a rare character has clean strokes."""
    side = max(ink.shape)
    crumbs = len(blobs(ink)[1]) > p.crumbs or ink.mean() < p.sparse_ink
    clogged = opened(ink, p.clog_size * side, p.clog_size * side).sum() > p.clog_ink * ink.sum()
    return bool(crumbs or clogged or np.median(grey[ink > 0]) > p.faint)
