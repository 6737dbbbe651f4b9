"""Votes between readings, and choices among the shapes that the ink supports."""

import numpy as np
import pytest

from chengpin.core.errors import BadInput
from chengpin.models import verified_folder
from chengpin.ocr.batch import ocr
from chengpin.ocr.engines.decoding import Guess
from chengpin.ocr.engines.voting import Opinion, voted
from chengpin.ocr.profiles.book.choosing import ChooseAmongShapes
from chengpin.ocr.profiles.options import ChooseByLanguage
from chengpin.ocr.profiles.shapes import MatchShapes
from chengpin.ocr.settings import PageSettings
from chengpin.ocr.stages.contracts import Context, PageImage, Transcript
from tests.helpers.marks import LEFT, PROSE, SIZE, TOP, read, rows_of, typeset
from tests.helpers.support import line_of, vips


def vote(*texts):
    """`_` stands for a character that a reading passed over."""
    readings = [[Guess(40 * at, [(char, 1.0)]) for at, char in enumerate(text) if char != "_"] for text in texts]
    return [(guess.text, guess.confidence) for guess in voted([Opinion(1, guesses) for guesses in readings], 40)]


@pytest.mark.parametrize(
    ("readings", "text", "doubted"),
    [
        (("利息的", "利忘的", "利息的"), "利息的", "息"),
        (("6_4", "674", "674"), "674", "7"),
        (("好，是", "好,是", "好，是"), "好，是", ""),
        (("好。_", "好。_", "好。1"), "好。", "。"),
    ],
)
def test_the_majority_wins_and_any_dispute_leaves_a_doubt(readings, text, doubted):
    settled = vote(*readings)
    assert "".join(char for char, _ in settled) == text
    assert "".join(char for char, confidence in settled if confidence < 0.9) == doubted


def rescored(stage, printed, read_as, torn, script="simplified"):
    """`torn` gives the probabilities of a character that was read, and of its runner-up."""
    picture, line = typeset([printed]), line_of(read_as, LEFT, TOP - 39, SIZE)
    for at, (confidence, runner_up) in torn.items():
        line.chars[at].confidence, line.chars[at].runners_up = confidence, [runner_up]
    page = PageImage(vips(picture), np.asarray(picture), np.zeros_like(np.asarray(picture)))
    given = Transcript(size=SIZE, direction="horizontal", script=script, lines=(line,))
    (found,) = stage.rescore(page, given, Context(None)).lines
    assert given.lines[0].text == read_as
    assert all(char.confidence < 0.9 for char, was in zip(found.chars, read_as, strict=True) if char.text != was)
    return found.text


def test_the_same_glyph_elsewhere_decides():
    assert rescored(ChooseAmongShapes(), "鍉与鍉与银", "鍉与银与银", {2: (0.6, ("鍉", 0.3))}) == "鍉与鍉与银"
    assert rescored(ChooseAmongShapes(), "鍉与银与银", "鍉与银与银", {2: (0.6, ("鍉", 0.3))}) == "鍉与银与银"


@pytest.fixture(params=["words", "language model"])
def chooser(request):
    if request.param == "words":
        return ChooseAmongShapes()
    try:
        verified_folder("bert-base-chinese")
    except BadInput:
        pytest.skip("run `chengpin models fetch bert-base-chinese`")
    return ChooseByLanguage()


def test_language_chooses_where_the_ink_is_torn_and_mends_no_misprint(chooser):
    text = "他们要靠自已的力量把路修通"
    assert rescored(chooser, text, text, {5: (0.6, ("己", 0.35))}) == text.replace("已", "己")
    assert rescored(chooser, text, text, {5: (0.999, ("己", 0.001))}) == text
    assert rescored(chooser, text, text, {5: (0.6, ("己", 0.0005))}) == text


def test_a_missing_language_model_is_named_before_any_page_is_read(tmp_path, monkeypatch):
    monkeypatch.setenv("CHENGPIN_MODELS", str(tmp_path))
    with pytest.raises(BadInput, match="chengpin models fetch bert-base-chinese"):
        ocr([tmp_path / "a.png"], tmp_path, PageSettings(language_model=True))


@pytest.mark.parametrize(("others", "shape"), [("吴内户", "黄"), ("吳內戶", "黃"), ("山下人", "黃")])
@pytest.mark.parametrize("torn", ["黄黃", "黃黄"])
def test_a_page_has_old_shapes_or_new(others, shape, torn):
    text = torn[0] + others
    assert rescored(MatchShapes(), text, text, {0: (0.7, (torn[1], 0.3))}, "traditional") == shape + others


@pytest.mark.parametrize("profile", ["book", "newspaper"])
def test_the_careful_setting_reads_in_another_way(profile):
    usual, careful = (read(typeset(PROSE[:2]), profile=profile, careful=careful) for careful in (False, True))
    assert rows_of(careful) == PROSE[:2]
    assert [line.confidence for line in careful.lines()] != [line.confidence for line in usual.lines()]
