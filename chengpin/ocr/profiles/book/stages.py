"""The book profile: detect lines, read them, look again at the ink that is left, and put it all in order."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from chengpin.core.parameters import Parameters
from chengpin.imaging.ink import TYPE_SIZING, Pixels, TypeSizing, blob_stats, percentile, size_of_marks
from chengpin.ocr.engines.detection import (
    DETECTION,
    Detection,
    detect_all_lines,
    detect_lines,
    following,
    main_direction,
    size_of_strips,
)
from chengpin.ocr.engines.leaders import LEADERS, Leaders, with_whole_entries
from chengpin.ocr.engines.line_reader import FINISHING, LINE_READING, Finishing, LineReader, LineReading, finished
from chengpin.ocr.engines.ornaments import ORNAMENTS, Ornaments, is_ornament, is_pattern, without_border
from chengpin.ocr.engines.script import script_of
from chengpin.ocr.engines.strips import Strip
from chengpin.ocr.layout.blocks import JOINING, Joining, arrange, body_size, direction_of
from chengpin.ocr.layout.emphasis import EMPHASISING, Emphasising, with_emphasis
from chengpin.ocr.layout.figures import FIGURE_FINDING, FigureFinding, find_figures
from chengpin.ocr.layout.pairs import match_pairs
from chengpin.ocr.layout.strokes import RULE_FINDING, RuleFinding, find_rules, stroke_weight
from chengpin.ocr.layout.tables import CELL_FINDING, CellFinding, with_grid, with_open_tables
from chengpin.ocr.profiles.audit.stage import AuditInk
from chengpin.ocr.profiles.book.cells import CELL_READING, CellReading, with_cells_read
from chengpin.ocr.profiles.book.choosing import ChooseAmongShapes
from chengpin.ocr.profiles.book.insets import PartInsets
from chengpin.ocr.profiles.book.leftovers import (
    LEFTOVERS,
    Leftovers,
    is_beside_a_line,
    is_on_paper,
    line_candidates,
    looks_like_text,
    without,
)
from chengpin.ocr.profiles.book.sideways import SIDEWAYS, Sideways, standing_rows, turned_areas
from chengpin.ocr.profiles.prepare import PreparePages
from chengpin.ocr.profiles.shapes import MatchShapes
from chengpin.ocr.stages.contracts import BaseStage, Context, PageImage, PageText, Regions, Transcript
from chengpin.ocr.stages.profile import Profile
from chengpin.records import Direction, Line, Mark, Script

__all__ = ["BOOK", "ArrangeBlocks", "DetectLines", "ReadLines", "SecondLook"]


class Detecting(Parameters):
    fewest_lines: float = 40
    """Type is presumed small enough for so many lines a page: on a title page the commonest is not the smallest."""
    small_type: float = 40
    """Pixels. Type up to this size is believed on a page of any size."""
    misjudged: float = 1.6
    """Lines that are so many times larger than the ink suggested are looked for again."""
    detection: Detection = DETECTION
    leaders: Leaders = LEADERS
    type_size: TypeSizing = TYPE_SIZING


@dataclass(frozen=True)
class DetectLines(BaseStage):
    name = "book.detect"
    version = 1
    parameters: Detecting = Detecting()

    def find_regions(self, page: PageImage, context: Context) -> Regions:
        p = self.parameters
        marks, side = blob_stats(page.ink), max(page.size)
        size = min(size_of_marks(marks, side, p.type_size) or math.inf, max(side / p.fewest_lines, p.small_type))
        strips = detect_all_lines(context.networks, page.grey, page.ink, size, marks, p.detection)
        # Broken type falls into pieces that pass for small type. The lines that were found show its true size.
        if (seen := size_of_strips(strips, p.detection)) > p.misjudged * size:
            size = seen
            strips = detect_all_lines(context.networks, page.grey, page.ink, size, marks, p.detection)
        direction = main_direction(strips) if context.direction == "auto" else context.direction
        strips = [following(strip, direction, p.detection) for strip in strips]
        if direction == "horizontal":
            strips = with_whole_entries(strips, marks, size, p.leaders)
        return Regions(size=size, direction=direction, strips=tuple(strips))


class Recognising(Parameters):
    quotation: int = 3
    """So many characters of the other script make a line a quotation or a heading, and not a slip."""
    least_confidence: tuple[tuple[int, float], ...] = ((2, 0.6), (5, 0.45))
    """For lines of up to so many characters. Specks and ornaments read as a doubtful character or two."""
    least_confidence_if_long: float = 0.25
    """A long doubtful line is text, badly printed."""
    faint: int = 60
    """Of 255: the contrast below which a line may be blurred show-through."""
    least_if_faint: float = 0.7
    reading: LineReading = LINE_READING
    finishing: Finishing = FINISHING
    sideways: Sideways = SIDEWAYS
    ornaments: Ornaments = ORNAMENTS


@dataclass(frozen=True)
class ReadLines(BaseStage):
    name = "book.read"
    version = 1
    parameters: Recognising = Recognising()

    def recognise(self, page: PageImage, regions: Regions, context: Context) -> Transcript:
        p = self.parameters
        areas = turned_areas(context.networks, page.grey, page.ink, regions.strips, regions.size, p.sideways)
        rows = standing_rows(regions.strips, p.sideways)
        strips = [s for s in regions.strips if s.box in rows or not any(area.box.holds(s.box) for area in areas)]
        direction = main_direction(strips) if areas and context.direction == "auto" else regions.direction
        if direction != regions.direction:
            strips = [following(strip, direction) for strip in strips]

        def read_turned(grey: Pixels) -> list[Line]:
            found = [following(strip, "horizontal") for strip in detect_lines(context.networks, grey, regions.size)]
            return self._lines(grey, found, "horizontal", context)[0]

        lines, script = self._lines(page.grey, strips, direction, context)
        lines += [line for area in areas for line in area.lines(page.grey, rows, read_turned)]
        ornaments = [line for line in lines if is_ornament(page.grey, line, p.ornaments)]
        return Transcript(
            size=regions.size,
            direction=direction,
            script=script_of("".join(line.text for line in lines)) if areas and script == "none" else script,
            lines=tuple(line for line in lines if self._is_text(line, page.grey) and line not in ornaments),
            figures=regions.figures,
            rules=regions.rules,
            marks=tuple(Mark(kind="ornament", box=line.box) for line in ornaments),
        )

    def _lines(
        self, grey: Pixels, strips: Sequence[Strip], direction: Direction, context: Context
    ) -> tuple[list[Line], Script]:
        p = self.parameters
        reader = LineReader(context.networks, grey, p=p.reading)
        drafts = [reader.read(strip) for strip in strips]
        if direction == "horizontal":
            drafts = [
                piece
                for d in drafts
                for piece in (reader.unstacked(d) if d.inked.strip.direction == "vertical" else [d])
            ]
        script = script_of("".join(draft.text for draft in drafts)) if context.script == "auto" else context.script
        lines = []
        for draft in drafts:
            own = script_of(draft.text)
            quoted = context.script == "auto" and own != script and self._is_plainly(own, draft.text)
            line = finished(draft, own if quoted else script, grey.shape[::-1], p.finishing)
            lines += [without_border(grey, line, p.ornaments)] if line else []
        return lines, script

    def _is_plainly(self, script: Script, text: str) -> bool:
        count = sum(script_of(char) == script for char in text)
        return script in ("simplified", "traditional") and count >= self.parameters.quotation

    def _is_text(self, line: Line, grey: Pixels) -> bool:
        p, window = self.parameters, grey[line.box.slices]
        is_doubtful = line.confidence < p.least_if_faint and window.size > 0
        if is_doubtful and percentile(window, 90) - percentile(window, 2) < p.faint:
            return False
        steps = (least for length, least in p.least_confidence if len(line.chars) <= length)
        return line.confidence > next(steps, p.least_confidence_if_long)


class LookingAgain(Parameters):
    tables: bool = True
    """False where ruled lines are part of the page's design."""
    margin: float = 0.15
    """Around a line, in type sizes. Ink within it is the line's."""
    fewest_lines: float = 40
    """Figures are measured by type small enough for so many lines a page."""
    most_looks: int = 60
    """At marks that do not look like text. It bounds the time spent on a page of specks."""
    repeat: float = 0.3
    """A line with this share of its area on a known line is that line again."""
    least_confidence: float = 0.5
    """Where the ink looks like text."""
    least_confidence_elsewhere: float = 0.95
    figures: FigureFinding = FIGURE_FINDING
    rules: RuleFinding = RULE_FINDING
    leftovers: Leftovers = LEFTOVERS
    cells: CellReading = CELL_READING
    reading: LineReading = LINE_READING
    finishing: Finishing = FINISHING


