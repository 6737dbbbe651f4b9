import shutil
from pathlib import Path

import pytest
from PIL import Image

from chengpin.core.errors import BadInput
from chengpin.intake.scans import inspect_scan
from chengpin.lines import write_template
from chengpin.lines.newspaper.cataloguing import book_row
from chengpin.lines.newspaper.institutions import institutions
from chengpin.lines.newspaper.job import load
from chengpin.lines.newspaper.marc import MarcField, Record, iso2709, read_records
from chengpin.lines.newspaper.names import read_path
from chengpin.lines.newspaper.numbering import number_pages
from tests.helpers.newspapers import TITLE, write_job


def pages_of(folder):
    job = load(str(folder), str(Path(folder).parent / "out"))
    issues = number_pages(job, [inspect_scan(file) for file in job.files])
    return {f"{n.issue.book_id[-1]} {n.issue.day}": [spelled(sheet.printed) for sheet in n.sheets] for n in issues}


def spelled(printed):
    return ("-" if printed.joined else "+").join(map(str, printed.pages)) if printed else None


def refusal(folder):
    with pytest.raises(BadInput) as caught:
        pages_of(folder)
    return str(caught.value)


@pytest.mark.parametrize(
    ("path", "pages"),
    [
        ("21160000_001/19390421/001.tif", "001"),
        ("晶報/民國二十八年四月廿一日/第十二版.jpg", "012"),
        ("民国28年4月21日 头版.jpg", "001"),
        ("1939/04/21/p2.tif", "002"),
        ("1939年/4月/21日/２.tif", "002"),
        ("晶报_1939_04_21_03.tif", "003"),
        ("jb_3795_1939-04-21_0001+0004.jpg", "001+004"),
        ("1939.4.21/2-3.tif", "002-003"),
        ("19390421/1、4通版.tif", "001-004"),
        ("19390421/h01.tif", "H01"),
        ("19390421/號外.tif", "H01"),
        ("19390421/增刊/2.tif", "Z02"),
        ("19390421/副刊第二版.tif", "F02"),
        ("19390421/特刊1-2.tif", "T01-T02"),
        ("19390421.pdf", "001"),
        ("19390421/A01.tif", None),
        ("19390421/1-4.tif", None),
        ("19390421/0.tif", None),
    ],
)
def test_paths(path, pages):
    day, printed = read_path(path)
    assert (day, spelled(printed)) == ("19390421", pages)


def test_titles_are_told_by_folder_name_or_list(tmp_path):
    catalog = "加工编号,正题名\n21160000_002,渡口周报晚刊\n21160000_001,渡口周报\n"
    issues = "文件,报纸,出版日期,版次\nfilm/0007.png,21160000_002,民国28年4月22日,增刊1\n"
    scans = ["渡口週報/19390421/1.png", "渡口周报晚刊19390421.png", "21160000_001/19390428/1.png", "film/0007.png"]
    assert pages_of(write_job(tmp_path, scans, catalog_csv=catalog, issues_csv=issues.encode("gb18030"))) == {
        "1 19390421": ["001"],
        "1 19390428": ["001"],
        "2 19390421": ["001"],
        "2 19390422": ["Z01"],
    }


def test_a_file_of_a_whole_issue_passes_over_the_pages_declared_missing(tmp_path):
    write_job(tmp_path, [], f"{TITLE}[[issues]]\ndate = 1939-04-21\nmissing = 2\n")
    (tmp_path / "scans").mkdir()
    first, *more = (Image.new("L", (9, 9), level) for level in range(3))
    first.save(tmp_path / "scans/19390421.tif", save_all=True, append_images=more)
    assert pages_of(tmp_path) == {"1 19390421": ["001", "003", "004"]}


def test_one_image_under_neighbouring_names_is_a_spread_and_elsewhere_a_mistake(tmp_path):
    write_job(tmp_path, ["19390421/1.png", "19390421/2.png"])
    day = tmp_path / "scans/19390421"
    shutil.copy(day / "2.png", day / "3.png")
    assert pages_of(tmp_path) == {"1 19390421": ["001", "002-003"]}
    shutil.copy(day / "1.png", day / "4.png")
    assert "The same image as scans/19390421/1.png" in refusal(tmp_path)


