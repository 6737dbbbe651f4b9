"""Catalogues and job files as people save them, on every line."""

import datetime
import io

import pytest
import xlwt

from chengpin.core.text import simplified
from chengpin.lines.newspaper.marc import MarcField, Record, iso2709, read_records
from tests.helpers.jobs import STARTS, loaded, refusal, workbook, write_files

ISBNS = "0072225191", "9787511432346"
BOOKS = [["資料夾", "書名", "ISBN"], ["001", "渡口舊事", "007222519X"], ["002", "茶山一年", ISBNS[1]]]
TABLES = {
    "book": BOOKS,
    "export": BOOKS,
    "moc": BOOKS,
    "guji": [row[:2] for row in BOOKS],
    "newspaper": [
        ["文件夾", "正題名", "加工編號"],
        ["001", "渡口舊事", "21160000_001"],
        ["002", "茶山一年", "21160000_002"],
    ],
}
SCANS = ["001/19390421/1.jpg", "002/19390421/1.jpg"]
FULL_WIDTH = {code: code + 0xFEE0 for code in range(0x21, 0x7F)}


def text(rows, separator=",", end="\r\n"):
    return "".join(separator.join(row) + end for row in rows)


def each(rows, change):
    return [[change(cell) for cell in row] for row in rows]


def old_workbook(rows):
    book, buffer = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("書目")
    sheet.write_merge(0, 0, 1, 3, "書目清單")
    for column, header in enumerate(rows[0], 1):
        sheet.write_merge(1, 2, column, column, header)
        for number, row in enumerate(rows[1:]):
            sheet.write(4 + 2 * number, column, row[column - 1])
    book.save(buffer)
    return buffer.getvalue()


FORMS = {
    "gb18030": lambda rows: text(rows).encode("gb18030"),
    "big5": lambda rows: text(rows, ";").encode("big5"),
    "utf-16": lambda rows: text(rows, "\t").encode("utf-16"),
    "utf-16 unmarked": lambda rows: text(rows, "\t").encode("utf-16-le"),
    "mark and Mac line ends": lambda rows: text(rows, end="\r").encode("utf-8-sig"),
    "title and empty rows": lambda rows: text([["書目"], [], rows[0], ["", ""], *rows[1:], ["", ""]]),
    "spaces": lambda rows: text(each(rows, " \u3000{}\xa0 ".format)),
    "simplified header": lambda rows: text([[simplified(name).lower() for name in rows[0]], *rows[1:]], "；"),
    "english header": lambda rows: text([["FOLDER", "Title", *rows[0][2:]], *rows[1:]]),
    "quoted header": lambda rows: text([[f"“{name}”" for name in rows[0]], *rows[1:]], "，"),
    "full width": lambda rows: text(each(rows, lambda cell: cell.translate(FULL_WIDTH))),
    "stray zero": lambda rows: text(rows).replace("一", "一\0"),
    "own numbering": lambda rows: text([["#序", *rows[0]], ["1", *rows[1]], ["2", *rows[2]], ["3"], ["＃ 完"]]),
    "numbers": lambda rows: workbook(*each(rows, lambda cell: int(cell) if cell.isdecimal() else cell)),
    "merged cells": old_workbook,
}


def facts(job):
    """All but the rows that things stand on, and the folder as typed."""

    def kept(value):
        if isinstance(value, dict):
            return {key: kept(item) for key, item in value.items() if key not in ("where", "folder", "version")}
        return [kept(item) for item in value] if isinstance(value, list) else value

    return kept(job.model_dump())


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("line", TABLES)
def test_every_form_gives_the_clean_result(tmp_path, line, form):
    clean = facts(loaded(line, tmp_path, SCANS, catalog_csv=text(TABLES[line])))
    assert "茶山一年" in str(clean) and "scans/002/" in str(clean)
    assert facts(loaded(line, tmp_path, SCANS, catalog_csv=FORMS[form](TABLES[line]))) == clean


@pytest.mark.parametrize("line", TABLES)
@pytest.mark.parametrize(
    ("change", "said"),
    [
        (("渡口", '"渡口'), "catalog.csv:2: 这一行有不成对的引号"),
        (("001,", "#REF!,"), "holds #REF!"),
        (("茶山一年", "#N/A"), "holds #N/A"),
        (("名,", "名称,"), "Did you mean"),
    ],
)
def test_what_would_be_misread_is_named(tmp_path, line, change, said):
    rows = TABLES[line] if line != "guji" else [[*row, ""] for row in TABLES[line]]
    assert said in refusal(line, tmp_path, SCANS, catalog_csv=text(rows).replace(*change, 1))


@pytest.mark.parametrize("encoding", ["utf-16-le", "utf-16-be"])
def test_unmarked_utf16_that_is_nearly_all_chinese(tmp_path, encoding):
    abstract = "渡口旧事" * 200
    job = loaded("book", tmp_path, ["1.jpg"], catalog_csv=f"书名\t内容简介\n甲\t{abstract}\n".encode(encoding))
    assert job.titles[0].description.abstract == [abstract]


