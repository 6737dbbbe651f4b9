"""Real recognition of drawn scans."""

import re

import numpy as np
import pikepdf
import pytest
from PIL import Image
from rapidfuzz.distance import Levenshtein

from chengpin.formats.pdf import PdfPage, write_pdf
from chengpin.formats.pdf_images import PdfImage
from chengpin.imaging.transform import page_image
from chengpin.intake.scans import decode, inspect_scan
from chengpin.ocr import library
from chengpin.ocr.engines.decoding import Guess
from chengpin.ocr.engines.line_reader import LineReader
from chengpin.ocr.engines.script import in_script
from chengpin.ocr.library import PageLibrary
from chengpin.ocr.pipeline import read_frame
from chengpin.ocr.profiles.book import stages
from chengpin.ocr.settings import PageSettings
from chengpin.storage import open_store
from chengpin_app.demo.drawing import Sheet, scanned, side_by_side
from tests.helpers.support import SIMPLIFIED, TRADITIONAL, frame, line_of, page_of, scan_file, small_page, vips


def read(picture, **settings):
    return read_frame(frame(picture), PageSettings(**settings))


def text_of(page):
    return page.text.replace("\n", "")


@pytest.mark.parametrize(
    ("text", "script"), [(SIMPLIFIED, "simplified"), (TRADITIONAL, "traditional")], ids=["sc", "tc"]
)
@pytest.mark.parametrize("direction", ["horizontal", "vertical"])
def test_text_script_direction_and_boxes(text, script, direction):
    sheet = small_page(text, vertical=direction == "vertical")
    (page,) = read(scanned(sheet.image, 3))
    assert (text_of(page), page.script, page.direction, page.unread) == (text, script, direction, [])
    chars = [char for line in page.lines() for char in line.chars]
    assert np.abs(np.array([char.box for char in chars]) - [box for _, box in sheet.chars]).max() < 8
    assert all(char.confidence > other for char in chars for _, other in char.runners_up)
    assert any(char.runners_up for char in chars)


@pytest.mark.parametrize("vertical", [False, True])
@pytest.mark.parametrize("turns", [1, 2, 3])
def test_a_turned_page_is_stood_up(turns, vertical):
    (page,) = read(scanned(small_page(vertical=vertical).image, 4).rotate(90 * turns, expand=True))
    assert (page.geometry.quarter_turns, text_of(page)) == (turns, TRADITIONAL)


