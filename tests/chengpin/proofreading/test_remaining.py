"""The estimate of the errors left, against queues whose errors are known."""

import numpy as np
import pytest

from chengpin.proofreading.remaining import remaining


@pytest.mark.parametrize("shift", [-3.5, -1.5, 0])
def test_the_range_holds_the_errors_that_are_left(shift):
    chance, held = np.random.default_rng(1), 0
    for _ in range(20):
        odds = np.sort(chance.normal(-7, 2.5, 50_000))[::-1]
        doubts, wrong = 1 / (1 + np.exp(-odds)), chance.logistic(size=len(odds)) < shift + 0.7 * odds
        estimate = remaining(doubts[:3000], wrong[:3000], doubts[3000:])
        held += estimate.low <= wrong[3000:].sum() <= estimate.high < 5 * estimate.errors
    assert held >= 16


def test_a_few_answers_say_nothing():
    assert remaining([0.5] * 49, [False] * 49, [0.1] * 1000) is None