@pytest.mark.parametrize(
    ("catalog", "title"), [("书名,资料夹\n＃我也是,a\n", "＃我也是"), ('资料夹,书名\na,"渡口\n', "渡口")]
)
def test_marks_that_hide_nothing_are_let_be(tmp_path, catalog, title):
    assert loaded("book", tmp_path, ["a/1.jpg"], catalog_csv=catalog).titles[0].description.title == title


def test_books_with_like_names_keep_their_own_sources(tmp_path):
    write_files(tmp_path / "source", ["红楼梦/a.indd", "紅樓夢/b.indd", "007/c.indd"])
    scans = ["红楼梦/1.jpg", "紅樓夢/1.jpg", "007/1.jpg"]
    job = loaded("book", tmp_path, scans, catalog_csv="书名,资料夹\n红楼梦\n紅樓夢\n丙,7")
    assert [list(title.sources) for title in job.titles] == [["a.indd"], ["b.indd"], ["c.indd"]]


@pytest.mark.parametrize("line", ["book", "moc"])
def test_a_wrong_check_digit_is_refused_unless_waived(tmp_path, line):
    rule, catalog = {"book": "book.info.isbn", "moc": "moc.metadata.isbn"}[line], f"書名,ISBN\n甲,{ISBNS[0]}"
    assert f"waive {rule}" in refusal(line, tmp_path, ["1.jpg"], catalog_csv=catalog)
    assert ISBNS[0] in str(loaded(line, tmp_path, ["1.jpg"], f'[waivers]\n"{rule}" = "原書如此"', catalog_csv=catalog))


@pytest.mark.parametrize(("typed", "kept"), [(20, "020"), (11.5, "011.5"), (863.55, "863.55"), ("20", "20")])
def test_a_class_number_gets_its_zeros_back(tmp_path, typed, kept):
    job = loaded("moc", tmp_path, ["1.jpg"], catalog_xlsx=workbook(["書名", "編號", "索書號"], ["甲", "a", typed]))
    assert job.books[0].description.call_number == kept


def test_a_newspapers_codes_get_their_zeros_back(tmp_path):
    records = b"".join(iso2709(Record(fields=[MarcField(tag="001", content=n)]), "utf-8") for n in ("012", "013"))
    catalog = workbook(["ISSN", "记录标识号", "书目数据"], [3178471, 13, "OWN.ISO"])
    issues = workbook(["文件", "出版日期", "版次"], [7, 7051, 1])
    (title,) = loaded(
        "newspaper", tmp_path, ["0007.jpg"], catalog_xlsx=catalog, issues_xlsx=issues, own_iso=records
    ).titles
    assert (title.description.issn, title.record.identifier, title.issues[0].day) == ("0317-8471", "013", "19190421")


@pytest.mark.parametrize("column", ["版次", "原缺"])
@pytest.mark.parametrize("made", [datetime.date(2016, 2, 3), "2月3日", "3-Feb"])
def test_a_range_that_excel_made_a_date_is_named(tmp_path, column, made):
    issues = workbook(["出版日期", column], [19390421, made])
    assert "into a date" in refusal("newspaper", tmp_path, ["19390421/1.jpg"], issues_xlsx=issues)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "gb18030"])
def test_a_job_file_typed_with_a_chinese_input_method(tmp_path, encoding):
    typed = """line＝“ＢＯＯＫ”
    ＃ 这是说明
    【book】
    书名＝「渡口“旧”事」
    关键词＝［“渡船”，“桥”］
    ISBN = ‘９７８－７－５１１４－３２３４－６’
    ［package］
    medium = "DVD"
    epub = "３"
    [pages]
    dpi = ３００．５
    """
    job = loaded("book", tmp_path, ["1.jpg"], job_toml=typed.encode(encoding))
    book = job.titles[0].description
    assert (book.title, book.keywords, book.isbn) == ("渡口“旧”事", ["渡船", "桥"], ISBNS[1])
    assert (job.options.medium, job.options.epub, job.job.pages.dpi) == ("dvd", 3, 300.5)


def test_a_job_file_in_big5(tmp_path):
    toml = f'{STARTS["moc"]}"書名" = "許功蓋"\n"編號" = "a"'.encode("big5")  # each of the three ends in a backslash
    assert loaded("moc", tmp_path, ["1.jpg"], job_toml=toml).books[0].description.main_title == "許功蓋"


def test_marc_in_big5_or_with_markup_inside_a_subfield():
    record = Record(fields=[MarcField.of("200", "1 ", ("a", "臺灣新生報"))])
    subfield = '<datafield tag="200"><subfield code="a">臺灣<!-- 校 -->&n;報</subfield></datafield>'
    for data in (
        iso2709(record, "big5"),
        f'<!DOCTYPE record [<!ENTITY n "新生">]><record>{subfield}</record>'.encode(),
    ):
        assert read_records(data, "own")[0].first("200", "a") == "臺灣新生報"
