"""Hidden text that is set some pages at a time and then joined, so that a correction leaves most of it standing."""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from chengpin.core.stored import Document
from chengpin.formats.fonts import Shape
from chengpin.formats.pdf_text import TextLayer
from chengpin.records import Page

FONT = "/F"
_CODE = re.compile(r"[0-9A-F]{4}(?=[0-9A-F]*>)")


class PdfSheet(NamedTuple):
    width: int
    height: int
    dpi: float | None
    operators: str


class Passage(Document):
    sheets: list[PdfSheet]
    shapes: list[Shape]
    """What its own codes stand for, from 1."""


class PassageLayer(TextLayer):
    @classmethod
    def passage(cls, pages: Iterable[Page]) -> Passage:
        layer = cls()
        sheets = [PdfSheet(page.width, page.height, page.dpi, layer.operators(page, FONT)) for page in pages]
        return Passage(sheets=sheets, shapes=list(layer._codes))

    def joined(self, passage: Passage) -> Iterator[PdfSheet]:
        """Its sheets in this layer's codes, just as if their pages had been set here."""
        codes = {
            f"{code:04X}": f"{self._codes.setdefault(shape, len(self._codes) + 1):04X}"
            for code, shape in enumerate(passage.shapes, 1)
        }
        for sheet in passage.sheets:
            yield sheet._replace(operators=_CODE.sub(lambda found: codes[found[0]], sheet.operators))
