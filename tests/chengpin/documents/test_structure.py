import pytest

from chengpin.documents.book.model import Figure, NoteMark, OutlineEntry, PageStart
from chengpin.documents.book.parameters import DEFAULTS
from tests.helpers.typesetting import FULL, PROSE, Setter, structure


def outline(book):
    return [(depth, division.kind, division.title, division.page) for depth, division in book.walk()]


def texts(book, kind=None):
    return [paragraph.text for paragraph in book.paragraphs() if kind in (None, paragraph.kind)]


def test_the_contents_give_levels_that_the_body_does_not_show():
    contents = Setter().heading("目 录").entry("前言", 1).entry("山里的水", 2).entry("源头", 2, 1).entry("支流", 3, 1)
    contents.entry("小溪", 3, 2).entry("镇上的桥", 4).entry("缺了的一章", 90).entry("参考文献", 5)
    book = structure(
        contents,
        Setter(folio=1).heading("前言", 40).paragraph(),
        Setter(folio=2).heading("山里的水", 40).paragraph().line("支流").heading("源头", 40).paragraph(),
        Setter(folio=3).heading("支流", 40).paragraph().heading("小渓", 40, weight=0.1).paragraph(),
        Setter(folio=4).heading("镇上的桥", 40).paragraph().heading("没有列出的小标题", 52).paragraph(),
        Setter(folio=5).heading("参考文献", 40).paragraph(),
    )
    assert [(depth, kind, page) for depth, kind, _, page in outline(book)] == [
        (0, "contents", 0),
        (0, "front", 1),
        (0, "chapter", 2),
        (1, "section", 2),
        (1, "section", 3),
        (2, "section", 3),
        (0, "chapter", 4),
        (0, "bibliography", 5),
    ]
    assert (book.unplaced, texts(book, "subheading"), book.outline_source) == (
        ["缺了的一章"],
        ["没有列出的小标题"],
        "contents",
    )


def test_without_contents_numbering_and_type_give_the_divisions():
    book = structure(
        Setter().heading("序").paragraph(),
        Setter()
        .heading("上篇 水", 70)
        .heading("第一章")
        .heading("源头")
        .paragraph()
        .heading("第一节 泉", 48)
        .paragraph(),
        Setter().paragraph().heading("一、泉眼", 40).paragraph().heading("第二章 支流").paragraph(),
        Setter().heading("附录 地名").paragraph().heading("后记").paragraph().heading("致谢").paragraph(),
        Setter().heading("术语表").paragraph().heading("索引").paragraph(),
    )
    assert [row[:3] for row in outline(book)] == [
        (0, "preface", "序"),
        (0, "part", "上篇 水"),
        (1, "chapter", "第一章 源头"),
        (2, "section", "第一节 泉"),
        (3, "section", "一、泉眼"),
        (1, "chapter", "第二章 支流"),
        (0, "appendix", "附录 地名"),
        (0, "colophon", "后记"),
        (0, "acknowledgements", "致谢"),
        (0, "glossary", "术语表"),
        (0, "index", "索引"),
    ]


@pytest.mark.parametrize("source", ["job", "bookmarks"])
def test_a_stated_outline_overrides_the_looks(source):
    stated = [
        OutlineEntry(title="甲部", page=0),
        OutlineEntry(title="支流", page=1, level=1),
        OutlineEntry(title="书上没有印", page=2),
    ]
    setters = (
        Setter().heading("甲部").paragraph(),
        Setter().paragraph().heading("支流", 80).paragraph(),
        Setter().paragraph(),
    )
    book = structure(*setters, **{"outline" if source == "job" else "bookmarks": stated})
    assert outline(book) == [(0, "chapter", "甲部", 0), (1, "section", "支流", 1), (0, "chapter", "书上没有印", 2)]
    assert (book.outline_source, len(texts(book))) == (source, 4)


def test_a_bookmark_for_every_page_is_no_outline():
    marks = [OutlineEntry(title=f"Image{page:04}", page=page) for page in range(3)]
    assert structure(*(Setter().paragraph() for _ in range(3)), bookmarks=marks).outline_source == "type"


def test_heads_and_numbers_leave_but_a_heading_with_the_same_words_stays():
    opening = Setter(top=100).heading("第一章 源头").paragraph()
    rest = [Setter("第一章 源头" if number % 2 else "河流志", number).paragraph() for number in (12, 13, 74, 15, 16)]
    book = structure(opening, *rest)
    assert book.labels == ["11", "12", "13", "14", "15", "16"]
    assert (book.fates["running head"], book.fates["page number"]) == (5, 5)
    assert outline(book) == [(0, "chapter", "第一章 源头", 0)]
    assert set(texts(book)) == {f"{PROSE}{FULL[:10]}。"}


def test_a_note_mark_at_the_top_of_a_page_is_no_page_number():
    setters = [Setter(folio=number).line(f"这是上一页没有说完的话^{number + 3}：") for number in (1, 2, 3)]
    for setter in setters:
        setter.y += 60
        setter.paragraph()
    assert "running head" not in structure(*setters).fates


