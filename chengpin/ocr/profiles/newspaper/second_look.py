"""The newspaper's rescore stage: settling who has which ink, and reading what is left."""

from dataclasses import dataclass, field
from itertools import chain

import numpy as np

from chengpin.core.parameters import Parameters
from chengpin.core.text import is_han
from chengpin.imaging.ink import Pixels
from chengpin.ocr.engines.strips import Strip
from chengpin.ocr.layout.blocks import body_size
from chengpin.ocr.profiles.book.leftovers import looks_like_text, without
from chengpin.ocr.profiles.book.stages import LookingAgain, SecondLook
from chengpin.ocr.profiles.newspaper.ends import ENDS, LineEnds, followed, is_gain
from chengpin.ocr.profiles.newspaper.finishing import FINISHING, LineFinisher, NewsprintFinishing
from chengpin.ocr.profiles.newspaper.leftovers import (
    LEFTOVERS,
    NewsprintLeftovers,
    is_part_of_a_drawing,
    solid_lines,
    whole_rows,
)
from chengpin.ocr.profiles.newspaper.lines import READING, NewsprintLineReader, NewsprintReading
from chengpin.ocr.profiles.newspaper.overlaps import (
    OVERLAPS,
    Overlaps,
    clear_of_pictures,
    clear_of_type,
    cuts_across,
    rules_across,
    without_repeats,
)
from chengpin.ocr.profiles.newspaper.pictures import PICTURES, PictureFinding, is_picture, picture_boxes
from chengpin.ocr.profiles.newspaper.regrouping import REGROUPING, Regrouping, in_columns
from chengpin.ocr.profiles.newspaper.transcript import NewsprintTranscript, offers_for
from chengpin.ocr.stages.contracts import BaseStage, Context, PageImage, Transcript
from chengpin.records import Block, Box, Direction, Line


class LookingAtNewsprint(Parameters):
    """Lengths are in sizes of the body type, and margins in the line's own."""

    reading: NewsprintReading = READING
    finishing: NewsprintFinishing = FINISHING
    overlaps: Overlaps = OVERLAPS
    pictures: PictureFinding = PICTURES
    leftovers: NewsprintLeftovers = LEFTOVERS
    ends: LineEnds = ENDS
    regrouping: Regrouping = REGROUPING
    given: LookingAgain = LookingAgain(tables=False)
    """For typeset and imported text, which is completed as a book's is."""
    margin_for_lines: float = 0.08
    """Ink this near a line is no other line's."""
    margin_for_reading: float = 0.12
    """A line that is found in the ink is read with this much around it."""
    firm: float = 0.85
    """No line is followed into one that has more confidence, unless that is a scrap or a piece of it."""
    large_picture: float = 10
    """In a picture that is larger than this both ways, the search for lines ends"""
    tries_in_picture: int = 3
    """after so many failures more than successes."""
    longest_scrap_of_row: int = 2
    """A column of up to this many characters may be a scrap of a row across the columns."""
    fewest_body_chars: int = 4
    """A line of body type with fewer characters is looked at again,"""
    fewest_display_chars: int = 2
    """and so is a line of larger type with fewer than this."""
    shortest: float = 2.5
    """Ink is read if it is longer than this,"""
    least_ink: float = 0.15
    """fills more than this share of its box"""
    most_ink: float = 0.8
    """and less than this,"""
    inked_length: float = 0.6
    """and lies along more than this share of it."""
    fewest_han: int = 2
    """What is read is kept if it has this many Han characters besides 一,"""
    least_confidence_in_prose: float = 0.15
    """and more confidence than this. Among prose a line that is hardly legible is still text, for a proofreader."""
    least_confidence_elsewhere: float = 0.45
    prose_size_tolerance: float = 0.15
    """Lines within this share of the body's size are prose."""
    prose_beside: float = 0.2
    """Ink is among prose if that fills more than this share of a line's room beside it."""
    read_after_all: float = 0.3
    """Ink with this share of its box on lines is not reported as unread."""


