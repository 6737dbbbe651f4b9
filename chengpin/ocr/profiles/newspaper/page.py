"""Reading a straight newspaper page, and putting its text in the order of its articles."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Literal

from chengpin.core.text import is_han
from chengpin.documents.articles import in_article_order
from chengpin.documents.articles.pictures import find_pictures
from chengpin.documents.articles.pieces import type_size
from chengpin.imaging.ink import Pixels
from chengpin.imaging.newsprint import body_type_size, find_rules
from chengpin.ocr.engines.decoding import Guess
from chengpin.ocr.engines.detection import detect_all_lines, following, main_direction
from chengpin.ocr.engines.line_reader import Draft, finished
from chengpin.ocr.engines.protocols import Engines
from chengpin.ocr.engines.script import in_script, script_of
from chengpin.ocr.engines.strips import Strip
from chengpin.ocr.layout.blocks import body_size
from chengpin.ocr.profiles.book.leftovers import looks_like_text, without
from chengpin.ocr.profiles.book.page_reader import PageText
from chengpin.ocr.profiles.newspaper.leftovers import is_part_of_a_drawing, solid_lines, whole_rows
from chengpin.ocr.profiles.newspaper.lines import NewsprintLineReader
from chengpin.ocr.profiles.newspaper.words import sense, strangeness, with_likely_words
from chengpin.records import Box, Direction, Line, Script

_SOUND = 0.65
"""The ink of a line with less confidence may have been cut wrongly, and is looked at again."""
_SENSE = 1.5
"""How much less strange each character of prose is, at the least, in its words than alone."""
_PLAINLY = 8.0
"""How much more sense a row must make one way to go against the rest of its page."""
_MIRRORED = str.maketrans("（）()《》〈〉【】〔〕", "）（)(》《〉〈】【〕〔")


@dataclass(frozen=True)
class NewsprintReader:
    networks: Engines
    grey: Pixels
    ink: Pixels
    script: Script | Literal["auto"] = "auto"
    direction: Direction | Literal["auto"] = "auto"

    def recognise(self) -> PageText:
        size = min(body_type_size(self.ink) or 40, max(max(self.grey.shape) / 40, 40))
        rules = find_rules(self.ink, size)
        strips = detect_all_lines(self.networks, self.grey, self.ink, 1.1 * size)
        direction = main_direction(strips) if self.direction == "auto" else self.direction
        reader = NewsprintLineReader(self.networks, self.grey)
        drafts = [reader.read(part) for strip in strips for part in _cut_at(following(strip, direction), rules, size)]
        if self.direction == "auto" and direction == "horizontal" and _reads_as_columns(drafts):
            direction = "vertical"
        script = script_of("".join(draft.text for draft in drafts)) if self.script == "auto" else self.script
        custom = _custom_of_rows(drafts) if direction == "vertical" else None
        setting = _Setting(reader, script, custom, (self.grey.shape[1], self.grey.shape[0]))
        lines = [line for line in map(setting.line, drafts) if line and _is_text(line)]
        size = body_size(lines) or size
        sound = _without_repeats([line for line in lines if not _cuts_across(line, size, direction)])
        lines = _without_repeats([line for line in lines if _cuts_across(line, size, direction)], sound)
        rules = [rule for rule in rules if not _runs_through_type(rule, lines)]
        rest = without(self.ink, [*(line.box.grown(round(0.15 * line.size)) for line in lines), *rules])
        pictures = find_pictures(self.grey, rest, lines, size)
        large = [picture.box for picture in pictures if min(picture.box.width, picture.box.height) > 10 * size]
        lines, unread = _look_again(setting, without(self.ink, [*rules, *large]), lines, size, direction)
        pictures = [picture for picture in pictures if _is_picture(picture.box, lines)]
        return PageText(in_article_order(lines, pictures, rules, direction), unread, direction, script, rules)

    def rearranged(self, text: PageText) -> PageText:
        """A typeset page's own text, in the order of its articles."""
        lines = [line for block in text.blocks for line in block.lines]
        rules = [r for r in find_rules(self.ink, body_size(lines) or 40) if not _runs_through_type(r, lines)]
        pictures = [block for block in text.blocks if block.kind == "picture"]
        return replace(text, blocks=in_article_order(lines, pictures, rules, text.direction), rules=rules)


