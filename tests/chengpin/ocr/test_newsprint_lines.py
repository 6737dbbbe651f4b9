import numpy as np
import pytest
from PIL import Image, ImageDraw

from chengpin.core.errors import BadInput
from chengpin.imaging.ink import ink_mask
from chengpin.imaging.newsprint import faint_rules, find_rules
from chengpin.models import verified_folder
from chengpin.ocr.engines.models import borrowed_networks
from chengpin.ocr.engines.strips import Strip
from chengpin.ocr.profiles.newspaper.choosing import ChooseByGlyphs, ChooseByPassage
from chengpin.ocr.profiles.newspaper.passages import passages
from chengpin.ocr.profiles.newspaper.regrouping import in_columns
from chengpin.ocr.profiles.newspaper.stages import ReadNewsprint, RecheckNewsprint
from chengpin.ocr.profiles.newspaper.transcript import NewsprintTranscript
from chengpin.ocr.stages.contracts import Context, PageImage, Regions
from chengpin.records import Block, Box
from chengpin_app.demo.drawing import font
from tests.helpers.support import line_of, vips

SIZE = 30
COLUMNS = ["本年雨水充足新茶", "品質甚佳各地商人", "連日到鎮收購價格", "較去年略高"]


class Sheet:
    def __init__(self):
        self.image = Image.new("L", (700, 700), 245)
        self.pen = ImageDraw.Draw(self.image)

    def write(self, text, left, top, direction="vertical", size=SIZE, grey=30):
        """Returns the line as it would be read."""
        line = line_of(text, left, top, size, direction)
        for char in line.chars:
            self.pen.text(char.box.centre, char.text, grey, font(size, direction == "vertical"), "mm")
        return line

    @property
    def page(self):
        grey = np.asarray(self.image)
        return PageImage(vips(self.image), grey, ink_mask(grey), "grey")

    def read(self, boxes, direction="vertical", rules=(), figures=(), again=False):
        """The texts from the right or the top, where the detector found these boxes."""
        strips = tuple(Strip.of(box, direction) for box in boxes)
        regions = Regions(size=SIZE, direction=direction, strips=strips, rules=tuple(rules), figures=figures)
        with borrowed_networks() as networks:
            context = Context(networks, direction=direction)
            transcript = ReadNewsprint().recognise(self.page, regions, context)
            transcript = RecheckNewsprint().rescore(self.page, transcript, context) if again else transcript
        return [line.text for line in sorted(transcript.lines, key=lambda line: line.box.along(direction).top)]


@pytest.mark.parametrize("is_found", [True, False])
def test_the_rule_under_a_tier_is_not_read(is_found):
    sheet = Sheet()
    boxes = [sheet.write(text, 500 - 40 * n, 100).box.grown(3) for n, text in enumerate(COLUMNS[:3])]
    sheet.pen.line([(100, 348), (600, 348)], 30, 3)
    rules = find_rules(sheet.page.ink, SIZE) if is_found else []
    assert sheet.read([box._replace(bottom=356) for box in boxes], rules=rules) == COLUMNS[:3]


def test_a_rule_too_pale_to_be_ink_is_found_and_type_is_not():
    sheet = Sheet()
    for n, text in enumerate(COLUMNS * 3):
        sheet.write(text, 500 - SIZE * n, 100)
    sheet.pen.line([(100, 400), (600, 400)], 205, 3)
    assert find_rules(sheet.page.ink, SIZE) == []
    assert Box.around(faint_rules(sheet.page.grey, SIZE, [])) == pytest.approx((100, 397, 600, 403), abs=4)


def test_corner_brackets_in_a_column_are_not_the_numeral():
    sheet = Sheet()
    first, last = sheet.write("商人說", 300, 100), sheet.write("品質甚佳", 300, 220)
    sheet.pen.line([(304, 203), (327, 203), (327, 212)], 30, 2)
    sheet.pen.line([(303, 348), (303, 357), (326, 357)], 30, 2)
    assert sheet.read([Box.around([first.box, last.box]).grown(3)._replace(bottom=364)]) == ["商人說「品質甚佳」"]


def test_a_headline_is_followed_to_its_ends():
    sheet = Sheet()
    box = sheet.write("春茶今日开市了", 100, 100, "horizontal", 64).box.grown(4)
    body = sheet.write("本年雨水充足新茶品质甚佳各地商人", 100, 300, "horizontal")
    found = [box._replace(left=box.left + 68, right=box.right - 68), body.box.grown(4)]
    assert sheet.read(found, "horizontal", again=True) == ["春茶今日开市了", body.text]


