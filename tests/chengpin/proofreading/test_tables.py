"""A person's changes to a table's grid."""

import pytest

from chengpin.proofreading.edits import SetGrid
from chengpin.proofreading.overlay import corrected
from chengpin.proofreading.tables import changed_grid
from chengpin.records import Block, Box, Cell, rows_of
from tests.helpers.desk import correction
from tests.helpers.support import line_of, page_of

WHOLE = Box(100, 100, 500, 300)


def page_with_table():
    texts = {(0, 0): "甲乙", (0, 1): "丙", (1, 0): "丁戊", (1, 1): "己"}
    boxes = {at: Box(100 + 200 * at[1], 100 + 100 * at[0], 300 + 200 * at[1], 200 + 100 * at[0]) for at in texts}
    cells = [Cell(row=at[0], column=at[1], box=boxes[at], text=text) for at, text in texts.items()]
    page = page_of([])
    lines = [line_of(cell.text, cell.box.left + 60, cell.box.top + 30) for cell in cells]
    page.blocks = [Block(kind="table", box=WHOLE, lines=lines, grid=cells, unsure=True)]
    return page


def after(*changes):
    page = page_with_table()
    for change, box in changes:
        edit = SetGrid(box=WHOLE, cells=changed_grid(page.blocks[0].grid, 0, change, Box(*box)))
        page = corrected([page], [correction(page, 1, edit)])[0].page
    (table,) = page.blocks
    assert not table.unsure and sum(cell.box.area for cell in table.grid) == WHOLE.area
    return [[cell.text + "→" * (cell.column_span - 1) + "*" * cell.head for cell in row] for row in rows_of(table.grid)]


TOP, FIRST = (150, 120, 450, 180), (196, 120, 204, 128)


@pytest.mark.parametrize(
    ("changes", "rows"),
    [
        ([("confirm", TOP)], [["甲乙", "丙"], ["丁戊", "己"]]),
        ([("cut-column", FIRST)], [["甲", "乙", "丙"], ["丁", "戊", "己"]]),
        ([("cut-row", (150, 186, 158, 194))], [["甲乙", "丙"], ["", ""], ["丁戊", "己"]]),
        ([("join", TOP), ("head", TOP)], [["甲乙丙→*"], ["丁戊", "己"]]),
        ([("join", TOP), ("cut-column", FIRST)], [["甲乙丙→→"], ["丁", "戊", "己"]]),
        ([("join", TOP), ("part", FIRST)], [["甲乙", "丙"], ["丁戊", "己"]]),
        ([("join-columns", TOP)], [["甲乙丙"], ["丁戊己"]]),
        ([("join-rows", (150, 120, 160, 280))], [["甲乙丁戊", "丙己"]]),
    ],
)
def test_the_cells_tile_the_table_and_take_the_text_that_lies_in_them(changes, rows):
    assert after(*changes) == rows


def test_a_table_on_its_side_is_cut_along_its_own_rows():
    cells = [cell.model_copy(update={"box": cell.box.turned(1)}) for cell in page_with_table().blocks[0].grid]
    cut = changed_grid(cells, 1, "cut-column", Box(*FIRST).turned(1))
    assert [cell.box for cell in rows_of(cut)[0]] == [
        Box(a, 100, b, 200).turned(1) for a, b in ((100, 200), (200, 300), (300, 500))
    ]
