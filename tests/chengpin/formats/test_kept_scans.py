"""Scans that keep their own code in a PDF, read back with poppler."""

import io
import zlib

import cv2
import numpy as np
import pikepdf
import pytest
from pikepdf import Dictionary, Name
from PIL import Image

from chengpin.formats.images import tiff
from chengpin.formats.kept_scans import kept_scan
from chengpin.formats.pdf import PdfPage, write_pdf
from chengpin.formats.pdf_images import PdfImage
from chengpin.intake.scans import decode
from chengpin.ocr.batch import ocr
from chengpin.records import Box, Geometry, Page
from tests.helpers.support import outside, scan_file, small_page, vips

WIDTH, HEIGHT = 900, 600
HIDDEN_TEXT = b"BT 3 Tr /F 9 Tf 20 20 Td (old layer) Tj ET "
IMAGE = b"q 216 0 0 144 0 0 cm /A Do Q "


@pytest.fixture(scope="module")
def grey():
    return small_page(height=HEIGHT).image.convert("L")


def bilevel(picture):
    return picture.point(lambda level: 255 * (level > 128))


def coded(picture, format="JPEG", **options):
    picture.save(buffer := io.BytesIO(), format, **options)
    return buffer.getvalue()


def source_pdf(path, images, content=IMAGE + HIDDEN_TEXT, alter=None):
    with pikepdf.new() as pdf:
        page = pdf.add_blank_page(page_size=(216, 144))
        font = Dictionary(Type=Name.Font, Subtype=Name.Type1, BaseFont=Name.Helvetica)
        added = Dictionary({name: image.add_to(pdf) for name, image in images.items()})
        page.Resources, page.Contents = Dictionary(XObject=added, Font=Dictionary(F=font)), pdf.make_stream(content)
        if alter:
            alter(pdf, page)
        pdf.save(path)
    return path


