"""Using a born-digital PDF's own text, where it says what the page shows."""

from dataclasses import dataclass
from difflib import SequenceMatcher
from statistics import median

import numpy as np

from chengpin.core.text import fold, is_han, is_wide
from chengpin.imaging.ink import Pixels
from chengpin.intake.frame import Glyph
from chengpin.ocr.engines.cutting import fitted
from chengpin.ocr.engines.decoding import Reading
from chengpin.ocr.engines.protocols import Recogniser
from chengpin.ocr.engines.strips import Strip
from chengpin.records import Box, Char, Direction, Line


@dataclass
class _Run:
    glyphs: list[Glyph]
    direction: Direction | None = None

    def take(self, glyph: Glyph, spaced: bool) -> bool:
        """Adds the glyph if it carries on this line."""
        last, size = self.glyphs[-1].char, max(other.size for other in [*self.glyphs[-6:], glyph])
        recent = Box.around(other.char.box for other in self.glyphs[-6:])
        ways: list[Direction] = (
            ["horizontal", "vertical"] if is_wide(last.text) and is_wide(glyph.char.text) else ["horizontal"]
        )
        for way in [self.direction] if self.direction else ways:
            band, before, box = (b.along(way) for b in (recent, last.box, glyph.char.box))
            level = abs(band.top + band.bottom - box.top - box.bottom) / 2 < 0.7 * size
            if level and box.left > before.left - 0.3 * size and box.left - before.right < 1.6 * size:
                if _is_space(last.text, glyph.char.text, (box.left - before.right) / size, spaced):
                    self.glyphs.append(Glyph(Char(text=" ", box=last.box.gap_to(glyph.char.box, way)), size))
                self.glyphs.append(glyph)
                self.direction = way
                return True
        return False

    def line(self, usual: Direction) -> Line:
        chars = [glyph.char for glyph in self.glyphs]
        size = round(median(glyph.size for glyph in self.glyphs), 1)
        return Line(
            box=Box.around(char.box for char in chars), direction=self.direction or usual, size=size, chars=chars
        )


def typeset_lines(glyphs: list[Glyph], grey: Pixels) -> list[Line]:
    """Groups glyphs, taken in the order that they were written, into the lines that they show as."""
    runs: list[_Run] = []
    spaced = False
    for glyph in glyphs:
        char = glyph.char
        if char.text == " ":
            spaced = True
            continue
        window = grey[char.box.grown(1).slices]
        if not window.size or np.ptp(window) < 12:
            continue  # hidden: white on white, or painted over
        last = runs[-1].glyphs[-1].char if runs else None
        if last and last.text == char.text and last.box.overlap(char.box) > 0.7 * char.box.area and is_wide(char.text):
            continue  # printed twice to look bold
        if not (runs and runs[-1].take(glyph, spaced)):
            runs.append(_Run([glyph]))
        spaced = False
    columns = sum(len(run.glyphs) * (1 if run.direction == "vertical" else -1) for run in runs)
    return [run.line("vertical" if columns > 0 else "horizontal") for run in runs]


def _is_space(before: str, after: str, gap: float, written: bool) -> bool:
    if is_wide(before) or is_wide(after):
        return gap > 0.6 and before.isalnum() and after.isalnum()
    return (written and gap > 0.1) or gap > 0.6


def _is_bracket_piece(box: Box, line: Line) -> bool:
    """TeX builds tall brackets from glyphs that stand for no character."""
    return box.width < 0.2 * line.size or box.height > 1.5 * line.size


def is_sound(networks: Recogniser, lines: list[Line], grey: Pixels) -> bool:
    """False where fonts map to the wrong characters or to none. Samples are read and compared."""
    text = "".join(line.text for line in lines)
    unmapped = sum(char.text == "〓" and not _is_bracket_piece(char.box, line) for line in lines for char in line.chars)
    if not text or unmapped > 0.05 * len(text) or text.count("〓") > 0.3 * len(text):
        return False
    # The first sample is the line with the most Chinese, the second that with the most of anything else.
    samples = [
        max(lines, key=lambda line: sum(map(is_han, line.text))),
        max(lines, key=lambda line: sum(char.isalpha() and not is_han(char) for char in line.text)),
    ]
    for line in samples[: 1 if samples[0] is samples[1] else 2]:
        scrap = line.chars[:12]
        strip = Strip.of(Box.around(char.box for char in scrap).grown(round(line.size / 6)), line.direction)
        reading = Reading(networks, fitted(strip, grey).grey)
        seen = fold("".join(guess.text for guess in reading.guesses if guess.text.isalnum()))
        claimed = fold("".join(char.text for char in scrap if char.text.isalnum()))
        if len(seen) >= 4 and reading.confidence > 0.9 and SequenceMatcher(None, seen, claimed).ratio() < 0.5:
            return False
    return True
