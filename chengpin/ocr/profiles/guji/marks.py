"""A leaf's ink, sorted into level lines, upright lines and the rest."""

from dataclasses import dataclass

import cv2
import numpy as np
from numpy.typing import NDArray

from chengpin.imaging.ink import Pixels, blobs, closed, opened, pixels

Profile = NDArray[np.float64]


@dataclass(frozen=True)
class Marks:
    ink: Pixels
    level: Pixels
    upright: Pixels
    size: float
    """A first guess at the size of a character."""

    @classmethod
    def of(cls, ink: Pixels) -> "Marks":
        size = _type_size(ink)
        return cls(ink, _long(ink, 1.6 * size, 1), _long(ink, 1, 1.6 * size), size)

    @property
    def text(self) -> Pixels:
        return pixels(self.ink & (1 - (self.level | self.upright)))


def _type_size(ink: Pixels) -> float:
    """By widths, since the characters of a column often touch."""
    reach = max(ink.shape) / 10
    stats = blobs(ink & (1 - (opened(ink, reach, 1) | opened(ink, 1, reach))))[1][1:]
    width, height = stats[:, 2], stats[:, 3]
    widths = np.sort(width[(width >= 6) & (width < len(ink) / 7) & (3 * height > width) & (height < 5 * width)])
    if not len(widths):
        return len(ink) / 25
    weight = np.cumsum(widths.astype(np.float64) ** 1.5)
    return float(np.clip(1.15 * widths[np.searchsorted(weight, 0.6 * weight[-1])], len(ink) / 60, len(ink) / 7))


def _long(ink: Pixels, width: float, height: float) -> Pixels:
    """Ink in lines of this extent, though they waver by a pixel or have pinholes."""
    across = (1, 3) if width > height else (3, 1)
    return pixels(opened(closed(grown(ink, *across), *across[::-1]), width, height) & ink)


def grown(mask: Pixels, width: float, height: float) -> Pixels:
    return pixels(cv2.dilate(mask, np.ones((int(height) | 1, int(width) | 1), np.uint8)))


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


def period(profiles: list[Profile], shortest: float, longest: float) -> float | None:
    """The distance at which the profiles repeat, if they do."""
    reach = int(longest) + 2
    total = np.zeros(reach)
    for profile in profiles:
        wave = profile - smoothed(profile, longest)
        likeness = np.correlate(wave, wave, "full")[len(wave) - 1 :][:reach]
        total[: len(likeness)] += likeness
    crests = [lag for lag in range(max(int(shortest), 2), reach - 1) if total[lag - 1] < total[lag] >= total[lag + 1]]
    best = max((total[lag] for lag in crests), default=0)
    if best <= 0.05 * total[0]:
        return None
    return float(next(lag for lag in crests if total[lag] > 0.7 * best))
