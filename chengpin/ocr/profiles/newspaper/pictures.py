"""The pictures of a newspaper page: whatever has some size and is neither type, rule, paper nor a panel of text."""

from collections.abc import Sequence

import cv2
import numpy as np
import pyvips
from numpy.typing import NDArray

from chengpin.core.parameters import Parameters
from chengpin.imaging.ink import Pixels, blobs, closed, only_blobs, opened, pixels, pixels_of, scaled, tightened
from chengpin.ocr.profiles.newspaper.grounds import GROUNDS, Grounds, grounds
from chengpin.ocr.stages.contracts import PageImage
from chengpin.records import Block, Box, Line

_OPPOSITE = {"top": "bottom", "bottom": "top", "left": "right", "right": "left"}


class PictureFinding(Parameters):
    """Lengths are in sizes of the body type."""

    grounds: Grounds = GROUNDS
    unit: float = 8
    """Pixels to a character at which the work is done."""
    least_chars_along_page: float = 40
    """Type is taken to be small enough for this many characters along the page."""
    sound: float = 0.6
    """A line with less confidence may be a part of a picture."""
    margin: float = 0.15
    """What lies this near a line, in the line's own size, is the line's."""
    solid: float = 0.9
    """Tone is at least this thick. Rules, strokes and the edges of panels are thinner."""
    oblong: float = 0.8
    """Tone that fills this share of its box is a whole photograph, however near the next one is."""
    frayed: float = 0.3
    """Its box ends where it fills less than this share of a row or column."""
    least_ink: int = 40
    """Of 255: the ink in a reduced pixel that makes it a stroke."""
    rule: float = 4
    """A straight stroke of this length joins nothing."""
    dust: float = 0.6
    """Nor does a smaller one than this."""
    gap: float = 0.9
    """Closer tone and strokes are one drawing or cut-out,"""
    across_rule: float = 2.5
    """but only tone as thick as this goes on across a rule."""
    smallest: float = 3
    """A photograph's least side,"""
    smallest_drawing: float = 4
    """and that of any other picture."""
    least_drawn: float = 0.04
    """The share of its box that it fills."""
    longest_label: int = 4
    """Characters. A longer line is prose, and no lettering of a map or drawing."""
    jutting: float = 0.1
    """What touches a photograph and is less than this share of it only juts out of it."""
    merge: float = 0.3
    """Pictures that have this share of the smaller in common are one."""
    in_print: float = 0.6
    """What has less than this share of its box in the printed area is a stain,"""
    largest_stain: float = 0.05
    """unless it is larger than this share of that area,"""
    widest_stain: float = 6
    """or is an oblong of tone wider than this."""
    most_text: float = 0.25
    """A picture with this share of its area under lines is text."""


PICTURES = PictureFinding()


def picture_boxes(
    page: PageImage, lines: Sequence[Line], rules: Sequence[Box], size: float, p: PictureFinding = PICTURES
) -> list[Box]:
    size = min(size, max(page.size) / p.least_chars_along_page)
    factor = min(p.unit / size, 1.0)
    unit, small = size * factor, scaled(_as_scanned(page), factor)
    sound = [line for line in lines if line.confidence > p.sound]
    paper, panels = grounds(small, [_times(line.box, factor) for line in sound], p.grounds)
    text = _mask(paper, [_times(line.box.grown(round(p.margin * line.size)), factor) for line in sound])
    matter = 1 - (paper | panels | text)
    tone = opened(matter, p.solid * unit, p.solid * unit)
    photographs = _whole(_oblongs(tone, unit, p), matter, p)
    strokes = matter & (scaled(page.ink * np.uint8(255), factor) > p.least_ink)
    unruled = 1 - _mask(paper, [_times(rule, factor).grown(1) for rule in rules])
    loose = (tone | _drawn(strokes & unruled, unit, p)) & (1 - _mask(paper, [box.grown(2) for box in photographs]))
    loose = closed(loose, p.gap * unit, p.gap * unit) & (unruled | opened(tone, *[p.across_rule * unit] * 2))
    prose = [_times(line.box, factor) for line in sound if len(line.chars) > p.longest_label]
    others = [
        box
        for box in _clusters(loose, _mask(paper, prose), unit, p)
        if not any(box.grown(3).overlap(whole) and box.area < p.jutting * whole.area for whole in photographs)
    ]
    found = [box for box in photographs if min(box.width, box.height) > p.widest_stain * unit]
    doubtful = [box for box in (*photographs, *others) if box not in found]
    found += [box for box in doubtful if not (prose and _is_stain(box, Box.around(prose), p))]
    return [_times(box, 1 / factor).within(*page.size) for box in _merged(found, p)]


def find_pictures(
    grey: Pixels, rest: Pixels, lines: list[Line], size: float, p: PictureFinding = PICTURES
) -> list[Block]:
    """For bare pixels. `rest` is the ink outside the lines and rules."""
    page = PageImage(pyvips.Image.new_from_array(grey, interpretation="b-w"), grey, rest)
    return [Block(kind="picture", box=box) for box in picture_boxes(page, lines, [], size, p)]


