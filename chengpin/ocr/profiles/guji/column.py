"""Reading one column: its large characters, and its notes in two rows, right row first."""

from dataclasses import dataclass
from functools import cached_property
from itertools import groupby, pairwise
from statistics import fmean, median

import cv2
import numpy as np
from numpy.typing import NDArray

from chengpin.imaging.ink import Pixels, blobs, only_blobs, opened, pixels
from chengpin.ocr.profiles.guji.design import Lane
from chengpin.ocr.profiles.guji.glyphs import GlyphReader
from chengpin.ocr.profiles.guji.marks import grown, runs, smoothed
from chengpin.records import Box, Char, Line


@dataclass(frozen=True)
class Column:
    """A lane's pixels, stood upright."""

    lane: Lane
    grey: Pixels
    ink: Pixels
    whole_ink: Pixels
    """With the rings that `ink` leaves out as reading marks: in a note they are the 口 of a small character."""
    enclosures: list[Box]
    """Boxes that were drawn around characters."""

    @classmethod
    def of(cls, lane: Lane, grey: Pixels, content: Pixels) -> "Column":
        box = lane.box
        matrix = np.array([[1, lane.lean, box.left - lane.lean * box.height / 2], [0, 1, box.top]])
        grey, ink = (
            pixels(
                cv2.warpAffine(layer, matrix, (box.width, box.height), flags=cv2.INTER_NEAREST | cv2.WARP_INVERSE_MAP)
            )
            for layer in (grey, content)
        )
        whole, enclosures = _without_enclosures(_without_rules(ink))
        return cls(lane, grey, _without_reading_marks(whole), whole, enclosures)

    @cached_property
    def clean(self) -> Pixels:
        return _only(self.grey, self.ink)

    def on_page(self, box: Box) -> Box:
        lane = self.lane.box
        x = lane.left + round(self.lane.lean * (box.top + box.bottom - lane.height) / 2)
        return Box(box.left + x, box.top + lane.top, box.right + x, box.bottom + lane.top)


def _only(grey: Pixels, ink: Pixels) -> Pixels:
    return pixels(np.where(grown(ink, 3, 3), grey, 255).astype(np.uint8))


def _without_rules(ink: Pixels) -> Pixels:
    """What is left of a rule that wanders from its line."""
    width = ink.shape[1]
    long = opened(grown(ink, 3, 1), 1, 0.85 * width)
    long[:, round(0.11 * width) : round(0.89 * width)] = 0
    return pixels(ink & (1 - long))


