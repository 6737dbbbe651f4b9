"""The shapes that are looked for as a line is read. Dashes wait until it is finished, in any profile."""

from dataclasses import replace

from chengpin.core.parameters import Parameters
from chengpin.ocr.engines.column_marks import COLUMN_MARKS, ColumnMarks, with_marks
from chengpin.ocr.engines.decoding import Guess
from chengpin.ocr.engines.protocols import Recogniser
from chengpin.ocr.engines.shapes.circled import CIRCLES, Circles, with_circles
from chengpin.ocr.engines.shapes.dots import DOTS, Dots, with_dots
from chengpin.ocr.engines.shapes.letters import LETTERS, Letters, with_letters
from chengpin.ocr.engines.shapes.note_marks import NOTE_MARKS, NoteMarks, note_marks
from chengpin.ocr.engines.shapes.pieces import Pieces, replaced
from chengpin.ocr.engines.shapes.roman import ROMAN, Roman, with_roman_numerals
from chengpin.ocr.engines.shapes.small_marks import (
    SMALL_MARKS,
    SmallMarks,
    with_quotes,
    with_small_marks,
    without_phantoms,
)
from chengpin.ocr.engines.shapes.stops import STOPS, Stops, with_stops
from chengpin.ocr.engines.shapes.swallowed import SWALLOWED, Swallowed, with_swallowed


class Shapes(Parameters):
    smallest_type: int = 16
    """Pixels. Smaller type has too few to show a shape."""
    dots: Dots = DOTS
    circles: Circles = CIRCLES
    note_marks: NoteMarks = NOTE_MARKS
    small_marks: SmallMarks = SMALL_MARKS
    stops: Stops = STOPS
    roman: Roman = ROMAN
    swallowed: Swallowed = SWALLOWED
    letters: Letters = LETTERS


SHAPES = Shapes()


def row_with_shapes(networks: Recogniser, pieces: Pieces, guesses: list[Guess], p: Shapes = SHAPES) -> list[Guess]:
    if pieces.size < p.smallest_type:
        return guesses
    guesses = with_swallowed(networks, pieces, guesses, p.swallowed)
    guesses = without_phantoms(pieces, with_dots(pieces, guesses, p.dots), p.small_marks)
    guesses = with_small_marks(networks, pieces, with_circles(networks, pieces, guesses, p.circles), p.small_marks)
    guesses = with_quotes(pieces, guesses, p.small_marks)
    guesses = with_roman_numerals(pieces, with_stops(pieces, guesses, p.stops), p.roman)
    return with_letters(pieces, guesses, p.letters)


def column_with_shapes(
    networks: Recogniser,
    pieces: Pieces,
    guesses: list[Guess],
    marks: ColumnMarks = COLUMN_MARKS,
    p: Shapes = SHAPES,
) -> list[Guess]:
    """The note marks are lifted out before the stops are looked for, since their strokes would pass for more."""
    line = pieces.line
    notes = note_marks(networks, pieces, p.note_marks) if pieces.size >= p.smallest_type else []
    rest, slack = line.ink.copy(), line.type_height / 8
    for first, *_, last in notes:
        assert first.span and last.span
        start, end = first.span[0], last.span[1]
        rest[:, start:end] = 0
        guesses = [guess for guess in guesses if not start - slack <= guess.centre <= end + slack]
    line = replace(line, ink=rest)
    pieces, guesses = Pieces(line), with_marks(networks, line, guesses, marks)
    guesses = with_swallowed(networks, pieces, with_stops(pieces, guesses, p.stops), p.swallowed)
    return replaced(guesses, [], [guess for note in notes for guess in note])
