"""The guji profile: find the leaf's grid, read each column, then the ink that is left.

A page that is not set in columns, as a cover is not, is read as a book's, by the parameters named `cover`.
"""

from dataclasses import dataclass, replace

from chengpin.imaging.ink import Pixels, grey_pixels
from chengpin.intake.frame import Frame
from chengpin.ocr.profiles.audit.stage import AuditInk
from chengpin.ocr.profiles.book.stages import (
    ArrangeBlocks,
    Detecting,
    DetectLines,
    LookingAgain,
    ReadLines,
    Recognising,
    SecondLook,
)
from chengpin.ocr.profiles.guji.leaf_ink import Inks, LeafInk
from chengpin.ocr.profiles.guji.leaves import LEAVES, Leaves, leaf_geometries
from chengpin.ocr.profiles.guji.leftovers import LeafLeftovers, with_leftovers
from chengpin.ocr.profiles.guji.reader import leaf_blocks
from chengpin.ocr.profiles.guji.regions import LeafFinding, LeafRegions, find_columns
from chengpin.ocr.profiles.guji.transcript import LeafReading, LeafTranscript, read_columns
from chengpin.ocr.profiles.prepare import PreparePages, Preparing
from chengpin.ocr.profiles.shapes import MatchShapes
from chengpin.ocr.settings import PageSettings
from chengpin.ocr.stages.contracts import BaseStage, Context, Cut, Cuts, PageImage, PageText, Regions, Transcript
from chengpin.ocr.stages.profile import Profile
from chengpin.records import Script

__all__ = ["GUJI", "ArrangeLeaf", "FindColumns", "PrepareLeaves", "ReadColumns", "ReadLeafLeftovers"]


class PreparingLeaves(Preparing):
    cleaning: bool = False
    """A leaf's ink is told from its paper and seals by `LeafInk`."""
    leaves: Leaves = LEAVES


@dataclass(frozen=True)
class PrepareLeaves(PreparePages):
    name = "guji.prepare"
    version = 1
    parameters: PreparingLeaves = PreparingLeaves()

    def parted(self, frame: Frame, grey: Pixels, turns: int, settings: PageSettings) -> Cuts:
        if not self.parameters.spreads:
            settings = settings.model_copy(update={"split_spreads": False})
        geometries = leaf_geometries(frame.image, turns, settings, self.parameters.leaves)
        return Cuts(pages=tuple(Cut(geometry=geometry) for geometry in geometries), in_reading_order=True)


def _script(context: Context) -> Script:
    return "traditional" if context.script == "auto" else context.script


def _presumed(context: Context) -> Context:
    direction = "vertical" if context.direction == "auto" else context.direction
    return replace(context, script=_script(context), direction=direction)


def _leaf_ink(page: PageImage, p: Inks) -> LeafInk:
    return LeafInk.of(page.image.numpy() if page.image.bands == 3 else grey_pixels(page.image), p)


class FindingColumns(LeafFinding):
    cover: Detecting = Detecting()


@dataclass(frozen=True)
class FindColumns(BaseStage):
    name = "guji.columns"
    version = 2
    parameters: FindingColumns = FindingColumns()

    def find_regions(self, page: PageImage, context: Context) -> Regions:
        p, context = self.parameters, _presumed(context)
        found = find_columns(page.once(_leaf_ink, p.ink), p) if context.direction == "vertical" else None
        return found or DetectLines(p.cover).find_regions(page, context)


class ReadingColumns(LeafReading):
    cover_lines: Detecting = Detecting()
    """For a page that seemed to have columns until they were read."""
    cover: Recognising = Recognising()


@dataclass(frozen=True)
class ReadColumns(BaseStage):
    name = "guji.read"
    version = 2
    parameters: ReadingColumns = ReadingColumns()

    def recognise(self, page: PageImage, regions: Regions, context: Context) -> Transcript:
        p, context = self.parameters, _presumed(context)
        if isinstance(regions, LeafRegions):
            ink = page.once(_leaf_ink, regions.ink)
            if found := read_columns(context.networks, ink, regions.content(ink), regions, _script(context), p):
                return found
            regions = DetectLines(p.cover_lines).find_regions(page, context)
        return ReadLines(p.cover).recognise(page, regions, context)


class LookingAtLeftovers(LeafLeftovers):
    cover: LookingAgain = LookingAgain(tables=False)


@dataclass(frozen=True)
class ReadLeafLeftovers(BaseStage):
    name = "guji.second-look"
    version = 2
    parameters: LookingAtLeftovers = LookingAtLeftovers()

    def rescore(self, page: PageImage, transcript: Transcript, context: Context) -> Transcript:
        p = self.parameters
        if not isinstance(transcript, LeafTranscript):
            return SecondLook(p.cover).rescore(page, transcript, _presumed(context))
        ink = page.once(_leaf_ink, transcript.regions.ink)
        return with_leftovers(context.networks, ink, transcript.regions.content(ink), transcript, p)


@dataclass(frozen=True)
class ArrangeLeaf(ArrangeBlocks):
    name = "guji.arrange"
    version = 1

    def assemble(self, page: PageImage, transcript: Transcript) -> PageText:
        if not isinstance(transcript, LeafTranscript):
            return super().assemble(page, transcript)
        blocks, unread = leaf_blocks(transcript), list(transcript.unread)
        return PageText(blocks, unread, transcript.direction, transcript.script, leaf=transcript.leaf)


GUJI = Profile(
    PrepareLeaves(), FindColumns(), ReadColumns(), (ReadLeafLeftovers(), MatchShapes(), AuditInk()), ArrangeLeaf()
)