def _without_reading_marks(ink: Pixels) -> Pixels:
    """Drops the small rings at the right of the text, and what reaches in from the next column."""
    width = ink.shape[1]
    labels, stats = blobs(ink)
    keep = np.ones(len(stats), bool)
    for label, (x, y, w, h, area) in enumerate(stats[1:].tolist(), 1):
        at_side = x + w < 0.15 * width or x > 0.85 * width
        if ((x == 0 or x + w == width) and w < 0.12 * width) or (at_side and h > 3 * w and w < 0.06 * width):
            keep[label] = False
        elif x > 0.68 * width and max(w, h) < 0.27 * width and abs(w - h) <= 0.3 * w and w > 3:
            shape = labels[y : y + h, x : x + w] == label
            corners = int(shape[[0, 0, -1, -1], [0, -1, 0, -1]].sum())
            keep[label] = bool(shape[h // 2, w // 2] or corners or area < 0.25 * w * h)
    return only_blobs(labels, stats, keep)


def _without_enclosures(ink: Pixels) -> tuple[Pixels, list[Box]]:
    """Only a ring too tall for 囗 counts, or one much finer than the strokes inside it."""
    width, found = ink.shape[1], []
    labels, stats = blobs(ink)
    for label, (x, y, w, h, area) in enumerate(stats[1:].tolist(), 1):
        if w < 0.55 * width or h < 0.55 * width:
            continue
        ring = (labels[y : y + h, x : x + w] == label).view(np.uint8)
        outline = max(cv2.findContours(ring, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)[0], key=cv2.contourArea)
        filled, rim = cv2.contourArea(outline) / (w * h), max(w // 7, 2)
        hollow = not ring[rim:-rim, rim:-rim].any() and ink[y + rim : y + h - rim, x + rim : x + w - rim].mean() > 0.08
        fine = hollow and area / (2 * (w + h)) < 0.7 * _stroke_width(ink[y + rim : y + h - rim, x + rim : x + w - rim])
        if hollow and filled > 0.85 and (h > 1.45 * w or (filled > 0.93 and fine)):
            found.append(Box(x, y, x + w, y + h))
            ink = pixels(ink & (labels != label))
    return ink, found


def _stroke_width(ink: Pixels) -> float:
    outlines = cv2.findContours(np.ascontiguousarray(ink), cv2.RETR_LIST, cv2.CHAIN_APPROX_NONE)[0]
    return 2 * float(ink.sum()) / max(sum(cv2.arcLength(outline, True) for outline in outlines), 1)


def read_column(
    reader: GlyphReader, column: Column, step: float, least: float | None = None, notes: bool = True
) -> list[Line]:
    """`least` is the confidence below which a character is cut out, if not the usual."""
    whole = reader.read(column.clean, column.ink, step)
    in_note = _note_flags(_note_evidence(reader, column, whole, step)) if notes else [False] * len(whole)
    stretches: list[tuple[list[Char], bool]] = []
    for note, members in groupby(range(len(whole)), in_note.__getitem__):
        indices = list(members)
        large = [whole[index] for index in indices]
        top = whole[indices[0] - 1].box.bottom if indices[0] else 0
        bottom = whole[indices[-1] + 1].box.top if indices[-1] + 1 < len(whole) else len(column.ink)
        rows = _note(reader, column, large, (top, bottom), step) if note else []
        if rows:
            stretches += [(row, True) for row in rows]
        elif stretches and not stretches[-1][1]:
            stretches[-1][0].extend(large)
        else:
            stretches.append((large, False))
    lines = []
    for chars, small in stretches:
        settled = [
            reader.settled(char, column.grey, column.whole_ink, least) for char in chars if not _is_dirt(char, column)
        ]
        for char in settled:
            if any(box.overlap(char.box) > 0.7 * char.box.area for box in column.enclosures):
                char.ornament = "boxed"
            char.box = column.on_page(char.box)
        if settled:
            size = 1.08 * median(max(char.box.width, char.box.height) for char in settled)
            box = Box.around(char.box for char in settled)
            lines.append(Line(box=box, direction="vertical", size=size, chars=settled, small=small))
    return lines


def _is_dirt(char: Char, column: Column) -> bool:
    width, box = column.ink.shape[1], char.box
    slight = column.whole_ink[box.slices].sum() < 0.025 * width**2 or box.width < 0.18 * width
    at_end = box.bottom < 0.22 * width or box.top > len(column.ink) - 0.22 * width  # a scrap of the frame
    return bool(slight and char.confidence < 0.5) or at_end or max(box.width, box.height) < 0.22 * width


def _parting(ink: Pixels, box: Box, step: float) -> tuple[int, float]:
    """Where near the middle of the column the least ink lies, and what share of the cell's height it is."""
    width = ink.shape[1]
    first, last = round(0.4 * width), round(0.6 * width) + 1
    crossing = smoothed(ink[box.top : box.bottom].sum(axis=0), width / 25)[first:last] / min(box.height, step)
    place = int((crossing + 0.1 * np.abs(np.arange(first, last) / width - 0.5)).argmin())
    return first + place, float(crossing[place])


def _note_evidence(reader: GlyphReader, column: Column, chars: list[Char], step: float) -> list[float]:
    """Two small characters leave the middle clear, and read together as nothing or as just one of the two."""
    width = column.ink.shape[1]
    evidence, halves = [], {}
    for index, char in enumerate(chars):
        middle, crossing = _parting(column.ink, char.box, step)
        box = char.box
        cell = column.ink[box.top : box.bottom]
        weight = np.cumsum(cell.sum(axis=0))
        left, right = np.searchsorted(weight, [0.06 * weight[-1], 0.94 * weight[-1]]) / width
        if right - left < 0.42:  # a small character alone at one side, or a narrow large one
            evidence.append(min(14 * abs((left + right) / 2 - 0.5) - 2, 2))
            continue
        severed = len(runs(cell[np.arange(len(cell)), _seam(cell, middle)], 1))
        doubt = float(np.clip(8 * (0.9 - char.confidence), -0.8, 0.6))
        evidence.append(max(0.4 - 1.2 * severed - crossing / 0.2, -3) + doubt + 4 * min(right - left - 0.62, 0.1))
        if severed < 2 and box.left < middle < box.right:
            halves[index] = box._replace(right=middle), box._replace(left=middle)
    sides = [_tightened(column.ink, half) for pair in halves.values() for half in pair]
    # Only weighed, and never delivered, so the quicker reading does.
    guesses = iter(reader.upright(column.clean, sides, 0.6 * step, exact=False))
    for index in halves:
        pair = [guess for guess in (next(guesses), next(guesses)) if guess.candidates]
        if len(pair) == 2:
            both = min(guess.confidence for guess in pair)
            repeated = any(guess.text == chars[index].text for guess in pair)
            evidence[index] += (3 * both if repeated else 0.6 * both) - 0.3
    return evidence


def _tightened(ink: Pixels, box: Box) -> Box:
    x, y, width, height = cv2.boundingRect(np.ascontiguousarray(ink[box.slices]))
    return Box(box.left + x, box.top + y, box.left + x + width, box.top + y + height) if width else box


def _note_flags(evidence_of_each: list[float]) -> list[bool]:
    """The likeliest account of the column, given that notes come in runs."""
    paths: list[tuple[float, list[bool]]] = [(0.0, []), (0.0, [])]
    for evidence in evidence_of_each:
        paths = [
            max(
                (score - 0.9 * (was != note) + (evidence if note else 0), [*flags, note])
                for was, (score, flags) in zip((False, True), paths, strict=True)
            )
            for note in (False, True)
        ]
    return max(paths)[1]


def _seam(ink: Pixels, middle: int) -> NDArray[np.intp]:
    """For each row, where the two rows of a note part. Written ones weave about the middle."""
    reach = min(max(ink.shape[1] // 9, 1), middle - 1, ink.shape[1] - middle - 1)
    cost = ink[:, middle - reach : middle + reach + 1] + 0.06 * np.abs(np.linspace(-1, 1, 2 * reach + 1))
    for above, row in pairwise(cost):
        best = above.copy()
        np.minimum(best[1:], above[:-1] + 0.02, out=best[1:])
        np.minimum(best[:-1], above[1:] + 0.02, out=best[:-1])
        row += best
    path = [int(cost[-1].argmin())]
    for row in cost[-2::-1]:
        first = max(path[-1] - 1, 0)
        path.append(first + int(row[first : path[-1] + 2].argmin()))
    return np.array([place + middle - reach for place in reversed(path)], np.intp)


def _note(
    reader: GlyphReader, column: Column, large: list[Char], span: tuple[int, int], step: float
) -> list[list[Char]]:
    """The right row and the left; nothing if the stretch reads better as large characters."""
    top, bottom = span
    width = column.ink.shape[1]
    seam = _seam(column.ink[top:bottom], round(median(_parting(column.ink, char.box, step)[0] for char in large)))
    on_right = np.arange(width) >= seam[:, None]
    rows = []
    for side in (on_right, ~on_right):
        ink = pixels(column.whole_ink[top:bottom] & side)
        grey = _only(column.grey[top:bottom], ink)
        left, right = (int(seam.min()), width) if side is on_right else (0, int(seam.max()))
        grey, ink = grey[:, left:right], ink[:, left:right]
        chars = reader.read(grey, ink, min(step, 0.7 * width))
        for char in chars:
            char.box = Box(char.box.left + left, char.box.top + top, char.box.right + left, char.box.bottom + top)
        rows.append([char for char in chars if not _is_dirt(char, column)])
    scores = [char.confidence for row in rows for char in row]
    margin = -0.05 if all(rows) and len(large) < 3 else -0.3
    better = scores and fmean(scores) > max(fmean(char.confidence for char in large) + margin, 0.3)
    return [row for row in rows if row] if better else []
