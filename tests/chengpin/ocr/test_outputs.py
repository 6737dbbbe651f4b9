"""What `chengpin ocr` writes, read back with parsers that we did not write. Pages are the golden records'."""

import re
import shutil
import zipfile
from pathlib import Path

import numpy as np
import pikepdf
import pytest
from lxml import etree, html
from markdown_it import MarkdownIt
from PIL import Image

from chengpin.core.errors import BadInput
from chengpin.formats.interchange import ReadImage, page_xml, write_alto, write_hocr
from chengpin.formats.markdown import guji_markdown
from chengpin.ocr import batch
from chengpin.ocr.settings import PageSettings
from chengpin.records import Block, Box, Cell, Page
from tests.helpers import golden
from tests.helpers.support import chengpin, line_of, outside, page_of

ALL = "txt,pdf,md,alto,page,hocr"
SCANS = [scan for scan in golden.SCANS if scan.suffix == ".jpg"]
SCHEMAS = Path(__file__).parents[4] / "shared" / "corpus" / "schemas" / "interchange"


def pages_of(scan):
    return [Page.model_validate(page) for page in golden.recorded(scan)["pages"]]


@pytest.fixture
def recorded(monkeypatch):
    """Nothing is recognised: an image has the pages that are recorded for its pixels."""

    def mark(image):
        return image.width, image.height, round(image.avg(), 3)

    known = {mark(batch.decode(golden.scan_file(scan), 0).image): scan for scan in SCANS}
    monkeypatch.setattr(batch, "read_frame", lambda frame, *_: pages_of(known[mark(frame.image)]))


def folder_of(folder, *names):
    folder.mkdir(parents=True)
    for number, name in zip((1, 2, 10), names, strict=False):
        shutil.copy(golden.FOLDER / f"{name}.jpg", folder / f"{number}.jpg")
    return folder


def alto_lines(path):
    lines = etree.parse(path).iter("{*}TextLine")
    return [" ".join(word.get("CONTENT") for word in line.iter("{*}String")) for line in lines]


def page_lines(path):
    return [line.findtext("{*}TextEquiv/{*}Unicode") for line in etree.parse(path).iter("{*}TextLine")]


def hocr_lines(path):
    return [line.text_content() for line in html.parse(path).getroot().find_class("ocr_line")]


def rendered(text):
    return html.fromstring(f"<div>{MarkdownIt().enable('table').render(text)}</div>")


@pytest.mark.parametrize("scan", SCANS, ids=lambda scan: scan.stem)
def test_every_format_has_every_line_and_its_characters_lie_on_the_scans_ink(scan, tmp_path, recorded):
    result = batch.ocr([scan], tmp_path, golden.settings_of(scan), formats=ALL)
    assert not result.problems and sorted(result.written) == sorted(map(str, tmp_path.rglob("*.*[!s]")))
    lines = sorted(" ".join(line.text.split()) for page in pages_of(scan) for line in page.every_line())
    for read, suffix in ((alto_lines, "alto.xml"), (page_lines, "page.xml"), (hocr_lines, "hocr")):
        assert sorted(read(tmp_path / f"{scan.stem}.{suffix}")) == lines
    markdown = rendered((tmp_path / f"{scan.stem}.md").read_text("utf-8"))
    assert set("".join(line for line in lines if not line.isdecimal())) - {" "} <= set(markdown.text_content())
    assert all(Image.open(tmp_path / image.get("src")).width > 20 for image in markdown.iter("img"))
    alto, grey = etree.parse(tmp_path / f"{scan.stem}.alto.xml"), np.asarray(Image.open(scan).convert("L"))
    assert (tmp_path / alto.findtext(".//{*}fileName")).samefile(scan)
    for glyph in (glyph for glyph in alto.iter("{*}Glyph") if glyph.get("CONTENT").isalnum()):
        x, y, width, height = (int(glyph.get(name)) for name in ("HPOS", "VPOS", "WIDTH", "HEIGHT"))
        assert (grey[y : y + height, x : x + width] < 150).mean() > 0.04, glyph.get("CONTENT")


def table_page():
    lines = [line_of("甲<&", 110, 110), line_of("乙", 110, 210), line_of("注", 110, 310)]
    grid = [
        Cell(row=0, column=0, column_span=2, box=Box(100, 100, 500, 200)),
        Cell(row=1, column=0, box=Box(100, 200, 300, 300)),
        Cell(row=1, column=1, box=Box(300, 200, 500, 300)),
    ]
    table = Block(kind="table", box=Box(100, 100, 500, 400), lines=lines, grid=grid)
    return page_of([]).model_copy(update={"blocks": [table], "unread": [Box(100, 500, 400, 540)]})


def test_a_tables_cells_keep_their_spans(tmp_path):
    image = ReadImage(name='a"b.tif', pages=[table_page()])
    write_hocr(tmp_path / "a.hocr", [image], "a")
    cells = html.parse(tmp_path / "a.hocr").iter("td")
    assert [(cell.get("colspan"), cell.text_content().strip()) for cell in cells] == [
        ("2", "甲<&"),
        ("1", "乙"),
        ("1", ""),
    ]
    assert hocr_lines(tmp_path / "a.hocr")[-1] == "注"
    table = etree.fromstring(page_xml(image)).find(".//{*}TableRegion")
    assert (table.get("rows"), table.get("columns")) == ("2", "2")


