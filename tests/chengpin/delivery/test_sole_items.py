"""A job's only item takes its own parts, and nothing that names another item."""

import pytest

from tests.helpers.jobs import loaded, refusal

OWN, OTHER = "9787511432346", "9780306406157"
ROWS = {
    "book": f"书名,ISBN,文件夹\n渡口旧事,{OWN},",
    "export": f"书名,ISBN,文件夹\n渡口旧事,{OWN},",
    "moc": f"书名,ISBN,文件夹\n渡口旧事,{OWN},",
    "guji": "书名,文件夹\n渡口旧事,",
}
PAPER = "加工编号,正题名,文件夹\n21160000_001,晶报,"


def pages(*folders):
    return [name if "." in name else f"{name}/1.jpg" for name in folders]


def scans_in(job):
    return str(job.model_dump()).count("'key': 'scans/")


@pytest.mark.parametrize("line", ROWS)
@pytest.mark.parametrize(
    ("own", "other"),
    [
        ("渡口旧事", "茶山一年"),
        ("渡口舊事", OTHER),
        ("渡口旧事", "渡口旧事2"),
        ("渡口旧事", "1984"),
        ("渡口旧事.pdf", "茶山一年.pdf"),
        ("渡口旧事.tif", "茶山一年.tif"),
        ("第1批/渡口旧事", "第1批/茶山一年"),
    ],
)
def test_another_books_folder_is_named(tmp_path, line, own, other):
    scans = pages(own, other)
    if line == "export":
        job = loaded(line, tmp_path, scans, catalog_csv=ROWS[line])
        said = "\n".join(map(str, job.left_out))
        assert [file.key for file in job.titles[0].scans] == [f"scans/{scans[0]}"]
    else:
        said = refusal(line, tmp_path, scans, catalog_csv=ROWS[line])
    assert f"scans/{other}:" in said and f"scans/{own}:" not in said and 'folder = "."' in said
    assert scans_in(loaded(line, tmp_path, scans, catalog_csv=f"{ROWS[line]}.")) == 2


@pytest.mark.parametrize("line", ["book", "moc"])
@pytest.mark.parametrize(
    "folders", [[OWN, OTHER], [OTHER], ["978-0-306-40615-7 茶山"], [OWN, "0306406152"], [OWN, "茶山"], ["山", "河"]]
)
def test_an_isbn_or_a_second_name_is_another_book(tmp_path, line, folders):
    assert f"scans/{folders[-1]}:" in refusal(line, tmp_path, pages(*folders), catalog_csv=ROWS[line])


@pytest.mark.parametrize(
    "folders",
    [["渡口旧事_001.jpg", "茶山_001.jpg"], ["1.jpg", "茶山"], ["SS10001", "SS10002"], ["10203040.pdf", "10203041.pdf"]],
)
def test_named_pages_and_record_numbers_are_other_books_too(tmp_path, folders):
    assert f"scans/{folders[-1]}:" in refusal("book", tmp_path, pages(*folders), catalog_csv=ROWS["book"])


def test_a_note_does_not_stop_a_job_that_needs_no_catalogue(tmp_path):
    job = loaded("guji", tmp_path, ["1.jpg"], '[book]\ntitle = "府志"\n', 书目说明_txt="共一册")
    assert [note.where[-8:] for note in job.job.unused] == ["书目说明.txt"]


def test_books_that_nothing_describes_are_not_merged(tmp_path):
    said = refusal("book", tmp_path, pages(OWN, OTHER))
    assert f"scans/{OWN}:" in said and f"scans/{OTHER}:" in said


