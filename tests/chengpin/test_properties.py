"""What holds for any name, range or text. The examples are the same on every run."""

import csv
import datetime
import io
import os
import re
import unicodedata
import zipfile
from collections import Counter, defaultdict
from pathlib import Path
from tempfile import TemporaryDirectory
from types import SimpleNamespace

import pypdfium2 as pdfium
import pytest
import xlrd
from hypothesis import example, given, settings
from hypothesis import strategies as st
from lxml import etree
from PIL import Image

from chengpin.checking.disc_images import DiscImages
from chengpin.delivery.media.splitting import hard_disk, in_folders
from chengpin.delivery.media.udf import write_image
from chengpin.formats.docbook_reader import MainXml
from chengpin.formats.epub.package import Publication, write_epub
from chengpin.formats.images import jpeg, tiff
from chengpin.formats.pdf import Bookmark, PdfPage, write_pdf
from chengpin.formats.pdf_images import PdfImage
from chengpin.intake.catalog import read_catalog
from chengpin.intake.images import decode_image
from chengpin.intake.names import is_reserved, natural_order
from chengpin.intake.values import as_date, as_isbn, as_page_numbers, as_text, isbn_is_valid
from chengpin.lines.book.body import Body
from chengpin.lines.book.docbook import new_book
from chengpin.lines.export.job import ExportTitle
from chengpin.lines.guji import model, xml
from chengpin.lines.guji.job import Description, _folder_name
from chengpin.lines.newspaper.database import write_database
from chengpin.lines.newspaper.marc import MarcField, Record, iso2709, read_records
from chengpin.lines.newspaper.names import PageName, as_day, as_pages, read_path
from chengpin.lines.newspaper.shares import KINDS, divide
from chengpin.lines.newspaper.workbooks import _workbook
from chengpin.storage import open_store
from chengpin.storage.spelling import readable_names
from tests.helpers.books import awkward_book, division
from tests.helpers.guji import PAGE
from tests.helpers.support import line_of, outside, page_of, vips


def seeded(examples):
    return settings(derandomize=True, deadline=None, database=None, max_examples=examples)


MARKUP = [
    "<b>",
    "&amp;",
    "]]>",
    "=1+1",
    '"',
    "'",
    "\\",
    "../",
    ":",
    "*",
    ",",
    ";",
    "{0}",
    "%s",
    "(",
    "𠮷",
    "書",
    "CON",
    ".",
]
typed = st.lists(st.sampled_from(MARKUP) | st.text(max_size=6), max_size=8).map("".join)
texts = typed.map(lambda text: " ".join(as_text(text).split())).filter(bool)
days = st.dates(datetime.date(1912, 1, 1), datetime.date(2030, 12, 31))
spans = st.lists(st.tuples(st.integers(1, 90), st.integers(0, 9)), min_size=1, max_size=5)


def in_chinese(number):
    tens, ones = divmod(number, 10)
    return " 一二三四五六七八九"[tens].strip(" 一") + "十" * bool(tens) + " 一二三四五六七八九"[ones].strip()


@seeded(40)
@given(
    st.lists(st.tuples(st.sampled_from("ab"), st.lists(st.integers(0, 400_000), min_size=1, max_size=3)), min_size=1)
)
def test_each_issue_is_on_one_disk_in_order_and_no_disk_is_overfull(issues):
    made, plans, medium = {}, [], hard_disk(8_000_000)
    for day, (book, sizes) in enumerate(sorted(issues)):
        pages = [SimpleNamespace(path=f"{day}/{number}/{{}}".format) for number in range(len(sizes))]
        for page, size in zip(pages, sizes, strict=True):
            made |= {page.path(kind): SimpleNamespace(size=size) for kind in KINDS}
        plans.append(SimpleNamespace(issue=SimpleNamespace(book_id=book, day=day), pages=pages))
    titles = [SimpleNamespace(description=SimpleNamespace(book_id=book)) for book in "ab"]
    options = SimpleNamespace(disk_bytes=medium.capacity + 1_000_000, first_disk=1)
    disks = divide(SimpleNamespace(options=options, titles=titles, prefix="2"), plans, made)
    held = [[plan for share in disk.shares for plan in share.issues] for disk in disks]
    assert [plan for own in held for plan in own] == plans
    for own in held:
        used = sum(medium.cost(made[page.path(kind)].size) for plan in own for page in plan.pages for kind in KINDS)
        assert used + medium.reserved <= options.disk_bytes


