"""What the contents and the printing record say of a book's length."""

import pytest

from chengpin.documents.collation.folios import signs_of
from chengpin.inspection.collating import Scanned, collate
from chengpin.inspection.extent import printed_extents
from chengpin.inspection.looks import Look
from tests.helpers.typesetting import Setter, pages

PLAIN = Look(size=(1400, 2000), dpi=300, paper=255, chroma=0, plain=1, bilevel=True)


def said(first, last, lacking=()):
    book = pages(first, *(Setter(folio=number).paragraph() for number in range(1, last + 1)))
    scanned = [Scanned(f"{index}.tif", signs_of(page), PLAIN) for index, page in enumerate(book)]
    return [
        (fault.rule, fault.sure, fault.values["en"]) for fault in collate(scanned, book.__getitem__, lacking).faults
    ]


def test_the_contents_show_that_the_end_is_gone():
    contents = Setter().line("目录").entry("上游", 1).entry("中游", 4).entry("下游", 8).entry("后记", 12)
    ((rule, sure, words),) = said(contents, 9)
    assert (rule, sure) == ("collation.missing", False)
    assert "page 12" in words
    assert "9.tif (printed 9)" in words
    assert said(contents, 12) == said(contents, 9, ["10", "11", "12"]) == []


def test_so_do_the_sheets():
    record = Setter().line("787×1092毫米 32开本 1印张 20,000字")
    assert "32 pages" in said(record, 14)[0][2]
    assert said(record, 28) == []


@pytest.mark.parametrize(
    ("text", "extents"),
    [
        ("开本 880×1230 1/32 印张 10.25 字数 240千", [328]),
        ("開本：16開 印張：20", [320]),
        ("32开本 3.75印张 60,000字", [120]),
        ("开本 1/32 印张 35/8", []),
    ],
)
def test_printing_records(text, extents):
    assert list(printed_extents(pages(Setter().line(text)))) == extents
