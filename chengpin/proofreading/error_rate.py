"""What a random sample says of the error rate of the whole."""

from bisect import bisect_left
from math import exp, lgamma

_TAIL = 0.025
"""On each side of a 95 % interval."""


def interval(errors: int, sampled: int, population: int) -> tuple[float, float]:
    """The exact 95 % interval for sampling without replacement. It closes to the rate itself when all was read."""
    errors = min(errors, sampled)  # omissions count too, so a very bad sample can have more errors than characters
    possible = range(errors, population - (sampled - errors) + 1)
    least = bisect_left(possible, True, key=lambda wrong: 1 - _at_most(errors - 1, sampled, wrong, population) > _TAIL)
    most = bisect_left(possible, True, key=lambda wrong: _at_most(errors, sampled, wrong, population) <= _TAIL) - 1
    return possible[least] / population, possible[most] / population


def least_sample(limit: float, population: int) -> int:
    """The fewest characters that can pass, if none of them is wrong."""
    return 1 + bisect_left(range(1, population + 1), True, key=lambda size: interval(0, size, population)[1] <= limit)


def _at_most(errors: int, sampled: int, wrong: int, population: int) -> float:
    """The chance of so few errors in the sample, if `wrong` of the population are."""
    counts = range(max(sampled - (population - wrong), 0), min(errors, wrong) + 1)
    ways = _log_choose(population, sampled)
    return sum(exp(_log_choose(wrong, n) + _log_choose(population - wrong, sampled - n) - ways) for n in counts)


def _log_choose(whole: int, part: int) -> float:
    return lgamma(whole + 1) - lgamma(part + 1) - lgamma(whole - part + 1)
