"""Marks that the recogniser drops or miscounts, read from drawn pages."""

import pytest
from PIL import Image, ImageDraw

from chengpin.ocr.engines.decoding import Guess
from chengpin.ocr.engines.script import in_script, standard_form
from chengpin.ocr.layout.pairs import match_pairs
from chengpin_app.demo.drawing import Sheet, font
from tests.helpers.marks import LEADING, LEFT, PROSE, SIZE, TOP, read, rows_of, typeset
from tests.helpers.support import line_of


@pytest.mark.parametrize(
    "rows",
    [
        ["白杨是第二年种的^①，炉子^③来自镇上^⑨。", "黑板^⑬和粮仓^⑭^⑳都还在，公路^⑱通到山口^⑪。", "⑫已经重漆。"],
        ["她想了想——其实早就想好了——才说下去。", "他写的是‘回家’两个字……别的不会。", "……", "——这是一九六〇年的一天。"],
        ["车票在1958—1962年涨了一倍，共1114张。", "见第III章、第VIII章和第XIX章。"],
        ["“杨”读yáng，“旅”读lǚ，“绿”读lǜ。", "皮球píqiú　力气lìqi　西瓜xīguā"],
    ],
    ids=["circled", "dashes", "narrow", "pinyin"],
)
def test_what_is_printed_is_read(rows):
    found = "/".join(rows_of(read(typeset(rows)))).replace("Ⅲ", "III").replace("Ⅷ", "VIII")
    assert found == "/".join(rows).replace("^", "").replace("　", "")


@pytest.mark.parametrize("height", [0.36, 0.06], ids=["centred", "on the baseline"])
def test_a_leader_of_any_length_keeps_its_number(height):
    entries = [("前言", "1"), ("第一章", "11"), ("一、白杨", "17"), ("后记", "111")]
    page, face = typeset([title for title, _ in entries]), font(SIZE, False)
    pen = ImageDraw.Draw(page)
    for row, (title, number) in enumerate(entries):
        y = TOP + row * LEADING
        pen.text((1200, y), number, 20, face, anchor="rs")
        for x in range(LEFT + SIZE * len(title) + 16, round(1185 - face.getlength(number)), 15):
            pen.ellipse((x, y - SIZE * height - 2, x + 4, y - SIZE * height + 2), 20)
    assert rows_of(read(page)) == [f"{title}……{number}" for title, number in entries]


def column_with_note(numeral):
    sheet = Sheet(600, 1100, 100, vertical=True)
    sheet.line("其餘多流寓　　有軍民匠戶之屬")
    sheet.line("國家稽古定制以版籍覈天下丁甲")
    x, y = 600 - 100 - 22, 100 + 6 * 46
    sheet.pen.text((x, y), numeral, sheet.ink, font(28, True), anchor="mm")
    for way in (-1, 1):
        ends, bar = y + way * 23, y + way * 30
        sheet.pen.line([(x - 18, ends), (x - 12, bar), (x + 12, bar), (x + 18, ends)], sheet.ink, 3)
    return sheet.image


@pytest.mark.parametrize("numeral", "一三四")
def test_a_note_mark_in_a_column_keeps_its_brackets(numeral):
    assert rows_of(read(column_with_note(numeral)))[0] == f"其餘多流寓〔{numeral}〕有軍民匠戶之屬"


def test_variants_stay_as_printed_unless_the_job_wants_standard_forms():
    rows = ["吴國的黄河兩岸，物産豐富，人口衆多。", "縣内十八户，每年繳納秋税，從無拖欠。"]
    assert rows_of(read(typeset(rows))) == rows
    standard = ["吳國的黃河兩岸，物產豐富，人口眾多。", "縣內十八戶，每年繳納秋稅，從無拖欠。"]
    assert rows_of(read(typeset(rows), forms="standard")) == standard


@pytest.mark.parametrize(("char", "script"), [("吴", "traditional"), ("爲", "simplified"), ("昇", "simplified")])
def test_the_script_makes_up_no_form(char, script):
    guess = Guess(0, [(char, 0.6), ("是", 0.3)])
    assert in_script(guess, script).candidates == guess.candidates
    assert standard_form(char, script) != char


def test_a_form_that_the_script_changes_stays_doubtful():
    changed = in_script(Guess(0, [("国", 0.8), ("國", 0.2)]), "traditional")
    assert (changed.text, changed.confidence < 0.8) == ("國", True)


@pytest.mark.parametrize(
    ("read_as", "wanted"),
    [
        (["见（上册", "第3页)"], "见（上册第3页）"),
        (["注[一〕"], "注[一]"),
        (["他说'好'"], "他说‘好’"),
        (["长5'的杆"], "长5'的杆"),
    ],
)
def test_a_pair_has_one_width_and_kind(read_as, wanted):
    lines = [line_of(text, 0, 50 * row) for row, text in enumerate(read_as)]
    before = [char for line in lines for char in line.chars]
    match_pairs(lines)
    assert ("".join(line.text for line in lines), "".join(char.text for char in before)) == (wanted, "".join(read_as))


def test_a_margin_number_is_a_line_of_its_own():
    page = typeset(PROSE + PROSE[:1])
    ImageDraw.Draw(page).text((LEFT - 22, TOP + LEADING), "130", 20, font(28, False), anchor="rs")
    assert rows_of(read(page)) == [PROSE[0], "130", *PROSE[1:], PROSE[0]]


@pytest.mark.parametrize("angle", [90, -90])
@pytest.mark.parametrize("above", [PROSE[:3], ["第二章山脚下的小学"]], ids=["prose", "a running head"])
def test_a_table_on_its_side_is_read_by_its_rows_in_a_page_that_stays_upright(angle, above):
    cells = [["班级", "男生", "女生"], ["一年级", "16", "9"], ["二年级", "8", "11"], ["三年级", "6", "10"]]
    table = Image.new("L", (830, 510), 255)
    pen = ImageDraw.Draw(table)
    pen.text((410, 40), "各班人数统计表", 20, font(38, False), anchor="mm")
    for row, texts in enumerate(cells):
        for column, text in enumerate(texts):
            pen.text((140 + column * 270, 150 + row * 100), text, 20, font(38, False), anchor="mm")
            pen.rectangle((5 + column * 270, 100 + row * 100, 277 + column * 270, 202 + row * 100), outline=20, width=3)
    picture = typeset(above, height=1500)
    picture.paste(table.rotate(angle, expand=True), (400, 500))
    page = read(picture)
    assert rows_of(page) == [*above, "各班人数统计表", *map("".join, cells)]
    assert (page.geometry.quarter_turns, page.direction, page.blocks[-1].cells) == (0, "horizontal", cells)
    assert {line.turns for line in page.blocks[-1].lines} == {3 if angle == 90 else 1}


def test_a_lone_dash_after_a_gap_is_not_made_a_pair():
    picture = typeset(["他们就是商界名流　　这些孩子终于看到"])
    ImageDraw.Draw(picture).line((LEFT + 9 * SIZE, TOP - 16, LEFT + 10 * SIZE - 2, TOP - 16), 20, 2)
    assert rows_of(read(picture)) == ["他们就是商界名流—这些孩子终于看到"]
