"""Reading a leaf's columns and its 版心."""

from statistics import fmean

from chengpin.core.parameters import Parameters
from chengpin.imaging.ink import Pixels
from chengpin.ocr.engines.protocols import Recogniser
from chengpin.ocr.profiles.guji.column import COLUMNS, Column, Columns, read_column
from chengpin.ocr.profiles.guji.glyphs import GLYPHS, GlyphReader, GlyphReading
from chengpin.ocr.profiles.guji.leaf_ink import LeafInk
from chengpin.ocr.profiles.guji.regions import LeafRegions
from chengpin.ocr.stages.contracts import Transcript
from chengpin.records import Box, Leaf, Line, Script, placed


class LeafReading(Parameters):
    """The pitch is the width of a column, and a step the distance between its characters."""

    usual_step: float = 0.75
    """In pitches, where the text does not show it."""
    least_unframed: float = 0.7
    """Without a frame, a page whose characters have less confidence on average is not set in columns."""
    halved_centre: float = 0.75
    """A half leaf's 版心 under so many pitches wide shows half of each character."""
    least_in_halved: float = 0.95
    """The confidence that a character needs there: half a character may look like some whole one."""
    least_in_centre: float = 0.3
    """The same in a whole 版心."""
    phrase_gap: float = 0.7
    """So many steps part two phrases of the 版心."""
    columns: Columns = COLUMNS
    glyphs: GlyphReading = GLYPHS


LEAF_READING = LeafReading()


class LeafTranscript(Transcript):
    """Its lines are in reading order. Those in the margins have no column."""

    regions: LeafRegions
    step: float
    """Between large characters, in working pixels."""


def read_columns(
    networks: Recogniser,
    ink: LeafInk,
    content: Pixels,
    regions: LeafRegions,
    script: Script,
    p: LeafReading = LEAF_READING,
) -> LeafTranscript | None:
    """None if the page turns out not to be set in columns."""
    leaf, pitch = regions.leaf, regions.pitch
    reader = GlyphReader(networks, script, p.glyphs)
    columns = [Column.of(lane, ink.grey, content, p.columns) for lane in regions.columns]
    step = reader.spacing([(column.clean, column.ink) for column in columns], pitch) or p.usual_step * pitch
    lines = [
        line.model_copy(update={"column": index})
        for index, column in enumerate(columns)
        for line in read_column(reader, column, step, p=p.columns)
    ]
    scores = [char.confidence for line in lines for char in line.chars]
    if not leaf.outer_weight and (not scores or fmean(scores) < p.least_unframed):
        return None
    leaf = _with_centre_text(reader, ink, content, regions, step, p)
    return LeafTranscript(
        size=step / ink.factor,
        direction="vertical",
        script=script,
        lines=tuple(placed(line, ink.page_size, factor=1 / ink.factor) for line in lines),
        leaf=placed(leaf, ink.page_size, factor=1 / ink.factor),
        regions=regions,
        step=step,
    )


def read_centre(networks: Recogniser, ink: LeafInk, regions: LeafRegions, p: LeafReading = LEAF_READING) -> Leaf:
    """The leaf's design and its 版心, without its text."""
    reader, step = GlyphReader(networks, "traditional", p.glyphs), p.usual_step * regions.pitch
    leaf = _with_centre_text(reader, ink, regions.content(ink), regions, step, p)
    return placed(leaf, ink.page_size, factor=1 / ink.factor)


def _with_centre_text(
    reader: GlyphReader, ink: LeafInk, content: Pixels, regions: LeafRegions, step: float, p: LeafReading
) -> Leaf:
    leaf = regions.leaf
    if not regions.centre:
        return leaf
    is_half = leaf.right_columns in (0, len(regions.columns))
    halved = is_half and regions.centre.box.width < p.halved_centre * regions.pitch
    centre = Column.of(regions.centre, ink.grey, content, p.columns)
    found = read_column(reader, centre, step, p.least_in_halved if halved else p.least_in_centre, not halved, p.columns)
    return leaf.model_copy(update={"centre_text": _phrases(found, p.phrase_gap * step)})


def _phrases(lines: list[Line], gap: float) -> list[Line]:
    """The 版心 holds a title, a chapter and a number, each well apart from the next."""
    phrases: list[Line] = []
    for line in lines:
        for char in line.chars:
            if char is not line.chars[0] and char.box.top - phrases[-1].box.bottom < gap:
                phrases[-1].chars.append(char)
                phrases[-1].box = Box.around([phrases[-1].box, char.box])
            else:
                phrases.append(line.model_copy(update={"chars": [char], "box": char.box}))
    return phrases
