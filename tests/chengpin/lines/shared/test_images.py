import pypdfium2 as pdfium
import pytest

from chengpin.delivery.workspace import Workspace
from chengpin.formats.pdf import PdfPage, write_pdf
from chengpin.formats.pdf_images import PdfImage
from chengpin.intake.scans import inspect_scan
from chengpin.lines.shared.images import page_images, page_key, read_with_images
from chengpin.ocr.pipeline import read_frame
from chengpin.ocr.settings import PageSettings
from chengpin_app.demo.drawing import Sheet, font, scanned
from tests.helpers.support import SIMPLIFIED, frame, scan_file, small_page


def test_both_grades_keep_a_straight_g4_scan_as_it_is_coded(tmp_path):
    path, workspace, grades = tmp_path / "a.tif", Workspace(str(tmp_path / "out")), ("high", "low")
    picture = small_page().image.convert("L").point(lambda level: 255 * (level > 128), "1")
    # Black as zero codes every run in the other colour, so coding the page anew would give other bytes.
    picture.save(path, compression="group4", strip_size=1 << 30, dpi=(300, 300), tiffinfo={262: 1})
    (ref,) = read_with_images(workspace, inspect_scan(scan_file(path)), 0, PageSettings(), grades)
    parts = page_images(workspace, ref, 0, grades, ())
    for grade in grades:
        image = PdfImage.from_bytes(workspace.parts.read(parts[page_key(grade, 0)]))
        assert image.inverted and image.data in path.read_bytes()


@pytest.mark.parametrize(
    ("sizes", "dpi", "share"),
    [((76, 76), 600, 0.5), ((76, 52), 600, 0.73), ((76, 76), 300, 0.67), ((76, 36), 300, 1), ((76, 76), 200, 1)],
    ids=["large type", "a smaller note", "no lower than 200 dpi", "a small note", "a coarse scan"],
)
def test_the_low_pdf_keeps_the_resolution_that_the_smallest_type_needs(tmp_path, sizes, dpi, share):
    sheet, workspace = Sheet(1300, 1100, 110, traditional=False), Workspace(str(tmp_path / "out"))
    sheet.paragraphs([SIMPLIFIED[:24]], sizes[0])
    sheet.line(SIMPLIFIED[24:36], sizes[1])
    scanned(sheet.image, 1).save(tmp_path / "a.jpg", dpi=(dpi, dpi))
    (ref,) = workspace.library.read(inspect_scan(scan_file(tmp_path / "a.jpg")), 0, PageSettings())
    page, parts = workspace.library.page(ref), page_images(workspace, ref, 0, ("high", "low"), ())
    high, low = (PdfImage.from_bytes(workspace.parts.read(part)) for part in parts.values())
    assert high.width == page.width and low.bits == 1
    assert low.width / page.width == pytest.approx(share, rel=0 if share == 1 else 0.1)

    write_pdf(tmp_path / "a.pdf", [PdfPage(page, low)])
    (again,) = read_frame(frame(pdfium.PdfDocument(tmp_path / "a.pdf")[0].render(dpi / 72).to_pil()), PageSettings())
    assert "".join(again.text.split()) == sheet.text
    assert list(next(again.lines()).box) == pytest.approx(list(next(page.lines()).box), abs=6)


def test_a_page_with_a_ruled_table_keeps_its_resolution(tmp_path):
    sheet, workspace = Sheet(1300, 1500, 110, traditional=False), Workspace(str(tmp_path / "out"))
    sheet.paragraphs([SIMPLIFIED[:24]], 76)
    for row in range(4):
        sheet.pen.line([110, 500 + 200 * row, 1190, 500 + 200 * row], sheet.ink, 3)
        sheet.pen.line([110 + 360 * row, 500, 110 + 360 * row, 1100], sheet.ink, 3)
    for cell in range(9):
        place, words = (290 + 360 * (cell % 3), 600 + 200 * (cell // 3)), SIMPLIFIED[:3]
        sheet.pen.text(place, words, sheet.ink, font(76, False), anchor="mm")
    scanned(sheet.image, 1).save(tmp_path / "a.jpg", dpi=(600, 600))
    (ref,) = workspace.library.read(inspect_scan(scan_file(tmp_path / "a.jpg")), 0, PageSettings())
    (part,) = page_images(workspace, ref, 0, ["low"], ()).values()
    low = PdfImage.from_bytes(workspace.parts.read(part))
    assert (low.bits, low.width) == (1, workspace.library.page(ref).width)
