"""The book profile's stages in one call, for pixels that are already prepared."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import pyvips

from chengpin.imaging.ink import Pixels
from chengpin.ocr.engines.protocols import Engines
from chengpin.ocr.profiles.audit.stage import AuditInk
from chengpin.ocr.profiles.book.stages import BOOK, LookingAgain, SecondLook
from chengpin.ocr.stages.contracts import Context, PageImage, PageText, Transcript
from chengpin.records import Box, Direction, Line, Script

__all__ = ["PageReader", "PageText"]


@dataclass(frozen=True)
class PageReader:
    networks: Engines
    grey: Pixels
    ink: Pixels
    script: Script | Literal["auto"] = "auto"
    direction: Direction | Literal["auto"] = "auto"
    tables: bool = True
    """False where ruled lines are part of the page's design."""

    def recognise(self) -> PageText:
        regions = BOOK.find_regions.find_regions(self._page, self._context)
        return self._finished(BOOK.recognise.recognise(self._page, regions, self._context))

    def complete(self, lines: list[Line], pictures: list[Box], script: Script, size: float) -> PageText:
        """Adds the pictures, and any line that those given leave out."""
        given = Transcript.given(lines, "imported", pictures)
        return self._finished(given.model_copy(update={"script": script, "size": size}))

    def _finished(self, transcript: Transcript) -> PageText:
        transcript = SecondLook(LookingAgain(tables=self.tables)).rescore(self._page, transcript, self._context)
        transcript = AuditInk().rescore(self._page, transcript, self._context)
        return BOOK.assemble.assemble(self._page, transcript).with_notes_of(transcript)

    @cached_property
    def _page(self) -> PageImage:
        return PageImage(pyvips.Image.new_from_array(self.grey, interpretation="b-w"), self.grey, self.ink)

    @property
    def _context(self) -> Context:
        return Context(self.networks, self.script, self.direction)
