"""From the recogniser's probabilities to characters, each with its place and its runners-up."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from heapq import nlargest
from itertools import groupby
from operator import itemgetter

import cv2
import numpy as np
from numpy.typing import NDArray

from chengpin.imaging.ink import Pixels, percentile, pixels
from chengpin.ocr.engines.models import softmax
from chengpin.ocr.engines.protocols import Recogniser

_HEIGHT, _STEP, _WIDEST = 48, 8, 2304
_CANDIDATES = 8
_NEGLIGIBLE = 16
_LOW_HEIGHT, _LOW_TRIM = 32, 0.067
"""A low strip also does without half of each margin."""


@dataclass(frozen=True)
class Guess:
    centre: float
    """Roughly, in pixels along the strip."""
    candidates: list[tuple[str, float]]
    """The likeliest first."""
    span: tuple[int, int] | None = None
    """Where its ink begins and ends, if it was found by that."""

    @property
    def text(self) -> str:
        return self.candidates[0][0]

    @property
    def confidence(self) -> float:
        return self.candidates[0][1]

    def moved(self, distance: int) -> "Guess":
        """For a guess at a part of a strip, which begins so far along it."""
        return Guess(self.centre + distance, self.candidates)

    def doubted(self, share: float) -> "Guess":
        """With only this share of each probability."""
        return replace(self, candidates=[(char, odds * share) for char, odds in self.candidates])


def printed(guesses: list[Guess]) -> list[Guess]:
    return [guess for guess in guesses if guess.text != " "]


class Reading:
    """One pass of the recogniser over a cut-out strip, squeezed to a share of its width.

    A `low` one takes half the time, and is as good on clear type. An `exact` one takes twice the time. A `fleeting`
    one spares a copy of the scores, so only its guesses outlast the next reading.
    """

    def __init__(
        self,
        networks: Recogniser,
        strip: Pixels,
        squeeze: float = 1.0,
        *,
        low: bool = False,
        exact: bool = False,
        fleeting: bool = False,
        candidates: int = _CANDIDATES,
    ) -> None:
        self._most = candidates
        wanted = _HEIGHT
        if low and networks.reads_low_strips:
            trim = round(_LOW_TRIM * len(strip))
            strip, wanted = strip[trim : len(strip) - trim], _LOW_HEIGHT
        height, length = strip.shape
        width = max(round(length * wanted / height * squeeze), _STEP)
        method = cv2.INTER_AREA if height > wanted else cv2.INTER_CUBIC
        resized = pixels(cv2.resize(strip, (width, wanted), interpolation=method))
        parts = list(_pieces(resized))
        pieces = [_logits(networks, part, exact, copy=not fleeting or len(parts) > 1) for part in parts]
        self._logits = np.concatenate(pieces) if len(pieces) > 1 else pieces[0]
        self._alphabet = networks.alphabet
        self._pixels_a_step = _STEP * length / width
        self._length = length
        self.guesses = self._collapse()

    @property
    def confidence(self) -> float:
        scores = [guess.confidence for guess in self.guesses if guess.text != " "]
        return sum(scores) / len(scores) if scores else 0.0

    def forced(self, start: float, end: float) -> Guess:
        """The best character for a stretch where the network preferred to say nothing."""
        best = self._best_within(start, end)
        best[-1] = 0  # the space
        return Guess((start + end) / 2, self._candidates(best, np.arange(len(best))))

    def odds_of(self, chars: str, start: float, end: float) -> dict[str, float]:
        """The most that the network gives each of these characters within a stretch."""
        best = self._best_within(start, end)
        return {char: float(best[self._alphabet.index(char)]) for char in chars if char in self._alphabet}

    def _best_within(self, start: float, end: float) -> NDArray[np.float32]:
        first = min(max(int(start / self._pixels_a_step), 0), len(self._logits) - 1)
        best: NDArray[np.float32] = softmax(self._logits[first : max(int(end / self._pixels_a_step), first + 1)]).max(0)
        return best

    def _collapse(self) -> list[Guess]:
        """A guess for each run of steps that name one character, from the step that is surest of it."""
        best = self._logits.argmax(axis=1).tolist()
        guesses = []
        for named, run in groupby(range(len(best)), best.__getitem__):
            if named:
                steps = list(run)
                centre = min((steps[0] + steps[-1] + 1) / 2 * self._pixels_a_step, self._length - 1)
                surest = max((self._odds(step, named) for step in steps), key=lambda odds: odds[0].max())
                guesses.append(Guess(centre, self._candidates(*surest)))
        return guesses

    def _odds(self, step: int, best: int) -> tuple[NDArray[np.float32], NDArray[np.int64]]:
        """Probabilities and their classes. Nearly all of 18,000 are too unlikely to count."""
        logits = self._logits[step]
        (classes,) = (logits > logits[best] - _NEGLIGIBLE).nonzero()
        odds = np.exp(logits[classes] - logits[best])
        return odds / odds.sum(), classes

    def _candidates(self, probabilities: NDArray[np.float32], classes: NDArray[np.int64]) -> list[tuple[str, float]]:
        if classes[0] == 0:  # the blank
            probabilities, classes = probabilities[1:], classes[1:]
        likely = probabilities >= probabilities.max() * 1e-4
        pairs = zip(classes[likely].tolist(), probabilities[likely].tolist(), strict=True)
        return [(self._alphabet[number], odds) for number, odds in nlargest(self._most, pairs, key=itemgetter(1))]


def _pieces(strip: Pixels) -> Iterator[Pixels]:
    """Memory and time grow with the square of the width, so a very long line is cut, at its emptiest places."""
    while strip.shape[1] > _WIDEST:
        lightness = (
            strip[:, _WIDEST // 2 - _STEP // 2 : _WIDEST - _STEP // 2].min(axis=0).reshape(-1, _STEP).mean(axis=1)
        )
        cut = _WIDEST // 2 + int(lightness.argmax()) * _STEP
        yield strip[:, :cut]
        strip = strip[:, cut:]
    yield strip


def _logits(networks: Recogniser, piece: Pixels, exact: bool, copy: bool) -> NDArray[np.float32]:
    width = piece.shape[1]
    # Few distinct widths keep OpenVINO's cache of kernels small.
    padding = max(-width % (32 if width < 384 else 64), 2 * len(piece) - width)
    padded = np.full((len(piece), width + padding), int(percentile(piece[::2, ::4], 50)), np.uint8)
    padded[:, :width] = piece
    return np.array(networks.logits(padded, exact)[: -(-width // _STEP)], copy=copy)
