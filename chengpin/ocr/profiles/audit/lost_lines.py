"""Lines in the unclaimed marks, looked for afresh at the sizes that those marks suggest."""

from dataclasses import dataclass, field

import cv2
import numpy as np

from chengpin.core.parameters import Parameters
from chengpin.core.text import is_han
from chengpin.imaging.ink import Pixels, blob_stats, dark_on_light, ink_mask, percentile, pixels, size_of_marks
from chengpin.ocr.engines.cutting import fitted
from chengpin.ocr.engines.decoding import Reading
from chengpin.ocr.engines.detection import detect_lines, following
from chengpin.ocr.engines.line_reader import LineReader, finished
from chengpin.ocr.engines.ornaments import is_ornament
from chengpin.ocr.engines.protocols import Engines
from chengpin.ocr.engines.strips import Strip
from chengpin.ocr.profiles.audit.unclaimed import MarkedPage
from chengpin.ocr.stages.contracts import Transcript
from chengpin.records import Box, Line


class Searching(Parameters):
    shortest: float = 0.03
    """Against the page's length: a shorter patch is looked at by itself."""
    thinnest: float = 0.004
    """The same, across."""
    least_fill: float = 0.15
    scales: tuple[float, ...] = (1, 0.5, 2)
    """Of the size that the marks suggest. The next is tried while much is left."""
    much: float = 0.015
    """The share of the page's edges that is worth another scale."""
    much_of_page: float = 0.002
    """And its share of the page."""
    shortest_line: float = 1.6
    """In thicknesses."""
    long_line: float = 4.5
    """In thicknesses: a strip that is a line of text, whether or not it can be read."""
    slant: float = 10
    """Degrees. Steeper writing is a watermark's or a stamp's."""
    repeat: float = 0.25
    """A strip with this share of its area on known lines is those again."""
    sure: float = 0.9
    """The confidence from which any reading stands."""
    legible: float = 0.6
    """The same, for a long line of Chinese that is no better in a mirror."""
    most_failures: int = 12
    """So many strips that are no text, beyond those that are, end the search."""


SEARCHING = Searching()


@dataclass
class Found:
    lines: list[Line] = field(default_factory=list)
    illegible: list[Box] = field(default_factory=list)
    """What the detector takes for long lines, and nothing can read."""
    mirrored: list[Box] = field(default_factory=list)
    """Those that read better in a mirror."""


def lost_lines(
    networks: Engines,
    page: MarkedPage,
    rest: Pixels,
    transcript: Transcript,
    p: Searching = SEARCHING,
) -> Found:
    found, side = Found(), max(page.grey.shape)
    wanted = np.zeros_like(rest)
    for patch in page.patches(page.without_rules(rest)):
        short, long = sorted((patch.box.width, patch.box.height))
        if long > p.shortest * side and short > p.thinnest * side and patch.fill > p.least_fill:
            window = page.reduced(patch.box.grown(round(p.shortest * side))).slices
            wanted[window] = rest[window]
    for number, scale in enumerate(p.scales):
        least = max(p.much * cv2.countNonZero(page.edges), p.much_of_page * rest.size) if number else 0
        if cv2.countNonZero(wanted) <= least:
            break
        alone = _alone(page.small, wanted)
        if size := size_of_marks(blob_stats(ink_mask(alone)), max(alone.shape)):
            strips = [_enlarged(strip, 1 / page.factor) for strip in detect_lines(networks, alone, scale * size)]
            _read(networks, page.grey, strips, transcript, found, p)
            # Another scale is for marks in which this one saw no lines.
            for box in [*(strip.box for strip in strips if _is_long(strip, p)), *(line.box for line in found.lines)]:
                wanted[page.reduced(box).grown(2).slices] = 0
    return found


def _alone(grey: Pixels, marks: Pixels) -> Pixels:
    """Only what lies at the marks, from black to white."""
    near = cv2.dilate(marks, np.ones((7, 7), np.uint8)) > 0
    darkest, paper = (percentile(grey[near], percent) for percent in (2, 85))
    levels = np.interp(np.arange(256), [darkest, max(paper, darkest + 1)], [0, 255]).astype(np.uint8)
    return dark_on_light(pixels(np.where(near, levels[grey], np.uint8(255))))


def _enlarged(strip: Strip, factor: float) -> Strip:
    x, y, length, thickness = (value * factor for value in (strip.x, strip.y, strip.length, strip.thickness))
    return Strip(x, y, length, thickness, strip.angle, tuple(sag * factor for sag in strip.bow))


def _is_long(strip: Strip, p: Searching) -> bool:
    return strip.length > p.long_line * strip.thickness


def _read(networks: Engines, grey: Pixels, strips: list[Strip], known: Transcript, found: Found, p: Searching) -> None:
    reader, failures = LineReader(networks, grey), 0
    for strip in sorted(strips, key=lambda strip: -strip.length):
        box, is_slanted = strip.box, abs((strip.angle + 45) % 90 - 45) > p.slant
        taken = sum(box.overlap(other) for other in (*(x.box for x in (*known.lines, *found.lines)), *found.illegible))
        if is_slanted or strip.length < p.shortest_line * strip.thickness or taken > p.repeat * box.area:
            continue
        inked = fitted(strip, grey)
        if failures > p.most_failures + len(found.lines):
            found.illegible += [box] * _is_long(strip, p)
            continue
        # A glance both ways is cheap, and most of what comes here is no text.
        mirrored = np.ascontiguousarray(inked.grey[::-1] if strip.direction == "vertical" else inked.grey[:, ::-1])
        plain, backwards = (Reading(networks, view, low=True).confidence for view in (inked.grey, mirrored))
        line = None
        if plain > max(backwards, p.legible):
            line = finished(reader.read(following(strip, known.direction)), known.script, grey.shape[::-1])
        if line and _stands(line, strip, p) and not is_ornament(grey, line):
            found.lines.append(line)
            continue
        failures += 1
        if _is_long(strip, p):
            (found.mirrored if backwards > max(plain, p.legible) else found.illegible).append(box)


def _stands(line: Line, strip: Strip, p: Searching) -> bool:
    if sum(char.text.isalnum() and char.text != "一" for char in line.chars) < 2:
        return False
    is_prose = _is_long(strip, p) and 2 * sum(map(is_han, line.text)) > len(line.chars)
    return line.confidence > (p.legible if is_prose else p.sure)
