"""The guji profile. A page that is not set in columns, as a cover is not, is read as a book's."""

from dataclasses import dataclass, replace

from chengpin.imaging.ink import Pixels, grey_pixels
from chengpin.intake.frame import Frame
from chengpin.ocr.profiles.book.stages import ArrangeBlocks, DetectLines, LookingAgain, ReadLines, SecondLook
from chengpin.ocr.profiles.guji.leaves import leaf_geometries
from chengpin.ocr.profiles.guji.reader import read_leaf
from chengpin.ocr.profiles.prepare import PreparePages
from chengpin.ocr.profiles.whole import Arranged, WholePage
from chengpin.ocr.settings import PageSettings
from chengpin.ocr.stages.contracts import BaseStage, Context, Cut, Cuts, PageImage, PageText, Regions, Transcript
from chengpin.ocr.stages.profile import Profile


@dataclass(frozen=True)
class PrepareLeaves(PreparePages):
    name = "guji.prepare"
    version = 1

    def parted(self, frame: Frame, grey: Pixels, turns: int, settings: PageSettings) -> Cuts:
        geometries = leaf_geometries(frame.image, turns, settings)
        return Cuts(pages=tuple(Cut(geometry=geometry) for geometry in geometries), in_reading_order=True)


def _presumed(context: Context) -> Context:
    return replace(
        context,
        script="traditional" if context.script == "auto" else context.script,
        direction="vertical" if context.direction == "auto" else context.direction,
    )


@dataclass(frozen=True)
class ReadLeaf(BaseStage):
    name = "guji.read"
    version = 1

    def recognise(self, page: PageImage, regions: Regions, context: Context) -> Transcript:
        script = "traditional" if context.script == "auto" else context.script
        context = _presumed(context)
        if context.direction == "vertical":
            image = page.image.numpy() if page.image.bands == 3 else grey_pixels(page.image)
            if found := read_leaf(context.networks, image, script):
                return Arranged.of(PageText(found.blocks, [], "vertical", script, leaf=found.leaf))
        return ReadLines().recognise(page, DetectLines().find_regions(page, context), context)


@dataclass(frozen=True)
class LookAgain(SecondLook):
    name = "guji.second-look"
    version = 1
    parameters: LookingAgain = LookingAgain(tables=False)

    def rescore(self, page: PageImage, transcript: Transcript, context: Context) -> Transcript:
        return transcript if transcript.leaf else super().rescore(page, transcript, _presumed(context))


@dataclass(frozen=True)
class ArrangeLeaf(ArrangeBlocks):
    name = "guji.arrange"
    version = 1

    def assemble(self, page: PageImage, transcript: Transcript) -> PageText:
        return transcript.text if isinstance(transcript, Arranged) else super().assemble(page, transcript)


GUJI = Profile(PrepareLeaves(), WholePage(), ReadLeaf(), (LookAgain(),), ArrangeLeaf())
