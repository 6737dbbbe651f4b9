"""A book model with one of everything."""

from chengpin.documents.book.model import (
    Book,
    Division,
    Figure,
    InlineFormula,
    Note,
    NoteMark,
    PageStart,
    Paragraph,
    Styled,
    TableCell,
    Unreadable,
)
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


def rich_book():
    """A chapter with one of everything that lies inside a paragraph or a table."""
    inline = {"page": 0, "box": BOX, "text": "a∈b", "height": 1.2, "depth": 0.25}
    marked = {"河水": ("bold",), "两岸": ("dotted",), "水经": ("title",), "泗州": ("name", "bold"), "2": ("lowered",)}
    spans = [Styled(text=text, emphasis=emphasis) for text, emphasis in marked.items()]
    spans += [Styled(text="河", ruby="hé"), "有桥", NoteMark(note=0), InlineFormula(**inline), "，即"]
    cells = [
        TableCell(row=0, column=0, row_span=2, head=True, spans=["河名"]),
        TableCell(row=0, column=1, column_span=2, head=True, spans=["长度"]),
        *(TableCell(row=1, column=1 + at, head=True, spans=[text]) for at, text in enumerate(["上游", "下游"])),
        *(
            TableCell(row=2, column=at, spans=own)
            for at, own in enumerate([["清水"], ["1 200", NoteMark(note=1)], ["<35>"]])
        ),
    ]
    set_off = [("epigraph", "上善若水。"), ("credit", "——老子"), ("quotation", "其一。"), ("quotation", "其二。")]
    chapter = division(
        "chapter",
        "第一章",
        0,
        *(Paragraph(kind=kind, spans=[text]) for kind, text in [*set_off, ("verse", "白日依山尽，\n黄河入海流。")]),
        Paragraph(spans=[*spans, InlineFormula(**inline, latex=r"\frac{a}{b}")]),
        Figure(kind="table", page=0, box=BOX, caption="表1", grid=cells),
        Figure(kind="formula", page=0, box=BOX, text="x", latex=r"\sqrt{x}"),
    )
    paragraphs = [Paragraph(spans=[text]) for text in ("桥建于清代。", "后来重修过。")]
    notes = [Note(mark="①", text="", page=0, paragraphs=paragraphs), Note(mark="②", text="表中的注", page=0)]
    changed = {"divisions": [chapter], "notes": notes, "direction": "horizontal", "labels": [""], "has_cover": False}
    return awkward_book().model_copy(update=changed)
