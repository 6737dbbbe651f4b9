"""Forms, templates and grids, held against the lines' own readers."""

import io
import tomllib

import openpyxl
import pytest
import xlwt

from chengpin.core.errors import BadInput
from chengpin.intake.catalog import read_catalog
from chengpin.intake.fields import by_field, drafted
from chengpin.intake.job_file import JobFile
from chengpin.lines import LINES
from chengpin.lines.book.job import load
from chengpin.storage import open_store
from chengpin_app.room.job import lists
from chengpin_app.room.job.files import JobFiles
from chengpin_app.room.job.forms import form_of
from chengpin_app.room.job.settings import edited_job_file, new_job_file
from chengpin_app.room.products import PRODUCTS
from tests.helpers.small_jobs import ISBNS

BOOK = PRODUCTS["book"]


@pytest.fixture
def files(tmp_path):
    job = open_store(tmp_path / "甲")
    job.write("job.toml", b'line = "book"\n')
    job.write("scans/书库/1.jpg", b"1")
    return JobFiles(job, str(tmp_path / "out"))


def loaded(files):
    return load(files.store.url(), files.store.parent().url("out"))


@pytest.mark.parametrize("line", LINES)
def test_a_form_has_every_field_of_its_line_but_the_ledger(line):
    product = PRODUCTS[line]
    fields = {f"{table.key}.{field}" for table in product.own for field in table.model.model_fields}
    assert fields - form_of(product).keys() <= {"moc.ledger"}
    assert not {"moc.ledger", "pages.models", "pages.plugins"} & form_of(product).keys()


@pytest.mark.parametrize("line", LINES)
def test_every_choice_of_a_form_is_one_that_its_model_takes(line):
    for field in form_of(PRODUCTS[line]).values():
        for choice in field.choices:
            named = by_field(field.table.model, [(field.field, field.stored(choice))], str, [])
            assert field.field not in drafted(field.table.model, named)[1], (field.name, choice)


@pytest.mark.parametrize("line", LINES)
def test_every_column_of_a_template_is_known_and_an_unfilled_one_has_no_row(line):
    for listed in PRODUCTS[line].lists:
        content, problems = lists.template_workbook(PRODUCTS[line], listed), []
        assert read_catalog(content, "a.xlsx", listed.kind.model, problems) == [] == problems
        sheet = openpyxl.load_workbook(io.BytesIO(content)).active
        assert sheet.max_column == len(listed.kind.model.model_fields)
        assert sheet.column_dimensions["B"].number_format == "@"


def test_what_is_typed_in_a_form_is_what_the_line_reads(files):
    typed = {
        "book.title": ' 引号"和\\反斜线 # 井号 ',
        "book.isbn": "ISBN ９７８-7-00-000001-8",
        "book.abstract": "第一段；仍是第一段\r\n\r\n第二段",
        "book.keywords": "甲；乙",
        "book.edition": "01",
        "book.folder": ".",
        "package.epub": "3",
        "package.medium_bytes": "２０００００００",
        "review.sign_off": "true",
        "review.error_limit": "0.5",
        "collation.lacking": "23\n45-46",
        "waivers.page.unread": "手写题词",
        "name": "别名",
    }
    files.store.write("job.toml", new_job_file(BOOK, typed).encode())
    job = loaded(files)
    book = job.titles[0].description
    assert (book.title, book.isbn, book.edition) == ('引号"和\\反斜线 # 井号', ISBNS[0], "01")
    assert (book.abstract, book.keywords) == (["第一段；仍是第一段", "第二段"], ["甲", "乙"])
    assert (job.options.epub, job.options.medium_bytes, job.job.name) == (3, 20_000_000, "别名")
    assert job.job.review.sign_off and job.job.review.error_limit == 0.5
    assert job.job.collation.lacking == {"": ["23", "45", "46"]} and job.job.waivers == {"page.unread": "手写题词"}


def test_a_form_changes_one_key_under_its_own_spelling_and_leaves_the_rest():
    text = '# 备忘\nline ＝ “book”\n【book】\n题名 = "旧"  # 待核\nISBN = "1"\n[[books]]\ntitle = "乙"\n'
    file = JobFile.parse(text.encode("gb18030"), "job.toml")
    edited = edited_job_file(file, BOOK, {"book.title": "新", "book.isbn": "", "name": "甲", "pages.dpi": ""})
    assert tomllib.loads(edited) == {"line": "book", "name": "甲", "book": {"题名": "新"}, "books": [{"title": "乙"}]}
    assert "# 备忘" in edited and "# 待核" in edited
    for values in ({"pages.models": "x"}, {"line": "moc"}, {"waivers.no.rule": "x"}):
        with pytest.raises(BadInput, match="没有这一项"):
            edited_job_file(file, BOOK, values)
    with pytest.raises(BadInput, match="直接编辑"):
        edited_job_file(JobFile.parse(b'line = "book"\na = b c\n', "job.toml", lenient=True), BOOK, {"name": "甲"})


ROWS = [["第一批书目"], [], ["书名", "ISBN", "#备注"], ["书库", 9787000000011, "=甲"]]


def as_xlsx():
    book = openpyxl.Workbook()
    for row in ROWS:
        book.active.append(row)
    book.active["C4"].data_type = "s"
    book.create_sheet("说明").append(["别动"])
    book.save(saved := io.BytesIO())
    return saved.getvalue()


def as_xls():
    sheet = (book := xlwt.Workbook()).add_sheet("表一")
    for row, cells in enumerate(ROWS):
        for column, cell in enumerate(cells):
            sheet.write(row, column, cell)
    book.save(saved := io.BytesIO())
    return saved.getvalue()


def as_text(separator, encoding):
    return lambda: "\r\n".join(separator.join(map(str, row)) for row in ROWS).encode(encoding)


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("书目.xlsx", as_xlsx),
        ("书目.xls", as_xls),
        ("书目.csv", as_text(";", "gbk")),
        ("书目.txt", as_text("\t", "utf-16")),
    ],
)
def test_a_cell_is_mended_on_the_row_that_the_problem_names_and_nothing_else_changes(files, name, content):
    files.store.write(name, uploaded := content())
    with pytest.raises(BadInput, match=f"{name}:4: .*校验位"):
        loaded(files)
    for field, text in (("isbn", ISBNS[0]), ("publisher", '甲,"乙";\t丙')):
        (sheet,) = lists.sheets_of(files.store, BOOK)
        sheet.put(4, sheet.column_for(field), text)
        lists.save(sheet, files)
    book = loaded(files).titles[0].description
    assert (book.title, book.isbn, book.publisher.replace("\t", " ")) == ("书库", ISBNS[0], '甲,"乙"; 丙')
    (sheet,) = lists.sheets_of(files.store, BOOK)
    assert (sheet.cell(1, 0), sheet.cell(4, 2)) == ("第一批书目", "=甲")
    kept = [files.store.read(f".set-aside/{own.moment}/{name}") for own in files.aside()]
    assert kept == [uploaded] * sheet.file.is_workbook
    assert name != "书目.xlsx" or sheet.file.grids["说明"] == [["别动"]]
