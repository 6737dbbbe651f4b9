"""Naming the characters of one run. Each is read twice: in its column, and set upright in a row."""

from dataclasses import dataclass
from itertools import pairwise
from statistics import fmean, median
from typing import Literal

import cv2
import numpy as np

from chengpin.core.text import is_han
from chengpin.imaging.ink import Pixels, blobs, opened, pixels
from chengpin.ocr.engines.decoding import Guess, Reading
from chengpin.ocr.engines.protocols import Recogniser
from chengpin.ocr.engines.script import in_script
from chengpin.ocr.profiles.guji.cells import cut
from chengpin.records import Box, Char, Script

UNKNOWN = "〓"
_LEGIBLE = 0.15
_SIDE, _FILL = 48, 40
_LOOKALIKES = {**dict.fromkeys("-—_－ー", "一"), "+": "十", "=": "二", "□": "口", "○": "〇", "ニ": "二", "エ": "工"}


@dataclass(frozen=True)
class GlyphReader:
    networks: Recogniser
    script: Script

    def read(self, grey: Pixels, ink: Pixels, step: float) -> list[Char]:
        """Boxes are in the run's own pixels."""
        rows = np.flatnonzero(ink.any(axis=1))
        if not len(rows):
            return []
        seen = self._in_column(grey, ink, max(int(rows[0] - step / 4), 0), int(rows[-1] + step / 4), step)
        if len(gaps := _gaps(seen)) >= 5:
            step = float(np.clip(_usual(gaps), 0.6 * step, 1.3 * step))
        boxes = cut(ink, step, seen)
        chars = []
        for box, upright in zip(boxes, self.upright(grey, boxes, step), strict=True):
            inside = [guess for guess in seen if box.top - step / 8 <= guess.centre < box.bottom + step / 8]
            nearest = min(inside, key=lambda guess: abs(2 * guess.centre - box.top - box.bottom), default=None)
            chars.append(self.named(box, upright, nearest))
        return chars

    def spacing(self, columns: list[tuple[Pixels, Pixels]], pitch: float) -> float | None:
        """The usual distance between large characters, from the grey and the ink of the fullest columns."""
        gaps: list[float] = []
        for grey, ink in sorted(columns, key=lambda pair: -int(pair[1][:, pair[1].shape[1] // 2].sum()))[:4]:
            if len(gaps) < 14 and ink.any():
                top = int(ink.any(axis=1).argmax())
                gaps += _gaps(self._in_column(grey, ink, top, top + round(9 * pitch), 0.7 * pitch))
        return float(np.clip(_usual(gaps), 0.35 * pitch, 1.4 * pitch)) if len(gaps) >= 3 else None

    def _in_column(self, grey: Pixels, ink: Pixels, top: int, bottom: int, step: float) -> list[Guess]:
        weight = np.cumsum(ink.sum(axis=0))
        left, right = np.searchsorted(weight, [0.003 * weight[-1], 0.997 * weight[-1]]).tolist()
        margin = max(round(0.08 * (right - left)), round((0.8 * step - right + left) / 2), 1)
        strip = np.pad(grey[top:bottom, left : right + 1], [(0, 0), (margin, margin)], constant_values=255)
        # Squat characters are stretched until they are square, as the network knows them.
        stretch = float(np.clip(0.9 * strip.shape[1] / step, 0.8, 1.5))
        guesses = Reading(self.networks, np.ascontiguousarray(np.rot90(strip)), stretch, exact=True).guesses
        return [Guess(g.centre + top, _han(g)) for g in guesses if is_han(_LOOKALIKES.get(g.text, g.text))]

    def upright(self, grey: Pixels, boxes: list[Box], step: float, exact: bool = True) -> list[Guess]:
        if not boxes:
            return []
        usual_width = max(median(box.width for box in boxes), 0.6 * step)
        usual_height = max(median(box.height for box in boxes), 0.7 * step)
        row = np.full((_SIDE, _SIDE * len(boxes)), 255, np.uint8)
        for index, box in enumerate(boxes):
            width = min(max(round(_FILL * box.width / usual_width), 1), _SIDE - 3)
            height = min(max(round(_FILL * 0.95 * box.height / usual_height), 1), _SIDE - 3)
            x, y = index * _SIDE + (_SIDE - width) // 2, (_SIDE - height) // 2
            row[y : y + height, x : x + width] = cv2.resize(
                grey[box.slices], (width, height), interpolation=cv2.INTER_AREA
            )
        reading = Reading(self.networks, row, exact=exact)
        return [Guess(0, _han(reading.forced(i * _SIDE + 8, (i + 1) * _SIDE - 1))) for i in range(len(boxes))]

    def named(self, box: Box, upright: Guess, in_column: Guess | None) -> Char:
        scores: dict[str, float] = {}
        for guess, weight in [(upright, 0.5), (in_column, 0.5)] if in_column else [(upright, 0.8)]:
            for text, probability in guess.candidates:
                scores[text] = scores.get(text, 0) + weight * probability
        if not scores:
            return Char(text=UNKNOWN, box=box, confidence=0)
        guess = Guess(0, sorted(scores.items(), key=lambda item: -item[1]))
        # The network slips into simplified forms, but old blocks do have some: one stands if both readings are sure.
        if guess.confidence < 0.97:
            guess = in_script(guess, self.script)
        others = [(text, round(score, 4)) for text, score in guess.candidates[1:5] if score >= 5e-5]
        return Char(text=guess.text, box=box, confidence=round(min(guess.confidence, 1), 4), runners_up=others)

    def settled(self, char: Char, grey: Pixels, ink: Pixels, least: float | None = None) -> Char:
        """Looks again at a black square, and gives up on a character that would only be a guess."""
        cell = ink[char.box.slices]
        if _is_black_square(cell) and (white := self._reversed(char, grey)):
            return white
        blot = opened(cell, 0.35 * max(cell.shape), 0.35 * max(cell.shape)).sum() > 0.6 * cell.sum()
        if char.confidence >= (least or _LEGIBLE) and not blot:
            return char
        reason: Literal["blur", "gaiji"] = "blur" if blot or _is_spoilt(grey[char.box.slices], cell) else "gaiji"
        offers = [] if char.text == UNKNOWN else [(char.text, char.confidence), *char.runners_up[:3]]
        return char.model_copy(update={"text": UNKNOWN, "confidence": 0.0, "illegible": reason, "runners_up": offers})

    def _reversed(self, char: Char, grey: Pixels) -> Char | None:
        inner = char.box.grown(-max(min(char.box.width, char.box.height) // 14, 1))
        if inner.width < 4 or inner.height < 4:
            return None
        negative = pixels(cv2.normalize(255 - grey[inner.slices], np.empty(0), 0, 255, cv2.NORM_MINMAX))
        if not 0.08 < (negative < 128).mean() < 0.5:
            return None
        guess = self.upright(negative, [Box(0, 0, inner.width, inner.height)], inner.height)[0]
        white = self.named(char.box, guess, guess)
        # The negative of a heavy 國 reads as 或, but then the character itself reads well too.
        if white.confidence < 0.7 or (char.confidence > 0.7 and char.text != white.text):
            return None
        return white.model_copy(update={"ornament": "reversed"})


def _gaps(seen: list[Guess]) -> list[float]:
    return [b.centre - a.centre for a, b in pairwise(seen) if min(a.confidence, b.confidence) > 0.6]


def _usual(gaps: list[float]) -> float:
    """Finer than the network's steps, and not led astray where it passed over a character."""
    low = sorted(gaps)[len(gaps) * 2 // 5]
    return fmean(gap for gap in gaps if 0.7 * low <= gap <= 1.4 * low)


def _han(guess: Guess) -> list[tuple[str, float]]:
    named = [(_LOOKALIKES.get(text, text), probability) for text, probability in guess.candidates]
    return [(text, probability) for text, probability in named if is_han(text)]


def _is_black_square(ink: Pixels) -> bool:
    """Inked all round its rim, and more solidly than even a heavy 圖."""
    side = min(ink.shape)
    if side < max(12, 0.6 * max(ink.shape)) or ink.mean() < 0.55:
        return False
    inner = ink[side // 14 : -(side // 14) - 1, side // 14 : -(side // 14) - 1]
    rim = min(edge.mean() for edge in (inner[0], inner[-1], inner[:, 0], inner[:, -1]))
    return bool(rim > 0.8 and opened(ink, 0.17 * side, 0.17 * side).mean() > 0.15)


def _is_spoilt(grey: Pixels, ink: Pixels) -> bool:
    """Faint, crumbled or clogged, where a rare character has clean strokes."""
    side = max(ink.shape)
    crumbs = len(blobs(ink)[1]) > 12 or ink.mean() < 0.14
    clogged = opened(ink, 0.2 * side, 0.2 * side).sum() > 0.2 * ink.sum()
    return bool(crumbs or clogged or np.median(grey[ink > 0]) > 130)
