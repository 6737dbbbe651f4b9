"""Strips with their true text, cut as each profile shows them to the recogniser."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from statistics import median

import cv2
import numpy as np

from chengpin.imaging.ink import Pixels, pixels
from chengpin.ocr.engines.cutting import fitted
from chengpin.ocr.engines.strips import Strip
from chengpin.ocr.profiles.guji.column import only_inked
from chengpin.ocr.profiles.guji.glyphs import column_strip, upright_row
from chengpin.ocr.profiles.guji.leaf_ink import LeafInk
from chengpin.ocr.stages.contracts import PageImage
from chengpin.ocr.training.lessons import Labelled, Lesson
from chengpin.records import Box, Line, placed

HEIGHT = 48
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
    exact: bool = False
    """The profile shows it at this height and width only."""
    cells: bool = False
    """Its characters stand each in a square, so that they may be set in any order."""


def examples_of(lesson: Lesson) -> list[Example]:
    examples: list[Example] = []
    for page, image in zip(lesson.pages, lesson.images(), strict=True):
        runs = list(lesson.labelled(page))
        if page.leaf:
            examples += _of_leaf(image, runs)
        else:
            examples += (found for line, run in runs if (found := _of_line(image.grey, line, run)))
    return examples


def _misread(run: list[Labelled]) -> dict[str, str]:
    return {one.text: one.chars[0].text for one in run if len(one.text) == len(one.chars) == 1}


def _of_line(grey: Pixels, line: Line, run: list[Labelled]) -> Example | None:
    if line.leftwards or line.turns or min(line.box.width, line.box.height) < _THINNEST:
        return None
    inked = fitted(Strip.of(line.box, line.direction), grey)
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
    example = Example(strip, texts, cuts, _misread(run))
    return example if all(a < b for a, b in pairwise([-1, *cuts])) else None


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
            yield Example(row, [texts[index] for index in single], cuts, _misread(run), exact=True, cells=True)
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
            yield Example(_resized(strip, cuts[-1]), texts, cuts, {}, exact=True)


def _step(line: Line) -> float:
    middles = [char.box.centre[1] for char in line.chars if char.text.isalpha() or char.illegible]
    return max(median([b - a for a, b in pairwise(middles)] or [line.size]), line.size / 2, 1)


def _resized(strip: Pixels, width: float) -> Pixels:
    method = cv2.INTER_AREA if len(strip) > HEIGHT else cv2.INTER_CUBIC
    return pixels(cv2.resize(strip, (max(round(width), 1), HEIGHT), interpolation=method))
