"""Note marks in columns, as in 〔一〕. The network reads their shallow brackets as more strokes of the numeral."""

from itertools import combinations, pairwise

import cv2
import numpy as np

from chengpin.core.parameters import Parameters
from chengpin.imaging.ink import Pixels, percentile, pixels
from chengpin.ocr.engines.decoding import Guess, Reading, printed
from chengpin.ocr.engines.protocols import Recogniser
from chengpin.ocr.engines.shapes.pieces import Pieces, runs
from chengpin.records import Box


class NoteMarks(Parameters):
    """Lengths are in heights of the type. In its strip a column lies on its side, and a bracket stands upright."""

    shortest: float = 0.4
    """A bracket's span across the column."""
    slimness: float = 2.8
    """That span in its depths, at least."""
    least_turn: float = 0.045
    """Against that span: how far both ends of a bracket turn inwards."""
    alike: float = 0.2
    """Against that span: how far a pair's ends may be out of line."""
    heavier: float = 2
    """The most that one of a pair has more ink."""
    nearest: float = 0.25
    """The least room between a pair."""
    furthest: float = 2.6
    """The most."""
    round_depth: float = 0.15
    """Against that span: the least turn of a round bracket."""
    round_bow: float = 0.27
    """The share of its turn that a bracket has made halfway to its end, above which it is round."""
    stroke: float = 0.22
    """Against the bracket's span: the thickest stroke of 一, 二 or 三."""
    stroke_depth: float = 0.35
    """The least of a stroke's ink, against the longest stroke's."""
    least_numeral: float = 0.3
    """The probability of a numeral that is read."""
    sure: float = 0.97


NOTE_MARKS = NoteMarks()
_NUMERALS = "一二三四五六七八九十〇○百0123456789"


def note_marks(networks: Recogniser, pieces: Pieces, p: NoteMarks = NOTE_MARKS) -> list[list[Guess]]:
    """Each pair of brackets that holds a number, with that number."""
    free = _brackets(pieces, pieces.boxes, p)
    brackets = sorted({*free, *_brackets(pieces, _bars_that_touch(pieces, p), p)}) if free else []
    pairs = [(a, b) for a, b in combinations(brackets, 2) if a[1] > 0 > b[1] and (a in free or b in free)]
    # The edge of a character may look like a bracket, so those that stand free are paired first.
    pairs.sort(key=lambda pair: (-sum(one in free for one in pair), pair[1][0].left - pair[0][0].left))
    marks: list[list[Guess]] = []
    for (opening, _, bow), (closing, _, _) in pairs:
        if any(mark[0].centre <= closing.right and opening.left <= mark[-1].centre for mark in marks):
            continue
        out_of_line = max(abs(opening.top - closing.top), abs(opening.bottom - closing.bottom))
        room = (closing.left - opening.right) / pieces.size
        light, heavy = sorted(int(pieces.line.ink[box.slices].sum()) for box in (opening, closing))
        if heavy > p.heavier * light or out_of_line > p.alike * opening.height or not p.nearest < room < p.furthest:
            continue
        inside = Box(opening.right + 1, max(opening.top - 1, 0), closing.left - 1, opening.bottom + 1)
        if number := _number(networks, pieces, inside, p):
            pair = "（）" if bow > p.round_bow else "〔〕"
            first, last = (
                Guess(box.centre[0], [(char, p.sure)], (box.left, box.right))
                for char, box in zip(pair, (opening, closing), strict=True)
            )
            marks.append([first, *number, last])
    return marks