def is_picture(box: Box, lines: Sequence[Line], p: PictureFinding = PICTURES) -> bool:
    """Not text that was read only after the pictures were found."""
    return sum(box.overlap(line.box) for line in lines) < p.most_text * box.area


def _as_scanned(page: PageImage) -> Pixels:
    """Cleaning would make tints uneven, and in grey a panel may match the photograph beside it."""
    if page.tone == "colour":
        return pixels_of(page.image)
    return page.grey if page.uncleaned is None else page.uncleaned


def _times(box: Box, factor: float) -> Box:
    return Box(*(round(edge * factor) for edge in box))


def _mask(like: Pixels, boxes: Sequence[Box]) -> Pixels:
    mask = np.zeros_like(like)
    for box in boxes:
        mask[box.slices] = 1
    return mask


def _oblongs(tone: Pixels, unit: float, p: PictureFinding) -> list[Box]:
    found = []
    for contour in cv2.findContours(tone, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)[0]:
        x, y, width, height = cv2.boundingRect(contour)
        if min(width, height) <= p.smallest * unit:
            continue
        # Highlights and lettering are holes in a photograph, but a heavy frame is nearly all hole.
        filled = np.zeros((height, width), np.uint8)
        cv2.drawContours(filled, [contour], -1, 1, cv2.FILLED, offset=(-x, -y))
        columns, rows = (np.flatnonzero(filled.mean(axis=axis) > p.frayed) for axis in (0, 1))
        if min(len(columns), len(rows)) > p.smallest * unit:
            own = Box(int(columns[0]), int(rows[0]), int(columns[-1]) + 1, int(rows[-1]) + 1)
            box = Box(x + own.left, y + own.top, x + own.right, y + own.bottom)
            if filled[own.slices].mean() > p.oblong and tone[box.slices].mean() > p.oblong**2:
                found.append(box)
    return found


def _whole(photographs: list[Box], matter: Pixels, p: PictureFinding) -> list[Box]:
    """A pale part cuts a photograph's tone short, so it is followed outwards until an edge is mostly ground."""
    boxes = [*photographs]
    for index, box in enumerate(photographs):
        others = boxes[:index] + boxes[index + 1 :]
        for side, step in (("top", -1), ("bottom", 1), ("left", -1), ("right", 1)):
            while (wider := box._replace(**{side: getattr(box, side) + step})) == wider.within(*matter.shape[::-1]):
                edge = wider._replace(**{_OPPOSITE[side]: getattr(box, side)})
                if matter[edge.slices].mean() < p.frayed or any(map(edge.overlap, others)):
                    break
                box = wider
        boxes[index] = box
    return boxes


def _drawn(strokes: Pixels, unit: float, p: PictureFinding) -> Pixels:
    straight = opened(strokes, p.rule * unit, 1) | opened(strokes, 1, p.rule * unit)
    labels, stats = blobs(strokes & (1 - pixels(cv2.dilate(straight, np.ones((3, 3), np.uint8)))))
    return only_blobs(labels, stats, stats[:, 2:4].max(axis=1) > p.dust * unit)


def _clusters(loose: Pixels, prose: Pixels, unit: float, p: PictureFinding) -> list[Box]:
    """Text wraps around a cut-out, whose box then takes as much of it and as little of the text as it can."""
    labels, stats = blobs(loose)
    found = []
    for label in np.flatnonzero(stats[1:, 2:4].min(axis=1) > p.smallest_drawing * unit) + 1:
        x, y, width, height, _ = stats[label].tolist()
        window = Box(x, y, x + width, y + height).slices
        own = pixels((labels[window] == label).view(np.uint8))
        kept = _richest(own.astype(np.float64) - prose[window], max(round(unit / 2), 1))
        box = tightened(own, kept) if kept.area else kept
        if min(box.width, box.height) > p.smallest_drawing * unit and own[kept.slices].sum() > p.least_drawn * box.area:
            found.append(Box(x + box.left, y + box.top, x + box.right, y + box.bottom))
    return found


def _richest(worth: NDArray[np.float64], step: int) -> Box:
    """The box with the greatest sum. Its top and bottom are tried at these steps."""
    sums = np.pad(worth.cumsum(axis=0).cumsum(axis=1), ((1, 0), (1, 0)))
    edges = np.array([*range(0, len(worth), step), len(worth)])
    best = 0.0, Box(0, 0, 0, 0)
    for index, top in enumerate(edges[:-1].tolist(), 1):
        bands = sums[edges[index:]] - sums[top]
        gains = bands - np.minimum.accumulate(bands, axis=1)
        band, right = divmod(int(gains.argmax()), gains.shape[1])
        left = int(bands[band, : right + 1].argmin())
        best = max(best, (float(gains.max()), Box(left, top, right, int(edges[index + band]))))
    return best[1]


def _is_stain(box: Box, printed: Box, p: PictureFinding) -> bool:
    return printed.overlap(box) < p.in_print * box.area and box.area < p.largest_stain * printed.area


def _merged(boxes: list[Box], p: PictureFinding) -> list[Box]:
    merged: list[Box] = []
    for box in boxes:
        while other := next((m for m in merged if m.overlap(box) > p.merge * min(m.area, box.area)), None):
            merged.remove(other)
            box = Box.around([other, box])
        merged.append(box)
    return merged
