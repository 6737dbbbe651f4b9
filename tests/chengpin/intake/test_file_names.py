"""Names as other systems leave them."""

import json
import os
import sys
import unicodedata

import pytest
from PIL import Image

from chengpin.intake.names import natural_order
from chengpin.intake.scans import inspect_scan
from chengpin.lines import check
from chengpin.lines.guji.job import load
from chengpin.lines.newspaper.names import PageName, read_path
from chengpin.ocr.batch import ocr
from chengpin.storage import open_store
from tests.helpers.guji import write_book
from tests.helpers.jobs import STARTS, loaded, refusal, write_files
from tests.helpers.support import chengpin

on_linux = pytest.mark.skipif(sys.platform != "linux", reason="other systems hold names only as Unicode")
TITLE = '[book]\ntitle = "府志"\n'


def volumes(job):
    return {volume.name: [scan.key.rpartition("/")[2] for scan in volume.scans] for volume in job.books[0].volumes}


@on_linux
@pytest.mark.parametrize(("encoding", "page"), [("gbk", "页"), ("big5", "頁")])
def test_a_job_unpacked_from_chinese_windows(tmp_path, encoding, page):
    names = ["封面.jpg", f"第2{page}.TIF", f"第10{page}.jpg"]
    folder = tmp_path / os.fsdecode("第一批".encode(encoding))
    scans = [f"{volume}/{name}".encode(encoding) for volume in ("卷10", "卷2") for name in names]
    job = loaded("guji", folder, scans, TITLE)
    assert (job.job.name, list(volumes(job).items())) == ("第一批", [("卷2", names), ("卷10", names)])
    assert load(job.job.source, job.job.destination).model_dump_json() == job.model_dump_json()
    Image.new("L", (8, 8)).save(folder / "scans" / os.fsdecode(scans[3]))
    assert inspect_scan(load(str(folder), str(tmp_path / "out")).scans[0]).frames == [0]
    assert len(list(tmp_path.iterdir())) == 1


@on_linux
def test_gbk_that_happens_to_be_utf8_goes_with_its_neighbours(tmp_path):
    write_files(tmp_path, [name.encode("gbk") for name in ("一.jpg", "二.jpg", "三.jpg")])
    assert natural_order(open_store(tmp_path).children()) == ["一.jpg", "二.jpg", "三.jpg"]


@on_linux
@pytest.mark.parametrize("scans", [[b"caf\xe9/1.jpg", b"caf\xe9/2.jpg"], ["第1页.jpg", "第1页.jpg".encode("gbk")]])
def test_a_name_that_cannot_be_read_is_named_once(tmp_path, scans):
    assert refusal("guji", tmp_path, scans, TITLE).count("The name is not UTF-8") == 1


@on_linux
def test_ocr_and_check_take_such_names_too(tmp_path):
    scan = tmp_path / os.fsdecode("第1页.png".encode("gbk"))
    Image.new("L", (300, 300), 255).save(scan)
    assert ocr([scan], tmp_path / "out").written == [str(tmp_path / "out" / f"第1页.{end}") for end in ("txt", "pdf")]
    book = write_book(tmp_path / "book")
    for path in sorted(book.rglob("*"), reverse=True):
        path.rename(path.with_name(os.fsdecode(path.name.encode("gbk"))))
    assert check(str(book)).findings == []


def test_decomposed_names_match_what_was_typed(tmp_path):
    name = unicodedata.normalize("NFD", "Lǚ")
    write_files(tmp_path / "book/source", [f"{name}/a.indd"])
    job = loaded("book", tmp_path / "book", [f"{name}/1.jpg", "b/1.jpg"], catalog_csv="书名\nLǚ\nb")
    assert (len(job.titles[0].scans), list(job.titles[0].sources)) == (1, ["a.indd"])
    assert list(volumes(loaded("guji", tmp_path / "guji", [f"{name}/1.jpg"], TITLE))) == ["Lǚ"]
    issues = "文件,出版日期,版次\nLǚ.jpg,19390421,1"
    assert loaded("newspaper", tmp_path / "news", [f"{name}.jpg"], issues_csv=issues).titles[0].issues


def test_litter_and_folder_markers_on_s3(bucket):
    for key in (
        "scans/",
        "scans/卷一/",
        "scans/卷一/1.jpg",
        "scans/卷一/._1.jpg",
        "scans/Thumbs.db",
        "scans/卷一_$folder$",
    ):
        bucket.write(key, b"" if key.endswith(("/", "$")) else b"x")
    bucket.write("job.toml", (STARTS["guji"] + TITLE).encode())
    assert volumes(load(bucket.url(), bucket.url("out"))) == {"卷一": ["1.jpg"]}


def test_linked_folders_are_followed_and_no_page_is_doubled(tmp_path):
    elsewhere = write_files(tmp_path / "disk", ["1.jpg"])
    scans = write_files(tmp_path / "job/scans", ["卷一/1.jpg"])
    links = {
        scans / "卷二": elsewhere,
        scans / "latest": scans / "卷一",
        scans / "up": scans,
        elsewhere / "again": elsewhere,
    }
    for link, target in links.items():
        link.symlink_to(target, target_is_directory=True)
    expected = {"卷一": ["1.jpg"], "卷二": ["1.jpg"]}
    assert volumes(loaded("guji", tmp_path / "job", [], TITLE)) == expected
    (tmp_path / "other").mkdir()
    (tmp_path / "other/scans").symlink_to(scans, target_is_directory=True)
    assert volumes(loaded("guji", tmp_path / "other", [], TITLE)) == expected


@pytest.mark.parametrize(
    "names", [["卷首", "卷二", "卷十九", "卷廿一", "卷三十", "卷卅一"], ["卷壹", "卷貳", "卷叁", "卷拾"]]
)
def test_volumes_keep_their_order_whichever_has_a_cover(tmp_path, names):
    scans = [f"{names[2]}/封面.jpg", *(f"{name}/1.jpg" for name in names)]
    assert list(volumes(loaded("guji", tmp_path, scans, TITLE))) == names


@pytest.mark.parametrize(
    ("path", "page"),
    [("1919/1919-04-21/2.tif", "002"), ("1919/1919.4.21/2.tif", "002"), ("增刊/19190421/2.tif", "Z02")],
)
def test_folders_above_a_newspapers_date(path, page):
    day, printed = read_path(path)
    assert (day, str(printed.pages[0])) == ("19190421", page)


def test_a_row_about_one_scan_touches_no_namesake_and_no_other_page(tmp_path):
    scans = [f"{day}/{page}.tif" for day in (19390421, 19390428) for page in (1, 2)]
    job = loaded("newspaper", tmp_path, scans, issues_csv="出版日期,文件,版次备注,卷期\n19390428,2.tif,有水渍,第5号")
    said = [
        (issue.said("page_note", PageName("", page)), issue.said("number", PageName("", page)))
        for issue in job.titles[0].issues
        for page in (1, 2)
    ]
    assert said == [("", ""), ("", ""), ("", "第5号"), ("有水渍", "第5号")]


def test_json_is_utf8_whatever_the_consoles_code_page(tmp_path):
    book = write_files(write_book(tmp_path / "book"), ["𠮷.txt"])
    result = chengpin("check", book, "--json", env={"PYTHONIOENCODING": "cp936"})
    assert [finding["path"] for finding in json.loads(result.stdout)["findings"]] == ["𠮷.txt"]
