"""A job's lists are found by their headers, and what else lies beside job.toml is named."""

import io

import openpyxl
import pytest

from chengpin.lines import write_template
from chengpin.lines.book.job import load
from tests.chengpin.intake.test_catalogs import SCANS, TABLES, facts, old_workbook, text
from tests.helpers.jobs import loaded, refusal, workbook, write_files

ISSUES = [["报纸", "出版日期", "卷期"], ["渡口舊事", "19390421", "第7号"]]
SAVED = {
    "书目.xlsx": lambda rows: workbook(*rows),
    "catalog (1).xls": old_workbook,
    "catalog.et": old_workbook,
    "catalog.csv.txt": text,
    "第三批.TXT": lambda rows: text(rows, "\t").encode("utf-16"),
    "清单.csv": lambda rows: text(
        [[first, *row] for first, row in zip(["序號", "1", "2"], rows, strict=True)] + [["3"]]
    ),
}


def unused(job, folder):
    return [problem.where.removeprefix(f"{folder}/") for problem in job.job.unused]


def sheets(**rows_by_name):
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    for name, rows in rows_by_name.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(buffer)
    return buffer.getvalue()


@pytest.mark.parametrize("name", SAVED)
@pytest.mark.parametrize("line", TABLES)
def test_a_catalogue_of_any_name_beside_the_unfilled_template(tmp_path, line, name):
    clean = facts(loaded(line, tmp_path, SCANS, catalog_csv=text(TABLES[line])))
    for file in ("catalog.csv", "job.toml"):
        (tmp_path / file).unlink()
    write_template(line, str(tmp_path))
    write_files(tmp_path, {name: SAVED[name](TABLES[line]), f"~${name}": b"\5lock", f".~lock.{name}#": "lock"})
    assert facts(loaded(line, tmp_path, SCANS)) == clean


@pytest.mark.parametrize("line", TABLES)
def test_of_two_catalogues_neither_is_guessed(tmp_path, line):
    write_files(tmp_path, {"书目（新）.csv": text(TABLES[line])})
    said = refusal(line, tmp_path, SCANS, catalog_csv=text(TABLES[line]))
    assert "several catalogues (catalog.csv, 书目（新）.csv)" in said and said.count("\n") == 1


@pytest.mark.parametrize("line", TABLES)
def test_what_is_not_used_is_named(tmp_path, line):
    others = {
        "装箱单.csv": "书名,箱号,重量,经手人\n甲,1,2,乙",
        "合同.xlsx": b"PK\3\4 locked",
        "说明.txt": "书名\n目录",
        "records.iso": "x",
    }
    write_files(tmp_path, others)
    job = loaded(line, tmp_path, SCANS, catalog_xlsx=sheets(书目=TABLES[line], 待定=[["甲", "乙"]]))
    assert sorted(unused(job, tmp_path)) == sorted([*others, "catalog.xlsx [待定]"])


@pytest.mark.parametrize("line", TABLES)
@pytest.mark.parametrize(
    ("name", "data"),
    [("第三批.xlsx", b"PK\3\4 cut short"), ("第三批.xls", "<html><table>"), ("书目.csv", "名字,号码\n甲,1")],
)
def test_a_table_that_may_be_the_catalogue_must_be_readable(tmp_path, line, name, data):
    said = refusal(line, write_files(tmp_path, {name: data}), SCANS)
    assert said.startswith(f"{tmp_path}/{name}: ") and said.count("\n") == 1


def test_a_catalogue_with_many_columns_of_its_own_is_not_passed_over(tmp_path):
    write_files(tmp_path, {"第三批.csv": "书名,箱号,重量,经手人\n甲,1,2,乙"})
    assert "第三批.csv:1: 不认识“箱号”" in refusal("book", tmp_path, ["1.jpg"])


@pytest.mark.parametrize(
    "files",
    [
        {"报纸.csv": text(TABLES["newspaper"]), "期次.csv": text(ISSUES)},
        {"catalog.xlsx": sheets(报纸=TABLES["newspaper"], 期次=ISSUES)},
    ],
)
def test_a_list_of_issues_is_told_from_the_catalogue(tmp_path, files):
    job = loaded("newspaper", write_files(tmp_path, files), SCANS)
    assert (len(job.titles), job.titles[0].issues[0].rows[0].number, job.job.unused) == (2, "第7号", ())


def test_a_list_of_films_is_told_from_the_catalogue(tmp_path):
    films = "編號,片名,索書號,分類,資料夾\n7,渡船,980,紀錄,a.mp4"
    write_files(tmp_path, {"影片.csv": films, "圖書.csv": text(TABLES["moc"])})
    job = loaded("moc", tmp_path, [*SCANS, "a.mp4"], '[moc]\nfilm_metadata = "dublin-core"')
    assert (len(job.books), job.films[0].description.title, job.job.unused) == (2, "渡船", ())


def test_a_job_of_films_alone_names_its_other_files(tmp_path):
    write_files(tmp_path, {"films.csv": "編號,片名\n7,渡船", "补/1.jpg": "x"})
    more = '[moc]\nfilm_metadata = "dublin-core"\n[scans]\nskip = "*.avi"'
    job = loaded("moc", tmp_path, ["a.mp4", "a.avi"], more)
    assert (len(job.films), sorted(unused(job, tmp_path))) == (1, ["scans/a.avi", "补/1.jpg"])


def test_sources_and_a_destination_inside_the_job_are_not_unused(tmp_path):
    write_files(tmp_path, ["source/a.indd", "out/_records/a.json", "scans/1.jpg"])
    write_files(tmp_path, {"job.toml": 'line = "book"'})
    assert load(str(tmp_path), str(tmp_path / "out")).job.unused == ()
