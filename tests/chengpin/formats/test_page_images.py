"""Pages in layers, and scans passed through, read back with pdfium and poppler."""

import io

import numpy as np
import pikepdf
import pypdfium2 as pdfium
import pytest
from fontTools.ttLib import TTFont
from PIL import Image

from chengpin.formats.fonts import Shape, subset_font
from chengpin.formats.images import jpeg
from chengpin.formats.originals import original_g4, original_jpeg
from chengpin.formats.pdf import PdfPage, write_pdf
from chengpin.formats.pdf_images import PdfImage
from chengpin.formats.pdf_layers import layered_image
from chengpin.ocr.batch import ocr
from chengpin.records import Block, Box, Char, Geometry, Line
from chengpin_app.demo.drawing import Sheet, scanned
from tests.helpers.support import SIMPLIFIED, outside, page_of, scan_file, small_page, vips

RED, PICTURE = (200, 30, 30), Box(110, 400, 790, 700)


@pytest.fixture(scope="module")
def illustrated():
    """A red heading, black text, a picture with a line on it, and white type on a dark band."""
    sheet, lines = Sheet(900, 1100, 110, traditional=False), []

    def put(text, top, ink):
        sheet.position, sheet.ink, first = top, ink, len(sheet.chars)
        sheet.line(text)
        chars = [Char(text=char, box=box) for char, box in sheet.chars[first:]]
        lines.append(Line(box=Box.around(char.box for char in chars), direction="horizontal", size=44, chars=chars))

    put("第一章渡口", 110, RED)
    put("河上从前没有桥，来往都等木船。", 200, (36, 33, 32))
    sheet.position = PICTURE.top
    sheet.picture(PICTURE.height, 3)
    put("远山", 420, (0, 0, 0))
    sheet.pen.rectangle((80, 800, 820, 900), (30, 40, 90))
    put("深色底上的白字", 825, (255, 255, 255))
    page = page_of(lines, 900, 1100)
    page.blocks.append(Block(kind="picture", box=PICTURE))
    return scanned(sheet.image, 1, skew=0), page


def rendered(path, reader):
    if reader == "pdfium":
        return pdfium.PdfDocument(path)[0].render(scale=300 / 72 - 1e-4).to_pil().convert("RGB")
    outside("pdftoppm", "-r", "300", "-singlefile", path, path.with_suffix(""))
    return Image.open(path.with_suffix(".ppm"))


