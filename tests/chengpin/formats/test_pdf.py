import io
import resource

import numpy as np
import pikepdf
import pypdfium2 as pdfium
import pytest
from PIL import Image

from chengpin.formats import pdf_text
from chengpin.formats.images import jpeg, tiff
from chengpin.formats.pdf import Bookmark, PdfPage, add_text_layer, write_pdf, write_text_layer
from chengpin.formats.pdf_images import PdfImage
from chengpin.formats.pdf_passages import Passage, PassageLayer
from chengpin.formats.pdf_vector import join_pdfs
from chengpin.imaging.transform import binarised
from tests.helpers.support import line_of, outside, page_of, small_page, vips

TEXTS = ["𠮷田家的書，共三冊。", "第二行也沒有空格"]


def written(tmp_path, pages, bilevel=True, **options):
    image = PdfImage.encode(vips(small_page(height=1200).image), bilevel=bilevel)
    write_pdf(tmp_path / "a.pdf", [PdfPage(page, image) for page in pages], **options)
    return tmp_path / "a.pdf"


def pdfium_text(path, index=0):
    return pdfium.PdfDocument(path)[index].get_textpage().get_text_bounded()


def poppler_text(path):
    return outside("pdftotext", path, "-")


@pytest.mark.parametrize("reader", [pdfium_text, poppler_text])
@pytest.mark.parametrize("pitch", [40, 47, 80])
@pytest.mark.parametrize("direction", ["horizontal", "vertical"])
def test_text_copies_in_order_without_spaces(tmp_path, reader, pitch, direction):
    places = [(50, 100), (50, 160)] if direction == "horizontal" else [(700, 100), (640, 100)]
    page = page_of(
        [line_of(text, *place, direction=direction, pitch=pitch) for text, place in zip(TEXTS, places, strict=True)]
    )
    assert reader(written(tmp_path, [page])).split() == TEXTS


def test_text_added_afterwards_is_the_same_text(tmp_path):
    pages = [page_of([line_of(TEXTS[0], 50, 100)], dpi=150), page_of([]), page_of([line_of(TEXTS[1], 50, 100)])]

    def seen(path):
        with pikepdf.open(path) as pdf:
            images = [page.Resources.XObject.I.read_raw_bytes() for page in pdf.pages]
        pdf = pdfium.PdfDocument(path)
        boxes = [pdf[index].get_textpage().get_charbox(3) for index in (0, 2)]
        return poppler_text(path), boxes, images, [mark.get_title() for mark in pdf.get_toc()], pdf.get_version()

    marks = [Bookmark("目录", 2)]
    at_once = seen(written(tmp_path, pages, bookmarks=marks))
    stored = [PassageLayer.passage(some).to_json() for some in (pages[:2], pages[2:])]
    write_text_layer(tmp_path / "text.pdf", map(Passage.from_json, stored))
    add_text_layer(tmp_path / "b.pdf", written(tmp_path, pages, bookmarks=marks, text=False), tmp_path / "text.pdf")
    assert seen(tmp_path / "b.pdf") == at_once and at_once[0].split() == TEXTS


@pytest.mark.parametrize("direction", ["horizontal", "vertical"])
def test_selection_lies_on_the_ink(tmp_path, direction):
    line = line_of("圖書館藏舊書", 300, 200, 50, direction, 56)
    text = pdfium.PdfDocument(written(tmp_path, [page_of([line])]))[0].get_textpage()
    for index, char in enumerate(line.chars):
        left, bottom, right, top = (edge * 300 / 72 for edge in text.get_charbox(index))
        assert (left, 1200 - top, right, 1200 - bottom) == pytest.approx(tuple(char.box), abs=8)


@pytest.mark.parametrize("bilevel", [True, False])
def test_the_page_is_true_to_size_and_shows_only_the_image(tmp_path, bilevel):
    page = pdfium.PdfDocument(written(tmp_path, [page_of([line_of("隱藏的字", 100, 900)], dpi=150)], bilevel))[0]
    assert page.get_size() == (432, 576)
    shown = np.asarray(page.render(scale=150 / 72).to_pil().convert("L"))[:1200, :900] < 128
    assert np.mean(shown != (np.asarray(small_page(height=1200).image.convert("L")) < 128)) < 0.01
    assert not shown[880:].any()