def test_a_line_is_not_followed_across_a_narrow_gutter():
    sheet = Sheet()
    lines = [
        sheet.write(text, left, 100, "horizontal") for text, left in (("本年雨水充足", 100), ("各地商人连日", 294))
    ]
    assert sheet.read([x.box.grown(3) for x in lines], "horizontal", again=True) == [x.text for x in lines]


def test_solid_columns_of_another_size_are_found_even_in_a_picture():
    sheet = Sheet()
    body = sheet.write(COLUMNS[0], 640, 100)
    for n, text in enumerate(COLUMNS[1:3]):
        sheet.write(text, 300 - 45 * n, 100, size=45)
    picture = Block(kind="picture", box=Box(100, 80, 500, 500))
    assert sheet.read([body.box.grown(3)], figures=(picture,), again=True) == COLUMNS[:3]


def test_a_label_that_is_half_reversed_is_read_whole():
    sheet = Sheet()
    sheet.pen.rectangle((100, 100, 242, 138), 30)
    sheet.pen.rectangle((100, 100, 345, 138), None, 30, 1)
    sheet.write("乡村振兴", 111, 104, "horizontal", grey=245)
    sheet.write("在路上", 248, 104, "horizontal")
    assert "".join(*sheet.read([Box(96, 96, 350, 142)], "horizontal")).replace(" ", "") == "乡村振兴在路上"


@pytest.mark.parametrize(
    ("rows", "wanted"),
    [
        (["科價", "學格", "製公", "造道"], {"科學製造", "價格公道"}),
        (["科學製造", "價格公道"], {"科學製造", "價格公道"}),
    ],
)
def test_a_grid_is_read_the_way_that_makes_words(rows, wanted):
    lines = [line_of(text, 100, 100 + 50 * n, SIZE, pitch=50) for n, text in enumerate(rows)]
    assert {line.text for line in in_columns(lines, [])} == wanted


def test_passages_follow_their_tiers():
    lines = [line_of(text, 500 - 40 * n, top, SIZE, "vertical") for top in (100, 360) for n, text in enumerate(COLUMNS)]
    assert passages(lines[::-1]) == [[3, 2, 1, 0], [7, 6, 5, 4]]


def chosen(stage, texts, misread, offers):
    """The second column's first character is read as `misread`."""
    sheet = Sheet()
    lines = [sheet.write(text, 500 - 40 * n, 100) for n, text in enumerate(texts)]
    char = lines[1].chars[0] = lines[1].chars[0].model_copy(update={"text": misread, "confidence": 0.6})
    known = {"size": SIZE, "direction": "vertical", "script": "traditional", "lines": lines}
    transcript = NewsprintTranscript(**known, offers=((char.box, offers),) if offers else ())
    return stage.rescore(sheet.page, transcript, None).lines[1].chars[0]


def test_a_doubtful_glyph_is_read_as_its_image_elsewhere():
    offers = ("翟", 0.6), ("瞿", 0.05)
    assert chosen(ChooseByGlyphs(), ["昨日", "瞿君", "姓瞿"], "翟", offers).text == "瞿"
    assert chosen(ChooseByGlyphs(), ["昨日", "瞿君", "姓王"], "翟", offers).text == "翟"


def test_a_word_runs_on_into_the_next_column():
    char = chosen(ChooseByGlyphs(), ["今晨各商店照常營", "業云"], "菜", (("菜", 0.6), ("業", 0.3)))
    assert (char.text, char.runners_up[0][0]) == ("業", "菜")
    assert char.confidence < 0.9


@pytest.mark.slow
def test_the_language_model_takes_only_what_the_ink_offers():
    try:
        verified_folder("bert-base-chinese")
    except BadInput:
        pytest.skip("run `chengpin models fetch bert-base-chinese`")
    texts = ["今晨各商店照常營", "業，市面已經恢復"]
    assert chosen(ChooseByPassage(), texts, "菜", (("菜", 0.6), ("業", 0.002))).text == "業"
    assert chosen(ChooseByPassage(), texts, "菜", (("菜", 0.6), ("業", 0.00001))).text == "菜"