@pytest.mark.parametrize("reader", ["pdfium", "poppler"])
def test_layers_keep_type_sharp_in_its_colours_and_the_rest_whole(illustrated, tmp_path, reader):
    scan, page = illustrated
    image = PdfImage.from_bytes(layered_image(vips(scan), page, 0.5, 55).to_bytes())
    assert [stencil.place[1] // 100 for stencil in image.stencils] == [1, 2]
    assert all(stencil.place[3] < 60 for stencil in image.stencils)
    write_pdf(tmp_path / "a.pdf", [PdfPage(page, image)])
    shown, truth = np.asarray(rendered(tmp_path / "a.pdf", reader), int)[:1100, :900], np.asarray(scan, int)
    heading, text, _, white = (line.box.slices for line in page.lines())
    strokes = shown[heading][truth[heading][..., 1] < 70]
    assert np.abs(np.median(strokes, axis=0) - RED).max() < 60
    ink, was_ink = shown[text][..., 1] < 150, truth[text][..., 1] < 170
    assert (ink & was_ink).sum() > 0.65 * (ink | was_ink).sum()
    assert np.abs(shown - truth)[PICTURE.slices].mean() < 6
    assert np.abs(shown - truth)[white].mean() < 25


def test_layers_are_far_smaller_than_one_image(illustrated):
    scan, page = illustrated
    image = layered_image(vips(scan), page, 0.5, 55)
    assert len(image.data) + sum(len(stencil.data) for stencil in image.stencils) < len(jpeg(vips(scan), None, 75)) / 3


def test_a_straight_jpeg_goes_into_the_pdf_as_it_is(tmp_path):
    scanned(small_page(SIMPLIFIED).image, 1, skew=0).save(tmp_path / "a.jpg", dpi=(300, 300))
    ocr([tmp_path / "a.jpg"], tmp_path / "out")
    with pikepdf.open(tmp_path / "out/a.pdf") as pdf:
        assert pdf.pages[0].Resources.XObject.I.read_raw_bytes() == (tmp_path / "a.jpg").read_bytes()


@pytest.mark.parametrize("fault", ["none", "rotated", "upside down", "profile", "cmyk", "png"])
def test_only_a_plain_whole_jpeg_is_passed_through(tmp_path, fault):
    picture, exif = Image.new("CMYK" if fault == "cmyk" else "RGB", (300, 200)), Image.Exif()
    exif[0x0112] = 3 if fault == "upside down" else 1
    profile = b"a profile" if fault == "profile" else None
    picture.save(tmp_path / "a.jpg", "PNG" if fault == "png" else "JPEG", exif=exif, icc_profile=profile)
    geometry = Geometry.unchanged(300, 200).model_copy(update={"rotation": 0.5 * (fault == "rotated")})
    assert (original_jpeg(scan_file(tmp_path / "a.jpg"), geometry) is not None) == (fault == "none")


def test_a_passed_jpeg_loses_its_notes_and_no_pixel(tmp_path):
    path, exif = tmp_path / "a.jpg", Image.Exif()
    exif[0x013B] = "who scanned it"
    small_page().image.save(path, exif=exif, comment="where it was")
    passed = original_jpeg(scan_file(path), Geometry.unchanged(900, 1100))
    assert b"who scanned" not in passed and b"where it was" not in passed
    assert np.array_equal(Image.open(io.BytesIO(passed)), Image.open(path))


@pytest.mark.parametrize("tags", [{}, {262: 0}, {266: 2}], ids=["black is zero", "white is zero", "low bit first"])
def test_a_g4_page_goes_into_the_pdf_as_it_is_coded(tmp_path, tags):
    path, picture = tmp_path / "a.tif", small_page(height=400).image.convert("L").point(lambda v: 255 * (v > 128), "1")
    Image.new("1", (50, 50)).save(path, compression="group4", tiffinfo=tags, save_all=True, append_images=[picture])
    page = page_of([], 900, 400)
    image = original_g4(scan_file(path), 1, page.geometry)
    assert (image.data in path.read_bytes()) == (266 not in tags)
    write_pdf(tmp_path / "a.pdf", [PdfPage(page, PdfImage.from_bytes(image.to_bytes()))])
    shown = np.asarray(rendered(tmp_path / "a.pdf", "pdfium").convert("L"))[:400, :900] > 128
    assert np.mean(shown != np.asarray(picture)) < 0.01 < np.mean(~shown)
    outside("pdfimages", "-png", tmp_path / "a.pdf", tmp_path / "out")
    assert np.array_equal(Image.open(tmp_path / "out-000.png").convert("1"), picture)


@pytest.mark.parametrize(
    "options",
    [{"strip_size": 500}, {"tiffinfo": {274: 3}}, {"compression": "tiff_lzw"}, {"format": "PNG"}, {"turn": 0.5}],
    ids=str,
)
def test_no_other_black_and_white_scan_is_passed_through(tmp_path, options):
    Image.new("1", (300, 200)).save(tmp_path / "a.tif", **{"compression": "group4", **options})
    geometry = Geometry.unchanged(300, 200).model_copy(update={"rotation": options.get("turn", 0)})
    assert original_g4(scan_file(tmp_path / "a.tif"), 0, geometry) is None


def test_flawed_g4_is_not_passed_through(tmp_path):
    path, geometry = tmp_path / "a.tif", Geometry.unchanged(900, 400)
    picture = small_page(height=400).image.convert("L").point(lambda v: 255 * (v > 128), "1")
    picture.save(path, compression="group4", strip_size=1 << 30)
    whole, code = path.read_bytes(), original_g4(scan_file(path), 0, geometry).data
    path.write_bytes(whole.replace(code, code[:200] + bytes(6) + code[206:]))
    assert original_g4(scan_file(path), 0, geometry) is None


def test_ocr_keeps_the_code_of_a_straight_g4_scan(tmp_path):
    # Black is zero here, so coding it again would give other bytes.
    small_page().image.convert("L").point(lambda v: 255 * (v > 128), "1").save(
        tmp_path / "a.tif", compression="group4", strip_size=1 << 30
    )
    ocr([tmp_path / "a.tif"], tmp_path / "out")
    with pikepdf.open(tmp_path / "out/a.pdf") as pdf:
        assert pdf.pages[0].Resources.XObject.I.read_raw_bytes() in (tmp_path / "a.tif").read_bytes()


def test_a_subset_font_states_its_true_limits():
    font = TTFont(io.BytesIO(subset_font([Shape(char) for char in "鬱g， "], "Test")))

    def limits():
        return font["maxp"].maxPoints, font["maxp"].maxContours, font["head"].yMin, font["head"].xMax

    stated = limits()
    font["maxp"].recalc(font)
    assert stated == limits()
