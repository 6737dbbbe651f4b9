"""The newspaper profile: find rules and lines, read the lines, look again, and put them in their articles' order."""

from dataclasses import dataclass
from itertools import pairwise

from chengpin.core.parameters import Parameters
from chengpin.imaging.ink import blobs
from chengpin.imaging.newsprint import (
    RULES,
    TYPE_SIZING,
    NewsprintRules,
    NewsprintSizing,
    faint_rules,
    rules_among,
    size_of_squares,
)
from chengpin.ocr.engines.detection import detect_all_lines, following, main_direction
from chengpin.ocr.engines.script import script_of
from chengpin.ocr.engines.strips import Strip
from chengpin.ocr.profiles.audit.stage import Auditing, AuditInk
from chengpin.ocr.profiles.newspaper.arranging import ArrangeArticles
from chengpin.ocr.profiles.newspaper.choosing import ChooseByGlyphs
from chengpin.ocr.profiles.newspaper.finishing import (
    FINISHING,
    LineFinisher,
    NewsprintFinishing,
    custom_of_rows,
    reads_as_columns,
)
from chengpin.ocr.profiles.newspaper.lines import READING, NewsprintLineReader, NewsprintReading
from chengpin.ocr.profiles.newspaper.overlaps import OVERLAPS, Overlaps, clear_of_strips, rules_across, without_repeats
from chengpin.ocr.profiles.newspaper.second_look import RecheckNewsprint
from chengpin.ocr.profiles.newspaper.transcript import NewsprintTranscript, offers_for
from chengpin.ocr.profiles.prepare import PreparePages, Preparing
from chengpin.ocr.profiles.shapes import MatchShapes
from chengpin.ocr.stages.contracts import BaseStage, Context, PageImage, Regions, Transcript
from chengpin.ocr.stages.profile import Profile
from chengpin.records import Box, Line

__all__ = ["NEWSPAPER", "ArrangeArticles", "DetectNewsprint", "ReadNewsprint", "RecheckNewsprint"]


class DetectingNewsprint(Parameters):
    type_sizing: NewsprintSizing = TYPE_SIZING
    rules: NewsprintRules = RULES
    fewest_lines: float = 40
    """Type is presumed small enough for so many lines a page."""
    small_type: float = 40
    """Pixels. Type up to this size is believed on a page of any size, and presumed where the ink shows none."""
    size_for_detector: float = 1.1
    """The detector is told that the type is this many times its size."""
    thickest_cut: float = 2.2
    """In type sizes. A thicker line is not cut at rules within it, since the strokes of display type look like them."""
    overlaps: Overlaps = OVERLAPS
    shortest_part: float = 0.8
    """In type sizes. A part of a cut line is longer than this."""


@dataclass(frozen=True)
class DetectNewsprint(BaseStage):
    name = "newspaper.detect"
    version = 2
    parameters: DetectingNewsprint = DetectingNewsprint()

    def find_regions(self, page: PageImage, context: Context) -> Regions:
        p = self.parameters
        labels, stats = blobs(page.ink)
        measured = size_of_squares(stats[1:], p.type_sizing) or p.small_type
        size = min(measured, max(max(page.size) / p.fewest_lines, p.small_type))
        rules = rules_among(page.ink, labels, stats, size, p.rules)
        del labels  # four bytes a pixel
        rules += faint_rules(page.grey, size, rules, p.rules)
        strips = detect_all_lines(context.networks, page.grey, page.ink, p.size_for_detector * size, stats[1:])
        direction = main_direction(strips) if context.direction == "auto" else context.direction
        parts = [part for strip in strips for part in self._cut_at(following(strip, direction), rules, size)]
        return Regions(size=size, direction=direction, strips=tuple(parts), rules=tuple(rules))

    def _cut_at(self, strip: Strip, rules: list[Box], size: float) -> list[Strip]:
        """The detector may run a line on through a rule, into the next tier or column."""
        p = self.parameters
        box = strip.box.along(strip.direction)
        if strip.thickness > p.thickest_cut * size:
            rules = clear_of_strips(rules, [strip.box], p.overlaps)
        crossing = sorted(
            (rule.left - box.left, rule.right - box.left)
            for rule in (
                rule.along(strip.direction)
                for rule in rules_across(rules, strip.box, strip.direction, size, p.overlaps)
            )
            if box.left < rule.left < box.right
        )
        spans = [(end, start) for (_, end), (start, _) in pairwise([(0, 0), *crossing, (round(strip.length), 0)])]
        long = [(start, end) for start, end in spans if end - start > p.shortest_part * size]
        return [strip.part(start, 0, end, strip.thickness) for start, end in long] or [strip]


