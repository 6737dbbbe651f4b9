"""Formulas, raised characters, readings and margin numbers, and what is set off from the prose."""

from chengpin.documents.book.finder import find_structure
from chengpin.documents.book.model import InlineFormula, OutlineEntry, Styled
from chengpin.records import Block, Box, Cell
from tests.helpers.typesetting import FULL, LEFT, MEASURE, SIZE, Setter, structure


def kinds(book):
    return [(paragraph.kind, paragraph.text) for paragraph in book.paragraphs() if paragraph.kind != "text"]


def test_a_formula_is_one_image_and_a_power_is_markup():
    book = structure(Setter().paragraph().line("若 x∈A∩B 成立，则面积为 5m^2 以上。", 2))
    formula, power = (span for span in book.spans() if isinstance(span, InlineFormula | Styled))
    assert (formula.text, power) == ("x∈A∩B", Styled(text="2", emphasis=("raised",)))
    assert 0 < formula.depth < 0.4 and 1 <= formula.height < 1.5


def test_pinyin_above_its_characters_is_ruby():
    page = Setter().paragraph()
    page.put("hé", LEFT + 2 * SIZE + 8, page.y, 20).put("shuǐ", LEFT + 3 * SIZE + 2, page.y, 20)
    page.y += 26
    book = structure(page.line("河水涨了三尺。", 2))
    assert [(span.text, span.ruby) for span in book.spans() if isinstance(span, Styled)] == [
        ("河", "hé"),
        ("水", "shuǐ"),
    ]
    assert list(book.paragraphs())[-1].text == "河水涨了三尺。"


def test_a_margin_number_stays_out_of_its_sentence():
    page = Setter().paragraph().paragraph().paragraph()
    page.put("47", LEFT + (MEASURE + 1) * SIZE, page.lines[4].box.top + 6, 28)
    assert not any("47" in paragraph.text for paragraph in structure(page).paragraphs())


def test_an_epigraph_with_its_credit_a_quotation_and_verse():
    page = Setter().heading("第一章 水").line("上善若水，水善利万物而不争。", 8).line("——老子", 18).paragraph()
    page.line(FULL[:20], 4).line(FULL[:22], 2).line(FULL[:22], 2).line("如此而已。", 2).paragraph()
    page.line("白日依山尽，黄河入海流。", 6).line("欲穷千里目，更上一层楼。", 6).paragraph()
    assert kinds(structure(page, Setter().paragraph().paragraph())) == [
        ("epigraph", "上善若水，水善利万物而不争。"),
        ("credit", "——老子"),
        ("quotation", f"{FULL[:20]}{FULL[:22]}{FULL[:22]}如此而已。"),
        ("verse", "白日依山尽，黄河入海流。\n欲穷千里目，更上一层楼。"),
    ]


def test_a_title_with_a_colon_opens_its_chapter():
    titles = ["第一章 起点", "第二章 改革：从计划经济到市场经济"]
    book = structure(*(Setter().heading(title, 52).paragraph() for title in titles))
    assert [(division.kind, division.title) for division in book.divisions] == [("chapter", title) for title in titles]


def test_bookmarks_in_the_other_script_leave_the_printed_headings():
    marks = [OutlineEntry(title=title, page=page) for page, title in enumerate(["镇上的桥", "东边的渡头"])]
    book = structure(*(Setter().heading(title).paragraph() for title in ("鎮上的橋", "東邊的渡頭")), bookmarks=marks)
    assert [division.title for division in book.divisions] == ["鎮上的橋", "東邊的渡頭"]


def with_table(setter, rows, **more):
    top, first, cells = setter.y, len(setter.lines), []
    for row, texts in enumerate(rows):
        for column, text in enumerate(texts):
            box = Box(LEFT + 400 * column, top + 70 * row, LEFT + 400 * (column + 1), top + 70 * (row + 1))
            cells.append(Cell(row=row, column=column, box=box, text=text, head=not row))
            setter.put(text, box.left + 20, box.top + 15)
    setter.y += 70 * len(rows) + 30
    whole = Box.around(cell.box for cell in cells)
    setter.figures.append(Block(kind="table", box=whole, lines=setter.lines[first:], grid=cells, **more))
    return setter


def test_a_table_goes_on_over_the_page_without_its_repeated_head():
    head = ["河名", "长度"]
    book = structure(
        with_table(Setter().paragraph(), [head, ["清水", "1 200"]]),
        with_table(Setter(), [head, ["白河", "35"]]).paragraph(),
    )
    (table,) = book.figures()
    assert [[cell.text for cell in row] for row in table.rows()] == [head, ["清水", "1 200"], ["白河", "35"]]


def test_a_table_with_an_unsure_grid_or_unread_ink_is_an_image():
    rows = [["河名", "长度"], ["清水", "12"]]
    unsure, blotted = with_table(Setter(), rows, unsure=True).page(), with_table(Setter(), rows).page()
    blotted.unread = [Box(700, 300, 780, 340)]
    for page in unsure, blotted:
        (table,) = find_structure([Setter().paragraph().page(), page]).figures()
        assert (table.kind, table.rows(), table.text.split()[-1]) == ("table", [], "12")