@dataclass(frozen=True)
class RecheckNewsprint(BaseStage):
    """Accounts for all the ink: as one line's, as a rule or a picture, or as a line that was missed or is unread."""

    name = "newspaper.second-look"
    version = 2
    parameters: LookingAtNewsprint = LookingAtNewsprint()

    def rescore(self, page: PageImage, transcript: Transcript, context: Context) -> Transcript:
        p, direction = self.parameters, transcript.direction
        if transcript.source != "recognition":
            return SecondLook(p.given).rescore(page, transcript, context)
        size = body_size(transcript.lines) or transcript.size
        transcript = NewsprintTranscript.of(transcript)
        reader = NewsprintLineReader(
            context.networks, page, clear_of_type(transcript.rules, transcript.lines, p.overlaps), p.reading
        )
        finisher = LineFinisher(
            reader, transcript.script, transcript.custom, page.size, p.finishing, transcript.gathered()
        )
        look = _Look(finisher, size, direction, p)
        lines = look.settled(*look.parted(list(transcript.lines)))
        rules = clear_of_type(transcript.rules, lines, p.overlaps)
        known = [figure.box for figure in transcript.figures if figure.kind != "text"]
        found = picture_boxes(page, lines, rules, size, p.pictures)
        found = [box for box in found if not any(other.holds(box) for other in known)]
        drawn = [*found, *(figure.box for figure in transcript.figures if figure.kind == "picture")]
        large = [box for box in drawn if min(box.width, box.height) > p.large_picture * size]
        lines = look.completed(page.ink, lines, rules, drawn)
        lines, unread = look.again(without(page.ink, rules), lines, large)
        lines = look.completed(page.ink, lines, rules, drawn)
        lines = in_columns(lines, rules, p.regrouping) if direction == "vertical" else lines
        found = [box for box in found if is_picture(box, lines, p.pictures)]
        figures = (*transcript.figures, *(Block(kind="picture", box=box) for box in found))
        rules = clear_of_pictures(rules, found, size, p.overlaps)
        parts = {"lines": tuple(lines), "figures": figures, "rules": tuple(rules), "size": size}
        return transcript.model_copy(
            update={**parts, "offers": offers_for(lines, finisher.offers), "unread": (*transcript.unread, *unread)}
        )


