"""Reading only a page's margins, which is all that collation needs and takes a fraction of the time."""

import re
from collections.abc import Callable, Iterator
from functools import lru_cache

import cv2
import numpy as np

from chengpin.core.parameters import Parameters
from chengpin.imaging.ink import (
    Pixels,
    blob_boxes,
    blobs,
    closed,
    grey_pixels,
    ink_mask,
    only_blobs,
    percentile,
    pixels,
    reduced,
    size_of_marks,
)
from chengpin.intake.frame import Frame
from chengpin.ocr.engines.line_reader import LineReader, finished
from chengpin.ocr.engines.models import borrowed_networks
from chengpin.ocr.engines.protocols import Engines
from chengpin.ocr.engines.strips import Strip
from chengpin.ocr.profiles.choice import profile_of
from chengpin.ocr.profiles.guji.leaf_ink import LeafInk
from chengpin.ocr.profiles.guji.regions import find_columns
from chengpin.ocr.profiles.guji.transcript import read_centre
from chengpin.ocr.settings import PageSettings
from chengpin.ocr.stages.contracts import Cut
from chengpin.ocr.stages.profile import Profile
from chengpin.records import Block, Box, Char, Direction, Geometry, Line, Page

GLANCE_VERSION = 1
"""Raise it with any change to what a glance reads."""


class Glancing(Parameters):
    side: int = 1200
    """Pixels: of the copy on which rows are found."""
    word_gap: float = 1.0
    """In type sizes. A wider gap parts a number from its running head."""
    rows: int = 2
    """So many are read at the head and at the foot."""
    longest: float = 16
    """In type sizes. Of a longer line only the ends are read, and only in the outermost row."""
    end: float = 5
    """In type sizes."""
    most_pieces: int = 24
    """It bounds the time spent on a page of specks."""
    head: float = 0.08
    """The share of a newspaper's page that is searched for its 版次."""


GLANCING = Glancing()


def glance(frame: Frame, settings: PageSettings, p: Glancing = GLANCING) -> list[Page]:
    """The frame's pages, cut as a full reading cuts them. A line that was not read is there as a row of 〓."""
    profile = _without_cleaning(profile_of(settings))
    with borrowed_networks(settings.models) as networks:
        cuts = profile.prepare.cut(frame, settings, networks)
        grey = grey_pixels(frame.image)
        pages = [
            _leaf(frame, cut, settings, networks)
            or _page(frame, _straight(grey, cut.geometry), cut, settings, networks, p)
            for cut in cuts.pages
        ]
    columns = any(page.direction == "vertical" for page in pages)
    right_first = columns if settings.spread_order == "auto" else settings.spread_order == "right-first"
    return pages[::-1] if right_first and not cuts.in_reading_order else pages


@lru_cache(maxsize=64)
def _without_cleaning(profile: Profile) -> Profile:
    return profile.tuned({"prepare.cleaning": False}) if "prepare.cleaning" in profile.values else profile


def _straight(scan: Pixels, geometry: Geometry) -> Pixels:
    """As `page_grey`, more roughly."""
    part = np.ascontiguousarray(np.rot90(scan, -geometry.quarter_turns)[geometry.part.slices])
    if geometry.rotation:
        matrix = cv2.getRotationMatrix2D((part.shape[1] / 2, len(part) / 2), -geometry.rotation, 1)
        part = pixels(cv2.warpAffine(part, matrix, part.shape[::-1], borderValue=[percentile(part[::8, ::8], 80)]))
    return np.ascontiguousarray(part[geometry.crop.slices])


def _leaf(frame: Frame, cut: Cut, settings: PageSettings, networks: Engines) -> Page | None:
    ink = LeafInk.of(frame.page(cut.geometry).numpy()) if settings.profile == "guji" else None
    if not (ink and (regions := find_columns(ink))):
        return None
    leaf = read_centre(networks, ink, regions)
    return Page(geometry=cut.geometry, dpi=frame.dpi, tone="grey", direction="vertical", leaf=leaf)


def _page(frame: Frame, grey: Pixels, cut: Cut, settings: PageSettings, networks: Engines, p: Glancing) -> Page:
    page = Page(geometry=cut.geometry, dpi=frame.dpi, tone="grey")
    if cut.text:
        lines, direction = list(cut.text.lines), cut.text.direction
    else:
        if settings.profile == "newspaper":
            grey = grey[: max(round(p.head * len(grey)), 1)]
        pieces, size, direction = _pieces(grey, settings, p)
        lines = list(_lines(networks, grey, pieces, size, direction, settings.profile == "newspaper", p))
    blocks = [Block(box=Box.around(line.box for line in lines), lines=lines)] if lines else []
    return page.model_copy(update={"blocks": blocks, "direction": direction, "blank": not lines})