def test_each_side_of_a_large_turned_spread_has_its_own_tone_and_border():
    illustrated = small_page()
    illustrated.picture(400, 1)
    spread = scanned(side_by_side(small_page().image, illustrated.image), 1, skew=0, border=60)
    scan = frame(spread.resize((spread.width * 3 // 2, spread.height * 3 // 2)).rotate(90, expand=True))
    pages = read_frame(scan, PageSettings())
    assert [(page.geometry.quarter_turns, page.tone) for page in pages] == [(1, "bw"), (1, "colour")]
    assert [page.geometry.crop for page in pages] == [
        pytest.approx((90, 90, 1440, 1740), abs=15),
        pytest.approx((0, 90, 1350, 1740), abs=15),
    ]
    assert scan.page(pages[1].geometry) is scan.page(pages[1].geometry.model_copy())
    assert np.array_equal(scan.page(pages[1].geometry).numpy(), page_image(scan.image, pages[1].geometry).numpy())


def test_latin_among_chinese_keeps_its_spaces():
    sheet = Sheet(1300, 500, 100, traditional=False)
    sheet.line("这套书共 120 册，英文名是 Old Ferry Tales。")
    assert re.fullmatch("这套书共 ?120 ?册，英文名是 ?Old Ferry Tales。", text_of(read(scanned(sheet.image, 1))[0]))


def test_numbers_down_a_list_are_read_with_their_rows():
    sheet = Sheet(1500, 900, 100, traditional=False)
    for row, title in enumerate(["源头", "支流", "渡口", "石桥", "水车", "码头", "河口", "海湾"]):
        sheet.line(f"第{row + 1}节 {title}的故事", 36)
        sheet.position -= 1.75 * 36
        sheet.line(str(12 + 3 * row), 36, indent=1200)
        sheet.position -= 12
    lines = list(read(scanned(sheet.image, 1))[0].lines())
    assert [line.text for line in lines[1::2]] == [str(12 + 3 * row) for row in range(8)]


def test_light_display_type_on_a_dark_cover():
    sheet = Sheet(paper=(52, 96, 64), ink=(250, 250, 240))
    sheet.line("茶山一年", 160, centred=True, heading=True)
    sheet.line("示範出版社", 50, centred=True)
    assert text_of(read(scanned(sheet.image, 1, skew=0))[0]) == "茶山一年示範出版社"


@pytest.mark.parametrize(
    ("vertical", "order", "first"), [(False, "auto", "左"), (True, "auto", "右"), (True, "left-first", "左")]
)
def test_a_spread_is_split_in_reading_order(vertical, order, first):
    left, right = (small_page(f"{side}邊這一頁寫著幾行字，用來分辨先後。", vertical=vertical).image for side in "左右")
    pages = read(scanned(side_by_side(left, right), 1), spread_order=order)
    assert [text_of(page)[0] for page in pages] == [first, "左右".replace(first, "")]


@pytest.mark.parametrize("shape", [(1, 1), (3, 16), (7, 7), (15, 200), (16, 120)], ids=str)
def test_a_tiny_image_does_not_stop_the_guji_profile(shape):
    specks = np.random.default_rng(0).integers(0, 2, shape, np.uint8) * np.uint8(255)
    for pixels in (specks, specks * 0):
        (page,) = read_frame(frame(Image.fromarray(pixels)), PageSettings(profile="guji"))
        assert page.geometry.scan_size == shape[::-1] and (page.leaf is None or min(shape) >= 16)


def test_each_step_can_be_switched_off():
    blank = Sheet(900, 1100).image
    scan = scanned(side_by_side(small_page().image, blank), 1, skew=1, border=50).rotate(180)
    text, empty = read(scan)
    assert (text.geometry.quarter_turns, text.tone, empty.blank) == (2, "bw", True)
    assert text.geometry.rotation and text.geometry.crop.area < text.geometry.part.area
    (page,) = read(scan, upright=False, split_spreads=False, deskew=False, trim_borders=False, detect_tone=False)
    assert (page.geometry, page.tone) == (page.geometry.unchanged(*scan.size), "colour")
    assert not read(blank, detect_blank=False)[0].blank


def test_a_line_that_the_detector_misses_is_still_read(monkeypatch):
    detect = stages.detect_all_lines
    monkeypatch.setattr(stages, "detect_all_lines", lambda *given: sorted(detect(*given), key=lambda s: s.length)[:-1])
    assert text_of(read(scanned(small_page().image, 1))[0]) == TRADITIONAL


def test_a_line_that_cannot_be_read_is_reported(monkeypatch):
    guesses = LineReader._guesses
    monkeypatch.setattr(LineReader, "_guesses", lambda self, inked: [] if inked.strip.y < 160 else guesses(self, inked))
    (page,) = read(scanned(small_page().image, 1))
    assert [box.top < 130 < box.bottom for box in page.unread] == [True]


def test_forms_of_the_other_script_give_way():
    torn = Guess(0, [("説", 0.7), ("說", 0.2), ("说", 0.1)])
    assert in_script(torn, "simplified").text == "说"
    assert in_script(Guess(0, [("国", 0.8), ("國", 0.2)]), "traditional").text == "國"
    assert in_script(Guess(0, [("后", 0.8), ("後", 0.2)]), "traditional").text == "后"


def test_pictures_and_ruled_tables_are_blocks():
    sheet = Sheet(1100, 1500, 110)
    sheet.line(TRADITIONAL[:18])
    sheet.picture(400, 1)
    sheet.skip(60)
    top = sheet.position - 16
    for row in ("書名　　　　　　冊數", "渡口　　　　　　十二", "茶山　　　　　　三十"):
        sheet.line(row, indent=40)
    for y in range(4):
        sheet.pen.line((110, top + 77 * y, 800, top + 77 * y), 0, 3)
    for x in (110, 440, 800):
        sheet.pen.line((x, top, x, top + 231), 0, 3)
    (page,) = read(scanned(sheet.image, 1))
    assert [block.kind for block in page.blocks] == ["text", "picture", "table"]
    assert "".join(line.text for line in page.blocks[2].lines) == "書名冊數渡口十二茶山三十"


def typeset_pdf(path, *, visible=True, garbled=False):
    """Our own text layer made visible, without the image: a born-digital page."""
    page = page_of([line_of(SIMPLIFIED[:16], 100, 100), line_of(SIMPLIFIED[16:32], 100, 170)])
    write_pdf(path, [PdfPage(page, PdfImage.encode(vips(small_page(SIMPLIFIED[::-1]).image), bilevel=False))])
    with pikepdf.open(path, allow_overwriting_input=True) as pdf:
        content, font = pdf.pages[0].Contents, pdf.pages[0].Resources.Font.F
        if visible:
            content.write(content.read_bytes().replace(b"3 Tr", b"0 Tr").replace(b"/I Do", b""))
        if garbled:
            shifted = re.sub(
                rb"><([4-9]...)>", lambda code: b"><%04X>" % (int(code[1], 16) + 7), font.ToUnicode.read_bytes()
            )
            font.ToUnicode.write(shifted)
        pdf.save(path)
    return read_frame(decode(scan_file(path), 0), PageSettings())[0]


@pytest.mark.parametrize(("garbled", "source"), [(False, "pdf"), (True, "recognition")])
def test_a_pdfs_own_text_is_used_only_where_it_is_sound(tmp_path, garbled, source):
    page = typeset_pdf(tmp_path / "a.pdf", garbled=garbled)
    assert (page.text_source, text_of(page)) == (source, SIMPLIFIED[:32])


def test_an_old_text_layer_is_ignored(tmp_path):
    page = typeset_pdf(tmp_path / "a.pdf", visible=False)
    assert page.text_source == "recognition"
    assert SIMPLIFIED[:4] not in page.text


def test_a_page_is_read_once_for_its_content_settings_and_engine(tmp_path, monkeypatch):
    records = PageLibrary(open_store(tmp_path / "records"))

    def fresh(name, **settings):
        small_page("一行字而已").image.save(tmp_path / name)
        return records.read(inspect_scan(scan_file(tmp_path / name)), 0, PageSettings(**settings))[0].fresh

    assert [fresh("a.png"), fresh("renamed.png"), fresh("a.png", dpi=400), fresh("a.png", deskew=False)] == [
        True,
        False,
        False,
        True,
    ]
    monkeypatch.setattr(library, "ENGINE_VERSION", 99)
    assert fresh("a.png")


def test_accuracy_on_prose(corpus):
    edits = length = 0
    for path in sorted((corpus / "scored" / "prose").glob("*.jpg"))[::7]:
        (page,) = read_frame(decode(scan_file(path), 0), PageSettings())
        truth, found = (
            re.sub("[^\u4e00-\u9fff]", "", t) for t in (path.with_suffix(".txt").read_text("utf-8"), page.text)
        )
        edits, length = edits + Levenshtein.distance(truth, found), length + len(truth)
    assert edits <= 0.001 * length
