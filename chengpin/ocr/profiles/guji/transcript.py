"""Reading a leaf's columns and its 版心."""

from dataclasses import replace
from statistics import fmean

from chengpin.core.parameters import Parameters
from chengpin.imaging.ink import Pixels
from chengpin.ocr.engines.protocols import Recogniser
from chengpin.ocr.profiles.guji.additions import (
    ADDITIONS,
    Additions,
    between_columns,
    read_between,
    red_chars,
    unread_red,
)
from chengpin.ocr.profiles.guji.column import Column
from chengpin.ocr.profiles.guji.column_text import (
    COLUMN_READING,
    ColumnReading,
    Stretch,
    lines_of,
    read_column,
    texts_of,
)
from chengpin.ocr.profiles.guji.glyphs import GLYPHS, GlyphReader, GlyphReading
from chengpin.ocr.profiles.guji.leaf_ink import LeafInk
from chengpin.ocr.profiles.guji.marks import stroke_width
from chengpin.ocr.profiles.guji.regions import LeafRegions
from chengpin.ocr.profiles.guji.stops import STOPS, Stops, dots_in, punctuated, rings_in, without_dots
from chengpin.ocr.stages.contracts import Transcript
from chengpin.records import Box, Char, Leaf, Line, Script, placed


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
    columns: ColumnReading = COLUMN_READING
    stops: Stops = STOPS
    additions: Additions = ADDITIONS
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
    between = between_columns(content, list(regions.columns), pitch, p.additions)
    added, queries = read_between(reader, ink.grey, content, between, p.additions)
    own = content.copy()
    for line in added:
        own[line.box.slices] = 0
    columns = [Column.of(lane, ink.grey, own, p.columns) for lane in regions.columns]
    step = (
        reader.spacing([(column.clean, column.ink) for column in columns if not column.lane.small], pitch)
        or p.usual_step * pitch
    )
    texts = texts_of(replace(reader, stroke=stroke_width(content)), columns, step, None, p.columns)
    red_writing = regions.red_writing(ink)
    reds = _red_columns(ink, red_writing, regions, p)
    texts = _with_stops(reader, columns, reds, texts, step, p)
    lines = [
        line.model_copy(update={"column": index})
        for index, (column, red, text) in enumerate(zip(columns, reds, texts, strict=True))
        for line in lines_of(column, _with_red(reader, red, text, step, p) if red else text, p.columns)
    ]
    chars = [char for line in lines for char in line.chars]
    if not leaf.outer_weight and (not chars or fmean(char.confidence for char in chars) < p.least_unframed):
        return None
    if ink.green is not None:
        rest = unread_red(red_writing, leaf.frame, chars, pitch, p.additions)
        red_notes, red_queries = read_between(reader, ink.green, red_writing, rest, p.additions)
        added, queries = [*added, *red_notes], [*queries, *red_queries]
    leaf = _with_centre_text(reader, ink, content, regions, step, p)
    return LeafTranscript(
        size=step / ink.factor,
        direction="vertical",
        script=script,
        lines=tuple(placed(line, ink.page_size, factor=1 / ink.factor) for line in [*lines, *added]),
        queries=tuple(placed(query, ink.page_size, factor=1 / ink.factor) for query in queries),
        leaf=placed(leaf, ink.page_size, factor=1 / ink.factor),
        regions=regions,
        step=step,
    )


def _red_columns(ink: LeafInk, red: Pixels, regions: LeafRegions, p: LeafReading) -> list[Column | None]:
    return [
        Column.of(lane, ink.green, red, p.columns) if ink.green is not None and red[lane.box.slices].any() else None
        for lane in regions.columns
    ]


def _with_red(reader: GlyphReader, red: Column, text: list[Stretch], step: float, p: LeafReading) -> list[Stretch]:
    """Each red character in its place down the column."""
    for char in red_chars(reader, red, [char for chars, _ in text for char in chars], step, p.additions):
        middle = char.box.centre[1]
        index = sum(chars[0].box.centre[1] < middle for chars, _ in text)
        if index and not text[index - 1][1]:
            chars = text[index - 1][0]
            chars.insert(sum(other.box.centre[1] < middle for other in chars), char)
        elif index < len(text) and not text[index][1]:
            text[index][0].insert(0, char)
        else:
            text.insert(index, ([char], False))
    return text


def _with_stops(
    reader: GlyphReader,
    columns: list[Column],
    reds: list[Column | None],
    texts: list[list[Stretch]],
    step: float,
    p: LeafReading,
) -> list[list[Stretch]]:
    """句读 in black or in red, beside large characters. In a note, a ring is the 口 of a small character."""
    large = [[char for chars, small in text if not small for char in chars] for text in texts]
    black = [dots_in(column.ink, chars, p.stops) for column, chars in zip(columns, large, strict=True)]
    stops: list[list[Char]] = []
    bare: dict[int, Char] = {}
    for column, red, chars, dots in zip(columns, reds, large, black, strict=True):
        read, dots = without_dots(reader, column, chars, dots, step, p.stops)
        bare |= dict(zip(map(id, chars), read, strict=True))
        stops.append([*dots, *(dots_in(red.ink, chars, p.stops) if red else ())])
    if sum(map(len, stops)) < p.stops.fewest_dots:
        stops, bare = [[] for _ in stops], {}
    results = []
    for column, red, text, dots, own in zip(columns, reds, texts, stops, large, strict=True):
        marks = [*rings_in(column, own, p.stops), *(rings_in(red, own, p.stops) if red else ()), *dots]
        marks = [m for m in marks if not any(c.box.holds(m.box) for chars, small in text if small for c in chars)]
        results.append(
            [
                (chars if small else punctuated([bare.get(id(char), char) for char in chars], marks, step), small)
                for chars, small in text
            ]
        )
    return results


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