@dataclass(frozen=True)
class _Setting:
    """What is known of the whole page, by which each line is finished."""

    reader: NewsprintLineReader
    script: Script
    custom: float | None
    """Among columns, how far rows are presumed to run leftwards."""
    page_size: tuple[int, int]

    def read(self, box: Box, direction: Direction) -> Line | None:
        return self.line(
            self.reader.read(Strip.of(box.grown(max(round(0.12 * box.along(direction).height), 1)), direction))
        )

    def line(self, draft: Draft) -> Line | None:
        lead = _leftward_lead(draft) if self.custom is not None else None
        leftwards = lead is not None and lead + (self.custom or 0) > 0
        draft = self.reader.read_leftwards(draft) if leftwards else draft
        step = -1 if leftwards else 1
        guesses = with_likely_words([in_script(guess, self.script) for guess in draft.guesses][::step])[::step]
        chosen = [_led_by_its_choice(guess) for guess in guesses]
        line = finished(replace(draft, guesses=chosen), "mixed", self.page_size)
        if line and leftwards:
            chars = [char.model_copy(update={"text": char.text.translate(_MIRRORED)}) for char in reversed(line.chars)]
            return line.model_copy(update={"chars": chars, "leftwards": True})
        return line


def _look_again(
    setting: _Setting, ink: Pixels, lines: list[Line], size: float, direction: Direction
) -> tuple[list[Line], list[Box]]:
    """All the lines once the ink outside the sound ones is read anew, and what looks like a line and cannot be read."""

    def beside(known: list[Line]) -> Pixels:
        return without(ink, [line.box.grown(round(0.08 * line.size)) for line in known])

    if direction == "vertical":
        columns = [line for line in lines if line.direction == direction and len(line.chars) > 2]
        scraps = [line for line in lines if line.direction != direction or len(line.chars) <= 2]
        rows = [setting.read(box, "horizontal") for box in whole_rows(beside(columns), scraps, size)]
        lines = _without_repeats([*lines, *(row for row in rows if row and row.confidence > _SOUND)])
    across = [line for line in lines if _cuts_across(line, size, direction)]
    lines = [line for line in lines if not _cuts_across(line, size, direction)]
    rest = beside([line for line in lines if line.confidence > _SOUND and not _is_scrap(line, size)])
    found, unread = [], []
    for box in solid_lines(rest, size, direction):
        marks = Strip.of(box, direction).cut(rest)
        if marks.shape[1] > 2.5 * size and 0.15 < marks.mean() < 0.8 and marks.any(axis=0).mean() > 0.6:
            line = setting.read(box, direction)
            # Among prose, a line that is hardly legible is still text, for a proofreader to mend.
            is_prose = looks_like_text(rest, box, size, direction) and _is_among_text(box, lines, size, direction)
            letters = sum(map(is_han, line.text.replace("一", ""))) if line else 0
            if line and letters > 1 and line.confidence > (0.15 if is_prose else 0.45):
                found.append(line)
            elif is_prose and not is_part_of_a_drawing(rest, box, size):
                unread.append(box)
    lines = _without_repeats(across, _without_repeats([*lines, *found]))
    return lines, [box for box in unread if sum(box.overlap(line.box) for line in lines) < 0.3 * box.area]


def _is_scrap(line: Line, size: float) -> bool:
    return len(line.chars) < (4 if line.size < 1.12 * size else 2)


def _cuts_across(line: Line, size: float, direction: Direction) -> bool:
    """Type set solid is a grid, which the detector may take the wrong way. What is read so makes no words."""
    text = "".join(filter(is_han, line.text))
    if line.direction == direction or not text or type_size(line) > 1.12 * size:
        return False
    return len(text) < 3 or sense(text) < _SENSE * len(text)


def _is_among_text(box: Box, lines: list[Line], size: float, direction: Direction) -> bool:
    """Ornaments, hatching and the lettering of adverts look like lines too, but have no line of prose beside them."""
    own = box.along(direction)
    sides = own._replace(top=own.top - round(size), bottom=own.bottom + round(size))
    prose = [line for line in lines if line.direction == direction and abs(line.size - size) < 0.15 * size]
    level = [beside for line in prose if abs((beside := line.box.along(direction)).left - own.left) < size]
    return sum(map(sides.overlap, level)) > 0.2 * size * own.width


