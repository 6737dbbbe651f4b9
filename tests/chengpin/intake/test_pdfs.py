"""Scanned PDFs as other programs leave them."""

import pikepdf
import pytest
from pikepdf import Dictionary, Name
from PIL import Image

from chengpin.intake.scans import decode, inspect_scan
from tests.helpers.support import scan_file

WORDS = b"BT /F 4 Tf 4 40 Td (an old layer of text that is long enough) Tj 0 -9 Td (to pass for a typeset page) Tj ET"


def page_with(tmp_path, before=b"", after=b"", dpi=200):
    Image.new("L", (300, 200), 230).save(tmp_path / "plain.pdf", dpi=(dpi, dpi))
    with pikepdf.open(tmp_path / "plain.pdf") as pdf:
        page = pdf.pages[0]
        page.Resources.Font = Dictionary(F=Dictionary(Type=Name.Font, Subtype=Name.Type1, BaseFont=Name.Helvetica))
        page.Resources.ExtGState = Dictionary(Clear=Dictionary(ca=0))
        grey = {"Subtype": Name.Image, "ColorSpace": Name.DeviceGray, "BitsPerComponent": 8}
        page.Resources.XObject.Empty = pdf.make_stream(b"", Width=0, Height=0, **grey)
        page.Resources.XObject.Dot = pdf.make_stream(b"\0", Width=1, Height=1, **grey)
        page.Resources.XObject.Veil = pdf.make_stream(
            b"\0", Width=1, Height=1, SMask=page.Resources.XObject.Dot, **grey
        )
        page.contents_add(b"q " + before + b" Q\n", prepend=True)
        page.contents_add(b"\nq " + after + b" Q")
        pdf.save(tmp_path / "a.pdf")
    scan = inspect_scan(scan_file(tmp_path / "a.pdf"))
    return decode(scan.file, scan.frames[0])


@pytest.mark.parametrize(
    "extra",
    [
        {"after": b"3 Tr " + WORDS},
        {"before": WORDS},
        {"after": b"/Clear gs " + WORDS},
        {"after": b"108 0 0 72 0 0 cm /Empty Do"},
        {"after": b"0 0 0 0 0 0 cm /Dot Do"},
    ],
    ids=["invisible text", "text under the scan", "transparent text", "image of no pixels", "image of no size"],
)
def test_what_does_not_show_changes_nothing(tmp_path, extra):
    frame = page_with(tmp_path, **extra)
    assert (frame.dpi, frame.image.width, frame.image.min(), frame.typeset) == (200, 300, 230, [])


@pytest.mark.parametrize("watermark", [b"", b" 108 0 0 72 0 0 cm /Veil Do"])
def test_text_that_shows_over_a_picture_is_typeset(tmp_path, watermark):
    frame = page_with(tmp_path, after=WORDS + watermark)
    assert "".join(glyph.char.text for glyph in frame.typeset).startswith("an old layer")


def test_a_cameras_72_dpi_is_unknown_in_a_pdf_too(tmp_path):
    frame = page_with(tmp_path, dpi=72)
    assert (frame.dpi, frame.image.width) == (None, 300)