def test_a_long_table_of_numbers_is_not_swallowed_as_contents():
    def listing(title=""):
        setter = Setter().heading(title) if title else Setter()
        for number in range(1, 9):
            setter.entry(f"第{number}项", number)
        return setter

    book = structure(listing("目录"), Setter().paragraph().paragraph(), *(listing() for _ in range(3)))
    assert book.fates["contents"] == 9


def test_a_paragraph_rejoins_across_a_page_and_around_a_figure():
    first = Setter(folio=1).paragraph().line(FULL[:22], 2).line(FULL)
    second = Setter(folio=2).picture().line("图1 渡口", 9, 32).line(FULL).line("到此为止。").paragraph()
    content = structure(first, second).divisions[0].content
    assert content[2].spans == [FULL[:22] + FULL, PageStart(page=1), f"{FULL}到此为止。"]
    assert (content[3].kind, content[3].caption, len(content)) == ("picture", "图1 渡口", 5)


def test_footnotes_link_to_their_marks_and_none_is_lost():
    first = Setter().paragraph(f"先说河^1，再说桥^2，{PROSE}。").paragraph()
    first.y = 1600
    first.rule(6).line("^1河的注。", size=32).line("^2桥的注很长，", size=32)
    second = Setter().paragraph(f"又说船①，{PROSE}。").paragraph()
    second.y = 1600
    second.rule(6).line("一直写到了下一页。", size=32).line("①船的注。", size=32).line("②没有记号的注。", size=32)
    book = structure(first, second)
    assert [note.text for note in book.notes] == ["河的注。", "桥的注很长，一直写到了下一页。", "船的注。"]
    assert next(book.paragraphs()).spans[:4] == ["先说河", NoteMark(note=0), "，再说桥", NoteMark(note=1)]
    assert texts(book, "note") == ["② 没有记号的注。"]


def test_code_and_lists_keep_their_lines():
    setter = Setter().paragraph().line("1. 先取水", 1).line("2. 再生火", 1)
    setter.line("if (river.isFull()) {", 1, mono=True).line("ferry.start(list);", 2.2, mono=True).line(
        "}", 1, mono=True
    )
    book = structure(setter.paragraph())
    assert texts(book, "item") == ["1. 先取水", "2. 再生火"]
    assert texts(book, "code") == ["if (river.isFull()) {\n  ferry.start(list);\n}"]


def test_formulas_and_tables_become_images():
    setter = Setter().paragraph().line("f(x) = a + b", 8).paragraph().line("表1 水位", 9, 32).rule(24)
    for cells in (("月份", "水位"), ("一月", "三尺"), ("七月", "九尺")):
        setter.put(cells[1], 900, setter.y).line(cells[0], 1)
    figures = structure(setter.rule(24).paragraph()).figures()
    assert [(figure.kind, figure.caption) for figure in figures] == [("formula", ""), ("table", "表1 水位")]
    assert figures[1].text == "月份 水位\n一月 三尺\n七月 九尺"


def test_cover_title_page_and_copyright_page():
    imprint = Setter().line("图书在版编目（CIP）数据").line("ISBN 978-7-5114-3234-6").line("定价：30.00元")
    preface = Setter().heading("再版前言").paragraph(f"本书第1版第1次印刷正式出版发行之后，印次很多，{PROSE * 4}。")
    book = structure(
        Setter().heading("河流志", 120),
        Setter().heading("河流志", 90).line("某社"),
        imprint,
        preface,
        Setter().paragraph(),
    )
    assert (book.has_cover, book.cover_title, len(book.imprint)) == (True, "河流志", 3)
    assert [kind for _, kind, _, _ in outline(book)] == ["title-page", "copyright-page", "front"]
    assert isinstance(book.divisions[0].content[-1], Figure)


def test_dictionary_entries():
    setter = Setter().heading("第一章 水部").paragraph()
    for word in "江河湖海溪泉潭池":
        setter.line(f"【{word}】一种水。", 2)
    assert [(kind, title) for _, kind, title, _ in outline(structure(setter))[1:]] == [
        ("entry", word) for word in "江河湖海溪泉潭池"
    ]


def test_blank_pages_make_a_book_too():
    assert [division.kind for division in structure(Setter(), Setter()).divisions] == ["chapter"]


@pytest.mark.parametrize(
    ("title", "size", "changes", "usual", "changed"),
    [
        ("注记 1", 40, {"headings.statement_labels": ["定理"]}, [], ["chapter"]),
        ("张量积⊗的性质", 60, {"headings.formula_signs": "="}, [], ["chapter"]),
        ("山里的水", 60, {"headings.most_letters": 3}, ["chapter"], []),
        ("缘起", 60, {"titles.kinds": [("preface", "缘起")]}, ["chapter"], ["preface"]),
    ],
)
def test_parameters_decide_what_is_a_heading(title, size, changes, usual, changed):
    def kinds(**options):
        book = structure(Setter().paragraph().heading(title, size, weight=0.12).paragraph(), **options)
        return [division.kind for _, division in book.walk() if division.printed]

    assert (kinds(), kinds(params=DEFAULTS.changed(changes))) == (usual, changed)
