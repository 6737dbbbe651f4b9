"""Using a born-digital PDF's own text, where it says what the page shows."""

from dataclasses import dataclass
from statistics import median

import numpy as np

from chengpin.core.parameters import Parameters
from chengpin.core.text import is_wide
from chengpin.imaging.ink import Pixels
from chengpin.intake.frame import Glyph
from chengpin.ocr.engines.protocols import Recogniser
from chengpin.ocr.engines.typeset_check import CHECKING, Checking, as_printed, composed
from chengpin.records import Box, Char, Direction, Line


class Typesetting(Parameters):
    recent: int = 6
    """So many glyphs show where a line runs."""
    level: float = 0.7
    """In type sizes: how far off its line a glyph may lie."""
    kern: float = 0.3
    """In type sizes: how far it may begin before the last."""
    gap: float = 1.6
    """In type sizes: the most after the last."""
    hidden: int = 12
    """Of 255. A glyph whose box varies less does not show."""
    overprint: float = 0.7
    """The share of a glyph that lies on its twin when it is printed twice."""
    space: float = 0.6
    """In type sizes: a gap that is a space."""
    written_space: float = 0.1
    """The same, where the PDF has one."""
    bracket_width: float = 0.2
    """In type sizes. A narrower glyph without a character is a piece of a bracket."""
    bracket_height: float = 1.5
    """In type sizes. So is a taller one."""
    most_unmapped: float = 0.05
    """The share of glyphs without a character."""
    most_with_brackets: float = 0.3
    """The same, with the pieces of brackets."""
    most_wrong: float = 0.25
    """The share of the letters and characters that may be mended."""
    checking: Checking = CHECKING


TYPESETTING = Typesetting()


@dataclass
class _Run:
    glyphs: list[Glyph]
    p: Typesetting
    direction: Direction | None = None

    def take(self, glyph: Glyph, spaced: bool) -> bool:
        """Adds the glyph if it carries on this line."""
        p = self.p
        last, size = self.glyphs[-1].char, max(other.size for other in [*self.glyphs[-p.recent :], glyph])
        recent = Box.around(other.char.box for other in self.glyphs[-p.recent :])
        ways: list[Direction] = (
            ["horizontal", "vertical"] if is_wide(last.text) and is_wide(glyph.char.text) else ["horizontal"]
        )
        for way in [self.direction] if self.direction else ways:
            band, before, box = (b.along(way) for b in (recent, last.box, glyph.char.box))
            level = abs(band.top + band.bottom - box.top - box.bottom) / 2 < p.level * size
            if level and box.left > before.left - p.kern * size and box.left - before.right < p.gap * size:
                if _is_space(last.text, glyph.char.text, (box.left - before.right) / size, spaced, p):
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


def typeset_lines(glyphs: list[Glyph], grey: Pixels, p: Typesetting = TYPESETTING) -> list[Line]:
    """Groups glyphs, taken in the order that they were written, into the lines that they show as."""
    runs: list[_Run] = []
    spaced = False
    for glyph in glyphs:
        char = glyph.char
        if char.text == " ":
            spaced = True
            continue
        window = grey[char.box.grown(1).slices]
        if not window.size or np.ptp(window) < p.hidden:
            continue  # hidden: white on white, or painted over
        last = runs[-1].glyphs[-1].char if runs else None
        if (
            last
            and last.text == char.text
            and last.box.overlap(char.box) > p.overprint * char.box.area
            and is_wide(char.text)
        ):
            continue  # printed twice to look bold
        if not (runs and runs[-1].take(glyph, spaced)):
            runs.append(_Run([glyph], p))
        spaced = False
    columns = sum(len(run.glyphs) * (1 if run.direction == "vertical" else -1) for run in runs)
    return [run.line("vertical" if columns > 0 else "horizontal") for run in runs]


def _is_space(before: str, after: str, gap: float, written: bool, p: Typesetting) -> bool:
    if is_wide(before) or is_wide(after):
        return gap > p.space and before.isalnum() and after.isalnum()
    return (written and gap > p.written_space) or gap > p.space


def _is_bracket_piece(box: Box, line: Line, p: Typesetting) -> bool:
    """TeX builds tall brackets from glyphs that stand for no character."""
    return box.width < p.bracket_width * line.size or box.height > p.bracket_height * line.size


def is_sound(networks: Recogniser, lines: list[Line], grey: Pixels, p: Typesetting = TYPESETTING) -> bool:
    """False where fonts map to the wrong characters or to none, over so much of the page that it must be read."""
    return checked_lines(networks, lines, grey, p) is not None


def checked_lines(
    networks: Recogniser, lines: list[Line], grey: Pixels, p: Typesetting = TYPESETTING
) -> list[Line] | None:
    """Every line held against its print, and mended where they differ. None if the page is not sound."""
    text = "".join(line.text for line in lines)
    unmapped = sum(
        char.text == "〓" and not _is_bracket_piece(char.box, line, p) for line in lines for char in line.chars
    )
    if not text or unmapped > p.most_unmapped * len(text) or text.count("〓") > p.most_with_brackets * len(text):
        return None
    checked = [as_printed(networks, composed(line), grey, p.checking) for line in lines]
    wrong = sum(count for _, count in checked)
    return [line for line, _ in checked] if wrong <= p.most_wrong * sum(map(str.isalnum, text)) else None
