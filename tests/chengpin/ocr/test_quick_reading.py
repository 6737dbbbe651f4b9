"""The networks in 8-bit integers and on low strips, and the second reading that makes up for them."""

import shutil

import numpy as np
import pytest

from chengpin.imaging.ink import grey_pixels, ink_mask, scaled
from chengpin.intake.frame import Glyph
from chengpin.ocr.engines import graphs, models
from chengpin.ocr.engines.cutting import fitted
from chengpin.ocr.engines.decoding import Guess, Reading
from chengpin.ocr.engines.detection import detect_lines
from chengpin.ocr.engines.line_reader import Draft, finished
from chengpin.ocr.engines.mending import mended
from chengpin.ocr.engines.models import Networks, borrowed_networks, model_files
from chengpin.ocr.engines.runtime import compiled, core, has_avx512, network_input
from chengpin.ocr.engines.strips import Strip
from chengpin.ocr.engines.typeset import is_sound, typeset_lines
from chengpin.ocr.profiles.newspaper.leftovers import is_part_of_a_drawing
from chengpin.records import Box, Char
from chengpin_app.demo.drawing import Sheet, font, scanned
from tests.helpers.support import small_page, vips

TEXT = "渡口的老人说，河上从前没有桥，来往的人都要等一条木船。"


@pytest.fixture(scope="module")
def networks():
    with borrowed_networks() as lent:
        yield lent


def drawn(text):
    sheet = Sheet(1500, 260, 100, traditional=False)
    sheet.line(text)
    grey = grey_pixels(vips(scanned(sheet.image, 2, skew=0)))
    return sheet, grey, fitted(Strip.of(Box.around(box for _, box in sheet.chars).grown(6), "horizontal"), grey)


def text_of(guesses):
    return "".join(guess.text for guess in guesses).replace(",", "，").replace(" ", "")


def test_the_stored_ranges_are_those_of_the_bundled_models(networks):
    assert networks.reads_low_strips, "run benchmarks/calibrate.py"


@pytest.mark.parametrize("options", [{"exact": True}, {}, {"low": True, "squeeze": 0.7}], ids=str)
def test_each_way_of_reading_is_right_and_sure(networks, options):
    reading = Reading(networks, drawn(TEXT)[2].grey, **options)
    assert text_of(reading.guesses) == TEXT
    assert 0.95 < reading.confidence <= 1


def test_integers_find_the_lines_that_floating_point_does(networks, monkeypatch):
    grey = grey_pixels(vips(scanned(small_page().image, 1, skew=0)))
    quick = sorted(strip.box for strip in detect_lines(networks, grey, 44))
    monkeypatch.setattr(models.platform, "machine", lambda: "arm64")
    exact = sorted(strip.box for strip in detect_lines(Networks(model_files()), grey, 44))
    by_row = [sorted(boxes, key=lambda box: box.top) for boxes in (quick, exact)]
    assert len(quick) == len(exact) > 2
    assert np.abs(np.subtract(*by_row)).max() < 10


def test_the_detector_is_the_same_with_its_last_layers_rewritten():
    grey = scaled(grey_pixels(vips(scanned(small_page().image, 1, skew=0))), 0.4)[:192, :256]
    maps = []
    for rewrite in (graphs.bound_logits, graphs.enlarge_last):
        rewrite(model := core().read_model(model_files().detector))
        maps.append(compiled(model, INFERENCE_PRECISION_HINT="f32").infer([network_input(grey, 3)])[0])
    assert maps[0].max() > 0.9
    assert np.abs(maps[0] - maps[1]).max() < 1e-3


def test_processors_with_and_without_avx512_score_the_classes_alike(networks, monkeypatch):
    strip = scaled(drawn(TEXT)[2].grey, 0.6)[:32, :320]
    here = networks.logits(strip).copy()
    monkeypatch.setattr(graphs, "has_avx512", lambda: not has_avx512())
    assert np.abs(Networks(model_files()).logits(strip) - here).max() < 0.5


def test_models_without_ranges_run_as_they_come(tmp_path):
    for path in (model_files().detector, model_files().recogniser):
        shutil.copy(path, tmp_path)
    (tmp_path / "alphabet.txt").write_text("\n".join(Networks(model_files()).alphabet[1:-1]), encoding="utf-8")
    others = Networks(model_files(str(tmp_path)))
    _, grey, line = drawn(TEXT)
    assert not others.reads_low_strips
    assert len(detect_lines(others, grey, 44)) == 1
    assert text_of(Reading(others, line.grey, 0.7, low=True).guesses) == TEXT


@pytest.mark.parametrize("index", [0, 9, len(TEXT) - 2])
@pytest.mark.parametrize("fault", ["doubtful", "missing"])
def test_only_the_place_in_doubt_is_read_again(networks, index, fault):
    line = drawn(TEXT)[2]
    quick = [guess for guess in Reading(networks, line.grey, 0.7, low=True).guesses if guess.text != " "]
    far = quick[17]
    quick[index : index + 1] = [Guess(quick[index].centre, [("错", 0.6)])] if fault == "doubtful" else []
    guesses = mended(networks, line, quick)
    assert text_of(guesses) == TEXT
    assert any(guess is far for guess in guesses)


def test_a_line_full_of_doubts_is_left_for_a_whole_reading(networks):
    line = drawn(TEXT)[2]
    quick = [Guess(guess.centre, [(guess.text, 0.6)]) for guess in Reading(networks, line.grey, low=True).guesses]
    assert mended(networks, line, quick) is None


@pytest.mark.parametrize(("width", "sound"), [(6, True), (40, False)], ids=["pieces of brackets", "characters"])
def test_unmapped_glyphs_condemn_typeset_text_only_if_they_are_characters(networks, width, sound):
    sheet, grey, _ = drawn(TEXT)
    glyphs = [Glyph(Char(text=char, box=box), 44) for char, box in sheet.chars]
    for index in (22, 24):
        box = glyphs[index].char.box
        glyphs[index] = Glyph(Char(text="〓", box=box._replace(left=box.right - width)), 44)
    assert is_sound(networks, typeset_lines(glyphs, grey), grey) is sound


@pytest.mark.parametrize("printed", "一—")
def test_a_dash_is_told_from_one_by_its_ink(networks, printed):
    sheet, _, _ = drawn("河上从前没有桥　来往都等木船")
    left = sheet.margin + 7 * 44
    if printed == "一":
        sheet.pen.text((left + 22, sheet.margin + 22), "一", sheet.ink, font(44, False), anchor="mm")
    else:
        sheet.pen.line([(left - 1, sheet.margin + 22), (left + 45, sheet.margin + 22)], sheet.ink, 2)
    grey = grey_pixels(vips(sheet.image))
    line = fitted(Strip.of(Box.around(box for _, box in sheet.chars).grown(6), "horizontal"), grey)
    guesses = [guess for guess in Reading(networks, line.grey).guesses if guess.text != " "]
    guesses[7] = Guess(guesses[7].centre, [("一", 0.8), ("—", 0.2)])
    assert finished(Draft(line, guesses), "simplified", (1500, 260)).chars[7].text == printed


def test_a_slice_of_a_drawing_is_no_line_of_type():
    ink = ink_mask(grey_pixels(vips(small_page().image)))
    row = Box(200, 108, 700, 158)
    assert not is_part_of_a_drawing(ink, row, 44)
    ink[60:220:8, 190:720] = ink[60:220, 190:720:8] = 1
    assert is_part_of_a_drawing(ink, row, 44)
