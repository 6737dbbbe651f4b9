"""Reading beside a reference text (底本)."""

import csv
import io
from pathlib import Path

import pytest

from chengpin.core.errors import BadInput
from chengpin.lines.guji.job import load
from chengpin.ocr.batch import ocr
from chengpin.ocr.library import record_key
from chengpin.ocr.reference.differences import collation_list
from chengpin.ocr.reference.guiding import guided
from chengpin.ocr.reference.text import reference_at
from chengpin.ocr.settings import PageSettings
from chengpin.proofreading.doubts import doubts_of
from tests.helpers.small_jobs import TEXTS, SmallJob, current_tree, scan_of
from tests.helpers.support import line_of, page_of

COLUMNS = ["天地玄黃宇宙洪荒", "日月盈昃辰宿列張", "寒來暑往秋收冬藏", "閏餘成歲律呂調陽", "雲騰致雨露結為霜"]
TYPED = "# 千字文\n天地玄黄，宇宙洪荒。\n日月盈昃，辰宿列张。\n"
TYPED += "寒来暑往，秋收冬藏。\n闰余成岁，律吕调阳。\n云腾致雨，露结为霜。\n"


@pytest.fixture
def reference(tmp_path):
    (tmp_path / "底本.txt").write_bytes(TYPED.encode("gb18030"))
    return reference_at(str(tmp_path / "底本.txt"))


def page(*texts):
    return page_of([line_of(text, 10, 10 + 60 * index) for index, text in enumerate(texts)])


def rows(data):
    return [row[2:5] for row in csv.reader(io.StringIO(data.decode("utf-8-sig")))][1:]


def listed(reference, *pages):
    return rows(collation_list([("1.jpg", one) for one in pages], reference))


def test_script_and_punctuation_are_no_differences(reference):
    read = page(*COLUMNS)
    assert guided(read, reference).text == read.text and listed(reference, read) == []


def test_the_reference_chooses_only_among_what_the_ink_supports(reference):
    read = page("天地元黃宇宙洪荒", "日月盈昃辰宿列帳")
    first, second = (line.chars for line in read.lines())
    second[7].confidence, second[7].runners_up = 0.6, [("悵", 0.25), ("張", 0.1)]
    result = guided(read, reference)
    assert result.text.split() == ["天地元黃宇宙洪荒", "日月盈昃辰宿列張"] and first[2].confidence == 1
    assert next(result.lines()).chars[2].runners_up[0][0] == "玄"
    assert [[index for index, doubt in enumerate(line) if doubt > 0.25] for line in doubts_of(result)] == [[2], [7]]
    assert listed(reference, result) == [["异文", "元", "玄"], ["据底本改读，原识作“帳”", "張", "张"]]


def test_what_is_lost_or_added_is_queued_and_listed(reference):
    read = page("天地玄黃宇洪荒", "日月盈昃一辰宿列張", *COLUMNS[3:])
    result = guided(read, reference)
    assert result.text == read.text
    assert [(query.offers, query.is_likely) for query in result.queries] == [
        (("宙",), False),
        (("寒来暑往秋收冬藏",), True),
    ]
    assert [char.text for line in result.lines() for char in line.chars if char.confidence < 0.9] == ["一"]
    assert listed(reference, result) == [["脱文", "", "宙"], ["衍文", "一", ""], ["脱文", "", "寒来暑往秋收冬藏"]]


def test_a_lost_leaf_and_a_strange_one_are_listed(reference):
    pages = page(*COLUMNS[:2]), page(*COLUMNS[3:]), page(TEXTS[0])
    assert listed(reference, *pages) == [["页前脱文", "", "寒来暑往秋收冬藏"], ["底本无此页"]]


def test_a_repeated_line_is_taken_where_the_page_has_reached(tmp_path):
    (tmp_path / "a.txt").write_text("".join(f"佛告須菩提於意云何{text}" for text in COLUMNS), encoding="utf-8")
    read = page(COLUMNS[2], "佛告須菩提於意云何", COLUMNS[3], "佛告須菩提於意云何")
    assert listed(reference_at(str(tmp_path / "a.txt")), read) == []


def test_records_depend_on_the_text_and_not_on_its_place(tmp_path):
    for name, text in {"a": TYPED, "b": TYPED.replace("，", ""), "c": TYPED + "金生丽水"}.items():
        (tmp_path / name).write_text(text, encoding="utf-8")
    a, b, c = (record_key("0" * 64, 0, PageSettings(reference=str(tmp_path / name))) for name in "abc")
    assert a == b != c


def test_ocr_writes_the_list(tmp_path):
    (tmp_path / "1.jpg").write_bytes(scan_of("guji", TEXTS[0], 1))
    settings = PageSettings(profile="guji", reference=str(tmp_path / "底本.txt"))
    with pytest.raises(BadInput, match="no such reference"):
        ocr([tmp_path / "1.jpg"], tmp_path / "out", settings)
    (tmp_path / "底本.txt").write_text(TEXTS[0].replace("窗", "門"), encoding="utf-8")
    ocr([tmp_path / "1.jpg"], tmp_path / "out", settings, formats="txt")
    assert "窗" in (tmp_path / "out/1.txt").read_text(encoding="utf-8")
    assert rows(Path(tmp_path, "out/1.校勘.csv").read_bytes()) == [["异文", "窗", "門"]]


@pytest.mark.usefixtures("prefect_server")
def test_a_job_delivers_the_list_beside_its_tree(bucket):
    job = SmallJob("guji", bucket.sub("batch")).describe(more='[pages]\nreference = "底本.txt"\n').scan(1)
    with pytest.raises(BadInput, match=r"beside job.toml"):
        load(job.store.url(), bucket.sub("out").url())
    job.store.write("底本.txt", TEXTS[0].replace("窗", "門").encode())
    assert job.run(bucket.sub("out")).passed and not load(job.store.url(), bucket.sub("out").url()).job.unused
    assert rows(current_tree(bucket.sub("out")).parent().read("校勘.csv")) == [["异文", "窗", "門"]]
