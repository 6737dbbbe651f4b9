"""PDF/A-2u, from a PDF that chengpin has written."""

import logging
import re
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

import pikepdf
from pikepdf import Name

from chengpin import __version__
from chengpin.core.errors import ChengpinError
from chengpin.core.messages import Catalogue
from chengpin.formats.pdf_images import PdfImage

if TYPE_CHECKING:
    from pikepdf.pdfa import Report

message = Catalogue(__name__)

_BASIC = "2b"
"""pikepdf knows level B only. Level U adds that every glyph has a Unicode value, which is seen to here."""
_OUR_FONT = "+ChengpinText"
_NO_CHARACTER = re.compile(rb"(?m)^(<[0-9A-F]{4}>)<(?:0000|FEFF|FFFE)>$")

# The validator opens our font, whose fixed date fontTools would remark on each time.
logging.getLogger("fontTools.ttLib.tables._h_e_a_d").addFilter(lambda record: "seems very low" not in record.msg)


class NotArchivable(ChengpinError):
    """The PDF holds something that PDF/A forbids, or that cannot be shown to be allowed."""

    def __init__(self, reason: str) -> None:
        super().__init__(reason)
        self.reason = reason

    def __str__(self) -> str:
        return str(message("pdfa.refused", reason=self.reason))


def fits_pdfa(image: PdfImage) -> bool:
    """Whether the validator can vouch for it. A scan's own code may hold anything, and must else be encoded again."""
    with pikepdf.new() as pdf:
        page = pdf.add_blank_page()
        operators, page.Resources = image.drawn_in(pdf, 100, 100)
        page.Contents = pdf.make_stream(operators.encode())
        return _prepared(pdf).passed


def _prepared(pdf: pikepdf.Pdf) -> "Report":
    from pikepdf import pdfa  # slow to import, and most runs never need it

    pdfa.prepare(pdf, _BASIC)
    return pdfa.check(pdf, _BASIC, deterministic_id=True)


def write_pdfa(path: Path, source: Path) -> None:
    """No page changes, and the same input always gives the same bytes."""
    with source.open("rb") as stream, pikepdf.open(stream, access_mode=pikepdf.AccessMode.stream) as pdf:
        _map_to_unicode(pdf)
        report = _prepared(pdf)
        if not report.passed:
            raise NotArchivable(report.findings[0].message)
        with pdf.open_metadata(set_pikepdf_as_editor=False) as metadata:
            metadata["pdfaid:conformance"] = "U"
            metadata["pdf:Producer"] = f"chengpin {__version__}"
            del metadata["xmp:MetadataDate"]
        del pdf.trailer.ID  # it is another document
        with path.open("wb") as file:
            pdf.save(file, **report.save_kwargs)


def _map_to_unicode(pdf: pikepdf.Pdf) -> None:
    """Our font maps every glyph. Of another's, that is not known."""
    for font in {font.objgen if font.is_indirect else id(font): font for font in _fonts(pdf)}.values():
        if not str(name := font.get(Name.BaseFont, "Type3")).endswith(_OUR_FONT):
            raise NotArchivable(f"font {name}")
        if Name.ToUnicode in font:
            mapped, count = _NO_CHARACTER.subn(rb"\1<FFFD>", font.ToUnicode.read_bytes())
            if count:
                font.ToUnicode.write(mapped)


def _fonts(pdf: pikepdf.Pdf) -> Iterator[pikepdf.Object]:
    """Those of the pages and of whatever is drawn on them."""
    for holder in pdf.objects:
        if isinstance(holder, pikepdf.Dictionary | pikepdf.Stream) and Name.Resources in holder:
            yield from holder.Resources.get(Name.Font, pikepdf.Dictionary()).values()
