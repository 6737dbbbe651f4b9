"""Tables, formulas, notes and emphasis in each format, read back by other people's readers."""

import io
import zipfile
from collections import defaultdict

import pytest
from lxml import etree, html
from markdown_it import MarkdownIt
from PIL import Image

from chengpin.checking.epubcheck import epubcheck
from chengpin.core.errors import BadInput
from chengpin.documents.book.model import InlineFormula, Styled
from chengpin.formats.docbook_reader import MainXml
from chengpin.formats.epub.package import Publication, write_epub
from chengpin.formats.markdown import book_markdown
from chengpin.formats.mathml import as_latex, mathml_of
from chengpin.formats.plain_text import book_text
from chengpin.lines.book.body import Body
from chengpin.lines.book.docbook import XLINK, add, new_book
from tests.helpers.books import rich_book
from tests.helpers.support import page_of

TABLE = [[("河名", "2", None), ("长度", None, "2")], [("上游", None, None), ("下游", None, None)]]


def cells_in(root):
    rows = root.xpath("//table//tr")[:2]
    return [[(cell.text_content(), cell.get("rowspan"), cell.get("colspan")) for cell in row] for row in rows]


def picture(_):
    Image.new("L", (30, 40)).save(buffer := io.BytesIO(), "JPEG")
    return buffer.getvalue()


@pytest.mark.parametrize("version", [2, 3])
def test_the_epub(tmp_path, version):
    write_epub(path := tmp_path / "a.epub", rich_book(), Publication("1", "河", "zh-CN"), picture, version=version)
    assert epubcheck(path) == []
    root = html.fromstring(zipfile.ZipFile(path).read("OEBPS/text/chapter001.html"))
    assert cells_in(root) == TABLE
    assert [e.text_content() for e in root.xpath("//p/strong | //em | //cite | //sub | //rt | //*[@class='rt']")] == [
        "河水",
        "两岸",
        "水经",
        "2",
        "hé",
    ]
    assert [(e.get("class"), len(e)) for e in root.iter("blockquote")] == [
        ("epigraph", 2),
        ("quotation", 2),
        ("verse", 1),
    ]
    assert [len(root.get_element_by_id(f"note{number}")) for number in (1, 2)] == [2, 1]
    inline = [image.get("style") for image in root.find_class("formula")]
    assert inline == ["height: 1.20em; vertical-align: -0.25em"] * (1 if version == 3 else 2)
    assert [math.get("display") for math in root.iter("math")] == (["inline", "block"] if version == 3 else [])


def main_xml():
    root = new_book("zh-cn")
    add(root, "title", "河")
    Body(rich_book(), "B", defaultdict(lambda: (30, 40))).add_to(root)
    return etree.fromstring(etree.tostring(root, pretty_print=True))


def test_main_xml_is_docbook_5(corpus):
    root = main_xml()
    for entry in root.iter("{*}tocentry"):
        del entry.attrib[XLINK]
    etree.RelaxNG(file=str(corpus / "schemas/docbook/docbook.rng")).assertValid(root)


def test_main_xml_is_read_back_whole():
    book, read = rich_book(), MainXml(main_xml(), 1, "horizontal").book
    assert [(p.kind, p.text) for p in read.paragraphs()] == [(p.kind, p.text) for p in book.paragraphs()]
    assert [s for s in read.spans() if isinstance(s, Styled)] == [s for s in book.spans() if isinstance(s, Styled)]
    assert [figure.grid for figure in read.figures()] == [figure.grid for figure in book.figures()]
    assert [note.content for note in read.notes] == [note.content for note in book.notes]
    formulas = [(s.height, s.depth, "mfrac" in s.mathml) for s in read.spans() if isinstance(s, InlineFormula)]
    assert formulas == [(1.2, 0.25, False), (1.2, 0.25, True)] and "msqrt" in read.figures()[-1].mathml


def test_markdown_and_plain_text():
    source = book_markdown(rich_book(), page_of([]), lambda page, box: "cut.jpg")
    root = html.fromstring(MarkdownIt().render(source))
    assert cells_in(root) == TABLE and "$\\frac{a}{b}$" in source and "表中的注" in source
    assert [e.text for e in root.xpath("//p/strong | //rt")] == ["河水", "hé"] and len(
        root.findall(".//blockquote//br")
    ) == 1
    assert {"清水\t1 200[2]\t<35>", "[1] 桥建于清代。", "后来重修过。"} <= set(
        book_text(rich_book(), "河").splitlines()
    )


@pytest.mark.parametrize("typed", ["x<y & z", r"$\sum_{i=1}^n i$", r"\[\text{<b>甲</b>}\]", r"\href{http://a}{b}"])
def test_latex_becomes_mathml_and_nothing_else(typed):
    math = mathml_of(as_latex(typed), displayed=False)
    assert {etree.QName(element).namespace for element in math.iter()} == {"http://www.w3.org/1998/Math/MathML"}
    assert not math.xpath("//@href") and not {"$", "\\"} & set("".join(math.itertext()))


@pytest.mark.parametrize(
    ("latex", "said"),
    [
        (r"\frac{a}{b", "braces"),
        (r"\frac{a}", "incomplete"),
        ("x^", "incomplete"),
        (r"\farc{a}{b}", "farc"),
        ("{}", "incomplete"),
    ],
)
def test_latex_that_could_not_be_delivered_is_refused(latex, said):
    with pytest.raises(BadInput, match=said):
        mathml_of(latex, displayed=True)


def test_latex_from_a_chinese_keyboard_is_narrowed_but_for_its_words():
    assert as_latex("＄＼frac｛１｝｛ｘ＾２｝\\text{（甲）}＄") == r"\frac{1}{x^2}\text{（甲）}"
