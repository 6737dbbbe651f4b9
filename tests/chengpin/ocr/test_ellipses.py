import pytest

from chengpin.ocr.engines.ellipses import with_ellipses
from chengpin.records import Box, Char


def read_as(before, dots, squares, after, direction):
    edges = [40 * index for index in range(len(before))]
    edges += [40 * (len(before) + squares * index / len(dots)) for index in range(len(dots))]
    edges += [40 * (len(before) + squares + index) for index in range(len(after) + 1)]
    chars = []
    for text, start, end in zip(before + dots + after, map(round, edges), map(round, edges[1:]), strict=False):
        box = Box(start, 0, end, 40) if direction == "horizontal" else Box(0, start, 40, end)
        chars.append(Char(text=text, box=box))
    return with_ellipses(chars, direction, 40)


@pytest.mark.parametrize("direction", ["horizontal", "vertical"])
@pytest.mark.parametrize("dots", ["....", ".….", "...…..", "…", "······", "……"])
def test_dots_over_two_squares_are_one_ellipsis(dots, direction):
    chars = read_as("好了", dots, 2, "”然", direction)
    assert "".join(char.text for char in chars) == "好了……”然"
    assert [char.box.along(direction).width for char in chars] == [40] * 6


@pytest.mark.parametrize(
    ("before", "dots", "squares"), [("序", "." * 30, 12), ("见", "...", 1), ("and so", "....", 2), ("一", "…", 1)]
)
def test_leaders_and_western_dots_stay(before, dots, squares):
    assert "".join(char.text for char in read_as(before, dots, squares, "1", "horizontal")) == f"{before}{dots}1"