@dataclass(frozen=True)
class _Look:
    finisher: LineFinisher
    size: float
    direction: Direction
    p: LookingAtNewsprint
    _tried: dict[tuple[Box, Direction], Line | None] = field(default_factory=dict)

    def parted(self, lines: list[Line]) -> tuple[list[Line], list[Line]]:
        """The others, and those that the detector took the wrong way."""
        parts: tuple[list[Line], list[Line]] = [], []
        for line in lines:
            parts[cuts_across(line, self.size, self.direction, self.p.overlaps)].append(line)
        return parts

    def settled(self, along: list[Line], across: list[Line]) -> list[Line]:
        return without_repeats(across, without_repeats(along, p=self.p.overlaps), self.p.overlaps)

    def completed(self, ink: Pixels, lines: list[Line], rules: list[Box], pictures: list[Box]) -> list[Line]:
        """Each line is read again with the ink that goes on from its ends."""
        p, (along, across) = self.p, self.parted(lines)
        sound = [line for line in along if line.confidence > p.overlaps.sound and len(line.chars) > 1]
        firm = [line for line in sound if line.confidence > p.firm and not self._is_scrap(line)]
        loose = [
            line for line in lines if line.confidence > p.overlaps.sound and not any(line is other for other in firm)
        ]
        longer: list[Line] = []
        for line in sorted(sound, key=lambda line: -len(line.chars)):
            if any(other.box.holds(line.box) for other in longer):
                continue
            walls = rules_across(rules, line.box, line.direction, self.size, p.overlaps)
            walls += [box for box in pictures if not box.holds(line.box)]
            box = followed(line, ink, self.size, [*firm, *longer], loose, walls, p.ends)
            if box and (again := self._read(box, line.direction)) and is_gain(again, line, p.ends):
                longer.append(again)
                along = [other for other in along if other is not line]
        return self.settled([*along, *longer], across) if longer else lines

    def again(self, ink: Pixels, lines: list[Line], pictures: list[Box]) -> tuple[list[Line], list[Box]]:
        """All the lines once the ink outside the sound ones is read anew, and what looks like one and is unread."""
        p, size, direction = self.p, self.size, self.direction
        lines, across = self.parted(
            self._with_whole_rows(without(ink, pictures), lines) if direction == "vertical" else lines
        )
        rest = self._beside(ink, [x for x in lines if x.confidence > p.overlaps.sound and not self._is_scrap(x)])
        found, unread = [], []
        for picture in pictures if direction == "vertical" else []:
            found += self._in_picture(rest, picture)
        rest = without(rest, pictures)
        # The ink may mislead about the size, so the body's is tried on whatever another leaves.
        usual, others = self._worth_reading(rest)
        sound = [x for box in others if (x := self._read(box, direction)) and x.confidence > p.overlaps.sound]
        found += [line for line in sound if sum(map(is_han, line.text.replace("一", ""))) >= p.fewest_han]
        for box in usual:
            if sum(box.overlap(line.box) for line in sound) > p.overlaps.taken * box.area:
                continue
            line = self._read(box, direction)
            is_prose = looks_like_text(rest, box, size, direction) and self._is_among_text(box, lines)
            least = p.least_confidence_in_prose if is_prose else p.least_confidence_elsewhere
            if line and sum(map(is_han, line.text.replace("一", ""))) >= p.fewest_han and line.confidence > least:
                found.append(line)
            elif is_prose and not is_part_of_a_drawing(rest, box, size, p.leftovers):
                unread.append(box)
        lines = self.settled([*lines, *found], across)
        return lines, [box for box in unread if sum(box.overlap(x.box) for x in lines) < p.read_after_all * box.area]

    def _in_picture(self, rest: Pixels, picture: Box) -> list[Line]:
        """Small columns that the detector missed look like a picture. Its longest lines show which it is."""
        p, failures = self.p, 0
        found: list[Line] = []
        for own in sorted(
            chain(*self._worth_reading(np.ascontiguousarray(rest[picture.slices]))), key=lambda box: -box.area
        ):
            box = Box(
                picture.left + own.left, picture.top + own.top, picture.left + own.right, picture.top + own.bottom
            )
            if sum(box.overlap(other.box) for other in found) > p.overlaps.taken * box.area:
                continue
            line = self._read(box, self.direction)
            if (
                line
                and line.confidence > p.least_confidence_elsewhere
                and sum(map(is_han, line.text)) >= p.fewest_body_chars
            ):
                found.append(line)
            elif (failures := failures + 1) >= p.tries_in_picture + len(found):
                break
        return found

    def _worth_reading(self, rest: Pixels) -> list[list[Box]]:
        """Lines of the body's size, and of others."""
        return [
            [box for box in boxes if self._is_worth_reading(Strip.of(box, self.direction).cut(rest))]
            for boxes in solid_lines(rest, self.size, self.direction, self.p.leftovers)
        ]

    def _with_whole_rows(self, ink: Pixels, lines: list[Line]) -> list[Line]:
        p = self.p
        columns = [x for x in lines if x.direction == "vertical" and len(x.chars) > p.longest_scrap_of_row]
        scraps = [x for x in lines if x.direction != "vertical" or len(x.chars) <= p.longest_scrap_of_row]
        boxes = whole_rows(self._beside(ink, columns), scraps, self.size, p.leftovers)
        rows = [row for box in boxes if (row := self._read(box, "horizontal")) and row.confidence > p.overlaps.sound]
        return without_repeats([*lines, *rows], p=p.overlaps)

    def _beside(self, ink: Pixels, lines: list[Line]) -> Pixels:
        return without(ink, [line.box.grown(round(self.p.margin_for_lines * line.size)) for line in lines])

    def _read(self, box: Box, direction: Direction) -> Line | None:
        if (box, direction) not in self._tried:
            margin = max(round(self.p.margin_for_reading * box.along(direction).height), 1)
            glance = self.finisher.reader.glance(Strip.of(box.grown(margin), direction))
            self._tried[box, direction] = self.finisher.line(glance) if any(map(is_han, glance.text)) else None
        return self._tried[box, direction]

    def _is_scrap(self, line: Line) -> bool:
        p = self.p
        is_body = line.size < p.overlaps.body_type * self.size
        return len(line.chars) < (p.fewest_body_chars if is_body else p.fewest_display_chars)

    def _is_worth_reading(self, marks: Pixels) -> bool:
        p = self.p
        is_long = marks.shape[1] > p.shortest * self.size
        return bool(is_long and p.least_ink < marks.mean() < p.most_ink and marks.any(axis=0).mean() > p.inked_length)

    def _is_among_text(self, box: Box, lines: list[Line]) -> bool:
        """Ornaments, hatching and the lettering of adverts look like lines too, but have no prose beside them."""
        p, size, direction = self.p, self.size, self.direction
        own = box.along(direction)
        sides = own._replace(top=own.top - round(size), bottom=own.bottom + round(size))
        prose = [x for x in lines if x.direction == direction and abs(x.size - size) < p.prose_size_tolerance * size]
        level = [beside for line in prose if abs((beside := line.box.along(direction)).left - own.left) < size]
        return sum(map(sides.overlap, level)) > p.prose_beside * size * own.width