def _brackets(pieces: Pieces, boxes: list[Box], p: NoteMarks) -> list[tuple[Box, int, float]]:
    """Each with the way that its ends turn, 1 for an opening one, and how round it is."""
    ink, found = pieces.line.ink, []
    for box in boxes:
        if box.height < p.shortest * pieces.size or box.height < p.slimness * box.width:
            continue
        own = ink[box.slices]
        if not own.any(axis=1).all():
            continue
        lefts, rights = own.argmax(axis=1), own[:, ::-1].argmax(axis=1)
        end, middle = max(box.height // 7, 1), slice(box.height * 2 // 5, box.height - box.height * 2 // 5)
        for way, inner, outer in ((1, rights, lefts), (-1, lefts, rights)):
            turn = float(np.median(inner[middle])) - max(inner[:end].min(), inner[-end:].min())
            serif = float(np.median(outer[middle])) - min(outer[:end].min(), outer[-end:].min())
            if turn > p.least_turn * box.height and serif < turn / 2:
                halfway = (outer[box.height // 4] + outer[-1 - box.height // 4]) / 2 - outer[middle].min()
                found.append((box, way, float(halfway / max(turn, p.round_depth * box.height))))
    return found


def _bars_that_touch(pieces: Pieces, p: NoteMarks) -> list[Box]:
    """A bracket may touch the character outside it. It is then the end of a clump, beside the bare room inside."""
    depth, found = max(round(pieces.size / 5.5), 3), []
    for clump in pieces.clumps:
        for left in (clump.left, clump.right - depth) if clump.width > pieces.size / 2 else ():
            found += [
                box for box in pieces.boxes_within(left, left + depth) if box.height > 1.5 * p.shortest * pieces.size
            ]
    return found


def _number(networks: Recogniser, pieces: Pieces, inside: Box, p: NoteMarks) -> list[Guess]:
    grey = pieces.line.grey[inside.slices]
    paper = int(percentile(pieces.line.grey, 85))
    # The numerals are small and pale, and the line's threshold may have lost them.
    core = grey[:, grey.shape[1] // 12 : grey.shape[1] - grey.shape[1] // 12]
    if not core.size or paper - int(core.min()) < 0.15 * (paper - int(pieces.line.grey.min())):
        return []
    dark = pixels(((paper - grey.astype(np.float32)) * 255 / (paper - int(core.min()))).clip(0, 255).astype(np.uint8))
    ink = pixels((dark > 80).view(np.uint8))
    blurred = max(grey.shape[1] // 12, 1)  # into the brackets
    ink[:, :blurred] = ink[:, -blurred:] = 0
    x, y, width, height = cv2.boundingRect(ink)
    if not width or not dark[y : y + height].any():
        return []
    start = inside.left + x
    along = dark[y : y + height].mean(axis=0) * ink.any(axis=0)
    strokes = runs(along > p.stroke_depth * along[x : x + width].max())
    # Between the strokes of 一, 二 and 三 there is only paper.
    between = [(dark[y : y + height, (end + after) // 2] > 140).any() for (_, end), (after, _) in pairwise(strokes)]
    are_thin = all(b - a <= p.stroke * inside.height for a, b in strokes)
    spanned = strokes[-1][1] - strokes[0][0] > width - p.stroke * inside.height
    if len(strokes) <= 3 and width < 1.15 * height and are_thin and spanned and not any(between):
        return [Guess(start + width / 2, [("一二三"[len(strokes) - 1], p.sure)], (start, start + width))]
    margin = max(height // 5, 1)
    alone = np.pad(255 - dark[y : y + height, x : x + width], margin, constant_values=255)
    readings = [_numerals(networks, alone, p)]
    if width < 1.3 * height:
        readings.append(_numerals(networks, np.ascontiguousarray(np.rot90(alone, -1)), p))
        readings = [reading for reading in readings if len(reading) == 1] or readings
    best = max(readings, key=lambda guesses: min((guess.confidence for guess in guesses), default=0))
    edges = [start + width * index // max(len(best), 1) for index in range(len(best) + 1)]
    return [Guess((a + b) / 2, g.candidates, (a, b)) for g, a, b in zip(best, edges, edges[1:], strict=False)]


def _numerals(networks: Recogniser, image: Pixels, p: NoteMarks) -> list[Guess]:
    found = []
    for guess in printed(Reading(networks, image, exact=True).guesses):
        numerals = [(char.replace("○", "〇"), odds) for char, odds in guess.candidates if char in _NUMERALS]
        if not numerals or numerals[0][1] < p.least_numeral:
            return []
        found.append(Guess(guess.centre, numerals))
    return found
