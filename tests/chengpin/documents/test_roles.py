"""What a person marks overrules what would be guessed."""

import pytest

from chengpin.documents.book.finder import analyse
from chengpin.documents.book.rows import leaf_of
from chengpin.proofreading.edits import SetRole
from chengpin.proofreading.overlay import corrected
from chengpin.records import Block, Box, Role
from tests.helpers.desk import correction
from tests.helpers.support import line_of, page_of

FULL = "这是正文里排满了的一行字，它接着往下排"


def analysed(*marks):
    """Each mark is the rows that it covers, a role and a level."""
    texts = [FULL, FULL, "像标题的一行", FULL, "末了一行。", "图下的一句话。", "别处的话。"]
    lines = [line_of(text, 80, 200 + 70 * row) for row, text in enumerate(texts)]
    page = page_of([line_of("第一章 开头", 200, 60, 70), *lines])
    page.blocks.append(Block(kind="picture", box=Box(80, 800, 800, 1000)))
    log = [
        correction(page, number, SetRole(box=Box.around(page.blocks[row].box for row in rows), role=role))
        for number, (rows, name, level) in enumerate(marks, 1)
        if (role := Role(name=name, level=level, group=number))
    ]
    analysis = analyse([leaf_of(0, corrected([page], log)[0].page)], (), (), False)
    assert sum(analysis.book.fates.values()) == analysis.book.lines
    return analysis


def outline(book):
    return [(depth, division.title) for depth, division in book.walk()]


def test_headings_are_made_and_unmade():
    assert outline(analysed().book) == [(0, "第一章 开头")]
    assert outline(analysed(([3], "heading", 1)).book) == [(0, "第一章 开头"), (1, "像标题的一行")]
    assert outline(analysed(([0], "paragraph", 0), ([3], "heading", 0)).book) == [(0, "正文"), (0, "像标题的一行")]


@pytest.mark.parametrize(
    ("marks", "starts"),
    [
        ([], ["这是", "这是", "图下", "别处"]),
        ([([1, 5], "paragraph", 0)], ["这是", "图下", "别处"]),
        ([([2], "paragraph", 0)], ["这是", "这是", "像标", "这是", "图下", "别处"]),
        ([([6], "run-on", 0)], ["这是", "这是", "别处"]),
        ([([7], "furniture", 0)], ["这是", "这是", "图下"]),
    ],
)
def test_paragraphs(marks, starts):
    assert [paragraph.text[:2] for paragraph in analysed(*marks).book.paragraphs()] == starts


def test_a_caption_and_a_note_and_how_they_are_shown():
    analysis = analysed(([6], "caption", 0), ([7], "note", 0))
    assert analysis.book.figures()[0].caption == "图下的一句话。"
    assert [paragraph.text for paragraph in analysis.book.paragraphs() if paragraph.kind == "note"] == ["别处的话。"]
    shown = [region.role + "!" * region.stated for region in analysis.regions[0]]
    assert shown == ["heading", "paragraph", "paragraph", "caption!", "note!", "picture"]
