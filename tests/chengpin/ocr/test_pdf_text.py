"""A PDF's own text is believed only where its page bears it out, and our own text layer follows the print."""

import io

import pikepdf
import pytest

from chengpin.formats.pdf import PdfPage, write_pdf
from chengpin.formats.pdf_images import PdfImage
from chengpin.intake.scans import decode
from chengpin.ocr.engines.typeset_check import composed
from chengpin.ocr.pipeline import read_frame
from chengpin.ocr.settings import PageSettings
from chengpin.records import Box, Char, Line, laid_down
from tests.helpers.marks import PROSE, rows_of, typeset
from tests.helpers.support import line_of, outside, page_of, scan_file, vips

NOTICE = "This copy was scanned for the school. Do not pass it on."


def read_pdf(path):
    return read_frame(decode(scan_file(path), 0), PageSettings())[0]


def test_one_line_whose_font_lies_is_mended_and_the_rest_is_kept(tmp_path):
    rows, path = [*PROSE, "文件存为犇犈犉格式"], tmp_path / "a.pdf"
    printed = [*PROSE, "文件存为TIF格式"]
    page = page_of([line_of(text, 100, 100 + 70 * row) for row, text in enumerate(printed)], width=1300)
    write_pdf(path, [PdfPage(page, PdfImage.encode(vips(typeset([])), bilevel=False))])
    with pikepdf.open(path, allow_overwriting_input=True) as pdf:
        content, mapping = pdf.pages[0].Contents, pdf.pages[0].Resources.Font.F.ToUnicode
        content.write(content.read_bytes().replace(b"3 Tr", b"0 Tr").replace(b"/I Do", b""))
        for letter, lie in zip("TIF", "犇犈犉", strict=True):
            mapping.write(mapping.read_bytes().replace(b"><%04X>" % ord(letter), b"><%04X>" % ord(lie)))
        pdf.save(path)
    assert rows[-1] in "".join(glyph.char.text for glyph in decode(scan_file(path), 0).typeset).replace(" ", "")
    found = read_pdf(path)
    assert (found.text_source, rows_of(found)) == ("pdf", printed)


@pytest.mark.parametrize(
    ("glyphs", "wanted"),
    [
        ([("6", 42, 62), ("=", 40, 70)], "X≠"),
        ([("∈", 40, 70), ("/", 45, 65)], "X∉"),
        ([("7", 40, 46), ("→", 40, 80)], "X↦"),
        ([("6", 40, 60), ("=", 64, 94)], "X6="),
    ],
)
def test_two_glyphs_on_one_another_are_one_sign(glyphs, wanted):
    chars = [Char(text=text, box=Box(left, 0, right, 40)) for text, left, right in [("X", 0, 30), *glyphs]]
    assert composed(Line(box=Box(0, 0, 100, 40), direction="horizontal", size=40, chars=chars)).text == wanted


def test_a_scan_that_carries_a_typed_notice_is_read_whole(tmp_path):
    scan = io.BytesIO()
    typeset(PROSE * 2, height=1700).save(scan, "PDF", resolution=300)
    with pikepdf.open(scan) as pdf:
        font = pikepdf.Dictionary(Type=pikepdf.Name.Font, Subtype=pikepdf.Name.Type1, BaseFont=pikepdf.Name.Helvetica)
        name = pdf.pages[0].add_resource(font, pikepdf.Name.Font)
        pdf.pages[0].contents_add(f"BT {name} 9 Tf 24 30 Td ({NOTICE}) Tj ET".encode())
        pdf.save(tmp_path / "a.pdf")
    found = read_pdf(tmp_path / "a.pdf")
    assert (found.text_source, rows_of(found)) == ("recognition", [*PROSE * 2, NOTICE.replace(" ", "")])


@pytest.mark.parametrize(("turns", "corner"), [(1, (500, 100)), (3, (400, 700))])
def test_a_row_on_its_side_is_copied_in_order_from_where_it_lies(tmp_path, turns, corner):
    line = laid_down(line_of("各班人数统计表", 0, 0), turns, corner)
    write_pdf(tmp_path / "a.pdf", [PdfPage(page_of([line]), PdfImage.encode(vips(typeset([])), bilevel=False))])
    left, top, right, bottom = line.box.grown(10)
    area = "-r", 300, "-x", left, "-y", top, "-W", right - left, "-H", bottom - top
    assert outside("pdftotext", *area, tmp_path / "a.pdf", "-").strip() == line.text
