"""A whole delivery, read back with readers that we did not write."""

import csv
import io

import numpy as np
import pytest
import xlrd
from lxml import etree
from PIL import Image

from chengpin.lines import check
from chengpin.lines.newspaper.database import write_database
from chengpin.lines.newspaper.marc import MarcField, Record, iso2709
from chengpin.lines.newspaper.workbooks import _workbook
from tests.helpers.newspapers import TITLE, column, deliver, news_page, story
from tests.helpers.support import line_of, outside

DAY = "21160000_001/20160307"
PAGES = {
    "渡口周报/20160307/1+4.png": news_page(
        [
            *column(40, 60, 4, first="（上接第一版）其余的话，"),
            *story("小学建成", 40, 400),
            *story("大桥通车", 700, 40, first="（记者 示范甲）今天，", last="（下转第四版）"),
        ],
        [(310, 60, 520, 200)],
        width=1280,
        tone="colour",
    ),
    "渡口周报/20160307/2-3.png": news_page([*story("春耕开始", 40, 40), *story("书馆开放", 800, 300)], width=1280),
    "渡口周报/20160307/增刊.png": news_page(story("渡船旧事", 40, 40), width=600, height=700),
    "茶山周刊/19390421/2.png": news_page(story("春茶开市", 40, 40)),
}
JOB = f"""{TITLE}
[newspaper]
disk_bytes = 9_500_000
completed = "2016-12"
[[titles]]
[[titles]]
book_id = "21160000_002"
title = "茶山周刊"
[[issues]]
title = "茶山周刊"
date = "民国28年4月21日"
number = "第108号"
missing = 1
"""


@pytest.fixture(scope="module")
def delivered(tmp_path_factory):
    return deliver(tmp_path_factory.mktemp("newspaper"), PAGES, JOB)


@pytest.fixture
def first(delivered):
    return delivered[1] / "21160000-01/21160000"


def table(path, name):
    return list(csv.DictReader(io.StringIO(outside("mdb-export", path, name))))


def test_each_disk_is_whole_and_passes_alone_or_together(delivered):
    delivery, tree = delivered
    assert [(m.label, m.files, m.used <= m.capacity) for m in delivery.media] == [
        ("21160000-01", 19, True),
        ("21160000-02", 7, True),
    ]
    assert [check(str(folder)).findings for folder in (tree, tree / "21160000-02")] == [[], []]
    assert delivery.violations() == []
    assert "1种，1期，5版" in (tree / "21160000-01/readme.txt").read_text(encoding="utf-8")
    assert "《茶山周刊》19390421 原件缺第1版" in (tree.parent / "质检报告.html").read_text(encoding="utf-8")


def test_masters_are_padded_to_one_size_and_a_spread_has_two_names(first):
    images = {path.stem: Image.open(path) for path in sorted((first / "TIFF" / DAY).iterdir())}
    assert [image.mode for image in images.values()] == ["RGB", "L", "L", "RGB", "L"]
    assert images["001"].size == images["004"].size == images["Z01"].size != images["002"].size
    assert images["002"].tobytes() == images["003"].tobytes()
    assert "Compression Scheme: None" in outside("tiffinfo", first / "TIFF" / DAY / "Z01.tif")


def test_coordinates_hold_the_ink_of_the_delivered_image(first):
    for name in ("001", "Z01"):
        written = etree.parse(first / "XML" / DAY / f"{name}.xml").findtext(".//篇目坐标")
        points = np.array([point.split(",") for point in written.split(";")], int)
        rows, columns = np.nonzero(np.asarray(Image.open(first / "TIFF" / DAY / f"{name}.tif").convert("L")) < 128)
        ink = [columns.min(), rows.min(), columns.max(), rows.max()]
        assert [*points.min(axis=0), *points.max(axis=0)] == pytest.approx(ink, abs=14)


def test_a_continued_article_is_listed_once_with_its_rest_and_its_picture(first):
    front, back = (etree.parse(first / "XML" / DAY / f"{name}.xml") for name in ("001", "004"))
    assert front.xpath("//标题/text() | //作者/text()") == ["大桥通车", "示范甲"]
    assert front.xpath("//转版坐标/@版次 | //附图/@*") == ["004", "001_01", "004"]
    assert back.xpath("//标题/text() | //图片标题/text()") == ["小学建成"]
    spread = [etree.parse(first / "XML" / DAY / f"{name}.xml").xpath("//标题/text()") for name in ("002", "003")]
    assert spread == [["春耕开始"], ["书馆开放"]]


