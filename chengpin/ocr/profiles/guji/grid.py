"""The leaf's own grid: where its columns part, and which of those lines are drawn."""

from dataclasses import dataclass
from itertools import pairwise
from statistics import median

import cv2
import numpy as np

from chengpin.core.parameters import Parameters
from chengpin.imaging.ink import Pixels, opened
from chengpin.ocr.profiles.guji.frame import Bounds
from chengpin.ocr.profiles.guji.marks import REPEATS, Marks, Profile, Repeats, grown, peaks, period, smoothed


class Grids(Parameters):
    """Placing the dividers. The pitch is the width of a column."""

    inset_part: float = 3
    """The frame's own lines are avoided by one such part of the type size."""
    blur_part: float = 6
    """Ink is blurred over one such part of the type size."""
    heavy_rule_length: float = 5
    """An upright stroke of so many type sizes is no text."""
    heavy_rule_cover: float = 0.4
    """Nor is anything where such strokes cover more than this share of the height."""
    peak_part: float = 4
    """A peak of ink narrower than one such part of the type size is no text."""
    full_percentile: float = 90
    """This percentile of the ink across the leaf counts as fully written."""
    least_full: float = 0.03
    """But no less than this share of ink."""
    rule_trust: float = 1.6
    """A rule is believed by this, less `text_distrust` times the writing there, and at most fully."""
    text_distrust: float = 1.8
    """See `rule_trust`."""
    rule_gain: float = 2
    """What a divider gains by lying on a sure rule."""
    sure_cover: float = 0.3
    """A rule is sure from this share of its length drawn."""
    cover_gain: float = 0.5
    """What it gains besides, on a rule that is drawn throughout."""
    text_cost: float = 1.5
    """What it loses on a fully written place."""
    most_written: float = 1.2
    """No place counts as more written than this."""
    end_lane: float = 0.24
    """More than so many pitches between a divider and the frame's end are a lane."""
    sliver_ink: float = 0.03
    """A lane with a smaller share of ink is empty."""
    sliver_width: float = 0.42
    """An empty lane at the end, under so many pitches, is the inside of a double border."""
    border_cover: float = 0.5
    """If more than this share of its outer line is drawn."""
    broad_part: float = 7
    """A stroke as wide as one such part of the type size is no rule's."""
    broad_pixels: int = 4
    """Unless it is under so many pixels."""
    clearance_part: float = 4
    """A dash lies clear of broad strokes within one such part of the type size."""
    dash_part: float = 4
    """A dash is at least one such part of the type size long."""
    pitch_cover: float = 0.22
    """The pitch is measured between rules with this share drawn."""
    rules_apart: float = 0.7
    """They are more than so many type sizes apart."""
    pitch_spread: float = 0.1
    """Distances within this share of each other are the same."""
    least_pitch: float = 0.8
    """Of text without rules, in type sizes."""
    most_pitch: float = 3.6
    """Likewise."""
    equal_gaps: int = 3
    """So many equal gaps between rules settle the pitch."""
    half_spread: float = 0.12
    """A gap is half the usual one within this share."""
    worn_pitch: float = 2.1
    """A pitch of more type sizes may be that of every other rule."""
    usual_pitch: float = 1.4
    """In type sizes, where nothing shows it."""
    narrowest_lane: float = 0.5
    """In pitches."""
    widest_lane: float = 1.5
    """In pitches."""
    strain: float = 40
    """A lane costs this, times the square of its relative departure from the pitch."""
    odd_lane_cost: float = 2.2
    """But at most this, and the departure itself."""
    shift_part: float = 7
    """A divider may shift or lean by one such part of the pitch."""
    leans: int = 13
    """How many leans are tried."""
    shift_cost: float = 0.03
    """Of a full shift, where a wholly drawn rule gains 1."""
    drawn_cover: float = 0.15
    """A rule is there if more than this share of it is drawn."""
    repeats: Repeats = REPEATS


GRIDS = Grids()


@dataclass(frozen=True)
class Divider:
    x: int
    """Half-way down."""
    lean: float
    """Pixels rightwards for each pixel down."""
    cover: float
    """The share of its length that is drawn."""
    drawn: bool


