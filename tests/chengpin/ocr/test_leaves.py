"""The guji profile, on drawn leaves and on real ones."""

import numpy as np
import pytest
from PIL import Image, ImageDraw

from chengpin.imaging.ink import grey_pixels, ink_mask, reduced
from chengpin.intake.scans import decode
from chengpin.ocr.pipeline import read_frame
from chengpin.ocr.profiles.guji.design import find_design
from chengpin.ocr.profiles.guji.glyphs import GlyphReader
from chengpin.ocr.profiles.guji.marks import Marks
from chengpin.ocr.settings import PageSettings
from chengpin.records import Box, Char
from chengpin_app.demo.drawing import INK, PAPER, font, scanned
from chengpin_app.demo.woodblock import Block
from tests.helpers.support import frame, scan_file

GUJI = PageSettings(profile="guji", upright=False)
COLUMNS = ["天地玄黃宇宙洪荒", "日月盈昃辰宿列張", "寒來暑往秋收冬藏", "雲騰致雨露結為霜"]


def block_of(texts=COLUMNS, **options):
    block = Block(**{"columns": 3, "rows": 8, **options})
    if block.style != "none":
        block.centre("千文", "三")
    for index, text in enumerate(texts):
        block.column(index, text)
    return block


def read(image):
    return read_frame(frame(scanned(image, 1, skew=0.8)), GUJI)


@pytest.mark.parametrize("style", ["四周单边", "四周双边", "左右双边"])
def test_the_frame_is_measured(style):
    block = block_of(style=style)
    leaf = find_design(Marks.of(ink_mask(np.asarray(block.image.convert("L"))))).leaf
    assert (leaf.style, leaf.right_columns, len(leaf.columns), len(leaf.fishtails)) == (style, 3, 6, 1)
    assert (leaf.outer_weight, leaf.rule_weight, leaf.rules) == (6, 2, [True] * 6)
    assert leaf.gaps[0] == (0 if style == "四周单边" else 6)


def test_a_rule_that_is_not_drawn():
    block = block_of()
    lane = block.lane(0)
    block.pen.rectangle((lane.left - 2, lane.top + 6, lane.left + 2, lane.bottom - 6), PAPER)
    leaf = find_design(Marks.of(ink_mask(np.asarray(block.image.convert("L"))))).leaf
    assert leaf.rules == [False, True, True, True, True, True]


def test_notes_marks_and_ornaments():
    block = block_of(["天地(天色深/地色和)宇宙洪", "日月●[音義]列{注}張", "", "寒來暑往秋收"])
    block.column(2, "人皇始制文字", row=-1)
    block.seal(4, 5)
    lane = block.lane(3)
    block.pen.ellipse((lane.right - 15, lane.top + 110, lane.right - 5, lane.top + 120), None, INK, 2)
    block.pen.text((120, 30), "此處有脫文", INK, font(36, True, True))
    (page,) = read(block.image)
    lines = [(line.text, line.column, line.small) for line in page.lines()]
    assert lines[:4] == [("天地", 0, False), ("天色深", 0, True), ("地色和", 0, True), ("宇宙洪", 0, False)]
    assert [line[0] for line in lines[4:]] == ["日月〓音義列注張", "人皇始制文字", "寒來。暑往秋收", "此處有脫文"]
    special = [
        (c.text, c.illegible or c.ornament) for line in page.lines() for c in line.chars if c.illegible or c.ornament
    ]
    assert special == [("〓", "blur"), ("音", "boxed"), ("義", "boxed"), ("注", "reversed")]
    assert (len(page.leaf.raised), len(page.leaf.red_marks)) == (1, 1)
    assert [block.label.name for block in page.blocks if block.kind == "picture"] == ["seal"]
    assert [line.text for line in page.leaf.centre_text] == ["千文", "三"]


@pytest.mark.parametrize(("shade", "reason"), [(20, "gaiji"), (170, "blur")])
def test_an_unknown_character_is_not_guessed(shade, reason):
    picture = Image.new("L", (60, 60), 255)
    ImageDraw.Draw(picture).text((30, 30), "林", shade, font(56, True), anchor="mm")
    grey = np.asarray(picture)
    doubtful = Char(text="材", box=Box(2, 2, 58, 58), confidence=0.1)
    char = GlyphReader(None, "traditional").settled(doubtful, grey, (grey < 220).view(np.uint8))
    assert (char.text, char.illegible, char.runners_up) == ("〓", reason, [("材", 0.1)])


def test_a_leaf_without_a_frame():
    (page,) = read(block_of(COLUMNS[:3], style="none").image)
    assert page.leaf.style == "none" and page.text.split() == COLUMNS[:3]


def test_two_leaves_on_a_sheet_and_an_opening():
    first, second = block_of(COLUMNS[:1]).image, block_of(COLUMNS[2:3]).image
    for pictures in (np.vstack([first, second]), np.hstack([second, first])):
        assert [page.text.strip() for page in read(Image.fromarray(pictures))] == [COLUMNS[0], COLUMNS[2]]