@pytest.mark.skipif(not SCHEMAS.is_dir(), reason="the schemas are not at ../shared/corpus")
def test_alto_and_page_are_valid(tmp_path, monkeypatch):
    images = [ReadImage(name=scan.name, pages=pages_of(scan)) for scan in golden.SCANS]
    images.append(ReadImage(name="表.tif", pages=[table_page()]))
    write_alto(tmp_path / "all.alto.xml", images)
    for number, image in enumerate(images):
        write_alto(tmp_path / f"{number}.alto.xml", [image])
        (tmp_path / f"{number}.page.xml").write_bytes(page_xml(image))
    (tmp_path / "catalog").write_text(
        '<catalog xmlns="urn:oasis:names:tc:entity:xmlns:xml:catalog">'
        f'<uri name="http://www.loc.gov/standards/xlink/xlink.xsd" uri="{(SCHEMAS / "xlink.xsd").as_uri()}"/></catalog>'
    )
    monkeypatch.setenv("XML_CATALOG_FILES", str(tmp_path / "catalog"))
    for schema, files in (("alto-4-4.xsd", "*.alto.xml"), ("page-2019-07-15.xsd", "*.page.xml")):
        outside("xmllint", "--nonet", "--noout", "--schema", SCHEMAS / schema, *tmp_path.glob(files))


def test_printed_text_is_not_taken_for_markup():
    texts = ["# 一", "1. 二*三*", "- <b>四</b>", "[五](六) &amp;", "==="]
    page = page_of([line_of(text, 100, 100 * row) for row, text in enumerate(texts, 1)])
    assert [(part.tag, part.text) for part in rendered(guji_markdown([page], None))] == [("p", text) for text in texts]


def test_a_folder_and_a_zip_are_each_merged_in_reading_order(tmp_path, recorded):
    folder = folder_of(tmp_path / "卷.1", "book-horizontal", "book-turned-spread", "book-table-picture")
    with zipfile.ZipFile(tmp_path / "乙.zip", "w") as archive:
        archive.write(folder / "1.jpg", "1.jpg")
    out = tmp_path / "out"
    result = batch.ocr([folder, tmp_path / "乙.zip"], out, formats=ALL, merge=True)
    assert (result.problems, result.pages) == ([], 5)
    pages = (out / "卷.1.txt").read_text("utf-8").split("\f")
    assert [page[:2] for page in pages] == ["第一", "右邊", "左邊", "圖書"]
    with pikepdf.open(out / "卷.1.pdf") as pdf:
        assert len(pdf.pages) == 4
    numbered = sorted(out.glob("卷.1.*.page.xml"))
    assert [path.name for path in numbered] == [f"卷.1.000{number}.page.xml" for number in (1, 2, 3)]
    lines = [line for path in numbered for line in page_lines(path)]
    assert lines == alto_lines(out / "卷.1.alto.xml") == hocr_lines(out / "卷.1.hocr")
    assert " ".join(lines) == " ".join(line for line in re.split("[\n\f]", "".join(pages)) if line)
    assert "\n書名 冊數\n渡口 十二\n" in pages[3]
    assert (out / "卷.1.images" / "0004-1.jpg").exists() and (out / "乙.page.xml").exists()


def test_files_that_are_named_are_merged_in_the_order_given(tmp_path, recorded):
    folder = folder_of(tmp_path / "书", "book-horizontal", "book-vertical")
    result = batch.ocr([folder / "2.jpg", folder / "1.jpg"], tmp_path, formats="txt", merge=True)
    assert result.written == [str(tmp_path / "书.txt")]
    assert [page[0] for page in (tmp_path / "书.txt").read_text("utf-8").split("\f")] == ["他", "第"]


@pytest.mark.parametrize(("name", "length"), [("2.jpg", 0), ("2.jpg", 9000), ("2.pdg", 10)])
def test_a_merged_output_that_would_lack_a_page_is_not_written(tmp_path, recorded, name, length):
    bad, good = (folder_of(tmp_path / folder, "book-horizontal") for folder in ("bad", "good"))
    (bad / name).write_bytes((bad / "1.jpg").read_bytes()[:length])
    result = batch.ocr([bad, good], tmp_path / "out", formats="txt", merge=True)
    assert [Path(problem.where).name for problem in result.problems] == [name, "bad"]
    assert [path.name for path in (tmp_path / "out").iterdir()] == ["good.txt"]


def test_no_output_takes_the_place_of_a_numbered_one(tmp_path):
    blank = Image.new("L", (60, 90), 255)
    blank.save(tmp_path / "a.tif", save_all=True, append_images=[blank])
    blank.save(tmp_path / "a.0001.tif")
    result = batch.ocr([tmp_path / "a.tif", tmp_path / "a.0001.tif"], tmp_path / "out", formats="page")
    assert [problem.id for problem in result.problems] == ["ocr.output-taken"]
    assert 'imageFilename="../a.tif#page=1"' in (tmp_path / "out" / "a.0001.page.xml").read_text("utf-8")


def test_a_pdf_is_in_the_way_only_of_a_pdf(tmp_path):
    Image.new("L", (60, 90), 255).save(tmp_path / "a.pdf")
    with pytest.raises(BadInput, match="overwrite an input"):
        batch.ocr([tmp_path / "a.pdf"], tmp_path, PageSettings())
    assert batch.ocr([tmp_path / "a.pdf"], tmp_path, formats="hocr").written == [str(tmp_path / "a.hocr")]


def test_the_command_takes_a_list_as_people_type_it(tmp_path):
    folder = folder_of(tmp_path / "书", "book-blank")
    done = chengpin("ocr", folder, "--out", tmp_path, "--merge", "--formats", "ALTO， md,")
    assert (done.returncode, done.stdout.split()) == (0, [str(tmp_path / "书.alto.xml"), str(tmp_path / "书.md")])
    for formats in ("docx", ""):
        with pytest.raises(BadInput, match=ALL):
            batch.ocr([folder], tmp_path, formats=formats)
