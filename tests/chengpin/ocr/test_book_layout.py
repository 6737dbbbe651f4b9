"""Tables, emphasis and insets, read from drawn pages."""

from itertools import groupby

import numpy as np
import pytest
from PIL import Image

from chengpin.core.errors import BadInput
from chengpin.models import verified_folder
from chengpin.ocr.engines.ornaments import is_ornament
from chengpin.ocr.pipeline import read_frame
from chengpin.ocr.profiles.choice import departure
from chengpin.ocr.settings import PageSettings
from chengpin.records import rows_of
from chengpin_app.demo.drawing import Sheet, font, landscape, scanned
from tests.helpers.support import frame, line_of
from tests.helpers.tables import ROWS, draw_table
from tests.helpers.typesetting import PROSE


def read(image, **settings):
    return read_frame(frame(scanned(image, 1, skew=0.3)), PageSettings(**settings))[0]


def sheet_with_prose(height=1200):
    sheet = Sheet(width=1400, height=height, margin=100, traditional=False)
    sheet.paragraphs([PROSE + "。"], 40)
    return sheet


@pytest.mark.parametrize("style", ["frame", "open sides", "three rules", "tints", "no rules", "sideways"])
def test_a_table_has_its_cells_however_it_is_ruled(style):
    sheet = sheet_with_prose(1700 if style == "sideways" else 1200)
    table = draw_table("three rules" if style == "sideways" else style)
    table = table.transpose(Image.Transpose.ROTATE_90) if style == "sideways" else table
    sheet.image.paste(table, (200, round(sheet.position) + 30))
    sheet.skip(table.height + 80)
    sheet.paragraphs([PROSE + "。"], 40)
    (found,) = (block for block in read(sheet.image).blocks if block.kind == "table")
    assert ([[cell.text for cell in row] for row in rows_of(found.grid)], found.unsure) == (ROWS, False)


def marked(page):
    runs = groupby((char for line in page.lines() for char in line.chars), lambda char: char.emphasis)
    return [(*emphasis, "".join(char.text for char in run)) for emphasis, run in runs if emphasis]


def boxes_of(sheet, words):
    start = sheet.text.index(words)
    return [box for _, box in sheet.chars[start : start + len(words)]]


def test_bold_type_and_dots_under_a_row():
    sheet = sheet_with_prose(700)
    sheet.paragraphs(["春天河水涨了三尺，渡船照常开行，船上装的是新收的茶叶和竹器。"], 40)
    for char, box in zip("渡船照常", boxes_of(sheet, "渡船照常"), strict=True):
        sheet.pen.rectangle(box.grown(1), sheet.paper)
        sheet.pen.text(box.centre, char, sheet.ink, font(38, False, True), anchor="mm", stroke_width=1)
    foot = max(box.bottom for box in boxes_of(sheet, "绕过镇子"))
    for box in boxes_of(sheet, "绕过镇子"):
        sheet.pen.circle((box.centre[0], foot + 10), 3.5, sheet.ink)
    assert marked(read(sheet.image)) == [("dotted", "绕过镇子"), ("bold", "渡船照常")]


def test_straight_and_wavy_lines_beside_a_column():
    sheet = Sheet(width=600, height=1100, margin=100, vertical=True)
    for text in ("泗州有水母廟又有水母井世謂龍母", "案漢書地理志不載其事後人所增也", "土人至今歲時祭之不絕云其說甚怪"):
        sheet.line(text, 48)
    for words, swing in (("泗州", 0), ("漢書地理志", 3)):
        boxes = boxes_of(sheet, words)
        left, along = min(box.left for box in boxes) - 9, np.arange(boxes[0].top, boxes[-1].bottom)
        sheet.pen.line(list(zip(left + swing * np.sin(along / 2.5), along, strict=True)), sheet.ink, 2)
    assert marked(read(sheet.image)) == [("name", "泗州"), ("title", "漢書地理志")]


def test_a_caption_is_kept_from_the_text_that_flows_around_it():
    sheet = sheet_with_prose(1400)
    top = round(sheet.position)
    sheet.image.paste(landscape(560, 330, 1), (100, top))
    sheet.pen.text((380, top + 370), "从北山上看到的镇子和渡口全景", sheet.ink, font(36, False), anchor="mm")
    for row in range(6):
        sheet.line(PROSE[5 * row :][:15], 40, indent=600)
    for row in range(4):
        sheet.line(PROSE[row:][:30], 40)
    page = read(sheet.image)
    assert [block.text for block in page.blocks if block.label] == ["从北山上看到的镇子和渡口全景\n"]
    assert page.text.count("全景") == 1 and PROSE[25:40] in page.text.splitlines()


def test_the_layout_model_names_regions_and_changes_no_text():
    try:
        folder = verified_folder("pp-layout-cdla")
    except BadInput:
        pytest.skip("run `chengpin models fetch pp-layout-cdla --from FOLDER`")
    sheet = Sheet(width=1400, height=2000, margin=100, traditional=False)
    sheet.line("第三章　河流与渡口", 30, centred=True)
    sheet.pen.line((100, 145, 1300, 145), sheet.ink, 2)
    sheet.skip(40)
    sheet.paragraphs([PROSE * 3 + "。"] * 2, 36)
    sheet.line("表 3-1　各河的长度", 30, centred=True)
    sheet.image.paste(table := draw_table("three rules"), (200, round(sheet.position)))
    sheet.skip(table.height + 50)
    sheet.paragraphs([PROSE * 3 + "。"], 36)
    plain, labelled = read(sheet.image), read(sheet.image, layout_model=str(folder))
    names = {block.label.name: block.text for block in labelled.blocks if block.label}
    assert "各河的长度" in names["caption"] and labelled.text.split() == plain.text.split()
    assert (
        departure(PageSettings(layout_model=str(folder)))
        == departure(PageSettings(layout_model="pp-layout-cdla"))
        != ""
    )


def test_a_folder_without_a_layout_model_is_named(tmp_path):
    with pytest.raises(BadInput, match="exactly one"):
        departure(PageSettings(layout_model=str(tmp_path)))
    (tmp_path / "a.onnx").write_text("no model")
    with pytest.raises(BadInput, match=r"(?s)a\.onnx.*PicoDet"):
        departure(PageSettings(layout_model=str(tmp_path)))


def test_a_heavy_character_that_stands_alone_is_no_ornament():
    grey = np.full((100, 100), 255, np.uint8)
    grey[30:70, 30:70] = 0
    lines = [line_of(text, 30, 30) for text in "言言口"]
    lines[1].chars[0].confidence = 0.5
    assert [is_ornament(grey, line) for line in lines] == [False, True, True]
