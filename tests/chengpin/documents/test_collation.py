"""From printed numbers to labels, gaps and misplaced pages."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from chengpin.documents.book.finder import find_structure
from chengpin.documents.collation.folios import ROMAN_VALUES, Folio, Signs, signs_of
from chengpin.documents.collation.pagination import paginate
from chengpin.documents.collation.statements import stated_numbers
from chengpin.records import Box, Leaf
from tests.helpers.support import line_of, page_of
from tests.helpers.typesetting import FULL, Setter, pages


def signs(text):
    """`_` has no number, `7?` is read with doubt, and `7.` ends a chapter."""

    def one(word):
        number = word.rstrip("?.")
        if number == "_":
            return Signs(prose=True)
        style, value = ("roman", ROMAN_VALUES[number]) if number in ROMAN_VALUES else ("arabic", int(number))
        sure = 0.7 if "?" in word else 1
        folio = Folio(value=value, style=style, edge="bottom", x=0.5, y=0.94, bare=True, confidence=sure)
        return Signs(folios=(folio,), prose=True, ends_early="." in word)

    return [one(word) for word in text.split()]


def counted(first, last):
    return " ".join(map(str, range(first, last + 1)))


@pytest.mark.parametrize(
    ("printed", "labels"),
    [
        ("_ _ _ 2 3 4", "_ _ 1 2 3 4"),
        ("i ii iii iv 1 2 3 4", None),
        ("i ii iii 4 5 6 7", None),
        ("1 2 1 2 3 4 1 2 3", None),
        ("1 1 1 2 3 4", None),
        ("_ 2 3 _ _ 2 3 4 5", "1 2 3 4 1 2 3 4 5"),
        ("1 2 3 4 _ _ 5 6 7", None),  # plates
        ("1 2 3 _ _ 6 7", "1 2 3 4 5 6 7"),
        ("31 32 38 34 35", "31 32 33 34 35"),
        ("44 45 16 47 48", "44 45 46 47 48"),
        ("54 55 5 57 53 59 60", "54 55 56 57 58 59 60"),
        ("11 12 13 999? 15 16", "11 12 13 14 15 16"),
        ("209 210 211 212", None),
    ],
)
def test_what_is_no_fault(printed, labels):
    found = paginate(signs(printed))
    assert (found.gaps, found.misplaced, found.namesakes, found.breaks) == ([], [], {}, set())
    assert " ".join(label or "_" for label in found.labels) == (labels or printed)


@pytest.mark.parametrize(
    ("printed", "values", "count", "sure"),
    [
        ("1 2 3 5 6 7", (4,), 1, True),
        ("1 2 3 _ 7 8", (4, 5, 6), 2, True),
        ("1 2 3 4 1 2 4 5 6", (3,), 1, True),
        ("i ii iii v vi 1 2 3", (4,), 1, True),
        (f"{counted(1, 16)} {counted(33, 40)}", tuple(range(17, 33)), 16, True),
        ("1 2 3. 5 6 7", (4,), 1, False),  # a blank page after a chapter
        ("14 15 16 17 19", (18,), 1, False),  # one digit may be misread
        ("i ii iii 2 3 4 5", (1,), 1, False),
        ("11 12 13 213 214", tuple(range(14, 213)), 199, False),  # an excerpt
    ],
)
def test_missing_pages(printed, values, count, sure):
    found = paginate(signs(printed))
    assert [(gap.values, gap.count, gap.sure) for gap in found.gaps] == [(values, count, sure)]
    assert not found.misplaced
    assert found.gaps[0].after in found.breaks


@pytest.mark.parametrize(
    ("printed", "pages", "sure"),
    [
        ("1 2 3 5 4 6 7", {3, 4}, True),
        ("1 2 3 4 6 5", {4, 5}, True),
        ("2 1 3 4 5 6", {0, 1}, True),
        ("1 2 8 4 5 6 7 3 9 10", {2, 7}, True),
        ("1 2 4 5 6 7 3 8 9", {6}, True),
        (f"{counted(1, 8)} {counted(17, 24)} {counted(9, 16)} 25 26", set(range(8, 24)), True),
        ("8 7 6 5 4 3 2 1", set(range(8)), True),
        ("1 2 3 5 _ 6 7", {3}, False),
        ("1 2 3 215 5 6 7", {3}, False),
    ],
)
def test_pages_out_of_order_keep_their_printed_numbers(printed, pages, sure):
    found = paginate(signs(printed))
    assert found.misplaced
    assert not found.gaps
    assert {page for some in found.misplaced for page in some.pages} <= pages
    assert {some.sure for some in found.misplaced} == {sure}
    assert [label or "_" for label in found.labels] == printed.split()


def test_a_blank_page_too_many():
    blank = Signs(blank=True)
    assert paginate([*signs("1 2 3"), blank, blank, *signs("5 6")]).spare_blanks == {4: 3}
    assert paginate([*signs("1 2 3 4"), blank, blank, *signs("5 6")]).spare_blanks == {}


def test_of_two_scans_the_one_out_of_place_is_the_copy():
    found = paginate(signs("1 6 2 3 4 5 6 7"), [{1, 6}])
    assert (found.copies, found.misplaced, found.breaks) == ({1: 6}, [], {1, 2})
    assert paginate(signs("1 2 3 3 4 5")).namesakes.keys() <= {2, 3}
    assert paginate(signs("1 2 3 3 4 5")).namesakes


@given(
    st.lists(
        st.one_of(st.just("_"), st.integers(1, 12).map(str), st.sampled_from(["i", "ii", "iii", "3?"])), max_size=14
    )
)
def test_any_numbers_give_findings_about_real_pages(words):
    found = paginate(signs(" ".join(words)))
    named = [page for some in found.misplaced for page in some.pages] + [gap.after for gap in found.gaps]
    assert len(found.labels) == len(words)
    assert all(0 <= page < len(words) for page in [*named, *found.breaks])
    assert all(gap.count > 0 for gap in found.gaps)


@given(st.integers(12, 40), st.data())
def test_one_fault_among_clear_numbers_is_always_found(count, data):
    numbers = list(range(1, count + 1))
    a, b = data.draw(st.lists(st.integers(2, count - 3), min_size=2, max_size=2, unique=True))
    dropped = paginate(signs(" ".join(map(str, numbers[:a] + numbers[a + 1 :]))))
    assert [(gap.values, gap.sure) for gap in dropped.gaps] == [((a + 1,), True)]
    numbers[a], numbers[b] = numbers[b], numbers[a]
    swapped = paginate(signs(" ".join(map(str, numbers))))
    assert any(some.sure for some in swapped.misplaced)
    assert (swapped.gaps, swapped.labels) == ([], list(map(str, numbers)))


def full(number):
    setter = Setter(folio=number)
    for _ in range(20):
        setter.line(FULL[number % 7 :] + FULL[: number % 7])
    return setter


def test_no_sentence_is_joined_across_a_gap():
    def starts(*numbers):
        book = find_structure(pages(*map(full, numbers)))
        assert book.labels == list(map(str, numbers))
        return [len(paragraph.text) // len(FULL) // 20 for paragraph in book.paragraphs()]

    assert starts(211, 212, 213, 214, 215) == [5]
    assert starts(209, 210, 211, 213, 214, 214, 216, 215) == [3, 2, 1, 1, 1]


def test_numbers_in_the_margin_and_in_running_heads_are_not_the_pages():
    setters = []
    for index, number in enumerate((16, 17, 18, 19)):
        setter = Setter(head=f"第3章 河流 {number}").paragraph().paragraph()
        setters.append(setter.put(str(40 + 2 * index), 1260, 300 + 90 * index, 26))
    found = paginate([signs_of(page) for page in pages(*setters)])
    assert (found.labels, found.gaps) == (["16", "17", "18", "19"], [])


def test_a_spread_that_is_left_whole_counts_as_two_pages():
    def spread(even):
        return signs_of(page_of([line_of(str(even), 100, 1120), line_of(str(even + 1), 1700, 1120)], width=1900))

    found = paginate([spread(even) for even in (30, 32, 34, 38, 40)])
    assert found.labels == ["30", "32", "34", "38", "40"]
    assert [(gap.style, gap.count) for gap in found.gaps] == [("spread", 1)]


def leaf(number="", half=0):
    centre = [line_of("卷三", 400, 300, direction="vertical"), line_of(number or "〓", 400, 900, direction="vertical")]
    frame = Box(50, 100, 850, 1100)
    design = Leaf(frame=frame, columns=[frame] * 4, right_columns=(2, 4, 0)[half], centre=frame, centre_text=centre)
    return signs_of(page_of([]).model_copy(update={"leaf": design}))


def test_leaves_by_their_centre_strips():
    found = paginate([leaf(number) for number in ["十八", "十九", "廿", "二十二", "二十三", "一", "二", "三"]])
    assert [(gap.style, gap.values, gap.sure) for gap in found.gaps] == [("leaf", (21,), True)]
    halves = paginate([leaf(number, half) for number, half in zip("一一二三三四", (1, 2, 1, 1, 2, 1), strict=True)])
    assert (halves.labels[2], [gap.values for gap in halves.gaps]) == ("2a", [(4,)])
    illegible = paginate([leaf(half=half) for half in (1, 2, 1, 2, 2, 1, 2)])
    assert [(gap.before, gap.after, gap.sure) for gap in illegible.gaps] == [(3, 4, False)]


@pytest.mark.parametrize(
    ("typed", "numbers"),
    [
        ("23, 45-46", "23 45 46"),
        ("第２３页、 IV～v", "23 iv v"),
        ("十二至十三叶；7b", "12 13 7b"),
        ("8 – 9 11", "8 9 11"),
    ],
)
def test_pages_as_people_type_them(typed, numbers):
    assert stated_numbers(typed) == numbers.split()


@pytest.mark.parametrize("typed", ["", "封面", "9-3", "0", "1-9999", "iv-7", "1.5", "vvv"])
def test_what_is_no_page_number(typed):
    with pytest.raises(ValueError):
        stated_numbers(typed)
