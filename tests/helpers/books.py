"""A book model with one of everything."""

from chengpin.documents.book.model import Book, Division, Figure, Note, NoteMark, PageStart, Paragraph, Unreadable
from chengpin.records import Box

BOX = Box(0, 0, 30, 40)


def division(kind, title, page, *content, children=(), printed=True):
    content = [Paragraph(spans=[item]) if isinstance(item, str) else item for item in content]
    return Division(kind=kind, title=title, page=page, content=content, children=list(children), printed=printed)


def awkward_book():
    deepest = division("section", "七层", 3, "深处", children=[division("entry", "词", 3, "释义")])
    for level in "六五四三二":
        deepest = division("section", f"{level}层", 3, children=[deepest])
    chapter = division(
        "chapter",
        "第一章 <b>河</b>",
        2,
        Paragraph(spans=["𠮷与㙟", NoteMark(note=0), Unreadable(page=2, box=BOX), PageStart(page=3), "<b>&"]),
        Paragraph(kind="code", spans=["a = 1\n  b", NoteMark(note=1), Unreadable(page=3, box=BOX)]),
        Paragraph(kind="subheading", spans=["小标题"]),
        Paragraph(kind="item", spans=["1. 一项"]),
        Figure(kind="picture", page=3, box=BOX, caption="图1"),
        Figure(kind="table", page=3, box=BOX, caption="表1", text="甲 乙", cells=[["甲", "乙"], ["", "丁"]]),
        Figure(kind="formula", page=3, box=BOX, text="a=b"),
        children=[deepest],
    )
    return Book(
        direction="vertical",
        script="traditional",
        labels=["", "i", "1", "2", "1"],
        has_cover=True,
        divisions=[
            division("title-page", "扉页", 1, PageStart(page=1), Figure(kind="page", page=1, box=BOX), printed=False),
            division("contents", "目录", 1, "第一章 1"),
            division("front", "前言", 1, children=[division("section", "缘起", 1, "文")]),
            division("part", "上篇", 2, PageStart(page=2), "篇首语", children=[chapter]),
            division("bibliography", "参考文献", 4, PageStart(page=4), "[1] 某书"),
            division("index", "索引", 4),
            division("attachment", "附件", 4, "文"),
        ],
        notes=[Note(mark="①", text="注<一>", page=2), Note(mark="②", text="注二", page=3)],
        imprint=["图书在版编目"],
        outline_source="contents",
        unplaced=[],
        type_size=40,
        lines=0,
        fates={},
    )
