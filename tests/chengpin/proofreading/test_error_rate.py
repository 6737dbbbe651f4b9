from fractions import Fraction
from math import comb

import pytest

from chengpin.proofreading.error_rate import interval, least_sample


@pytest.mark.parametrize(("errors", "sampled", "low", "high"), [(0, 100, 0, 0.03622), (5, 100, 0.01643, 0.11283)])
def test_in_a_vast_text_it_is_clopper_and_pearsons(errors, sampled, low, high):
    assert interval(errors, sampled, 10**7) == pytest.approx((low, high), abs=2e-5)


def test_it_covers_the_truth_nineteen_times_in_twenty():
    population, sampled = 200, 60
    for wrong in (0, 1, 7, 40):
        covered = sum(
            Fraction(comb(wrong, seen) * comb(population - wrong, sampled - seen), comb(population, sampled))
            for seen in range(wrong + 1)
            if (ends := interval(seen, sampled, population))[0] <= wrong / population <= ends[1]
        )
        assert covered >= 0.95


def test_reading_everything_leaves_no_doubt():
    assert interval(2, 5000, 5000) == (0.0004, 0.0004)


def test_the_least_sample_that_can_pass():
    least = least_sample(0.0003, 10**7)
    assert 12_200 < least < 12_300
    assert interval(0, least, 10**7)[1] <= 0.0003 < interval(0, least - 1, 10**7)[1]
