import numpy as np
import pypdfium2 as pdfium
import pytest

from chengpin.imaging.ink import ink_mask
from chengpin.imaging.newsprint import body_type_size, find_rules
from chengpin.ocr.batch import ocr
from chengpin.ocr.engines.decoding import Guess
from chengpin.ocr.engines.words import with_likely_words
from chengpin.ocr.profiles.newspaper import stages
from chengpin.ocr.settings import PageSettings
from chengpin_app.demo.drawing import INK, scanned
from chengpin_app.demo.newspaper import tiered_page
from chengpin_app.demo.newsprint import BODY, Newsprint

TIERS = "本年雨水充足新茶品質甚佳各地商人連日到鎮收購價格較去年略高"


def read(tmp_path, image):
    scanned(image, 1, skew=0.5).save(tmp_path / "page.png", dpi=(300, 300))
    result = ocr([tmp_path / "page.png"], tmp_path / "out", PageSettings(profile="newspaper"))
    assert not result.unread
    return "".join(filter(str.isalnum, (tmp_path / "out/page.txt").read_text(encoding="utf-8")))


def test_tiers_and_leftward_rows_come_in_reading_order(tmp_path):
    text = read(tmp_path, tiered_page())
    assert text.startswith(f"中華民國二十八年四月廿一日第一版春茶今日開市{TIERS}學校下月開學鎮立小學")
    layer = pdfium.PdfDocument(tmp_path / "out/page.pdf")[0].get_textpage()
    headline = [n for n in range(layer.count_chars()) if layer.get_text_range(n, 1) == "月"]
    # The 月 of the headline is selected where it is printed, about 240 pixels from the left and 175 from the top.
    centres = [((box[0] + box[2]) / 0.48, 1100 - (box[1] + box[3]) / 0.48) for box in map(layer.get_charbox, headline)]
    assert any(abs(x - 240) < 15 and abs(y - 175) < 15 for x, y in centres)


def test_columns_that_the_detector_misses_are_found_in_the_ink(tmp_path, monkeypatch):
    detect = stages.detect_all_lines
    monkeypatch.setattr(stages, "detect_all_lines", lambda *given: [s for s in detect(*given) if not 580 < s.x < 680])
    assert TIERS in read(tmp_path, tiered_page())


@pytest.mark.parametrize(("odds", "chosen"), [(0.55, "被告"), (0.999, "彼告")])
def test_words_decide_a_doubtful_character_but_not_a_plain_one(odds, chosen):
    guesses = [Guess(0, [("彼", odds), ("被", 1 - odds)]), Guess(1, [("告", 1.0)])]
    assert "".join(guess.text for guess in with_likely_words(guesses)) == chosen


def test_straight_and_wavy_rules_are_found_and_type_is_not():
    page = Newsprint(900, 700)
    page.text(TIERS * 3, 60, 60, 20)
    page.pen.line([(60, 400), (840, 400)], INK, 3)
    page.pen.line([(x, 500 + 5 * np.sin(x / 5)) for x in range(60, 840)], INK, 7)
    ink = ink_mask(np.asarray(page.image.convert("L")))
    assert body_type_size(ink) == pytest.approx(BODY, rel=0.15)
    assert {round((rule.top + rule.bottom) / 20) for rule in find_rules(ink, BODY)} == {40, 50}
