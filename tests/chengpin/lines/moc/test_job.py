import datetime

import openpyxl
import pytest

from chengpin.core.errors import BadInput
from chengpin.lines import write_template
from chengpin.lines.moc.job import load
from chengpin.lines.moc.prose import in_prescribed_widths
from tests.helpers.support import BOOK, ONE_BOOK

SOLE = ["007222519x/1.jpg"]
CATALOG = (
    "ISBN,主要書名,出版日期,作者\n007222519X,渡口,2002-11-01,編者：甲、乙；著者：丙\n9787511432346,茶山,2015-03-01,\n"
)


def job(folder, toml=f'line = "moc"\n{BOOK}', scans=("007222519x/10.jpg", "007222519x/2.jpg", "茶山.pdf"), **files):
    for name, data in {"job.toml": toml, **{f"scans/{scan}": "x" for scan in scans}, **files}.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(data.encode() if isinstance(data, str) else data)
    return load(str(folder), str(folder / "out"))


def facts(loaded):
    return [
        (
            book.system_id,
            book.description.main_title,
            book.description.date,
            book.description.creators,
            [s.key for s in book.scans],
        )
        for book in loaded.books
    ]


EXPECTED = [
    (
        "cca100001-rf-007222519x",
        "渡口",
        "2002-11-01",
        [("編者", ["甲", "乙"]), ("著者", ["丙"])],
        ["scans/007222519x/2.jpg", "scans/007222519x/10.jpg"],
    ),
    ("cca100001-rf-9787511432346", "茶山", "2015-03-01", [], ["scans/茶山.pdf"]),
]


def problems(folder, *arguments, **options):
    with pytest.raises(BadInput) as refusal:
        job(folder, *arguments, **options)
    return [f"{problem.where.removeprefix(str(folder))[1:]} {problem.en}" for problem in refusal.value.problems]


@pytest.mark.parametrize(
    "data",
    [
        CATALOG.encode("big5"),
        CATALOG.replace(",", "\t").encode("utf-16"),
        ("书目清单\n\n" + CATALOG.replace(",", ";").replace("主要書名", " 主要书名\u3000")).encode("gb18030"),
        (CATALOG.replace("ISBN,主要書名,出版日期", "isbn,MainTitle,date 出版日期") + ",,,\n").encode("utf-8-sig"),
    ],
)
def test_catalogues_as_people_save_them(tmp_path, data):
    assert facts(job(tmp_path, **{"catalog.csv": data, "scans/Thumbs.db": "x"})) == EXPECTED


def test_a_workbook_is_opened_by_its_content(tmp_path):
    workbook = openpyxl.Workbook()
    for row in (
        ["書目"],
        ["ISBN", "書名", "出版日期", "作者", "出版者"],
        ["007222519X", "渡口", datetime.date(2002, 11, 1), "編者：甲、乙；著者：丙", "某社"],
        [9787511432346, "茶山", 42064],
    ):
        workbook.active.append(row)
    workbook.active.merge_cells("E3:E4")
    workbook.save(tmp_path / "catalog.xls")
    loaded = job(tmp_path)
    assert facts(loaded) == EXPECTED
    assert loaded.books[1].description.publisher == ["某社"]


def test_toml_typed_with_a_chinese_input_method(tmp_path):
    loaded = job(
        tmp_path,
        f'line = “moc”\n{BOOK}書名＝“渡口”\n"ISBN" = "007222519X"\n[pages]\ndpi = ３００\ndeskew = False\n',
        SOLE,
    )
    assert (loaded.books[0].description.main_title, loaded.job.pages.dpi, loaded.job.pages.deskew) == (
        "渡口",
        300,
        False,
    )


def test_every_problem_is_reported_at_once_with_its_row(tmp_path):
    toml = f'line = "moc"\n{BOOK}[pages]\ndeskw = true\ndpi = 3\n[waivers]\n"moc.master.resolutoin" = "x"\n'
    catalog = "ISBN,書名,出版日其,出版日期\n9.78751E+12,甲,,\n0072225191,乙,,\n9787511432346,,,03/01/2015\n"
    found = "\n".join(problems(tmp_path, toml, **{"catalog.csv": catalog, "scans/3.heic": "x"}))
    for expected in [
        'job.toml:12 "deskw" is unknown. Did you mean "deskew"?',
        'job.toml:13 dpi "3"',
        'job.toml:15 "moc.master.resolutoin" is unknown. Did you mean "moc.master.resolution"?',
        'catalog.csv:1 "出版日其" is unknown. Did you mean "出版日期"?',
        'catalog.csv:2 ISBN "9.78751E+12": Excel',
        "catalog.csv:3 ISBN 0072225191 fails its check digit",
        "catalog.csv:3 Nothing in scans is called",
        'catalog.csv:4 "主要書名" is missing',
        'catalog.csv:4 出版日期 "03/01/2015": The date is unclear',
        "scans/3.heic Not a kind of scan",
    ]:
        assert expected in found


def test_no_scan_is_left_out_or_used_twice(tmp_path):
    catalog = "編號,書名,資料夾\na,甲,007222519x\nb,乙,007222519x\n"
    doubled, left_out = problems(tmp_path, **{"catalog.csv": catalog})
    assert doubled.startswith("catalog.csv:3 Takes the same scans")
    assert left_out.startswith("scans/茶山.pdf Nothing in the catalogue")


def test_a_short_abstract_is_refused_unless_waived(tmp_path):
    toml = f'{ONE_BOOK}publishedPlace = "台灣"\nabstract = "太短"\n'
    assert "needs 300" in problems(tmp_path, toml, SOLE)[0]
    assert job(tmp_path, f'{toml}[waivers]\nmoc.metadata.abstract = "原書無序"\n', SOLE).job.waivers == {
        "moc.metadata.abstract": "原書無序"
    }


def test_the_template_loads_with_all_of_its_examples_switched_on(tmp_path):
    write_template("moc", str(tmp_path))
    rows = (tmp_path / "job.toml").read_text(encoding="utf-8").splitlines()
    toml = "\n".join(row.removeprefix("# ") if " = " in row else row for row in rows)
    catalog = (tmp_path / "catalog.csv").read_bytes() + ",007222519X,渡口,,,980\n".encode()
    (book,) = job(tmp_path, toml, SOLE, **{"catalog.csv": catalog}).books
    assert (book.description.form, book.description.chapters[1].page, book.description.colour_pages[-1]) == (
        "bw",
        26,
        12,
    )
    with pytest.raises(BadInput, match="exists"):
        write_template("moc", str(tmp_path))


def test_the_width_rule():
    assert in_prescribed_widths("Ａ１\u3000(上),x－y~?") == "A1 （上），x-y～？"
