"""The newspaper profile's stages in one call, for pixels that are already prepared."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import pyvips

from chengpin.imaging.ink import Pixels
from chengpin.ocr.engines.protocols import Engines
from chengpin.ocr.profiles.newspaper.stages import NEWSPAPER, ArrangeArticles
from chengpin.ocr.stages.contracts import Context, PageImage, PageText
from chengpin.records import Direction, Script


@dataclass(frozen=True)
class NewsprintReader:
    networks: Engines
    grey: Pixels
    ink: Pixels
    script: Script | Literal["auto"] = "auto"
    direction: Direction | Literal["auto"] = "auto"

    def recognise(self) -> PageText:
        return NEWSPAPER.read(self._page, Context(self.networks, self.script, self.direction))

    def rearranged(self, text: PageText) -> PageText:
        """A typeset page's own text, in the order of its articles."""
        return ArrangeArticles().rearranged(self._page, text)

    @cached_property
    def _page(self) -> PageImage:
        return PageImage(pyvips.Image.new_from_array(self.grey, interpretation="b-w"), self.grey, self.ink)