def _pieces(grey: Pixels, settings: PageSettings, p: Glancing) -> tuple[list[Box], float, Direction]:
    """The stretches of type, by the ink alone."""
    small, factor = reduced(grey, p.side * (2 if settings.profile == "newspaper" else 1))
    ink = ink_mask(small)
    labels, stats = blobs(ink)
    size = min(size_of_marks(stats[1:], max(small.shape)) or p.side / 60, p.side / 25)
    long, short = stats[:, 2:4].max(axis=1), stats[:, 2:4].min(axis=1)
    is_rule = (long > 3 * size) & (short < size / 2)
    marks = only_blobs(labels, stats, (long > size / 6) & (short < 3 * size) & (long < 8 * size) & ~is_rule)
    rows = blob_boxes(closed(marks, p.word_gap * size, size / 4))
    columns = blob_boxes(closed(marks, size / 4, p.word_gap * size))
    tight = closed(marks, size / 2, 1).sum() >= closed(marks, 1, size / 2).sum()
    direction: Direction = "horizontal" if tight else "vertical"
    direction = direction if settings.direction == "auto" else settings.direction
    if direction == "vertical" and settings.profile != "newspaper":
        # Above and below the columns, a number lies as in any book.
        body = [box for box in columns if box.height > p.longest * size] or columns
        top, bottom = min(box.top for box in body), max(box.bottom for box in body)
        level = [box for box in rows if box.bottom <= top or box.top >= bottom]
        rows = level + [box for box in columns if not any(other.holds(box) for other in level)]
    kept = [box for box in rows if max(box.width, box.height) > size / 3 and box.height > size / 4]
    return [Box(*(round(edge / factor) for edge in box)) for box in kept], size / factor, direction


def _outermost(pieces: list[Box], turns: int, count: int) -> list[list[Box]]:
    """The first rows, once the page is turned so."""
    rows: list[list[Box]] = []
    for box in sorted(pieces, key=lambda box: box.turned(turns).centre[1]):
        if not rows or box.turned(turns).centre[1] > max(other.turned(turns).bottom for other in rows[-1]):
            rows.append([])
        if len(rows) > count:
            break
        rows[-1].append(box)
    return rows[:count]


def _lines(
    networks: Engines, grey: Pixels, pieces: list[Box], size: float, direction: Direction, every: bool, p: Glancing
) -> Iterator[Line]:
    reader = LineReader(networks, grey)

    def read(box: Box) -> Line | None:
        way: Direction = "vertical" if direction == "vertical" and box.height > 1.5 * box.width else "horizontal"
        line = finished(reader.read(Strip.of(box.grown(round(size / 5)), way)), "mixed", grey.shape[::-1])
        return line if line and line.confidence > 0.5 else None

    def is_long(box: Box) -> bool:
        return max(box.width, box.height) > p.longest * size

    body = [box for box in pieces if is_long(box)]
    ends = [_outermost(pieces, turns, p.rows) for turns in (0, 2)]
    wanted = [box for rows in ends for row in rows for box in row]
    if body:
        text = Box.around(body)
        wanted += [box for box in pieces if not text.left < box.centre[0] < text.right]
    wanted = sorted({*(pieces if every else wanted)}, key=lambda box: (box.height < size / 2, box))
    outer = {box for rows in ends for row in rows[:1] for box in row}
    chosen = [box for box in wanted if every or not is_long(box)][: p.most_pieces * (1 + 2 * every)]
    lines = {box: read(box) for box in chosen if box in outer and max(box.width, box.height) < p.end * size}
    # Most pages of a full text have their number by itself in the first row or the last.
    is_settled = (
        not every and len(body) > p.rows and any(x and re.fullmatch(r"\W*\d+\W*", x.text) for x in lines.values())
    )
    for box in pieces:
        if box in lines or (box in chosen and not (is_settled and box.width > p.end * size)):
            yield from filter(None, [lines[box] if box in lines else read(box)])
        elif box.height > size / 2:
            has_ends = box in outer and direction == "horizontal" and not is_settled
            yield _with_ends(box, size, direction, read if has_ends else None, p)


def _with_ends(
    box: Box, size: float, direction: Direction, read: Callable[[Box], Line | None] | None, p: Glancing
) -> Line:
    """A long running head may begin or end with the number."""
    chars = [Char(text="〓", box=box, confidence=0)] * min(round(max(box.width, box.height) / size) or 1, 12)
    if read:
        reach = round(p.end * size)
        first, last = read(box._replace(right=box.left + reach)), read(box._replace(left=box.right - reach))
        chars = [*(first.chars if first else []), *chars, *(last.chars if last else [])]
    return Line(box=box, direction=direction, size=size, chars=chars)
