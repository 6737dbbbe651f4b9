"""Edits laid over the page that they were made on, and over another reading of it."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from chengpin.core.errors import BadInput
from chengpin.proofreading.edits import AddLine, Reframe, Restyle, SetRole, Style
from chengpin.proofreading.keying import as_ids, as_typed, line_edits
from chengpin.proofreading.overlay import corrected
from chengpin.proofreading.places import carried, with_boxes
from chengpin.records import Block, Box, Cell, Geometry, Leaf, Point, Role
from tests.helpers.desk import correction
from tests.helpers.support import line_of, page_of


def page(*texts, **options):
    return page_of([line_of(text, 100, 100 + 60 * row, **options) for row, text in enumerate(texts)])


def retyped(old, text, number=1, line=0):
    return correction(old, number, *line_edits(old, old.every_line()[line], text))


def over(read, *log):
    return corrected([read], log)[0]


@settings(max_examples=150, deadline=None)
@given(
    st.lists(st.text("甲乙丙a，", min_size=1, max_size=7), min_size=2, max_size=4),
    st.sampled_from(["horizontal", "vertical"]),
)
def test_a_line_reads_as_it_was_last_typed(texts, direction):
    read = now = page_of([line_of(texts[0], 300, 300, direction=direction)])
    log = []
    for number, text in enumerate(texts[1:], 1):
        log.append(retyped(now, text, number))
        result = over(read, *log)
        now = result.page
        assert (now.text, result.unfit) == (f"{text}\n", [])
        assert all(char.box.area > 0 for char in now.every_line()[0].chars)
    assert read.text == f"{texts[0]}\n"


def test_undoing_and_redoing():
    read = page("天地玄黄")
    log = [retyped(read, "天地元黄"), correction(read, 2, undoes=1), correction(read, 3, undoes=2)]
    assert [over(read, *log[:count]).page.text for count in (1, 2, 3)] == ["天地元黄\n", "天地玄黄\n", "天地元黄\n"]
    assert over(read, *log[:2]).page == read


def test_a_correction_follows_its_ink_to_a_page_cut_otherwise():
    old = page("自己经过", "第二行")
    geometry = old.geometry.model_copy(update={"rotation": 1.5, "crop": Box(50, 70, 880, 1150)})
    new = with_boxes(page("自巳经过", "第二行"), lambda box: carried(box, old.geometry, geometry))
    new.geometry = geometry
    result = over(new, retyped(old, "自已经过了"))
    assert (result.page.text, result.unfit) == ("自已经过了\n\n第二行\n", [])


@pytest.mark.parametrize(
    ("reading", "text", "fits"), [("甲乙丙丁", "甲乙丙丁", True), ("甲己丙丁", "甲己丙丁", False), ("甲", "甲", False)]
)
def test_what_was_added_is_not_added_twice(reading, text, fits):
    old = page("甲乙丙丁")
    del old.blocks[0].lines[0].chars[1]
    result = over(page(reading), retyped(old, "甲乙丙丁"))
    assert (result.page.text, not result.unfit) == (f"{text}\n", fits)


def test_a_character_that_is_no_longer_there_is_reported():
    entry = retyped(page("甲乙丙丁"), "甲乙丙戊")
    result = over(page("甲乙"), entry)
    assert (result.page.text, result.unfit) == ("甲乙\n", [entry])


def test_each_page_of_a_spread_gets_its_own():
    halves = [page("左边的字"), page("右边的字")]
    for half, left in zip(halves, (0, 900), strict=True):
        part = Box(left, 0, left + 900, 1200)
        half.geometry = Geometry(scan_size=(1800, 1200), part=part, crop=Box(0, 0, 900, 1200))
    sides = corrected(halves, [retyped(halves[1], "右面的字")])
    assert [side.page.text for side in sides] == ["左边的字\n", "右面的字\n"]


def test_a_line_is_added_in_its_turn_and_settles_unread_ink():
    read = page("第一行字", "第二行字", "第三行字")
    lost = read.blocks.pop(1).box
    read.unread = [lost, Box(100, 900, 400, 940)]
    entry = correction(read, 1, AddLine(box=lost, text="补上的字", direction="horizontal"))
    result = over(read, entry).page
    assert ([line.text for line in result.lines()], result.unread) == (
        ["第一行字", "补上的字", "第三行字"],
        read.unread[1:],
    )
    assert over(page("第一行字", "补上的字"), entry).page.text.count("补") == 1
    assert over(page("第一行字", "别的文字"), entry).unfit == [entry]


def test_an_emptied_line_goes():
    read = page("正文", "污点")
    entry = retyped(read, "", line=1)
    assert len(over(read, entry).page.blocks) == 1
    assert over(page("正文"), entry).unfit == []


@pytest.mark.parametrize(("second", "cells"), [("数量", [["名你", "数量"]]), ("名称", [])])
def test_a_tables_cells_follow_or_go(second, cells):
    lines = [line_of("名称", 100, 100), line_of(second, 400, 100)]
    read = page_of([])
    read.blocks = [Block(kind="table", box=Box(80, 80, 600, 160), lines=lines, cells=[["名称", second]])]
    assert over(read, retyped(read, "名你")).page.blocks[0].cells == cells


def gridded():
    read, lines = page_of([]), [line_of("名称", 100, 100), line_of("名称", 400, 100)]
    grid = [
        Cell(row=0, column=0, column_span=2, box=Box(80, 80, 380, 160), text="名称"),
        Cell(row=0, column=2, box=Box(380, 80, 600, 160), text="名 称"),
    ]
    polygon = [Point(80, 80), Point(600, 80), Point(600, 160)]
    read.blocks = [Block(kind="table", box=Box(80, 80, 600, 160), lines=lines, grid=grid, polygon=polygon)]
    return read


@pytest.mark.parametrize("text", ["名你", "名", "名称表"])
def test_a_cell_of_a_grid_follows_its_characters_and_the_others_stay(text):
    read = gridded()
    marked = correction(read, 1, SetRole(box=Box(70, 70, 610, 170), role=Role(name="table")))
    first, second = over(read, marked, retyped(read, text, 2)).page.blocks[0].grid
    assert (first.text, first.column_span, second) == (text, 2, read.blocks[0].grid[1])


def test_cropping_moves_polygons_and_cells():
    read = gridded()
    crop = read.geometry.model_copy(update={"crop": Box(30, 50, 800, 1000)})
    (table,) = over(read, correction(read, 1, Reframe(box=Box(0, 0, 900, 1200), geometry=crop))).page.blocks
    assert table.polygon == [(50, 30), (570, 30), (570, 110)] and table.grid[0].box == (50, 30, 350, 110)


def test_cropping_moves_the_text_and_later_edits_outlive_its_undoing():
    read = page("甲乙丙丁")
    crop = read.geometry.model_copy(update={"crop": Box(140, 50, 800, 1000)})
    log = [correction(read, 1, Reframe(box=Box(0, 0, 900, 1200), geometry=crop))]
    cropped = over(read, *log).page
    assert (cropped.text, cropped.width, cropped.blocks[0].box[:2]) == ("乙丙丁\n", 660, (2, 52))
    log += [retyped(cropped, "乙炳丁", 2), correction(cropped, 3, undoes=1)]
    assert over(read, *log).page.text == "甲乙炳丁\n"


@pytest.mark.parametrize("turns", range(4))
def test_a_point_comes_back_from_the_scan(turns):
    part = Box(40, 0, 500, 600)
    geometry = Geometry(scan_size=(700, 900), quarter_turns=turns, part=part, rotation=-3, crop=Box(9, 7, 400, 500))
    assert geometry.from_scan(*geometry.to_scan(31, 77)) == pytest.approx((31, 77))


def test_two_small_characters_that_were_read_as_one_large():
    column = line_of("天明地", 100, 100, 80, "vertical").model_copy(update={"column": 0})
    read = page_of([column])
    read.direction, read.leaf = "vertical", Leaf(frame=Box(90, 90, 190, 500), columns=[Box(95, 90, 185, 500)])
    right = Style(place=Box(142, 190, 178, 250), small=True)
    log = [
        correction(read, 1, Restyle(box=column.chars[1].box, text="明", style=right)),
        correction(read, 2, AddLine(box=Box(102, 186, 138, 246), text="日", direction="vertical")),
    ]
    lines = over(read, *log).page.lines()
    assert [(line.text, line.small) for line in lines] == [("天", False), ("明", True), ("日", True), ("地", False)]


@pytest.mark.parametrize("shifts", [(-12, 12), (12, -12), (0, 0)])
def test_characters_that_are_marked_small_keep_their_order(shifts):
    column = line_of("天日月地", 110, 100, 60, "vertical").model_copy(update={"column": 0})
    for char, shift in zip(column.chars[1:3], shifts, strict=True):
        char.box = char.box.grown(-12)._replace(left=125 + shift, right=155 + shift)
    read = page_of([column])
    read.direction, read.leaf = "vertical", Leaf(frame=Box(90, 90, 190, 500), columns=[Box(95, 90, 185, 500)])
    edits = [Restyle(box=char.box, text=char.text, style=Style(small=True)) for char in column.chars[1:3]]
    lines = list(over(read, correction(read, 1, *edits)).page.lines())
    assert [(char.text, line.small) for line in lines for char in line.chars] == list(
        zip("天日月地", [0, 1, 1, 0], strict=True)
    )


def test_text_becomes_a_picture_and_back():
    read = page("上文", "图里的字", "下文")
    box = read.blocks[1].box.grown(8)
    log = [correction(read, 1, SetRole(box=box, role=Role(name="picture")))]
    assert [block.kind for block in over(read, *log).page.blocks] == ["text", "picture", "text"]
    log.append(correction(read, 2, SetRole(box=box, role=Role(name="paragraph"))))
    result = over(read, *log).page
    assert ({block.kind for block in result.blocks}, result.text) == ({"text"}, read.text)


@pytest.mark.parametrize(
    ("typed", "kept"),
    [("\ufeff甲\u200b乙\x00", "甲乙"), ("甲\u3000乙\r\n丙", "甲 乙 丙"), ("e\u0301", "é"), ("\uf900𠮷", "\uf900𠮷")],
)
def test_what_is_typed(typed, kept):
    assert as_typed(typed) == kept


@pytest.mark.parametrize(
    ("read", "typed"), [(as_typed, "葛\U000e0100"), (as_ids, "⿰木"), (as_ids, "⿰木寸寸"), (as_ids, "木")]
)
def test_what_cannot_be_kept_is_refused(read, typed):
    with pytest.raises(BadInput):
        read(typed)


def test_a_nested_ids():
    assert as_ids("⿱ 艹⿲彳山亍") == "⿱艹⿲彳山亍"