@seeded(20)
@given(st.integers(0, 4000))
def test_folders_hold_every_file_once_and_none_over_1000(count):
    names = [f"f{number}" for number in range(count)]
    paths = [path.rpartition("/") for path in in_folders(names)]
    assert [name for _, _, name in paths] == names
    assert max(Counter(folder for folder, _, _ in paths).values(), default=0) <= 1000


@seeded(100)
@given(typed | st.text(min_size=200, max_size=300) | st.just("𠮷" * 99))
@example("nul .txt")
@example("..")
def test_any_title_makes_a_name_that_every_system_takes(title):
    export = ExportTitle.model_construct(
        description=SimpleNamespace(title=as_text(title), isbn="9787511432346"), volume=1
    )
    for name in (_folder_name(as_text(title)), export.name):
        assert not re.search(r'[\\/:*?"<>|\x00-\x1f]|[. ]$|^\.|^$', name) and not is_reserved(name)
        assert len(f"{name}_S.pdf".encode()) <= 255 and unicodedata.is_normalized("NFC", name)


@seeded(60)
@given(st.lists(st.integers(1, 99), unique=True), st.sampled_from([str, "{:04}".format, in_chinese]))
def test_numbered_names_come_in_the_order_of_their_numbers(numbers, spelt):
    assert natural_order(f"第{spelt(n)}页.jpg" for n in numbers) == [f"第{spelt(n)}页.jpg" for n in sorted(numbers)]


@pytest.mark.skipif(os.name == "nt", reason="Windows holds names only as Unicode")
@seeded(60)
@given(st.sets(st.binary(min_size=1, max_size=6).filter(lambda name: b"/" not in name), max_size=5))
def test_any_names_are_spelt_as_text_and_stay_apart(raw):
    names = [os.fsdecode(name) for name in raw]
    spellings = readable_names(names)
    assert len({spellings.get(name, name).encode() for name in names}) == len(names)


@seeded(100)
@given(days, st.integers(1, 99), st.sampled_from(["", "Z"]), st.sampled_from(["", "{y}/", "晶报/{y}/{m:02}/"]))
def test_a_day_and_a_page_read_back_however_they_are_written(day, number, series, above):
    y, m, d, page = day.year, day.month, day.day, PageName(series, number)
    roc = f"民國{y - 1911}年{in_chinese(m)}月{in_chinese(d)}日"
    for written in (f"{day:%Y%m%d}", f"{y}-{m}-{d}", f"{y}年{m}月{d}日", roc):
        assert as_date(written) == day.isoformat()
        for name in (page, page.spoken):
            found, printed = read_path(f"{above.format(y=y, m=m)}{written}/{name}.tif")
            assert (found, printed.pages) == (f"{day:%Y%m%d}", (page,))
    assert as_day(float((day - datetime.date(1899, 12, 30)).days)) == f"{day:%Y%m%d}"


@seeded(60)
@given(spans, st.sampled_from(["-", " ~ ", "—", "－"]), st.sampled_from([",", "；", "、", " "]))
def test_ranges_name_each_of_their_pages(ranges, dash, separator):
    written = separator.join(f"{first}{dash}{first + more}" if more else str(first) for first, more in ranges)
    pages = [first + step for first, more in ranges for step in range(more + 1)]
    assert as_page_numbers(written) == [page.number for page in as_pages(written)] == pages


@seeded(60)
@given(st.integers(10**6, 10**9 - 1), st.sampled_from(["", "978"]))
def test_an_isbn_survives_being_a_number(body, prefix):
    (isbn,) = filter(isbn_is_valid, (f"{prefix}{body:09}{last}" for last in "0123456789" + "X" * (not prefix)))
    forms = [f'="{isbn}"', *([float(isbn), f"{int(isbn):,}"] if isbn.isdecimal() else [])]
    assert {as_isbn(form) for form in forms} == {isbn}


@seeded(40)
@given(st.lists(texts, min_size=1, max_size=4), st.sampled_from(",;\t"), st.sampled_from(["utf-8", "utf-16"]))
def test_catalogue(titles, separator, encoding):
    buffer = io.StringIO()
    csv.writer(buffer, delimiter=separator).writerows([["文件夹", "书名"], *(["a", title] for title in titles)])
    rows = read_catalog(buffer.getvalue().encode(encoding), "a", Description, [])
    assert [row.values[1][1] for row in rows] == titles


@seeded(40)
@given(st.lists(texts, min_size=1, max_size=4))
def test_marc(values):
    record = Record(fields=[MarcField.of("300", "  ", ("a", value)) for value in values])
    assert read_records(iso2709(record, "utf-8") * 2, "a")[1].values("300", "a") == values


