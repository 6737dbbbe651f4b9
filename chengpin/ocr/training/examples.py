"""Strips with their true text, cut as each profile shows them to the recogniser."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import accumulate, pairwise
from statistics import median

import cv2
import numpy as np

from chengpin.imaging.ink import Pixels, percentile, pixels
from chengpin.ocr.engines.cutting import InkedStrip, fitted
from chengpin.ocr.engines.decoding import Guess
from chengpin.ocr.engines.strips import Strip
from chengpin.ocr.profiles.guji.column import only_inked
from chengpin.ocr.profiles.guji.glyphs import column_strip, upright_row
from chengpin.ocr.profiles.guji.leaf_ink import LeafInk
from chengpin.ocr.profiles.newspaper.cells import Cell, upright
from chengpin.ocr.profiles.newspaper.lines import READING, as_shown
from chengpin.ocr.stages.contracts import PageImage
from chengpin.ocr.training.lessons import Labelled, Lesson
from chengpin.records import Box, Line, placed

HEIGHT, LOW_HEIGHT = 48, 32
_THINNEST = 8


@dataclass(frozen=True)
class Example:
    strip: Pixels
    """48 pixels high."""
    texts: list[str]
    cuts: list[int]
    """Where each of the texts begins along the strip, and where the last ends."""
    misread: dict[str, str]
    """By the true character, what it was read as."""
    heights: tuple[int, ...] = (HEIGHT, LOW_HEIGHT)
    """At which the profile shows it."""
    squeezes: tuple[float, float] = (0.68, 1.1)
    """The least and the most share of its width."""
    again: bool = False
    """Another example has the same characters."""
    cells: bool = False
    """Its characters stand each in a square, so that they may be set in any order."""


def examples_of(lesson: Lesson) -> list[Example]:
    examples: list[Example] = []
    for page, image in zip(lesson.pages, lesson.images(), strict=True):
        runs = list(lesson.labelled(page))
        if page.leaf:
            examples += _of_leaf(image, runs)
        else:
            is_newsprint = lesson.settings.profile == "newspaper"
            examples += (one for line, run in runs for one in _of_line(image.grey, line, run, is_newsprint))
    return examples


def _misread(run: list[Labelled]) -> dict[str, str]:
    return {one.text: one.chars[0].text for one in run if len(one.text) == len(one.chars) == 1}


def _of_line(grey: Pixels, line: Line, run: list[Labelled], is_newsprint: bool) -> list[Example]:
    if line.leftwards or line.turns or min(line.box.width, line.box.height) < _THINNEST:
        return []
    found = Strip.of(line.box.grown(round(line.size / 8) * is_newsprint), line.direction)
    inked = as_shown(found, grey) if is_newsprint else fitted(found, grey)
    origin = inked.strip.box.along(line.direction).left
    scale = HEIGHT / len(inked.grey)
    strip = _resized(inked.grey, inked.grey.shape[1] * scale)
    printed = [char for char in line.chars if not char.text.isspace()]
    boxes = [char.box.along(line.direction) for char in printed]
    between = ((a.right + b.left) / 2 - origin for a, b in pairwise(boxes))
    edges = [0, *(round(edge * scale) for edge in between), strip.shape[1]]
    places = {id(char): index for index, char in enumerate(printed)}
    cuts = [*(edges[places[id(one.chars[0])]] for one in run), edges[places[id(run[-1].chars[-1])] + 1]]
    spaced = {id(b) for a, b in pairwise(line.chars) if a.text == " " and b.text.isascii()}
    texts = [" " * (id(one.chars[0]) in spaced and one is not run[0]) + one.text for one in run]
    if not all(a < b for a, b in pairwise([-1, *cuts])):
        return []
    if not is_newsprint:
        return [Example(strip, texts, cuts, _misread(run))]
    squeeze = READING.column_squeeze if line.direction == "vertical" else READING.row_squeeze
    first = Example(strip, texts, cuts, _misread(run), (LOW_HEIGHT,), _around(squeeze))
    return [first, *(_set_again(inked, run) if line.direction == "vertical" else ())]


def _around(squeeze: float) -> tuple[float, float]:
    return 0.9 * squeeze, 1.1 * squeeze


def _set_again(column: InkedStrip, run: list[Labelled]) -> Iterator[Example]:
    """A newspaper's column is read a second time, with its characters upright."""
    origin, paper = column.strip.box.along("vertical"), int(percentile(column.grey, READING.paper_percentile))
    images, texts = [], []
    for one in run:
        left, top, right, bottom = one.chars[0].box.along("vertical")
        box = Box(left - origin.left, top - origin.top, right - origin.left, bottom - origin.top)
        box = box.within(*column.grey.shape[::-1])
        if len(one.chars) == len(one.text) == 1 and box.width > 0 < box.height:
            images.append(upright(column, Cell(box, Guess(0, [(one.text, 1)])), paper))
            texts.append(one.text)
    if images:
        scale = HEIGHT / len(column.grey)
        cuts = [round(scale * edge) for edge in accumulate((image.shape[1] for image in images), initial=0)]
        strip = _resized(np.hstack(images), cuts[-1])
        yield Example(strip, texts, cuts, {}, (LOW_HEIGHT,), _around(READING.squeeze_when_set_again), again=True)


def _of_leaf(image: PageImage, runs: list[tuple[Line, list[Labelled]]]) -> Iterator[Example]:
    """Each run twice: upright in a row, and in its column."""
    ink = LeafInk.of(image.image.numpy() if image.image.bands == 3 else image.grey)
    text = pixels(ink.marks.ink & (1 - ink.red))
    grey = only_inked(ink.grey, text)
    for line, run in runs:
        boxes = [Box.around(placed(char, ink.size, factor=ink.factor).box for char in one.chars) for one in run]
        if not all(box.width > 0 < box.height for box in boxes):
            continue
        step, texts = _step(line) * ink.factor, [one.text for one in run]
        if single := [index for index, one in enumerate(run) if len(one.chars) == 1 >= len(one.text)]:
            row, squares = upright_row(grey, [boxes[i] for i in single], step), range(len(single) + 1)
            cuts = [HEIGHT * square for square in squares]
            yield Example(row, [texts[index] for index in single], cuts, _misread(run), (HEIGHT,), (1, 1), cells=True)
        whole = Box.around(boxes)
        own = np.zeros((whole.height, whole.width), np.uint8)
        for box in boxes:
            own[box.top - whole.top : box.bottom - whole.top, box.left - whole.left : box.right - whole.left] = 1
        own &= text[whole.slices]
        if line.direction != "vertical" or not own.any():
            continue
        strip, stretch = column_strip(only_inked(grey[whole.slices], own), own, 0, whole.height, step)
        scale = stretch * HEIGHT / len(strip)
        cuts = [0, *(round(((a.bottom + b.top) / 2 - whole.top) * scale) for a, b in pairwise(boxes))]
        cuts.append(max(round(whole.height * scale), 1))
        if all(a < b for a, b in pairwise(cuts)):
            yield Example(_resized(strip, cuts[-1]), texts, cuts, {}, (HEIGHT,), _around(1), again=True)


def _step(line: Line) -> float:
    middles = [char.box.centre[1] for char in line.chars if char.text.isalpha() or char.illegible]
    return max(median([b - a for a, b in pairwise(middles)] or [line.size]), line.size / 2, 1)


def _resized(strip: Pixels, width: float) -> Pixels:
    method = cv2.INTER_AREA if len(strip) > HEIGHT else cv2.INTER_CUBIC
    return pixels(cv2.resize(strip, (max(round(width), 1), HEIGHT), interpolation=method))