@dataclass(frozen=True)
class SecondLook(BaseStage):
    """Accounts for the ink outside the lines: as figures, rules, lines that were missed, or lines that are unread."""

    name = "book.second-look"
    version = 1
    parameters: LookingAgain = LookingAgain()

    def rescore(self, page: PageImage, transcript: Transcript, context: Context) -> Transcript:
        p, lines = self.parameters, list(transcript.lines)
        size = body_size(lines) or transcript.size
        direction = direction_of(lines) if context.direction == "auto" else context.direction
        if transcript.source == "recognition":  # a quote that is read by itself is 66 or 99
            lines = [x for x in lines if x.text.strip("69") or not is_beside_a_line(x.box, lines, size, p.leftovers)]
        taken = [line.box.grown(round(p.margin * line.size)) for line in lines]
        rest = without(page.ink, [*taken, *(mark.box.grown(round(p.margin * size)) for mark in transcript.marks)])
        unit = min(size, max(rest.shape) / p.fewest_lines)
        figures = find_figures(page.grey, rest, lines, unit, [], p.tables, transcript.figures, p.figures)
        reader = LineReader(context.networks, page.grey, p=p.reading)

        def read(strip: Strip, grey: Pixels = page.grey) -> Line | None:
            own = reader if grey is page.grey else LineReader(context.networks, grey, p=p.reading)
            return finished(own.read(strip), transcript.script, grey.shape[::-1], p.finishing)

        for table in (figure for figure in figures if figure.kind == "table" and transcript.source == "recognition"):
            lines = with_cells_read(page.grey, page.ink, table.box, lines, size, read, p.cells)
            rest = without(rest, [line.box.grown(round(p.margin * line.size)) for line in lines])
        rest = without(rest, [figure.box for figure in figures if figure.kind == "picture"])
        found, unread = [], list(transcript.unread)
        candidates = sorted(
            line_candidates(rest, size, direction, p.leftovers), key=lambda box: -box.along(direction).width
        )
        for index, box in enumerate(candidates):
            text_like = looks_like_text(rest, box, size, direction, p.leftovers)
            if is_beside_a_line(box, lines, size, p.leftovers) or (index >= p.most_looks and not text_like):
                continue
            line = read(Strip.of(box.grown(round(p.margin * size)), direction))
            if (line and is_ornament(page.grey, line)) or (not line and is_pattern(page.grey, box)):
                continue  # which the audit names
            repeats = line and any(line.box.overlap(other.box) > p.repeat * line.box.area for other in lines)
            least = p.least_confidence if text_like else p.least_confidence_elsewhere
            if line and not repeats and line.confidence > least and any(map(str.isalnum, line.text)):
                found.append(line)
            elif text_like and not repeats and is_on_paper(page.grey, box, size, p.leftovers):
                unread.append(box)
        rules = sorted({*transcript.rules, *find_rules(rest, size, direction, p.rules)})
        parts = {"lines": (*lines, *found), "figures": tuple(figures), "rules": tuple(rules), "unread": tuple(unread)}
        return transcript.model_copy(update={**parts, "size": size, "direction": direction})


