import random

from hypothesis import given, settings
from hypothesis import strategies as st

from chengpin.ocr.layout.blocks import arrange
from chengpin.ocr.layout.order import reading_order
from chengpin.records import Box
from tests.helpers.support import line_of


def stack(name, left, top, count=4):
    return [line_of(f"{name}{'一二三四五六'[row]}字字字字字字", left, top + 60 * row) for row in range(count)]


def assert_order_is_found(lines, direction="horizontal"):
    shuffled = random.Random(1).sample(lines, len(lines))
    assert [line.text for block in arrange(shuffled, [], direction) for line in block.lines] == [
        line.text for line in lines
    ]


def test_columns_between_headings_with_a_running_head_and_a_folio():
    assert_order_is_found(
        [
            line_of("书眉", 700, 20),
            *stack("甲", 100, 160),
            *stack("乙", 480, 160),
            line_of("通栏的标题在这里", 280, 420),
            *stack("丙", 100, 500),
            *stack("丁", 480, 500, 2),
            line_of("七", 100, 900),
        ]
    )


def test_columns_whose_paragraphs_end_together():
    assert_order_is_found(
        [*stack("甲", 100, 100), *stack("乙", 100, 400), *stack("丙", 480, 100), *stack("丁", 480, 400)]
    )


def test_vertical_tiers_go_right_to_left_and_then_down():
    assert_order_is_found(
        [
            line_of(f"{tier}{'一二三四'[index]}字字字字字字", 700 - 60 * index, top, direction="vertical")
            for tier, top in (("上", 100), ("下", 500))
            for index in range(4)
        ],
        "vertical",
    )


def test_contents_are_read_across():
    rows = [(line_of(f"第{n}章的标题文字", 100, 100 + 60 * n), line_of(str(n), 800, 100 + 60 * n)) for n in range(5)]
    assert_order_is_found([line for row in rows for line in row])


def test_pieces_of_a_line_are_joined():
    pieces = [
        line_of("前一半", 100, 100),
        line_of("后一半", 220, 100),
        line_of("序言……", 100, 160),
        line_of("9", 800, 160),
    ]
    assert [line.text for line in arrange(pieces, [], "horizontal")[0].lines] == ["前一半后一半", "序言…… 9"]


@settings(derandomize=True, deadline=None)
@given(
    st.lists(st.tuples(st.integers(0, 900), st.integers(0, 900), st.integers(1, 500), st.integers(1, 90)), max_size=30)
)
def test_any_layout_keeps_every_box_once(places):
    boxes = [Box(x, y, x + width, y + height) for x, y, width, height in places]
    assert sorted(reading_order(boxes, 20)) == list(range(len(boxes)))