def skewed(width, height, turns=0, half=False):
    across, down = (height, width) if turns % 2 else (width, height)
    part = Box(across // 2 * half, 0, across, down)
    crop = Box(7, 11, part.width - 13, down - 5)
    return Geometry(scan_size=(width, height), quarter_turns=turns, part=part, rotation=1.7, crop=crop)


def delivered(path, **how):
    """The PDF, once it is seen to show the prepared page."""
    frame = decode(scan_file(path), 0)
    geometry, target = skewed(frame.image.width, frame.image.height, **how), path.with_name("out.pdf")
    image = PdfImage.from_bytes(kept_scan(scan_file(path), 0, frame, geometry).to_bytes())
    write_pdf(target, [PdfPage(Page(geometry=geometry, dpi=300, tone="grey"), image)])
    outside("pdftoppm", "-r", 300, "-gray", "-singlefile", target, target.with_suffix(""))
    expected = frame.page(geometry).colourspace("b-w").numpy().astype("f4")
    shown = np.asarray(Image.open(target.with_suffix(".pgm")), "f4")[: expected.shape[0], : expected.shape[1]]
    assert np.abs(cv2.blur(shown - expected, (9, 9))).max() < 60 < expected.max() - expected.min()
    return target


def streams(path):
    with pikepdf.open(path) as pdf:
        found = (item for item in pdf.objects if isinstance(item, pikepdf.Stream))
        return [item.read_raw_bytes() for item in found if item.get("/Subtype") == Name.Image]


@pytest.mark.parametrize("how", [{}, {"turns": 1}, {"turns": 2, "half": True}, {"turns": 3}], ids=str)
def test_a_skewed_jpeg_is_straightened_by_the_matrix(tmp_path, grey, how):
    grey.convert("RGB").save(tmp_path / "a.jpg")
    assert streams(delivered(tmp_path / "a.jpg", **how)) == [(tmp_path / "a.jpg").read_bytes()]


@pytest.mark.parametrize("mode", ["L", "RGB"])
def test_a_jp2_file_keeps_its_code(tmp_path, grey, mode):
    (tmp_path / "a.jp2").write_bytes(coded(grey.convert(mode), "JPEG2000", quality_layers=[12]))
    assert streams(delivered(tmp_path / "a.jp2")) == [(tmp_path / "a.jp2").read_bytes()]


def test_a_black_and_white_png_loses_no_pixel(tmp_path, grey):
    bilevel(grey).save(tmp_path / "a.png")
    outside("pdfimages", "-png", delivered(tmp_path / "a.png"), tmp_path / "image")
    image = Image.open(tmp_path / "image-000.png")
    assert image.mode == "1" and np.array_equal(image.convert("L"), bilevel(grey))


def in_a_form(pdf, page):
    form = pdf.make_indirect(page.as_form_xobject())
    form.write(page.Contents.read_bytes())
    page.Resources, page.Contents = Dictionary(XObject=Dictionary(X=form)), pdf.make_stream(b"/X Do")


def turned_and_cropped(pdf, page):
    page.Rotate, page.CropBox = 90, [12, 24, 204, 144]


def text_beneath(pdf, page):
    page.Contents = pdf.make_stream(HIDDEN_TEXT.replace(b"3 Tr", b"") + IMAGE + b"Q Q q")


@pytest.mark.parametrize("alter", [None, in_a_form, turned_and_cropped, text_beneath])
def test_a_scanned_pdf_keeps_its_image_and_loses_its_old_text(tmp_path, grey, alter):
    image = PdfImage.from_jpeg(coded(grey))
    target = delivered(source_pdf(tmp_path / "a.pdf", {"/A": image}, alter=alter))
    assert streams(target) == [image.data]
    assert "old layer" not in outside("pdftotext", target, "-")


def stamped(pdf, page):
    page.Contents = pdf.make_stream(IMAGE + HIDDEN_TEXT.replace(b"3 Tr", b""))


def in_cmyk(pdf, page):
    page.Resources.XObject.A.write(zlib.compress(bytes(4 * WIDTH * HEIGHT)), filter=Name.FlateDecode)
    page.Resources.XObject.A.ColorSpace = Name.DeviceCMYK


def faded(pdf, page):
    page.Resources.ExtGState = Dictionary(G=Dictionary(ca=0.5))
    page.Contents = pdf.make_stream(b"/G gs " + IMAGE)


@pytest.mark.parametrize("alter", [stamped, in_cmyk, faded])
def test_a_page_that_would_look_different_is_not_copied(tmp_path, grey, alter):
    image = PdfImage.from_jpeg(coded(grey))
    file = scan_file(source_pdf(tmp_path / "a.pdf", {"/A": image}, alter=alter))
    kept = kept_scan(file, 0, decode(file, 0), skewed(WIDTH, HEIGHT))
    assert kept is None or (alter is in_cmyk and kept.bits == 1)  # an empty page is black and white


def test_strips_of_g4_become_one_image(tmp_path, grey):
    tops = range(0, HEIGHT, 50)
    strips = {
        f"/A{top}": PdfImage.from_g4(tiff(vips(bilevel(grey).crop((0, top, WIDTH, top + 50))), None, "g4"))
        for top in tops
    }
    content = "".join(f"q 216 0 0 12 0 {132 - top * 0.24:.0f} cm /A{top} Do Q " for top in tops).encode()
    source = source_pdf(tmp_path / "a.pdf", strips, content)
    (row,) = outside("pdfimages", "-list", target := delivered(source)).splitlines()[2:]
    assert row.split()[3:9] == ["900", "600", "gray", "1", "1", "ccitt"]
    assert target.stat().st_size < source.stat().st_size


def test_a_jpeg_of_needless_quality_is_not_kept(tmp_path):
    Image.fromarray(np.random.default_rng(0).integers(0, 256, (HEIGHT, WIDTH), "u1")).save(tmp_path / "a.jpg")
    file = scan_file(source_pdf(tmp_path / "a.pdf", {"/A": PdfImage.from_jpeg((tmp_path / "a.jpg").read_bytes())}))
    assert kept_scan(file, 0, decode(file, 0), skewed(WIDTH, HEIGHT)) is None


def test_a_spread_is_stored_once_even_across_batches(tmp_path, grey):
    grey.save(tmp_path / "a.jpg")
    file, right = scan_file(tmp_path / "a.jpg"), skewed(WIDTH, HEIGHT, half=True)
    sides = [right.model_copy(update={"part": Box(0, 0, WIDTH // 2, HEIGHT)}), right]
    pages = [
        PdfPage(Page(geometry=side, dpi=300, tone="grey"), kept_scan(file, 0, decode(file, 0), side)) for side in sides
    ]
    write_pdf(tmp_path / "a.pdf", pages * 15)
    assert len(streams(tmp_path / "a.pdf")) == 1
    assert len(outside("pdfimages", "-list", tmp_path / "a.pdf").splitlines()) == 2 + 30


def test_real_jbig2_goes_through_ocr_as_it_is(tmp_path, corpus):
    with pikepdf.open(corpus / "books/whole-book_120p.pdf") as book:
        del book.pages[31:], book.pages[:30]
        book.save(tmp_path / "a.pdf")
        (code,) = (image.read_raw_bytes() for image in book.pages[0].Resources.XObject.values())
    ocr([tmp_path / "a.pdf"], tmp_path / "out")
    assert streams(tmp_path / "out/a.pdf") == [code]