def _runs_through_type(rule: Box, lines: list[Line]) -> bool:
    return sum(rule.overlap(line.box) for line in lines if line.confidence > _SOUND) > 0.6 * rule.area


def _is_picture(box: Box, lines: list[Line]) -> bool:
    """Not a stain in the margin, nor text that the second look has read."""
    on_it = [line for line in lines if line.box.overlap(box)]
    printed = Box.around(line.box for line in lines) if lines else box
    in_margin = not printed.overlap(box.grown(-min(box.width, box.height) // 3)) and box.area < 0.02 * printed.area
    return not in_margin and sum(box.overlap(line.box) for line in on_it) < 0.3 * box.area


def _led_by_its_choice(guess: Guess) -> Guess:
    """A character that the words chose takes the lead's probability, so that it is still ranked first."""
    ranked = sorted((probability for _, probability in guess.candidates), reverse=True)
    return Guess(guess.centre, [(char, p) for (char, _), p in zip(guess.candidates, ranked, strict=True)])


def _cut_at(strip: Strip, rules: list[Box], size: float) -> list[Strip]:
    """The detector may run a line on through a rule, into the next tier or column."""
    if strip.thickness > 2.2 * size:
        return [strip]  # the strokes of display type look like rules
    box = strip.box.along(strip.direction)
    middle = (box.top + box.bottom) / 2
    crossing = sorted(
        (rule.left - box.left, rule.right - box.left)
        for rule in (rule.along(strip.direction) for rule in rules)
        if rule.height > rule.width and rule.top <= middle < rule.bottom and box.left < rule.left < box.right
    )
    parts = [(end, start) for (_, end), (start, _) in pairwise([(0, 0), *crossing, (round(strip.length), 0)])]
    return [strip.part(start, 0, end, strip.thickness) for start, end in parts if end - start > 0.8 * size] or [strip]


def _leftward_lead(draft: Draft) -> float | None:
    """How much more sense a row of Chinese makes from the right."""
    text = "".join(filter(is_han, draft.text))
    if draft.inked.strip.direction == "vertical" or len(text) <= max(0.6 * len(draft.text.replace(" ", "")), 1):
        return None
    return strangeness(text) - strangeness(text[::-1])


def _reads_as_columns(drafts: list[Draft]) -> bool:
    """On a page of old adverts most lines are found as rows. Its columns, and its rows backwards, make the words."""
    balance = 0.0
    for draft in drafts:
        text = "".join(filter(is_han, draft.text))
        is_column = draft.inked.strip.direction == "vertical"
        balance += sense(text) if is_column else strangeness(text) - strangeness(text[::-1])
    return balance > 2 * _PLAINLY


def _custom_of_rows(drafts: list[Draft]) -> float:
    """Among columns, rows run leftwards in old papers and rightwards in new ones. The words tell which."""
    votes = sum(max(min(_leftward_lead(draft) or 0, _PLAINLY), -_PLAINLY) for draft in drafts)
    return _PLAINLY if votes >= 0 else -_PLAINLY


def _is_text(line: Line) -> bool:
    """Specks, wavy rules and ornaments read as a few doubtful characters."""
    least = 0.6 if len(line.chars) <= 2 else 0.4 if len(line.chars) <= 5 else 0.2
    return line.confidence > least and any(char.isalnum() for char in line.text)


def _without_repeats(lines: list[Line], settled: Sequence[Line] = ()) -> list[Line]:
    """Where rows meet columns the same ink is found in both. The line that reads better keeps it."""
    kept = list(settled)
    for line in sorted(lines, key=lambda line: -len(line.chars) * line.confidence**2):
        near = [other.box for other in kept if other.box.overlap(line.box)]
        own = [c for c in line.chars if not any(box.overlap(c.box) > 0.6 * max(c.box.area, 1) for box in near)]
        if len(own) == len(line.chars):
            kept.append(line)
        elif len(own) >= len(line.chars) / 2 and any(char.text.isalnum() for char in own):
            kept.append(line.model_copy(update={"chars": own, "box": Box.around(char.box for char in own)}))
    return kept
