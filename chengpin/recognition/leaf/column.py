"""Reading one column: its large characters, and its notes in two rows, right row first."""

from dataclasses import dataclass
from itertools import groupby
from statistics import fmean, median

import cv2
import numpy as np

from chengpin.imaging.ink import Pixels, blobs, pixels
from chengpin.layout.leaf.design import Lane
from chengpin.layout.leaf.marks import grown, smoothed
from chengpin.recognition.leaf.glyphs import GlyphReader
from chengpin.records import Box, Char, Line


@dataclass(frozen=True)
class Column:
    """A lane's pixels, stood upright, with all but its own ink made paper."""

    lane: Lane
    grey: Pixels
    ink: Pixels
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
        ink, enclosures = _without_enclosures(_without_reading_marks(ink))
        return cls(lane, pixels(np.where(grown(ink, 3, 3), grey, 255).astype(np.uint8)), ink, enclosures)

    def on_page(self, box: Box) -> Box:
        lane = self.lane.box
        x = lane.left + round(self.lane.lean * (box.top + box.bottom - lane.height) / 2)
        return Box(box.left + x, box.top + lane.top, box.right + x, box.bottom + lane.top)


def _without_reading_marks(ink: Pixels) -> Pixels:
    """Drops the small rings at the right of the text, and what reaches in from the next column."""
    width = ink.shape[1]
    labels, stats = blobs(ink)
    keep = np.ones(len(stats), bool)
    keep[0] = False
    for label, (x, y, w, h, area) in enumerate(stats[1:].tolist(), 1):
        at_side = x + w < 0.15 * width or x > 0.85 * width
        if ((x == 0 or x + w == width) and w < 0.12 * width) or (at_side and h > 3 * w and w < 0.06 * width):
            keep[label] = False
        elif x > 0.68 * width and max(w, h) < 0.27 * width and abs(w - h) <= 0.3 * w and w > 3:
            shape = labels[y : y + h, x : x + w] == label
            corners = int(shape[[0, 0, -1, -1], [0, -1, 0, -1]].sum())
            keep[label] = bool(shape[h // 2, w // 2] or corners or area < 0.25 * w * h)
    return pixels(keep[labels].view(np.uint8))


def _without_enclosures(ink: Pixels) -> tuple[Pixels, list[Box]]:
    """Only a ring that is too tall or too thin to be 囗 counts."""
    width, found = ink.shape[1], []
    labels, stats = blobs(ink)
    for label, (x, y, w, h, area) in enumerate(stats[1:].tolist(), 1):
        if w < 0.55 * width or h < 0.55 * width:
            continue
        ring = (labels[y : y + h, x : x + w] == label).view(np.uint8)
        outline = max(cv2.findContours(ring, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)[0], key=cv2.contourArea)
        filled, rim = cv2.contourArea(outline) / (w * h), max(w // 7, 2)
        hollow = not ring[rim:-rim, rim:-rim].any() and ink[y + rim : y + h - rim, x + rim : x + w - rim].mean() > 0.08
        if hollow and filled > 0.85 and (h > 1.45 * w or (filled > 0.93 and area < 0.045 * w * 2 * (w + h))):
            found.append(Box(x, y, x + w, y + h))
            ink = pixels(ink & (labels != label))
    return ink, found


def read_column(reader: GlyphReader, column: Column, step: float, least: float | None = None) -> list[Line]:
    """`least` is the confidence below which a character is cut out; given for the 版心, which has no notes."""
    whole = reader.read(column.grey, column.ink, step)
    partings = [_parting(column.ink, char.box, step) for char in whole]
    in_note = _note_flags(whole, partings, column.ink.shape[1]) if least is None else [False] * len(whole)
    runs: list[tuple[list[Char], bool]] = []
    for note, members in groupby(range(len(whole)), in_note.__getitem__):
        indices = list(members)
        large = [whole[index] for index in indices]
        rows = _note(reader, column, large, round(median(partings[i][0] for i in indices)), step) if note else []
        if rows:
            runs += [(row, True) for row in rows]
        elif runs and not runs[-1][1]:
            runs[-1][0].extend(large)
        else:
            runs.append((large, False))
    lines = []
    for chars, small in runs:
        settled = [reader.settled(char, column.grey, column.ink, least) for char in chars if not _is_dirt(char, column)]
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
    slight = column.ink[box.slices].sum() < 0.025 * width**2 or box.width < 0.18 * width
    at_end = box.bottom < 0.22 * width or box.top > len(column.ink) - 0.22 * width  # a scrap of the frame
    return bool(slight and char.confidence < 0.5) or at_end or max(box.width, box.height) < 0.22 * width


def _parting(ink: Pixels, box: Box, step: float) -> tuple[int, float]:
    """Where near the middle of the column the least ink lies, and what share of the cell's height it is."""
    width = ink.shape[1]
    first, last = round(0.4 * width), round(0.6 * width) + 1
    crossing = smoothed(ink[box.top : box.bottom].sum(axis=0), width / 25)[first:last] / min(box.height, step)
    place = int((crossing + 0.1 * np.abs(np.arange(first, last) / width - 0.5)).argmin())
    return first + place, float(crossing[place])


def _note_flags(chars: list[Char], partings: list[tuple[int, float]], width: int) -> list[bool]:
    """Two small characters leave the middle clear and read badly as one. Notes come in runs."""
    paths: list[tuple[float, list[bool]]] = [(0.0, []), (0.0, [])]
    for char, (_, crossing) in zip(chars, partings, strict=True):
        aside = abs(char.box.left + char.box.right - width) > 0.3 * width and char.box.width < 0.58 * width
        clear = float(np.clip(1 - crossing / 0.06, -1.6, 1))
        evidence = 2.0 if aside else 1.3 * clear + 2.4 * (0.55 - char.confidence)
        if not aside and char.box.width < 0.62 * width:
            evidence -= 1.5
        paths = [
            max(
                (score - 0.6 * (was != note) + (evidence if note else 0), [*flags, note])
                for was, (score, flags) in zip((False, True), paths, strict=True)
            )
            for note in (False, True)
        ]
    return max(paths)[1]


def _note(reader: GlyphReader, column: Column, large: list[Char], middle: int, step: float) -> list[list[Char]]:
    """The right row and the left; nothing if the stretch reads better as large characters."""
    top, bottom = large[0].box.top, large[-1].box.bottom
    rows = []
    for left, right in ((middle, column.ink.shape[1]), (0, middle)):
        window = slice(top, bottom), slice(left, right)
        grey, ink = column.grey[window], column.ink[window]
        chars = reader.read(grey, ink, min(step, 1.4 * (right - left)))
        for char in chars:
            char.box = Box(char.box.left + left, char.box.top + top, char.box.right + left, char.box.bottom + top)
        rows.append([char for char in chars if not _is_dirt(char, column)])
    scores = [char.confidence for row in rows for char in row]
    margin = 0.1 if all(rows) and len(large) < 3 else -0.25
    better = scores and fmean(scores) > max(fmean(char.confidence for char in large) + margin, 0.3)
    return [row for row in rows if row] if better else []
