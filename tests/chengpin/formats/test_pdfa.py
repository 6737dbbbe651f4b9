import pikepdf
import pypdfium2 as pdfium
import pytest

from chengpin.formats.jpeg2000 import fitted_jpeg2000
from chengpin.formats.pdf import Bookmark, PdfPage, write_pdf
from chengpin.formats.pdf_images import PdfImage
from chengpin.formats.pdfa import NotArchivable, fits_pdfa, write_pdfa
from tests.helpers.archives import refused_by_verapdf
from tests.helpers.support import chengpin, line_of, page_of, small_page, vips

IMAGE = vips(small_page(width=500, height=400).image)


def written(path, image, text="書庫"):
    page = page_of([line_of(text, 100, 100), line_of("直排", 700, 100, direction="vertical")])
    write_pdf(path, [PdfPage(page, image), PdfPage(page_of([]), image)], title="書<&", bookmarks=[Bookmark("一", 1)])
    return path


def test_verapdf_accepts_what_is_converted_and_what_ocr_writes(tmp_path):
    plain = written(tmp_path / "plain.pdf", PdfImage.encode(IMAGE, bilevel=True), "a\ufeff𠮷\ue000〓")
    write_pdfa(tmp_path / "a.pdf", plain)
    small_page("圖書館", width=500, height=400).image.save(tmp_path / "scan.jp2")
    assert chengpin("ocr", tmp_path / "scan.jp2", "--out", tmp_path, "--formats", "txt", "--pdfa").returncode == 0
    assert "圖書館" in pdfium.PdfDocument(tmp_path / "scan.pdf")[0].get_textpage().get_text_range()
    assert refused_by_verapdf(plain, tmp_path / "a.pdf", tmp_path / "scan.pdf") == [plain]


def test_the_pages_stay_and_the_bytes_are_always_the_same(tmp_path):
    plain = written(tmp_path / "plain.pdf", PdfImage.encode(IMAGE, bilevel=False))
    for name in "ab":
        write_pdfa(tmp_path / name, plain)
    assert (tmp_path / "a").read_bytes() == (tmp_path / "b").read_bytes()
    before, after = (pdfium.PdfDocument(path) for path in (plain, tmp_path / "a"))
    assert before[0].render().to_pil() == after[0].render().to_pil()
    assert (after.get_metadata_dict()["Title"], [mark.get_title() for mark in after.get_toc()]) == ("書<&", ["一"])


def test_nothing_is_called_pdfa_that_is_not_known_to_be(tmp_path):
    image = fitted_jpeg2000(IMAGE, 30)
    assert not fits_pdfa(image)
    with pytest.raises(NotArchivable, match="JPEG 2000"):
        write_pdfa(tmp_path / "a", written(tmp_path / "jpx.pdf", image))
    with pikepdf.open(written(tmp_path / "ours.pdf", PdfImage.encode(IMAGE, bilevel=True))) as pdf:
        font = pikepdf.Dictionary(Type=pikepdf.Name.Font, Subtype=pikepdf.Name.Type1, BaseFont=pikepdf.Name.Courier)
        pdf.pages[0].Resources.Font.H = font
        pdf.save(tmp_path / "theirs.pdf")
    with pytest.raises(NotArchivable, match="Courier"):
        write_pdfa(tmp_path / "a", tmp_path / "theirs.pdf")
    assert not (tmp_path / "a").exists()
