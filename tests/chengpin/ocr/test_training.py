"""What is taught, what is kept back, and what is refused. tests/flows/test_train_flow.py trains in earnest."""

import numpy as np
import pytest

from chengpin.core.errors import BadInput, CheckFailed
from chengpin.ocr.settings import PageSettings
from chengpin.ocr.training.lessons import Lesson, with_some_kept_back
from chengpin.ocr.training.run import train
from tests.helpers.support import line_of, page_of, small_page

fitting = pytest.importorskip("chengpin.ocr.training.fitting")
LINES = ["河水漲了三尺，渡船照常開行。", "兩岸的人都說今年春天來得早。", "柿子紅了，葉子卻已經落光了。"]


def lesson(read, typed, **more):
    page = page_of([line_of(text, 10, 10 + 60 * index) for index, text in enumerate(read)])
    return Lesson("1.jpg", None, PageSettings(), [page], typed, **more)


def taught(one):
    return [
        [("".join(char.text for char in part.chars), part.text) for part in run]
        for _, run in one.labelled(one.pages[0])
    ]


def test_each_character_gets_its_truth_whatever_the_order_of_the_lines():
    runs = taught(lesson([LINES[2], "河水張了三尺渡船照常開行。", "本店今日照常營業"], "\n".join(LINES)))
    assert ["".join(text for _, text in run) for run in runs] == [LINES[2], LINES[0]]
    assert [pair for pair in runs[1] if pair[0] != pair[1]] == [("張", "漲"), ("尺渡", "尺，渡")]


def test_what_is_kept_back_is_scored_and_never_taught():
    read = ["河水張了三尺，渡船照常開行。", "兩岸的入都說今年春來得早。", LINES[2]]
    one = lesson(read, "".join(LINES), kept_back=range(14, 28))
    assert "".join(text for run in taught(one) for _, text in run) == LINES[0] + LINES[2]
    assert one.errors(one.pages) == 2
    assert one.errors(lesson(read[::2], "").pages) == 14


def test_whole_scans_are_kept_back_where_there_are_enough():
    few, many = ([len(x.kept_back) for x in with_some_kept_back([lesson([], "字" * 80)] * n)] for n in (2, 40))
    assert few == [10, 10] and sorted(many) == [0] * 35 + [80] * 5


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "pages").mkdir()
    for number in range(3):
        text = "".join(LINES[number:] + LINES[:number])
        small_page(text).image.save(tmp_path / f"pages/{number}.png")
        (tmp_path / f"pages/{number}.txt").write_bytes(text.encode("gb18030" if number else "utf-16"))
    return tmp_path / "pages"


def test_a_model_that_is_no_better_is_not_kept(folder, tmp_path, monkeypatch):
    def unchanged(network, alphabet, examples, *_):
        rows = fitting.rows_of(examples, np.random.default_rng(0))
        assert {row.strip.shape for row in rows} == {(32, 384), (48, 384)}
        assert sorted("".join(row.text for row in rows)) == sorted("".join(x for one in examples for x in one.texts))
        return fitting.Fitted(network.body, network.head, list(alphabet), 1)

    monkeypatch.setattr(fitting, "fit", unchanged)
    with pytest.raises(CheckFailed, match=r"Of 15 characters .* has 0 wrong and the new one 0"):
        train([str(folder)], str(tmp_path / "models"))
    assert [path.name for path in tmp_path.iterdir()] == ["pages"]


def test_bad_sources_are_named(folder, tmp_path):
    with pytest.raises(BadInput, match="will not be overwritten"):
        train([str(folder)], str(folder))
    with pytest.raises(BadInput, match=r"nowhere.*\n.*NAME.jpg with NAME.txt"):
        train([str(folder), str(tmp_path / "nowhere")], str(tmp_path / "models"))
    (folder / "1.txt").unlink()
    (folder / "2.txt").write_text("這是另一頁的文字與掃描件毫不相干", encoding="utf-8")
    with pytest.raises(BadInput, match=r"(?s)are needed.*1.png.*no .txt.*2.png.*does not fit"):
        train([str(folder)], str(tmp_path / "models"))
