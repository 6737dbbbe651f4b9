"""The two ends of a frame that is open at its sides, as the sheets of a scroll are."""

from dataclasses import replace

import numpy as np

from chengpin.core.parameters import Parameters
from chengpin.ocr.profiles.guji.frame import Bounds
from chengpin.ocr.profiles.guji.grid import Divider
from chengpin.ocr.profiles.guji.marks import Marks, Profile, grown, runs, smoothed


class Ends(Parameters):
    """Lengths are in pitches, the width of a column, unless they are said to be in type sizes."""

    side_cover: float = 0.3
    """A side is closed by a line over this share of its height."""
    written: float = 0.06
    """The share of the height that is ink where there is writing."""
    overrun: float = 1.5
    """In type sizes: how far writing may run on past the ends of the top and bottom lines."""
    fewest_columns: int = 12
    """Of a sheet. With fewer, the scan shows one fold of it."""
    body: float = 0.7
    """The width of a column's characters."""
    full: float = 0.3
    """A column of text has this share of the usual one's ink."""
    parting_from: float = 0.36
    """A sheet's title is parted from the last column at least this far from that one's middle."""
    parting_to: float = 0.6
    """And at most this."""
    title_width: float = 0.5
    title_ink: float = 0.035
    """The share of its lane that it inks."""
    title_rows: float = 0.1
    """The share of the height over which it runs."""
    reach: float = 0.35
    """How far its lane may lie beyond the parting."""


ENDS = Ends()


def to_the_text(marks: Marks, bounds: Bounds, p: Ends = ENDS) -> Bounds:
    """The top and bottom lines may fade before the last column."""
    box, size = bounds.box, round(marks.size)
    rows = slice(max(box.top + size // 2, 0), box.bottom - size // 2)
    closed = grown(marks.upright[rows], size / 4, 1).mean(axis=0) > p.side_cover
    written = runs(marks.text[rows].mean(axis=0) > p.written, size / 8)
    left, right, most = box.left, box.right, round(p.overrun * size)
    for start, end in written if bounds.drawn else ():
        if start < box.left < end and not closed[max(start, box.left - most) : box.left + size].any():
            left = max(start - size // 8, box.left - most, 0)
        if start < box.right < end and not closed[max(box.right - size, 0) : min(end, box.right + most)].any():
            right = min(end + size // 8, box.right + most, len(closed))
    return replace(bounds, left=left, right=right)


def with_title_lanes(
    marks: Marks, bounds: Bounds, dividers: list[Divider], pitch: float, p: Ends = ENDS
) -> tuple[list[Divider], list[Divider]]:
    """The dividers from the left, and the left one of each lane in which a sheet's title (版首) is squeezed.

    That is small type, hard against the first or the last column, with no rule between.
    """
    if 2 * sum(divider.drawn for divider in dividers[1:-1]) > len(dividers) - 2 or len(dividers) <= p.fewest_columns:
        return dividers, []
    box = bounds.box
    text = marks.text[max(box.top + round(pitch / 3), 0) : box.bottom - round(pitch / 3)]
    last = text.shape[1] - 1
    titles = []
    for mirrored in (False, True):
        places = [last - divider.x for divider in dividers[::-1]] if mirrored else [divider.x for divider in dividers]
        if found := _title(text[:, ::-1] if mirrored else text, places, pitch, p):
            kept, start, end = found
            inner = dividers[-kept] if mirrored else dividers[kept - 1]
            pair = [Divider(last - x if mirrored else x, inner.lean, 0, False) for x in (start, end)]
            dividers = [*pair[::-1], *dividers[-kept:]] if mirrored else [*dividers[:kept], *pair]
            titles.append(pair[mirrored])
    return dividers, titles


def _title(text: np.ndarray, places: list[int], pitch: float, p: Ends) -> tuple[int, int, int] | None:
    """At the right end: how many dividers stay, and where the title's lane begins and ends."""
    inked: Profile = text.mean(axis=0)
    body = smoothed(inked, p.body * pitch)
    middles = [min(round(left + pitch / 2), len(body) - 1) for left in places[:-1]]
    usual = float(np.median(body[middles]))
    full = [
        index
        for index, middle in enumerate(middles)
        if min(inked[max(middle - round(pitch / 4), 0)], inked[min(middle + round(pitch / 4), len(inked) - 1)])
        > p.full * usual
        and body[middle] > p.full * usual
    ]
    # The last column may be as short as a heading, and the title as dark as one.
    for index in range(len(middles) - 1, (full[-1] if full else len(middles)) - 1, -1):
        first, last = (middles[index] + round(share * pitch) for share in (p.parting_from, p.parting_to))
        valley = smoothed(inked, pitch / 16)[first:last]
        if not len(valley):
            continue
        start = first + int(valley.argmin())
        width = round(p.title_width * pitch)
        lanes = smoothed(inked, width)[start + width // 2 : start + width // 2 + round(p.reach * pitch)]
        if not len(lanes) or lanes.max() < p.title_ink:
            continue
        end = min(start + int(lanes.argmax()) + width + round(pitch / 10), len(inked) - 1)
        broad = text[:, start:end].sum(axis=1) > pitch / 6
        if broad.mean() > p.title_rows and inked[end : end + round(pitch / 5)].mean() < lanes.max() / 2:
            return index + 1, start, end
    return None
