import pytest

from chengpin.lines.guji import model as x
from chengpin.lines.guji.describe import PageDescription
from chengpin.lines.guji.designs import Sample, find_designs, using_page
from chengpin.lines.guji.plan import noted_on
from chengpin.records import Box, Leaf
from tests.helpers.support import line_of, page_of


def leaf_page(right=4, height=1000, dpi=300.0, **fields):
    columns = [Box(700 - 80 * index, 50, 780 - 80 * index, height) for index in range(8)]
    leaf = Leaf(frame=Box.around(columns), outer_weight=5, columns=columns, right_columns=right, rules=[True] * 8)
    return page_of([], dpi=dpi).model_copy(update={"leaf": leaf.model_copy(update=fields)})


def shared(pages):
    return [design.pages for design in find_designs("书", [Sample.of(n, page) for n, page in enumerate(pages, 1)])]


def test_leaves_share_a_format_despite_wear_but_not_across_designs():
    worn = leaf_page(height=1020, gaps=(4, 0, 4, 0), rules=[False] * 8)
    assert shared([leaf_page(), worn, leaf_page(right=8), leaf_page(), leaf_page(height=700)]) == [[1, 2, 4], [3], [5]]
    assert shared([leaf_page()] * 3 + [leaf_page(gaps=(4, 4, 4, 4))] * 3) == [[1, 2, 3], [4, 5, 6]]


@pytest.mark.parametrize(
    ("pages", "listed", "parity"), [([2, 3, 4, 25], "2-4,25", 0), ([1, 3, 5, 9], "1-5,9", 1), ([2, 4], "2-4", 2)]
)
def test_ranges(pages, listed, parity):
    use = using_page(pages)
    assert (use.page_id_range, use.odd_even) == (listed, parity)
    assert [number for number in range(30) if use.covers(number)] == pages


@pytest.mark.parametrize(
    ("page", "rules"),
    [
        (leaf_page(), []),
        (leaf_page(dpi=None), ["guji.leaf.resolution"]),
        (page_of([]), ["guji.leaf.grid"]),
        (leaf_page(right=8), ["guji.leaf.unpaired"]),
        (leaf_page(red_marks=[Box(1, 1, 9, 9)]), ["guji.leaf.red"]),
        (leaf_page(strokes=[Box(1, 1, 99, 2), Box(1, 50, 99, 52)]), ["guji.leaf.table"]),
    ],
)
def test_what_the_xml_cannot_show_is_a_finding(page, rules):
    assert noted_on(page, joining=True) == rules


def test_what_is_not_read_is_cut_out():
    line = line_of("天〓〓", 100, 100, direction="vertical")
    line.chars[1].illegible, line.chars[2].illegible = "gaiji", "blur"
    page = page_of([line])
    described = PageDescription(17, page, find_designs("书", [Sample.of(17, page)])[0])
    assert [node.tag for node in described.root.first(x.TextLine).children] == ["char", "gaiji", "blur"]
    assert described.cutouts == {"017-JW-001.jpg": line.chars[1].box, "017-BL-001.jpg": line.chars[2].box}
