"""How many errors are left, from how often the queue's doubts have turned out to be errors."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

LEAST_ANSWERS = 50
_BINS = np.linspace(-12, 6, 73)
"""Of a doubt's log-odds."""
_NEXT = 100


@dataclass(frozen=True)
class Remaining:
    """Errors among the characters that nobody has checked, with a 90 % range."""

    errors: float
    low: float
    high: float
    in_next_hundred: float
    """Of the queue."""


def remaining(answered: ArrayLike, wrong: ArrayLike, unchecked: ArrayLike) -> Remaining | None:
    """`answered` and `unchecked` are doubts, and `wrong` says which of the answered were errors.

    An error's log-odds are taken to be a straight line in the doubt's. Every such line is weighed by how well it
    explains the answers, and carried on over the rest of the queue.
    """
    doubts = np.asarray(answered, float)
    if len(doubts) < LEAST_ANSWERS:
        return None
    looked, found, left = _binned(doubts), _binned(doubts[np.asarray(wrong, bool)]), _binned(unchecked)
    shift, slope = (grid.reshape(-1, 1) for grid in np.meshgrid(np.linspace(-8, 3, 56), np.linspace(0.1, 1.5, 29)))
    odds = shift + slope * (_BINS[:-1] + _BINS[1:]) / 2
    # The prior: a network is surer than it should be, so errors fall off more slowly than its doubt does.
    fit = odds @ found - np.logaddexp(0, odds) @ looked - 0.5 * ((slope[:, 0] - 0.7) / 0.15) ** 2
    weights, chances = np.exp(fit - fit.max()), 1 / (1 + np.exp(-odds))
    weights /= weights.sum()
    expected = chances @ left
    order = np.argsort(expected)
    low, middle, high = expected[order][np.searchsorted(np.cumsum(weights[order]), (0.05, 0.5, 0.95))]
    head = np.diff(np.minimum(np.cumsum(left[::-1]), _NEXT), prepend=0)[::-1]
    return Remaining(
        errors=float(middle),
        low=float(max(low - 1.645 * low**0.5, 0)),
        high=float(high + 1.645 * high**0.5),
        in_next_hundred=float(weights @ chances @ head),
    )


def _binned(doubts: ArrayLike) -> NDArray[np.int64]:
    own = np.clip(np.asarray(doubts, float), 1e-5, 0.997)
    return np.histogram(np.log(own / (1 - own)), len(_BINS) - 1, (_BINS[0], _BINS[-1]))[0]