class Arranging(Parameters):
    open_tables: bool = True
    """Whether to look for tables that have no frame."""
    blocks: Joining = JOINING
    cells: CellFinding = CELL_FINDING
    emphasis: Emphasising = EMPHASISING


@dataclass(frozen=True)
class ArrangeBlocks(BaseStage):
    name = "book.arrange"
    version = 1
    parameters: Arranging = Arranging()

    def assemble(self, page: PageImage, transcript: Transcript) -> PageText:
        p = self.parameters
        lines, figures = list(transcript.lines), list(transcript.figures)
        if p.open_tables and transcript.direction == "horizontal":
            figures = with_open_tables(page.grey, lines, figures, p.cells)
        blocks = [
            with_grid(page.grey, page.ink, block, body_size(block.lines) or transcript.size, p.cells)
            if block.kind == "table"
            else block
            for block in arrange(lines, figures, transcript.direction, p.blocks)
        ]
        blocks = with_emphasis(page.grey, page.ink, blocks, p.emphasis)
        for block in blocks:
            block.lines = [line.model_copy(update={"weight": stroke_weight(page.ink, line)}) for line in block.lines]
        if transcript.source == "recognition":
            match_pairs(line for block in blocks for line in block.lines)
        return PageText(
            blocks, list(transcript.unread), transcript.direction, transcript.script, list(transcript.rules)
        )


BOOK = Profile(
    PreparePages(),
    DetectLines(),
    ReadLines(),
    (SecondLook(), PartInsets(), ChooseAmongShapes(), MatchShapes(), AuditInk()),
    ArrangeBlocks(),
)
