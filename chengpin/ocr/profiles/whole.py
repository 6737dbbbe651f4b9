"""Stages for a reader that does all its work in one step."""

from dataclasses import dataclass

from chengpin.ocr.stages.contracts import BaseStage, Context, PageImage, PageText, Regions, Transcript
from chengpin.records import Block


class Arranged(Transcript):
    blocks: tuple[Block, ...]

    @classmethod
    def of(cls, text: PageText) -> "Arranged":
        return cls(
            size=0,
            direction=text.direction,
            script=text.script,
            blocks=tuple(text.blocks),
            rules=tuple(text.rules),
            unread=tuple(text.unread),
            leaf=text.leaf,
        )

    @property
    def text(self) -> PageText:
        return PageText(list(self.blocks), list(self.unread), self.direction, self.script, list(self.rules), self.leaf)


@dataclass(frozen=True)
class WholePage(BaseStage):
    name = "whole-page"

    def find_regions(self, page: PageImage, context: Context) -> Regions:
        return Regions(size=0, direction="horizontal")