@pytest.mark.parametrize(
    ("name", "sides"), [("zongmu/01.png", (9, 0)), ("zongmu/02.png", (0, 9)), ("whole-leaves/02.png", (9, 9))]
)
def test_real_grids(corpus, name, sides):
    grey, _ = reduced(grey_pixels(decode(scan_file(corpus / "guji" / name), 0).image), 2200)
    leaf = find_design(Marks.of(ink_mask(grey))).leaf
    assert (leaf.right_columns, len(leaf.columns) - leaf.right_columns) == sides and leaf.fishtails


RED = (205, 50, 45)


def test_red_writing_is_read_in_its_place():
    block = block_of(["天地玄黃　宙洪荒", COLUMNS[1]])
    lane = block.lane(0)
    block.pen.text((lane.centre[0], lane.top + 12 + 4.5 * block.step), "宇", RED, font(50, True, True), anchor="mm")
    block.pen.text((120, 30), "此處有脫文", RED, font(36, True, True))
    (page,) = read(block.image)
    assert page.text.split() == [*COLUMNS[:2], "此處有脫文"]


@pytest.mark.parametrize("ink", [INK, RED])
def test_writing_between_two_columns(ink):
    block = block_of(COLUMNS[:1])
    for row, char in enumerate("作元"):
        place = block.lane(1).left, block.area.top + 150 + 36 * row
        block.pen.text(place, char, ink, font(34, True, True), anchor="mm", stroke_width=1)
    (page,) = read(block.image)
    assert page.text.split()[0] == COLUMNS[0] and len(page.text.split()) + len(page.queries) == 2


def test_a_rare_character_that_parts_in_the_middle_is_no_note():
    (page,) = read(block_of(["天地銅黃宇知洪駰", COLUMNS[1]]).image)
    assert [(line.text, line.small) for line in page.lines()] == [("天地銅黃宇知洪駰", False), (COLUMNS[1], False)]


@pytest.fixture(scope="module")
def real(corpus):
    def pages(name):
        return read_frame(decode(scan_file(corpus / name), 0), GUJI)

    return pages


def seals(page):
    return [block.box for block in page.blocks if block.label and block.label.name == "seal"]


def test_red_and_black_seals_red_text_and_pale_rules(real):
    left, right = sorted(real("guji/shiji_colour_spread.jpg"), key=lambda page: len(page.text))
    assert right.text.split()[:2] == ["史記集解序", "裴駰"] and len(seals(right)) == 4
    assert right.leaf.rules == [True] * 12
    assert left.text.split()[:3] == [
        "史記一百二十七卷日者列傳第六十七",
        "史記一百二十八卷龜策列傳第六十八",
        "史記一百二十九卷貨殖列傳第六十九",
    ]
    assert "〓" not in left.text and len(seals(left)) == 1
    pointed_at = [found.box for found in (*left.queries, *left.lines()) if found.box.height < 100]
    for x in (820, 905, 980, 1052):  # the small red 第六 and 第七 beside each column
        assert any(box.holds(Box(x, 745, x, 745)) for box in pointed_at)


def test_a_seal_that_a_threshold_has_crumbled(real):
    (page,) = real("guji/jianming-mulu/v01_023.jpg")
    assert len(seals(page)) == 1 and page.text.count("〓") < 6 and "子夏易傳十一卷" in page.text.split()


def test_a_manuscript(real):
    (first,), (fifth,) = real("guji/whole-leaves/01.png"), real("guji/whole-leaves/05.png")
    assert [line.text for line in first.lines() if line.small and line.column == 0] == ["同治癸亥刻本"]
    assert "藍李二逆、盤踞川南、" in first.text and "〓〓〓〓" in first.text
    assert "道光十一年" in fifth.text


def test_no_small_character_vanishes(real):
    (page,) = real("guji/jianming-mulu/v01_024.jpg")
    assert "謙沖" in page.text.replace("冲", "沖") and "所引" in page.text.split("散佚")[1]


def test_a_title_squeezed_beside_the_first_column(real):
    (page,) = real("scored/koreana/GL_924_2_5.jpg")
    title, first, *_ = page.lines()
    assert title.small and "磨卷中" in title.text and first.text.startswith("比丘")


@pytest.mark.parametrize(("name", "levels"), [("shiji_dense_notes.jpg", 0), ("table_qizheng_tuibu.png", 8)])
def test_worn_level_lines(corpus, name, levels):
    leaf = find_design(Marks.of(ink_mask(grey_pixels(decode(scan_file(corpus / "guji" / name), 0).image)))).leaf
    assert leaf.style == "四周双边" and len(leaf.strokes) == levels
    assert all(stroke.width > 0.85 * leaf.frame.width for stroke in leaf.strokes)
