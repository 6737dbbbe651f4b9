"""The leaf's own grid: where its columns part, and which of those lines are drawn."""

from dataclasses import dataclass
from itertools import pairwise
from statistics import median

import cv2
import numpy as np

from chengpin.imaging.ink import Pixels, opened
from chengpin.ocr.profiles.guji.frame import Bounds
from chengpin.ocr.profiles.guji.marks import Marks, Profile, grown, peaks, period, smoothed


@dataclass(frozen=True)
class Divider:
    x: int
    """Half-way down."""
    lean: float
    """Pixels rightwards for each pixel down."""
    cover: float
    """The share of its length that is drawn."""

    @property
    def drawn(self) -> bool:
        return self.cover > 0.15


def find_grid(marks: Marks, bounds: Bounds) -> tuple[float, list[Divider]]:
    """The width of a column, and the dividers from the left, those at the frame's two ends included."""
    box, size = bounds.box, marks.size
    inset = round(size / 3)
    rows = slice(max(box.top + inset, 0), box.bottom - inset)
    lines = _rule_ink(marks, rows)
    ruled = smoothed(grown(lines, size / 6, 1).mean(axis=0), size / 6)
    # Rules are narrow peaks in the ink. What is left without them is text, however its strokes line up.
    inked = marks.ink[rows].mean(axis=0, dtype=np.float32)
    inked[opened(marks.ink[rows], 1, 5 * size).mean(axis=0) > 0.4] = 0
    body = cv2.morphologyEx(inked[None], cv2.MORPH_OPEN, np.ones((1, int(size / 4) | 1), np.uint8))[0]
    written = smoothed(body, size / 6)
    written /= max(float(np.percentile(written[box.left : box.right], 90)), 0.03)
    ruled *= np.clip(1.6 - 1.8 * written, 0, 1)
    pitch = _pitch(ruled[box.left : box.right], written[box.left : box.right], size)
    gain = 2 * np.minimum(ruled, 0.3) / 0.3 + 0.5 * ruled - 1.5 * np.minimum(written, 1.2)
    first, last = max(box.left - inset, 0), min(box.right + inset, len(gain))
    places = [first + place for place in _best_places(gain[first:last], pitch)]
    if places[0] - box.left > 0.24 * pitch:
        places.insert(0, box.left)
    if box.right - places[-1] > 0.24 * pitch:
        places.append(box.right - 1)
    text = grown(marks.ink[rows] & (1 - grown(lines, 3, 1)), size / 6, size / 4)
    dividers = [_fitted(place, lines, text, pitch) for place in places]
    # An empty sliver between two lines at the end is the inside of a double border, not a cut 版心.
    for outer, inner in ((0, 1), (-1, -2)) if len(dividers) > 3 else ():
        left, right = sorted((dividers[outer].x, dividers[inner].x))
        rim = max((right - left) // 4, 1)
        sliver = (marks.text[rows] & (1 - lines))[:, left + rim : right - rim]
        empty = sliver.size == 0 or sliver.mean() < 0.03
        if right - left < 0.42 * pitch and dividers[outer].cover > 0.5 and empty:
            del dividers[outer]
    return pitch, dividers


def _rule_ink(marks: Marks, rows: slice) -> Pixels:
    """Long lines, and the dashes that are left of worn ones: thin, upright, and with nothing beside them."""
    ink, size = marks.ink[rows], marks.size
    broad = grown(opened(ink, max(size / 7, 4), 1), size / 4, size / 4)
    dashes = opened(ink & (1 - broad), 1, size / 4)
    return marks.upright[rows] | dashes


def _pitch(ruled: Profile, written: Profile, size: float) -> float:
    """By the rules where there are some, since a page of notes repeats at half its pitch."""
    gaps = [after - before for before, after in pairwise(peaks(ruled, 0.22, 0.7 * size))]
    alike = max(([other for other in gaps if abs(other - gap) < 0.1 * gap] for gap in gaps), key=sum, default=[])
    repeat = period([written], 0.8 * size, 3.6 * size)
    if len(alike) >= 3 or (len(alike) == 2 and not repeat):
        usual = float(median(alike))
        # Where every other rule has worn away, the text still shows the columns.
        halves = [gap for gap in gaps if abs(2 * gap - usual) < 0.12 * usual]
        return usual / 2 if halves and usual > 2.1 * size and repeat and abs(2 * repeat / usual - 1) < 0.1 else usual
    return repeat or 1.4 * size


def _best_places(gain: Profile, pitch: float) -> list[int]:
    """Dividers about a pitch apart, on rules and off text. The 版心 may be narrower or wider than a column."""
    steps = np.arange(max(round(0.5 * pitch), 1), round(1.5 * pitch) + 1)
    strain = np.minimum(40 * (steps / pitch - 1) ** 2, 2.2 + np.abs(steps / pitch - 1))
    score, before = gain.copy(), np.full(len(gain), -1)
    score[round(pitch) :] = -np.inf
    for x in range(int(steps[0]), len(gain)):
        usable = steps[steps <= x]
        offers = score[x - usable] - strain[: len(usable)] + gain[x]
        if offers.max() > score[x]:
            score[x], before[x] = offers.max(), x - usable[offers.argmax()]
    tail = max(len(gain) - round(pitch), 0)
    places = [tail + int(score[tail:].argmax())]
    while before[places[-1]] >= 0:
        places.append(int(before[places[-1]]))
    return places[::-1]


def _fitted(x: int, lines: Pixels, text: Pixels, pitch: float) -> Divider:
    """Lets the divider lean, as rules do where the paper curls."""
    height, width = lines.shape
    ys = np.arange(0, height, 2)
    reach = max(round(pitch / 7), 2)
    left = max(x - 3 * reach, 0)
    near, written = grown(lines[:, left : x + 3 * reach + 1], 3, 1), text[:, left : x + 3 * reach + 1]
    shifts = np.arange(-reach, reach + 1)[:, None]
    best, drawn = (-np.inf, x, 0.0), 0.0
    for lean in np.linspace(-2 * reach / height, 2 * reach / height, 13).tolist():
        xs = np.clip(np.rint(x - left + shifts + lean * (ys - height / 2)).astype(int), 0, near.shape[1] - 1)
        cover = near[ys, xs].mean(axis=1)
        merit = cover - written[ys, xs].mean(axis=1) - 0.03 * (np.abs(shifts[:, 0]) + abs(lean) * height) / reach
        index = int(merit.argmax())
        if merit[index] > best[0]:
            best = merit[index], min(max(x + index - reach, 0), width - 1), lean
        drawn = max(drawn, float(cover.max()))
    return Divider(best[1], best[2], drawn)
