"""Which line runs on into which, as far as their places show it before the articles are known."""

from collections.abc import Sequence

import numpy as np

from chengpin.core.parameters import Parameters
from chengpin.records import Line


class Passages(Parameters):
    """Lengths are in sizes of the type."""

    gap: float = 1.2
    """The widest between two lines of a passage."""
    like_size: float = 1.25
    """One's type is less than so many times the other's."""
    abreast: float = 0.5
    """They have this share of the shorter's length in common."""


PASSAGES = Passages()


def passages(lines: Sequence[Line], p: Passages = PASSAGES) -> list[list[int]]:
    """Every line's index, once. Two follow one another if each is the other's nearest."""
    if not lines:
        return []
    left, top, right, bottom = np.array([line.box.along(line.direction) for line in lines]).T
    sizes, ways = np.array([line.size for line in lines]), np.array([line.direction == "vertical" for line in lines])
    step = (top + bottom) / 2 - (top + bottom)[:, None] / 2
    common = np.minimum.outer(right, right) - np.maximum.outer(left, left)
    may_follow = (
        (ways == ways[:, None])
        & (step > sizes / 2)
        & (top - bottom[:, None] < p.gap * sizes)
        & (np.maximum.outer(sizes, sizes) < p.like_size * np.minimum.outer(sizes, sizes))
        & (common > p.abreast * np.minimum.outer(right - left, right - left))
    )
    step = np.where(may_follow, step, np.inf)
    after, before = step.argmin(axis=1).tolist(), step.argmin(axis=0).tolist()
    following = {one: other for one, other in enumerate(after) if may_follow[one, other] and before[other] == one}
    found = [[first] for first in sorted(set(range(len(lines))) - set(following.values()))]
    for passage in found:
        while passage[-1] in following:
            passage.append(following[passage[-1]])
    return found