class RecognisingNewsprint(Parameters):
    reading: NewsprintReading = READING
    finishing: NewsprintFinishing = FINISHING
    overlaps: Overlaps = OVERLAPS
    thickest_body: float = 2.2
    """In type sizes. What was taken for a rule within a thicker strip may be a stroke of its type."""
    least_confidence: tuple[tuple[int, float], ...] = ((2, 0.6), (5, 0.4))
    """For lines of up to so many characters. Specks, wavy rules and ornaments read as a few doubtful ones."""
    least_confidence_if_long: float = 0.2


@dataclass(frozen=True)
class ReadNewsprint(BaseStage):
    name = "newspaper.read"
    version = 2
    parameters: RecognisingNewsprint = RecognisingNewsprint()

    def recognise(self, page: PageImage, regions: Regions, context: Context) -> Transcript:
        p, direction = self.parameters, regions.direction
        boxes = [strip.box for strip in regions.strips if strip.thickness > p.thickest_body * regions.size]
        reader = NewsprintLineReader(
            context.networks, page, clear_of_strips(regions.rules, boxes, p.overlaps), p.reading
        )
        drafts = [reader.glance(strip) for strip in regions.strips]
        if context.direction == "auto" and direction == "horizontal" and reads_as_columns(drafts, p.finishing):
            direction = "vertical"
        script = script_of("".join(draft.text for draft in drafts)) if context.script == "auto" else context.script
        custom = custom_of_rows(drafts, p.finishing) if direction == "vertical" else None
        finisher = LineFinisher(reader, script, custom, page.size, p.finishing)
        lines = tuple(line for line in map(finisher.line, drafts) if line and self._is_text(line))
        return NewsprintTranscript(
            size=regions.size,
            direction=direction,
            script=script,
            lines=lines,
            figures=regions.figures,
            rules=regions.rules,
            custom=custom,
            offers=offers_for(lines, finisher.offers),
        )

    def _is_text(self, line: Line) -> bool:
        p = self.parameters
        steps = (least for length, least in p.least_confidence if len(line.chars) <= length)
        return line.confidence > next(steps, p.least_confidence_if_long) and any(c.text.isalnum() for c in line.chars)


class AuditingNewsprint(Auditing):
    overlaps: Overlaps = Overlaps(taken=0.4)


@dataclass(frozen=True)
class AuditNewsprint(AuditInk):
    """A fold or a tint beside a line makes a patch, with which the audit would read a part of that line again."""

    version = 2
    parameters: AuditingNewsprint = AuditingNewsprint()

    def rescore(self, page: PageImage, transcript: Transcript, context: Context) -> Transcript:
        audited, count = super().rescore(page, transcript, context), len(transcript.lines)
        lines = without_repeats(audited.lines[count:], audited.lines[:count], self.parameters.overlaps)
        return audited.model_copy(update={"lines": tuple(lines)})


NEWSPAPER = Profile(
    PreparePages(Preparing(spreads=False)),
    DetectNewsprint(),
    ReadNewsprint(),
    (RecheckNewsprint(), ChooseByGlyphs(), MatchShapes(), AuditNewsprint()),
    ArrangeArticles(),
)