@pytest.mark.parametrize(
    ("scans", "toml", "said"),
    [
        (["19390421/1.png", "19390421/4.png"], TITLE, "lacks pages 002, 003"),
        (["19390421/1.png", "19390421/第一版.png"], TITLE, "are both page 001"),
        (["19390421/1.png"], f'{TITLE}[[issues]]\ndate = "19390421"\nmissing = "1"', "declared missing"),
        (["19390421/1.png"], f'{TITLE}[[issues]]\ndate = "19390422"\nnumber = "5"', "No scan matches"),
        (["19390421/1.png"], f'{TITLE}[[issues]]\ndate = "1939-04"', "Give the day too"),
        (["19390231/1.png"], TITLE, "does not give its date"),
        (["19390421/1.png"], TITLE.replace("0000_", "9999_"), "no institution 9999"),
        (["19390421/1.png"], TITLE.replace("21160000_001", "2116_1"), "looks like 21160000_001"),
        (["19390421/1.png"], TITLE.replace('"周报"', '""'), '"出版频率" is missing'),
        (["19390421/1.png"], f'{TITLE}ISSN = "0317-8472"', "check digit"),
        (["19390421/1.png"], f'{TITLE}marc = "lost.iso"', "no MARC file"),
        (["19390421/1.png"], f'{TITLE}notes = "{"长" * 4000}"', "field 300 is too long"),
        (["19390421/1.png"], f'{TITLE}[[titles]]\n[[titles]]\nbook_id = "21170000_002"', "first eight digits"),
        (["19390421/1.png"], f"{TITLE}[[titles]]\n[[titles]]\n", "same 加工编号"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 40 else "",
)
def test_problems_are_named(tmp_path, scans, toml, said):
    assert said in refusal(write_job(tmp_path, scans, toml))


def test_annex_1_is_whole():
    assert (len(institutions()), institutions()["0000"], institutions()["3302"]) == (
        523,
        "国家图书馆",
        "新疆兵团第八师数字图书馆",
    )


def test_the_template_works_once_it_is_filled_in(tmp_path):
    write_template("newspaper", str(tmp_path))
    toml = (tmp_path / "job.toml").read_text(encoding="utf-8")
    catalog = (tmp_path / "catalog.csv").read_text(encoding="utf-8") + "21160100_001,晶报,,G2,小报,,,,民国8年,,日报\n"
    job = load(write_job(tmp_path, ["19390421/1.png"], toml, catalog_csv=catalog), str(tmp_path / "out"))
    assert (job.options.library, job.titles[0].description.start_date) == ("首都图书馆", "民国8年[1919]")


OWN = Record(
    fields=[
        MarcField(tag="001", content="0120"),
        MarcField.of("200", "1 ", ("a", "晶报")),
        MarcField.of("207", " 1", ("a", "no.1(1919)-"), ("a", "复刊no.1(1939)-")),
        MarcField.of("326", "  ", ("a", "三日刊"), ("b", "1919-1932")),
        MarcField.of("326", "  ", ("a", "日报")),
        MarcField.of("690", "  ", ("a", "G219")),
        MarcField.of("905", "  ", ("a", "本馆𠮷")),
    ]
)
AS_XML = "".join(
    f'<datafield tag="{f.tag}" ind1="{f.content[0]}" ind2="{f.content[1]}">'
    + "".join(f'<subfield code="{part[0]}">{part[1:]}</subfield>' for part in f.content.split("\x1f")[1:])
    + "</datafield>"
    for f in OWN.fields[1:]
)


@pytest.mark.parametrize(
    "data",
    [
        iso2709(OWN, "utf-8"),
        iso2709(OWN, "gb18030") + b"\r\n",
        f'<record xmlns="urn:any"><controlfield tag="001">0120</controlfield>{AS_XML}</record>'.encode("utf-16"),
    ],
    ids=["utf-8", "gb18030", "xml"],
)
def test_the_librarys_record_is_kept_and_fills_the_description(tmp_path, data):
    toml = 'line = "newspaper"\n[title]\nbook_id = "21160000_001"\nmarc = "own.iso"\nkeywords = "小报"'
    (title,) = load(write_job(tmp_path, ["19390421/1.png"], toml, own_iso=data), str(tmp_path / "out")).titles
    assert set(OWN.fields) < set(title.record.fields)
    row = book_row("21160000_001", title.record)
    assert (title.description.title, row["record_id"], row["topic_word"]) == ("晶报", "0120", "小报")
    assert (row["pub_T"], row["start_end_day"]) == ("三日刊(1919-1932) 日报", "no.1(1919)- 复刊no.1(1939)-")


def test_a_file_that_is_not_marc_is_refused():
    for data in (b"", b"title,date", iso2709(OWN, "utf-8")[:-30], b"<html/>"):
        with pytest.raises(BadInput, match="Not CNMARC"):
            read_records(data, "own.iso")


def test_real_records(corpus):
    def read(name):
        return read_records((corpus / "marc" / name).read_bytes(), name)

    assert read("cnmarc_gbk_bad_directory.iso")[0].first("200", "a").startswith("妙管理")
    for records in (read("cnmarc_sru_response.xml"), read("unimarc_serial.bnr.1993.mrc")):
        again = read_records(b"".join(iso2709(record, "utf-8") for record in records), "again")
        assert [record.values("200", "a") for record in again] == [record.values("200", "a") for record in records]
        assert all(record.first("200", "a") for record in records)