@seeded(20)
@given(st.lists(texts, min_size=1, max_size=4))
@example(["=1+1", "+1", "@A1", "007"])
def test_workbook(values):
    sheet = xlrd.open_workbook(file_contents=_workbook({"表": [values]})).sheet_by_index(0)
    assert (sheet.row_values(0), set(sheet.row_types(0))) == (values, {xlrd.XL_CELL_TEXT})


@seeded(5)
@given(st.lists(texts.filter(lambda text: max(text) <= "\uffff"), min_size=3, max_size=9))  # mdbtools reads UCS-2
def test_database(values):
    with TemporaryDirectory() as folder:
        write_database(Path(folder, "a.mdb"), {"book": [{"book_name": value} for value in values]})
        rows = csv.DictReader(io.StringIO(outside("mdb-export", Path(folder, "a.mdb"), "book")))
    assert [row["book_name"] for row in rows] == values


def book_of(title, text):
    return awkward_book().model_copy(update={"divisions": [division("chapter", title, 1, text)], "notes": []})


@seeded(30)
@given(texts, texts)
def test_main_xml(title, text):
    root = new_book("zh")
    Body(book_of(title, text), "B", defaultdict(lambda: (1, 1))).add_to(root)
    chapter = MainXml(etree.fromstring(etree.tostring(root)), 5, "horizontal").book.divisions[-1]
    assert (chapter.title, chapter.content[0].text) == (title, text)


@seeded(10)
@given(texts, texts)
def test_epub(title, text):
    with TemporaryDirectory() as folder:
        path, cover = Path(folder, "a.epub"), jpeg(vips(Image.new("L", (8, 8))), 300, 75)
        write_epub(path, book_of(title, text), Publication("1", title, "zh", [text], {}), lambda _: cover, version=2)
        with zipfile.ZipFile(path) as archive:
            package, chapter = (
                etree.fromstring(archive.read(f"OEBPS/{name}")) for name in ("content.opf", "text/chapter001.html")
            )
    assert (package.findtext(".//{*}title"), package.findtext(".//{*}creator")) == (title, text)
    assert ["".join(element.itertext()) for element in chapter.iter("{*}h1", "{*}p")] == [title, text]


@seeded(30)
@given(texts)
def test_guji_xml(text):
    document = xml.read(PAGE.format(id=1).encode())
    document.first(model.Char).text = document.first(model.Gaiji).ids = text
    again = xml.read(xml.write(document))
    assert again.first(model.Char).text == again.first(model.Gaiji).ids == text


@seeded(8)
@given(texts, st.lists(st.sampled_from(MARKUP), min_size=1, max_size=4).map("".join))
def test_pdf(title, text):
    page = PdfPage(page_of([line_of(text, 20, 20)]), PdfImage.encode(vips(Image.new("L", (9, 12))), bilevel=True))
    with TemporaryDirectory() as folder:
        write_pdf(Path(folder, "a.pdf"), [page], title=title, bookmarks=[Bookmark(title, 0)])
        document = pdfium.PdfDocument(Path(folder, "a.pdf").read_bytes())
    assert document.get_metadata_value("Title") == next(document.get_toc()).get_title() == title
    assert document[0].get_textpage().get_text_bounded().replace(" ", "") == text


@seeded(15)
@given(st.integers(1, 40), st.integers(1, 40), st.sampled_from(["1", "L", "RGB"]), st.randoms(use_true_random=False))
def test_tiff(width, height, mode, chance):
    picture = Image.frombytes(mode, (width, height), chance.randbytes(3 * width * height))
    pixels = vips(picture.convert("L") if mode == "1" else picture)
    with TemporaryDirectory() as folder:
        Path(folder, "a").write_bytes(tiff(pixels, 300, "g4" if mode == "1" else "none"))
        frame = decode_image(Path(folder, "a"), 0)
    assert (frame.dpi, frame.image.write_to_memory()) == (300, pixels.write_to_memory())


@seeded(10)
@given(st.dictionaries(texts.map(_folder_name), st.binary(max_size=3000), min_size=1, max_size=4))
def test_disc_image(files):
    with TemporaryDirectory() as folder:
        store = open_store(folder)
        for number, data in enumerate(files.values()):
            store.write(str(number), data)
        sources = {name: Path(folder, str(number)) for number, name in enumerate(files)}
        write_image(Path(folder, "a.iso"), "A", sources, lambda *_: None)
        disc = DiscImages(store, [store.stat("a.iso")])
        read = {entry.key.removeprefix("A/"): disc.read(entry.key) for entry in disc.entries()}
        disc.close()
    assert read == files
