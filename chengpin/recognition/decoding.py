"""From the recogniser's probabilities to characters, each with its place and its runners-up."""

from collections.abc import Iterator
from dataclasses import dataclass

import cv2
import numpy as np
from numpy.typing import NDArray

from chengpin.imaging.ink import Pixels, pixels
from chengpin.recognition.models import Networks

_HEIGHT, _STEP, _WIDEST = 48, 8, 2304
_CANDIDATES = 8


@dataclass(frozen=True)
class Guess:
    centre: float
    """Roughly, in pixels along the strip."""
    candidates: list[tuple[str, float]]
    """The likeliest first."""

    @property
    def text(self) -> str:
        return self.candidates[0][0]

    @property
    def confidence(self) -> float:
        return self.candidates[0][1]


class Reading:
    """One pass of the recogniser over a cut-out strip, squeezed to a share of its width."""

    def __init__(self, networks: Networks, strip: Pixels, squeeze: float = 1.0) -> None:
        height, length = strip.shape
        width = max(round(length * _HEIGHT / height * squeeze), _STEP)
        method = cv2.INTER_AREA if height > _HEIGHT else cv2.INTER_CUBIC
        resized = pixels(cv2.resize(strip, (width, _HEIGHT), interpolation=method))
        self._probabilities = np.concatenate([_classes(networks, piece) for piece in _pieces(resized)])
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
        first = min(int(start / self._pixels_a_step), len(self._probabilities) - 1)
        steps = self._probabilities[first : max(int(end / self._pixels_a_step), first + 1)]
        best = steps.max(axis=0)
        best[-1] = 0  # the space
        return Guess((start + end) / 2, self._candidates(best))

    def _collapse(self) -> list[Guess]:
        best = self._probabilities.argmax(axis=1)
        starts = np.flatnonzero(np.diff(best, prepend=-1))
        guesses = []
        for start, end in zip(starts, [*starts[1:], len(best)], strict=True):
            if best[start]:
                peak = start + self._probabilities[start:end, best[start]].argmax()
                centre = min(float(start + end) / 2 * self._pixels_a_step, self._length - 1)
                guesses.append(Guess(centre, self._candidates(self._probabilities[peak])))
        return guesses

    def _candidates(self, probabilities: NDArray[np.float32]) -> list[tuple[str, float]]:
        classes = np.flatnonzero(probabilities[1:] >= probabilities[1:].max() * 1e-4) + 1
        classes = classes[np.argsort(-probabilities[classes])[:_CANDIDATES]]
        return [(self._alphabet[index], float(probabilities[index])) for index in classes]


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


def _classes(networks: Networks, piece: Pixels) -> NDArray[np.float32]:
    width = piece.shape[1]
    # Few distinct widths keep OpenVINO's cache of kernels small.
    padded = np.pad(piece, [(0, 0), (0, max(-width % 64, 128 - width))], constant_values=int(np.median(piece)))
    return networks.classes(padded)[: -(-width // _STEP)].copy()
