"""A leaf's ink, sorted into level lines, upright lines and the rest."""

from dataclasses import dataclass

import cv2
import numpy as np
from numpy.typing import NDArray

from chengpin.core.parameters import Parameters
from chengpin.imaging.ink import Pixels, blobs, closed, opened, pixels

Profile = NDArray[np.float64]


class Repeats(Parameters):
    """Finding the period of a profile, by its likeness to itself when shifted."""

    least: float = 0.05
    """Less likeness than this, against that unshifted, is no repeat."""
    nearly_best: float = 0.7
    """The shortest period wins among those with more than this share of the best likeness."""


REPEATS = Repeats()


class Sorting(Parameters):
    """Guessing the type size, and telling lines from text."""

    line_length: float = 1.6
    """A stroke of so many type sizes is a line."""
    rule_part: float = 10
    """Before type is measured, strokes of one such part of the page's long side are left out."""
    narrowest: int = 6
    """Pixels. Narrower marks say nothing of the type."""
    fewest_characters: float = 7
    """Type is small enough for so many characters down the page."""
    flattest: float = 3
    """Marks so many times as wide as high are left out."""
    slimmest: float = 5
    """So are marks so many times as high as wide."""
    usual_characters: float = 25
    """Down a page whose marks show no size."""
    width_power: float = 1.5
    """A mark's vote is its width to this power."""
    size_per_width: float = 1.15
    """The type size, against the typical mark's width."""
    typical_quantile: float = 0.6
    """The share of the votes that go to marks narrower than the typical one."""
    most_characters: float = 60
    """Type is large enough for at most so many characters down the page."""


SORTING = Sorting()


@dataclass(frozen=True)
class Marks:
    ink: Pixels
    level: Pixels
    upright: Pixels
    size: float
    """A first guess at the size of a character."""

    @classmethod
    def of(cls, ink: Pixels, p: Sorting = SORTING) -> "Marks":
        size = _type_size(ink, p)
        return cls(ink, _long(ink, p.line_length * size, 1), _long(ink, 1, p.line_length * size), size)

    @property
    def text(self) -> Pixels:
        return pixels(self.ink & (1 - (self.level | self.upright)))


def _type_size(ink: Pixels, p: Sorting) -> float:
    """By widths, since the characters of a column often touch."""
    reach = max(ink.shape) / p.rule_part
    stats = blobs(ink & (1 - (opened(ink, reach, 1) | opened(ink, 1, reach))))[1][1:]
    width, height = stats[:, 2], stats[:, 3]
    widths = np.sort(
        width[
            (width >= p.narrowest)
            & (width < len(ink) / p.fewest_characters)
            & (p.flattest * height > width)
            & (height < p.slimmest * width)
        ]
    )
    if not len(widths):
        return len(ink) / p.usual_characters
    weight = np.cumsum(widths.astype(np.float64) ** p.width_power)
    return float(
        np.clip(
            p.size_per_width * widths[np.searchsorted(weight, p.typical_quantile * weight[-1])],
            len(ink) / p.most_characters,
            len(ink) / p.fewest_characters,
        )
    )


def _long(ink: Pixels, width: float, height: float) -> Pixels:
    """Ink in lines of this extent, though they waver by a pixel or have pinholes."""
    across = (1, 3) if width > height else (3, 1)
    return pixels(opened(closed(grown(ink, *across), *across[::-1]), width, height) & ink)


def grown(mask: Pixels, width: float, height: float) -> Pixels:
    return pixels(cv2.dilate(mask, np.ones((int(height) | 1, int(width) | 1), np.uint8)))


def stroke_width(ink: Pixels) -> float:
    outlines = cv2.findContours(np.ascontiguousarray(ink), cv2.RETR_LIST, cv2.CHAIN_APPROX_NONE)[0]
    return 2 * float(ink.sum()) / max(sum(cv2.arcLength(outline, True) for outline in outlines), 1)


def runs(flags: NDArray[np.generic], bridge: float = 0) -> list[tuple[int, int]]:
    """The start and end of each true stretch; gaps up to `bridge` long do not count."""
    edges = np.flatnonzero(np.diff(np.concatenate([[0], flags.astype(bool), [0]])))
    found: list[tuple[int, int]] = []
    for start, end in edges.reshape(-1, 2).tolist():
        if found and start - found[-1][1] <= bridge:
            start = found.pop()[0]
        found.append((start, end))
    return found


def smoothed(profile: NDArray[np.generic], width: float) -> Profile:
    count = min(int(width) | 1, (len(profile) - 1) | 1)
    return np.asarray(np.convolve(profile.astype(np.float64), np.ones(count) / count, "same"))


def peaks(profile: Profile, least: float, apart: float) -> list[int]:
    """In order; of two that are too close, the higher."""
    found: list[int] = []
    for place in np.argsort(-profile, kind="stable").tolist():
        if profile[place] < least:
            break
        if all(abs(place - other) > apart for other in found):
            found.append(place)
    return sorted(found)


def period(profiles: list[Profile], shortest: float, longest: float, p: Repeats = REPEATS) -> float | None:
    """The distance at which the profiles repeat, if they do."""
    reach = int(longest) + 2
    total = np.zeros(reach)
    for profile in profiles:
        wave = profile - smoothed(profile, longest)
        likeness = np.correlate(wave, wave, "full")[len(wave) - 1 :][:reach]
        total[: len(likeness)] += likeness
    crests = [lag for lag in range(max(int(shortest), 2), reach - 1) if total[lag - 1] < total[lag] >= total[lag + 1]]
    best = max((total[lag] for lag in crests), default=0)
    if best <= p.least * total[0]:
        return None
    return float(next(lag for lag in crests if total[lag] > p.nearly_best * best))