@pytest.mark.parametrize("line", ROWS)
@pytest.mark.parametrize(
    "folders",
    [
        ["上", "下"],
        ["春", "夏"],
        ["cov001.pdf", "leg001.pdf", "000001.pdf"],
        ["卷一 山", "卷二 河"],
        ["封面", "正文", "附录一"],
        ["文本", "照片", "地图"],
        ["上册", "下册", "出版说明", "作者简介"],
        ["20240101", "20240102"],
        ["001-100", "101-200"],
        ["Vol. 1/1.jpg", "Vol. 2/1.jpg"],
        ["01 前言", "第一章 渡船", "第二章 石桥"],
        ["张三扫的"],
        ["张三扫的/上册", "张三扫的/下册"],
        ["旧事（上）.pdf", "旧事（下）.pdf"],
        ["渡口旧事", "封面"],
        ["渡口旧事.pdf", "cover.jpg"],
        ["渡口旧事/山", "渡口旧事/河"],
        ["渡口旧事.jpg", "书影1.jpg", "2.jpg"],
        [f"{OWN}_1", f"{OWN}_2"],
    ],
    ids="+".join,
)
def test_a_book_in_parts_is_one(tmp_path, line, folders):
    assert scans_in(loaded(line, tmp_path, pages(*folders), catalog_csv=ROWS[line])) == len(folders)


def test_an_epub_and_formulas_come_with_their_book(tmp_path):
    job = loaded("export", tmp_path, ["渡口旧事.epub", "排版稿.pdf", "公式/1.mml"], catalog_csv=ROWS["export"])
    assert (job.left_out, scans_in(job)) == ([], 3)


def test_an_ancient_books_volumes_have_any_names(tmp_path):
    (book,) = loaded("guji", tmp_path, pages("天文志", "地理志"), catalog_csv=ROWS["guji"]).books
    assert {volume.name for volume in book.volumes} == {"天文志", "地理志"}


def test_what_lies_beside_a_stated_folder_is_named_exactly(tmp_path):
    said = refusal("book", tmp_path, pages("批/甲", "批/乙"), catalog_csv=f"{ROWS['book']}批/甲")
    assert "scans/批/乙: 书目里没有" in said


@pytest.mark.parametrize(
    ("scans", "other"),
    [
        (["晶报/19390421/1.jpg", "申报/19390422/1.jpg"], "申报"),
        (["晶报/19390421/1.jpg", "大晚/19390422/1.jpg"], "大晚"),
        (["晶报/19390421/1.jpg", "晶报晚刊/19390422/1.jpg"], "晶报晚刊"),
        (["21160000_001/19390421/1.jpg", "21160000_002/19390422/1.jpg"], "21160000_002"),
        (["21160000_001/19390421/1.jpg", "大晚/19390422/1.jpg"], "大晚"),
        (["1939/晶報19390421.pdf", "1939/申報19390422.pdf"], "1939/申報19390422.pdf"),
        (["19390421/晶报/1.jpg", "19390422/申报/1.jpg"], "19390422/申报"),
        (["jb/19390421/1.jpg", "sb/19390422/1.jpg"], "sb"),
        (["申报/19390421/1.jpg"], "申报"),
    ],
)
def test_a_paper_does_not_get_anothers_issues(tmp_path, scans, other):
    said = refusal("newspaper", tmp_path, scans, catalog_csv=PAPER)
    assert f"scans/{other}: 这个名称不像是《晶报》" in said and "scans/晶报:" not in said
    assert len(loaded("newspaper", tmp_path, scans, catalog_csv=f"{PAPER}.").files) == len(scans)


@pytest.mark.parametrize(
    "scans",
    [
        ["1939/04/21/1.jpg", "1940年/1月/2日/1.jpg", "民国30年/民国30年1月2日/头版.jpg"],
        ["张三扫的/19390421/1.jpg", "张三扫的/19390422/1.jpg"],
        ["晶报/19390421/1.jpg", "19390422/IMG_1.jpg", "补扫/19390423/1.jpg", "增刊/19390421/1.jpg"],
        ["晶报1939年/19390421/1.jpg", "晶報（上海）1940/19400421/1.jpg"],
        ["19390421 创刊号/1.jpg", "19390422 破损/要闻1.jpg"],
        ["jb_3795_1939-04-21_0001.jpg", "jb_3796_1939-04-22_0001.jpg"],
        ["第1卷/19390421.pdf", "第2卷/19400421.pdf"],
        ["一季度/19390121/1.jpg", "二季度/19390421/1.jpg"],
        ["Jan/19390121/1.jpg", "Feb/19390221/1.jpg"],
        ["报纸/19390421/1.jpg"],
    ],
)
def test_a_paper_in_folders_of_dates_is_one(tmp_path, scans):
    assert len(loaded("newspaper", tmp_path, scans, catalog_csv=PAPER).files) == len(scans)