def test_a_long_book_has_one_subset_font_and_its_bookmarks(tmp_path):
    pages = [page_of([line_of(f"第{number}頁", 100, 100)]) for number in range(60)]
    path = written(tmp_path, pages, title="書名", bookmarks=[Bookmark("上", 0, [Bookmark("節", 55)])])
    first = path.read_bytes()
    assert pdfium_text(path, 59) == "第59頁"
    assert [(mark.get_title(), mark.get_dest().get_index()) for mark in pdfium.PdfDocument(path).get_toc()] == [
        ("上", 0),
        ("節", 55),
    ]
    with pikepdf.open(path) as pdf:
        assert pdf.check_pdf_syntax() == []
        assert len(pdf.pages[0].Resources.Font.F.DescendantFonts[0].FontDescriptor.FontFile2.read_bytes()) < 4000
    assert [row.split()[-5:-2] for row in outside("pdffonts", path).splitlines()[2:]] == [["yes"] * 3]
    assert (
        written(tmp_path, pages, title="書名", bookmarks=[Bookmark("上", 0, [Bookmark("節", 55)])]).read_bytes()
        == first
    )


def test_g4_masters_as_libtiff_reads_them(tmp_path):
    image = binarised(vips(small_page().image))
    (tmp_path / "a.tif").write_bytes(tiff(image, 300, "g4"))
    assert np.array_equal(np.asarray(Image.open(tmp_path / "a.tif").convert("L")), image.numpy())
    facts = outside("tiffinfo", "-D", tmp_path / "a.tif")
    assert all(fact in facts for fact in ["CCITT Group 4", "min-is-white", "300, 300 pixels/inch"])


def test_an_unknown_resolution_is_not_invented():
    image = vips(small_page().image)
    assert "dpi" not in Image.open(io.BytesIO(jpeg(image, None, 75))).info
    assert 282 not in Image.open(io.BytesIO(tiff(image, None, "none"))).tag_v2
    assert Image.open(io.BytesIO(jpeg(image, 150, 75))).info["dpi"] == (150, 150)


@pytest.mark.parametrize("size", [0, 2, 40])
@pytest.mark.parametrize("direction", ["horizontal", "vertical"])
def test_a_gap_of_hundreds_of_ems_fits_the_font(tmp_path, direction, size):
    line = line_of("河水从北边来", 50, 100, direction=direction)
    far = line_of("了", *((20_000, 100) if direction == "horizontal" else (50, 20_000)), direction=direction)
    line = line.model_copy(update={"size": size, "chars": line.chars + far.chars})
    pdf = pdfium.PdfDocument(written(tmp_path, [page_of([line])]))
    assert "".join(pdf[0].get_textpage().get_text_range().split()) == "河水从北边来了"


def test_a_full_font_takes_no_more_fitted_shapes(tmp_path, monkeypatch):
    monkeypatch.setattr(pdf_text, "_MOST_FITTED", 3)
    lines = [line_of("a河b", 50, 60 * row + 60, pitch=30 + 9 * row) for row in range(8)]
    with pikepdf.open(path := written(tmp_path, [page_of(lines)])) as pdf:
        assert pdf.pages[0].Resources.Font.F.ToUnicode.read_bytes().count(b"><") <= 6
    assert "".join(pdfium_text(path).split()) == "a河b" * 8


def test_three_hundred_files_are_joined_with_few_open(tmp_path):
    for number in range(300):
        with pikepdf.new() as pdf:
            pdf.add_blank_page().Contents = pdf.make_stream(f"{number} w".encode())
            pdf.save(tmp_path / f"{number}.pdf")
    limits = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (256, limits[1]))
    try:
        join_pdfs(tmp_path / "book.pdf", [(tmp_path / f"{number}.pdf", 0) for number in range(300)])
    finally:
        resource.setrlimit(resource.RLIMIT_NOFILE, limits)
    with pikepdf.open(tmp_path / "book.pdf") as pdf:
        assert [page.Contents.read_bytes() for page in pdf.pages] == [f"{number} w".encode() for number in range(300)]