def test_pdf(first):
    path = first / "PDF" / DAY / "001.pdf"
    assert "jpx" in outside("pdfimages", "-list", path)
    assert "yes yes" in outside("pdffonts", path)
    assert outside("pdftotext", path, "-").startswith("大桥通车")


def test_database(first):
    path = first / "21160000_001.mdb"
    assert outside("mdb-ver", path).strip() == "JET4"
    rows = [(r["serial_num"], r["space_id"], r["ppage_num"], r["specific_name"]) for r in table(path, "catalog")]
    assert (rows[0], rows[-1]) == (("1", "1", "1", "大桥通车"), ("5", "Z1", "Z01", "渡船旧事"))
    (book,), (struct,) = table(path, "book"), table(path, "struct")
    assert (book["book_name"], book["pub_T"], book["topic_word"]) == ("渡口周报", "周报", "地方新闻;渡口")
    assert [struct[name] for name in ("ppub_num", "space_num", "specific_num", "te_num")] == ["1", "5", "5", "1"]
    size = sum(file.stat().st_size for file in (first / "TIFF").rglob("*.tif"))
    assert (float(struct["tiff_mb"]), struct["hdA_place"]) == (round(size / 2**20, 2), "21160000-01")


def test_long_values_are_not_cut_short(tmp_path):
    row = {f"note{number}": "注" * (250 + number) for number in range(12)}
    write_database(tmp_path / "long.mdb", {"book": [row]})
    assert table(tmp_path / "long.mdb", "book") == [row]


def test_marc(first):
    dump = outside("yaz-marcdump", first / "21160000.iso")
    assert dump[5:8] + dump[20:24] == "nas450 "
    assert {"001 21160000_001", "200 1  $a 渡口周报", "610 0  $a 地方新闻 $a 渡口"} < set(dump.splitlines())


def test_workbooks(delivered, first):
    book = xlrd.open_workbook(first / "21160000.xls")
    assert (book.biff_version, book.nsheets) == (80, 5)
    assert book.sheet_by_name("每种文献数据量统计表").row_values(1)[1:8] == ["21160000_001", "渡口周报", 1, 5, 5, 5, 1]
    metadata = xlrd.open_workbook(delivered[1].parent / "元数据.xls").sheet_by_index(0)
    described = dict(zip(metadata.row_values(0), metadata.row_values(2), strict=True))
    assert (len(described), described["馆藏范围"], described["数据提交单位"]) == (26, "19390421", "国家图书馆")


def test_rare_characters_survive_in_a_long_workbook():
    rows = [[f"{number}" + "𠮷" * 900] for number in range(4)]
    sheet = xlrd.open_workbook(file_contents=_workbook({"表": rows})).sheet_by_index(0)
    assert sheet.col_values(0) == [row[0] for row in rows]


@pytest.mark.parametrize(
    ("rule", "name", "page"),
    [
        ("page.order", "1", news_page([line_of("第三版", 40, 20, 20), *story("大桥通车", 40, 140)])),
        ("page.date", "1", news_page([line_of("民国28年4月21日", 40, 20, 20), *story("大桥通车", 40, 140)])),
        ("page.blank", "1", news_page([], blank=True)),
        ("page.narrow", "1-2", news_page(story("大桥通车", 40, 40))),
        ("image.cut-off", "1", news_page(story("大桥通车", 0, 40, 8))),
        ("article.unlinked", "1", news_page(story("大桥通车", 40, 40, last="（下转第四版）"))),
        ("metadata.cdoi", "1", news_page(story("大桥通车", 40, 40))),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_only_the_run_can_see(tmp_path, rule, name, page):
    toml = TITLE.replace('"示范"', '""') if rule == "metadata.cdoi" else TITLE
    delivery, _ = deliver(tmp_path, {f"20160307/{name}.png": page}, toml)
    assert [violation.rule for violation in delivery.violations()] == [f"newspaper.{rule}"]


def test_the_librarys_record_may_have_the_title_in_the_other_script(tmp_path):
    own = iso2709(Record(fields=[MarcField.of("200", "1 ", ("a", "渡口週報"))]), "utf-8")
    page = news_page(story("春茶开市", 40, 40), width=320, height=240)
    _, tree = deliver(tmp_path, {"19390421/1.png": page}, f'{TITLE}marc = "own.iso"', own_iso=own)
    assert check(str(tree)).findings == []
