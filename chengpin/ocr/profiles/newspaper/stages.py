"""The newspaper profile."""

from dataclasses import dataclass
from typing import Any, cast

from chengpin.ocr.profiles.book.stages import ArrangeBlocks, LookingAgain, SecondLook
from chengpin.ocr.profiles.newspaper.page import NewsprintReader
from chengpin.ocr.profiles.prepare import PreparePages, Preparing
from chengpin.ocr.profiles.whole import Arranged, WholePage
from chengpin.ocr.stages.contracts import BaseStage, Context, PageImage, PageText, Regions, Transcript
from chengpin.ocr.stages.profile import Profile


@dataclass(frozen=True)
class ReadNewsprint(BaseStage):
    name = "newspaper.read"
    version = 1

    def recognise(self, page: PageImage, regions: Regions, context: Context) -> Transcript:
        reader = NewsprintReader(context.networks, page.grey, page.ink, context.script, context.direction)
        return Arranged.of(reader.recognise())


@dataclass(frozen=True)
class LookAgain(SecondLook):
    name = "newspaper.second-look"
    version = 1
    parameters: LookingAgain = LookingAgain(tables=False)

    def rescore(self, page: PageImage, transcript: Transcript, context: Context) -> Transcript:
        return transcript if isinstance(transcript, Arranged) else super().rescore(page, transcript, context)


@dataclass(frozen=True)
class ArrangeArticles(ArrangeBlocks):
    name = "newspaper.arrange"
    version = 1

    def assemble(self, page: PageImage, transcript: Transcript) -> PageText:
        if isinstance(transcript, Arranged):
            return transcript.text
        return NewsprintReader(cast(Any, None), page.grey, page.ink).rearranged(super().assemble(page, transcript))


NEWSPAPER = Profile(
    PreparePages(Preparing(spreads=False)), WholePage(), ReadNewsprint(), (LookAgain(),), ArrangeArticles()
)
