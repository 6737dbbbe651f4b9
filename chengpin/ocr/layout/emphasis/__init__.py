"""Bold and italic type, and the dots and lines that are printed beside characters."""

from collections.abc import Sequence

from chengpin.core.parameters import Parameters
from chengpin.imaging.ink import Pixels
from chengpin.ocr.layout.emphasis.beside import SIDE_MARKS, SideMarks, with_side_marks
from chengpin.ocr.layout.emphasis.slant import SLANT, Slant, italic_chars
from chengpin.ocr.layout.emphasis.weight import WEIGHT, Weight, bold_chars
from chengpin.records import Block, Char, Emphasis, Line


class Emphasising(Parameters):
    weight: Weight = WEIGHT
    slant: Slant = SLANT
    beside: SideMarks = SIDE_MARKS


EMPHASISING = Emphasising()


def with_emphasis(grey: Pixels, ink: Pixels, blocks: Sequence[Block], p: Emphasising = EMPHASISING) -> list[Block]:
    """In the page's running text. A table's rules and a picture's strokes would pass for marks."""
    texts = {
        id(block): [line if line.turns or block.label else with_side_marks(ink, line, p.beside) for line in block.lines]
        for block in blocks
        if block.kind == "text"
    }
    lines = [line for own in texts.values() for line in own if not line.turns]
    kinds: dict[Emphasis, set[int]] = {
        "bold": bold_chars(grey, lines, p.weight),
        "italic": italic_chars(grey, lines, p.slant),
    }

    def marked(char: Char) -> Char:
        added = tuple(kind for kind, chars in kinds.items() if id(char) in chars)
        return char.model_copy(update={"emphasis": (*added, *char.emphasis)}) if added else char

    def remade(line: Line) -> Line:
        return line.model_copy(update={"chars": list(map(marked, line.chars))})

    return [b.model_copy(update={"lines": list(map(remade, texts[id(b)]))}) if id(b) in texts else b for b in blocks]
