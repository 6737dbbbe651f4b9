"""Reading one column: its large characters, its notes, and small writing in one row."""

from itertools import groupby, pairwise
from statistics import fmean, median

from chengpin.ocr.engines.decoding import Guess
from chengpin.ocr.engines.words import WordChoice, with_likely_words
from chengpin.ocr.profiles.guji.column import Column, Columns, is_dirt
from chengpin.ocr.profiles.guji.glyphs import GlyphReader
from chengpin.ocr.profiles.guji.notes import NOTES, NoteEvidence, in_runs, note_evidence, read_note, usual_span
from chengpin.ocr.profiles.guji.recutting import joined, with_level_strokes
from chengpin.ocr.profiles.guji.stops import DOT, RING
from chengpin.records import Box, Char, Line


class ColumnReading(Columns):
    title_step: float = 0.55
    """Of a sheet's title, in the leaf's steps."""
    boxed_overlap: float = 0.7
    """A character is boxed with more than this share of its area inside."""
    size_per_ink: float = 1.08
    """A line's type size, against the ink of its usual character."""
    row_width: float = 1.45
    """A character above a row of small ones is one of them if it is at most so many times as wide."""
    row_shift: float = 0.25
    """And its middle is within this share of their width from theirs."""
    notes: NoteEvidence = NOTES
    words: WordChoice = WordChoice(weight=0.7, by_frequency=False)


COLUMN_READING = ColumnReading()
Stretch = tuple[list[Char], bool]
"""Characters, and whether they are small."""


def read_column(
    reader: GlyphReader,
    column: Column,
    step: float,
    least: float | None = None,
    notes: bool = True,
    p: ColumnReading = COLUMN_READING,
) -> list[Line]:
    """`least` is the confidence below which a character is cut out, if not the usual."""
    if notes:
        return lines_of(column, texts_of(reader, [column], step, least, p)[0], p)
    return lines_of(
        column, _settled(reader, column, [(reader.read(column.clean, column.ink, step), False)], least, p), p
    )


def texts_of(
    reader: GlyphReader, columns: list[Column], step: float, least: float | None, p: ColumnReading
) -> list[list[Stretch]]:
    """For each column, in reading order and in its own pixels."""
    read = [(one, reader.read(one.clean, one.ink, step * (p.title_step if one.lane.small else 1))) for one in columns]
    usual = usual_span(read, p.notes)
    return [_settled(reader, one, _stretches(reader, one, whole, step, usual, p), least, p) for one, whole in read]


def _stretches(
    reader: GlyphReader, column: Column, whole: list[Char], step: float, usual: float, p: ColumnReading
) -> list[Stretch]:
    if column.lane.small:
        return [(whole, True)]
    evidence = note_evidence(reader, column, whole, step, usual, p.notes)
    stretches: list[Stretch] = []
    for note, members in groupby(range(len(whole)), in_runs(evidence, p.notes.switch_cost).__getitem__):
        indices = list(members)
        large = [whole[index] for index in indices]
        top = whole[indices[0] - 1].box.bottom if indices[0] else 0
        bottom = whole[indices[-1] + 1].box.top if indices[-1] + 1 < len(whole) else len(column.ink)
        weight = fmean(evidence[index] for index in indices)
        if rows := note and read_note(reader, column, large, (top, bottom), step, weight, p.notes):
            stretches += [(row, True) for row in rows]
            continue
        large = joined(reader, column.clean, large, step, p.notes.recutting)
        if stretches and not stretches[-1][1]:
            stretches[-1][0].extend(large)
        else:
            stretches.append((large, False))
    for (before, was_small), (row, small) in pairwise(stretches):
        while small and not was_small and before and _goes_with(before[-1], row, p):
            row.insert(0, before.pop())
    return stretches


def _goes_with(char: Char, row: list[Char], p: ColumnReading) -> bool:
    """The first characters of a row of small writing are often larger than the rest."""
    width, middle = median(one.box.width for one in row), median(one.box.centre[0] for one in row)
    is_in_line = char.box.width < p.row_width * width and abs(char.box.centre[0] - middle) < p.row_shift * width
    return len(row) > p.notes.short_cells and is_in_line


def _settled(
    reader: GlyphReader, column: Column, stretches: list[Stretch], least: float | None, p: ColumnReading
) -> list[Stretch]:
    """Without dirt, and with 〓 for what would only be a guess."""
    kept = [([char for char in chars if not is_dirt(char, column, small)], small) for chars, small in stretches]
    every = [char for chars, _ in kept for char in chars]
    kept = [(with_level_strokes(column.ink, chars, every, p.notes.recutting), small) for chars, small in kept]
    return [
        ([reader.settled(char, column.grey, column.whole_ink, least) for char in _in_words(chars, p)], small)
        for chars, small in kept
        if chars
    ]


def _in_words(chars: list[Char], p: ColumnReading) -> list[Char]:
    guesses = with_likely_words([Guess(0, [(c.text, c.confidence), *c.runners_up]) for c in chars], p.words)
    return [
        char.model_copy(update={"text": guess.text, "confidence": guess.confidence, "runners_up": guess.candidates[1:]})
        for char, guess in zip(chars, guesses, strict=True)
    ]


def lines_of(column: Column, stretches: list[Stretch], p: ColumnReading) -> list[Line]:
    lines = []
    for chars, small in stretches:
        for char in chars:
            if any(box.overlap(char.box) > p.boxed_overlap * char.box.area for box in column.enclosures):
                char.ornament = "boxed"
            char.box = column.on_page(char.box)
        size = p.size_per_ink * median(max(c.box.width, c.box.height) for c in chars if c.text not in RING + DOT)
        box = Box.around(char.box for char in chars)
        lines.append(Line(box=box, direction="vertical", size=size, chars=chars, small=small))
    return lines