def find_grid(marks: Marks, bounds: Bounds, p: Grids = GRIDS) -> tuple[float, list[Divider]]:
    """The width of a column, and the dividers from the left, those at the frame's two ends included."""
    box, size = bounds.box, marks.size
    inset = round(size / p.inset_part)
    rows = slice(max(box.top + inset, 0), box.bottom - inset)
    lines = _rule_ink(marks, rows, p)
    ruled = smoothed(grown(lines, size / p.blur_part, 1).mean(axis=0), size / p.blur_part)
    # Rules are narrow peaks in the ink. What is left without them is text, however its strokes line up.
    inked = marks.ink[rows].mean(axis=0, dtype=np.float32)
    inked[opened(marks.ink[rows], 1, p.heavy_rule_length * size).mean(axis=0) > p.heavy_rule_cover] = 0
    body = cv2.morphologyEx(inked[None], cv2.MORPH_OPEN, np.ones((1, int(size / p.peak_part) | 1), np.uint8))[0]
    written = smoothed(body, size / p.blur_part)
    written /= max(float(np.percentile(written[box.left : box.right], p.full_percentile)), p.least_full)
    ruled *= np.clip(p.rule_trust - p.text_distrust * written, 0, 1)
    pitch = _pitch(ruled[box.left : box.right], written[box.left : box.right], size, p)
    gain = (
        p.rule_gain * np.minimum(ruled, p.sure_cover) / p.sure_cover
        + p.cover_gain * ruled
        - p.text_cost * np.minimum(written, p.most_written)
    )
    first, last = max(box.left - inset, 0), min(box.right + inset, len(gain))
    places = [first + place for place in _best_places(gain[first:last], pitch, p)]
    if places[0] - box.left > p.end_lane * pitch:
        places.insert(0, box.left)
    if box.right - places[-1] > p.end_lane * pitch:
        places.append(box.right - 1)
    text = grown(marks.ink[rows] & (1 - grown(lines, 3, 1)), size / p.blur_part, size / 4)
    dividers = [_fitted(place, lines, text, pitch, p) for place in places]
    # An empty sliver between two lines at the end is the inside of a double border, not a cut 版心.
    for outer, inner in ((0, 1), (-1, -2)) if len(dividers) > 3 else ():
        left, right = sorted((dividers[outer].x, dividers[inner].x))
        rim = max((right - left) // 4, 1)
        sliver = (marks.text[rows] & (1 - lines))[:, left + rim : right - rim]
        empty = sliver.size == 0 or sliver.mean() < p.sliver_ink
        if right - left < p.sliver_width * pitch and dividers[outer].cover > p.border_cover and empty:
            del dividers[outer]
    return pitch, dividers


def _rule_ink(marks: Marks, rows: slice, p: Grids) -> Pixels:
    """Long lines, and the dashes that are left of worn ones: thin, upright, and with nothing beside them."""
    ink, size = marks.ink[rows], marks.size
    broad = grown(
        opened(ink, max(size / p.broad_part, p.broad_pixels), 1), size / p.clearance_part, size / p.clearance_part
    )
    dashes = opened(ink & (1 - broad), 1, size / p.dash_part)
    return marks.upright[rows] | dashes


def _pitch(ruled: Profile, written: Profile, size: float, p: Grids) -> float:
    """By the rules where there are some, since a page of notes repeats at half its pitch."""
    gaps = [after - before for before, after in pairwise(peaks(ruled, p.pitch_cover, p.rules_apart * size))]
    alike = max(
        ([other for other in gaps if abs(other - gap) < p.pitch_spread * gap] for gap in gaps), key=sum, default=[]
    )
    repeat = period([written], p.least_pitch * size, p.most_pitch * size, p.repeats)
    if len(alike) >= p.equal_gaps or (len(alike) == 2 and not repeat):
        usual = float(median(alike))
        # Where every other rule has worn away, the text still shows the columns.
        halves = [gap for gap in gaps if abs(2 * gap - usual) < p.half_spread * usual]
        return (
            usual / 2
            if halves and usual > p.worn_pitch * size and repeat and abs(2 * repeat / usual - 1) < p.pitch_spread
            else usual
        )
    return repeat or p.usual_pitch * size


def _best_places(gain: Profile, pitch: float, p: Grids) -> list[int]:
    """Dividers about a pitch apart, on rules and off text. The 版心 may be narrower or wider than a column."""
    steps = np.arange(max(round(p.narrowest_lane * pitch), 1), round(p.widest_lane * pitch) + 1)
    strain = np.minimum(p.strain * (steps / pitch - 1) ** 2, p.odd_lane_cost + np.abs(steps / pitch - 1))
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


def _fitted(x: int, lines: Pixels, text: Pixels, pitch: float, p: Grids) -> Divider:
    """Lets the divider lean, as rules do where the paper curls."""
    height, width = lines.shape
    ys = np.arange(0, height, 2)
    reach = max(round(pitch / p.shift_part), 2)
    left = max(x - 3 * reach, 0)
    near, written = grown(lines[:, left : x + 3 * reach + 1], 3, 1), text[:, left : x + 3 * reach + 1]
    shifts = np.arange(-reach, reach + 1)[:, None]
    best, drawn = (-np.inf, x, 0.0), 0.0
    for lean in np.linspace(-2 * reach / height, 2 * reach / height, p.leans).tolist():
        xs = np.clip(np.rint(x - left + shifts + lean * (ys - height / 2)).astype(int), 0, near.shape[1] - 1)
        cover = near[ys, xs].mean(axis=1)
        merit = (
            cover - written[ys, xs].mean(axis=1) - p.shift_cost * (np.abs(shifts[:, 0]) + abs(lean) * height) / reach
        )
        index = int(merit.argmax())
        if merit[index] > best[0]:
            best = merit[index], min(max(x + index - reach, 0), width - 1), lean
        drawn = max(drawn, float(cover.max()))
    return Divider(best[1], best[2], drawn, drawn > p.drawn_cover)
