"""Notes of every kind, linked to their marks or named as unpaired."""

import pytest

from chengpin.documents.book.model import NoteMark
from chengpin.lines.shared.volume import structure_violations
from tests.helpers.typesetting import FULL, PROSE, Setter, structure


def with_foot(setter, *notes):
    setter.y = 1500
    setter.rule(8)
    for text, indent in notes:
        setter.line(text, indent, 30)
    return setter


def called(book):
    """Each note, after the two characters that its mark follows."""
    return [
        (paragraph.spans[at - 1][-2:], book.notes[span.note].text)
        for paragraph in book.paragraphs()
        for at, span in enumerate(paragraph.spans)
        if isinstance(span, NoteMark)
    ]


@pytest.mark.parametrize("mark", ["(3)", "[1]", "*", "〔一〕", "①"])
def test_a_footnote_is_linked_whatever_its_mark(mark):
    raised = "".join(f"^{char}" for char in mark)
    page = Setter().paragraph().line(FULL[:22], 2).line(f"镇上的桥{raised}是石头的。").paragraph()
    book = structure(with_foot(page, (f"{mark} 桥建于清代。", 1)))
    assert (called(book), book.unpaired) == ([("的桥", "桥建于清代。")], [])


def test_a_note_runs_over_the_page_and_keeps_its_paragraphs():
    first = Setter().paragraph().line(FULL[:22], 2).line("镇上的桥①是石头的。")
    second = Setter().paragraph().line(FULL[:22], 2).line("渡口②还在。")
    book = structure(
        with_foot(first, ("① 桥建于清代。", 1), (PROSE[:30], 1.5), (PROSE[:32], 0)),
        with_foot(second, ("后来重修过。", 0), ("② 在镇东。", 1)),
    )
    assert called(book) == [("的桥", f"桥建于清代。\n{PROSE[:30]}{PROSE[:32]}后来重修过。"), ("渡口", "在镇东。")]
    assert [len(note.paragraphs) for note in book.notes] == [2, 1]


@pytest.mark.parametrize("heading", [True, False])
def test_notes_between_paragraphs_and_at_the_end(heading):
    page = Setter().heading("第一章 水").paragraph().line(FULL[:22], 2).line("镇上的桥〔一〕通到渡口〔二〕去。")
    if heading:
        page.heading("注释", 44)
    book = structure(
        page.line("〔一〕桥建于清代。", 2, 32).line("〔二〕在镇东。", 2, 32).heading("第二章 山").paragraph()
    )
    assert called(book) == [("的桥", "桥建于清代。"), ("渡口", "在镇东。")]
    assert not any("清代" in paragraph.text for paragraph in book.paragraphs())


def test_what_has_no_partner_stays_in_the_text_and_is_a_finding():
    marked = Setter().paragraph().line(FULL[:22], 2).line("镇上的桥⑦很老了。")
    book = structure(marked, Setter().paragraph(), with_foot(Setter().paragraph(), ("② 在镇东。", 1)))
    text = "".join(paragraph.text for paragraph in book.paragraphs())
    assert "桥⑦很" in text and "在镇东" in text
    assert [(v.rule, v.values["page"], v.values["mark"]) for v in structure_violations("a", book)] == [
        ("structure.mark-unpaired", 1, "⑦"),
        ("structure.note-unpaired", 3, "②"),
    ]


def test_one_note_for_several_marks_and_marks_that_are_misread_or_lost():
    def marked():
        return Setter().paragraph().line(FULL[:22], 2).line("镇上的桥①通到渡口②和码头③去。")

    long = "桥和渡口都建于清代，后来又重修过好几次，"
    book = structure(
        with_foot(marked(), ("①② 都建于清代。", 1), ("(8) 在镇东。", 1)),
        with_foot(marked(), (f"① {long}", 1), ("至今还在。", 2), (long, 2), ("水很深。", 2), ("③ 在镇西。", 1)),
    )
    notes = ["都建于清代。", "都建于清代。", "在镇东。", f"{long}至今还在。", f"{long}水很深。", "在镇西。"]
    assert ([text for _, text in called(book)], len(book.notes), book.unpaired) == (notes, 5, [])
