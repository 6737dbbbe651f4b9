"""One refusal names all that is wrong with a job."""

import io
from importlib import import_module

import pytest
from PIL import Image

from chengpin.core.errors import BadInput
from chengpin.lines.one_round import load_in_one_round
from chengpin_app.running import run_job
from deployments.lines import flow_of
from tests.helpers.jobs import STARTS, refusal, write_files

ISBN = "9787511432346"


def image(level=0, count=1):
    buffer, first = io.BytesIO(), Image.new("L", (9, 9), level)
    first.save(buffer, "TIFF", save_all=True, append_images=[first] * (count - 1))
    return buffer.getvalue()


def written(folder, line, scans, more="", **files):
    write_files(folder / "job/scans", scans)
    files = {name.replace("_", "."): data for name, data in files.items()}
    return str(write_files(folder / "job", {"job.toml": STARTS[line] + more} | files)), str(folder / "out")


def said_by(run, *arguments):
    with pytest.raises(BadInput) as caught:
        run(*arguments)
    return [f"{problem.where.partition('/job/')[2]} {problem.en}" for problem in caught.value.problems]


def in_one_round(folder, line, *arguments, **files):
    load = import_module(f"chengpin.lines.{line}.job").load
    return said_by(load_in_one_round, load, *written(folder, line, *arguments, **files))


def assert_all(said, *expected):
    assert [start for start in expected if not any(one.startswith(start) for one in said)] == []
    assert len(said) == len(expected), said


def test_a_books_row_with_a_bad_cell_gets_its_other_checks(tmp_path):
    catalog = f"ISBN,书名,出版日期,目录\n0072225191,甲,3/1/15,\n{ISBN},乙,,5 第一章\n{ISBN},丙,,\n"
    scans = {"乙/1.tif": image(count=2), "丙/1.tif": "x", "丁/1.tif": image()}
    assert_all(
        in_one_round(
            tmp_path, "book", scans, "[pages]\ndpi = 3\nscript = simplified\nupright = 是\n", catalog_csv=catalog
        ),
        'job.toml:3 dpi "3"',
        "job.toml:4 Not valid TOML",
        "job.toml:5 Not valid TOML",
        'catalog.csv:2 出版日期 "3/1/15"',
        "catalog.csv:2 ISBN 0072225191 fails its check digit",
        "catalog.csv:2 Nothing in scans is called",
        "catalog.csv:3 Page 5 is named",
        "catalog.csv:4 Has the same ISBN",
        "scans/丁 Nothing in the catalogue",
        "scans/丙/1.tif The file is damaged",
    )


def test_a_fault_is_not_told_again_as_its_consequences(tmp_path):
    catalog = f"ISBN,书名\n9.78751E+12,甲\n{ISBN},乙\n"
    scans = {"9780306406157/1.tif": image(), "乙/1.tif": image()}
    assert_all(in_one_round(tmp_path, "moc", scans, catalog_csv=catalog), 'catalog.csv:2 ISBN "9.78751E+12"')


def test_books_and_films_of_the_ministry(tmp_path):
    catalog = "ISBN,書名,出版日期,關鍵詞,彩色頁\n0072225191,甲,3/1/15,河,9\n"
    films = "影帶編號,片名,事件時間,片段,片段內容描述\n1,船,某日,0:00:00 起,又\n"
    scans = {"1.tif": image(), "船.mp4": "x"}
    assert_all(
        in_one_round(
            tmp_path,
            "moc",
            scans,
            '[moc]\nfilm_metadata = "dublin-core"\ndisc_bytes = 1',
            catalog_csv=catalog,
            films_csv=films,
        ),
        "job.toml:13 disc_bytes",
        "catalog.csv:2 出版日期",
        "catalog.csv:2 ISBN 0072225191 fails",
        "catalog.csv:2 With an area or keywords",
        "catalog.csv:2 Page 9 is named",
        "films.csv:2 事件時間",
        "films.csv:2 sequenceDescription is for",
        "scans/船.mp4 The file is damaged",
    )


PAGES = {"甲报/19390421/1.tif": image(1), "甲报/19390421/2.tif": "x", "甲报/19390421/4.tif": image(4)}
OF_PAGES = (
    "scans/甲报/19390421/2.tif The file is damaged",
    "scans/甲报/19390421/1.tif The issue of 19390421 lacks pages 003.",
)


def test_an_ancient_book_without_its_title(tmp_path):
    scans = {"甲/卷一/1.tif": "x", "甲/9.tif": image(), "乙/1.tif": image()}
    assert_all(
        in_one_round(tmp_path, "guji", scans, catalog_csv="书名,文件夹\n,甲\n,丙\n"),
        'catalog.csv:2 "书名" is missing',
        'catalog.csv:3 "书名" is missing',
        "catalog.csv:3 Nothing in scans is called 丙",
        "scans/乙 Nothing in the catalogue",
        "scans/甲/9.tif This scan lies beside",
        "scans/甲/卷一/1.tif The file is damaged",
    )


def test_a_newspaper(tmp_path):
    catalog = "加工编号,正题名,ISSN,书目数据\n2116,甲报,0317-8472,\n21160000_002,乙报,,lost.iso\n"
    assert_all(
        in_one_round(tmp_path, "newspaper", PAGES | {"甲报/某日/1.tif": image()}, catalog_csv=catalog),
        "catalog.csv:2 加工编号",
        "catalog.csv:2 ISSN",
        "catalog.csv:3 The job's folder has no MARC",
        "catalog.csv:3 No scan belongs to 21160000_002",
        "scans/甲报/某日/1.tif The path does not give its date",
        *OF_PAGES,
    )


def test_pages_that_a_faulty_row_may_excuse_are_not_missed(tmp_path):
    scans = {"19390421/1.tif": image(1), "19390421/3.tif": image(3)}
    said = in_one_round(tmp_path, "newspaper", scans, issues_csv="出版日期,原缺\n19390421,二三事\n")
    assert_all(said, "issues.csv:2 原缺")


def test_a_table_header_that_is_not_toml_ends_the_reading(tmp_path):
    assert refusal("book", tmp_path, ["1.jpg"], "[pages\ndpi = 300\n").count("job.toml") == 1


@pytest.mark.parametrize("line", ["book", "moc", "guji", "newspaper"])
def test_the_command_and_the_flow_name_damaged_scans_with_the_rest(tmp_path, line, prefect_server):
    job = written(tmp_path, line, {"19390421/1.tif": "x"}, "[pages]\ndpi = 3\n")
    said = said_by(run_job, *job)
    assert any('dpi "3"' in one for one in said) and any("1.tif The file is damaged" in one for one in said)
    assert said_by(flow_of(line), *job) == said


def test_a_damaged_scan_does_not_hide_a_missing_page(tmp_path, prefect_server):
    job = written(tmp_path, "newspaper", PAGES, catalog_csv="正题名\n甲报")
    assert_all(said_by(flow_of("newspaper"), *job), *OF_PAGES)


def test_an_outline_past_the_end_is_refused_before_any_page_is_read(tmp_path, prefect_server):
    job = written(tmp_path, "book", {"1.tif": image()}, catalog_csv="书名,目录\n甲,3 第一章")
    assert_all(said_by(flow_of("book"), *job), "catalog.csv:2 Page 3 is named")
    assert not (tmp_path / "out/_records").exists()
