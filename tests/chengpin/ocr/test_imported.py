"""Another program's reading in the place of ours."""

import re
import shutil

import pytest
from lxml import etree
from PIL import Image

from chengpin.core.errors import BadInput
from chengpin.delivery.workspace import Workspace
from chengpin.formats.interchange import ReadImage, write_alto
from chengpin.intake.readings.choice import Neighbours
from chengpin.intake.scans import inspect_scan
from chengpin.intake.selection import ScanOptions
from chengpin.ocr.batch import ocr
from chengpin.ocr.settings import PageSettings
from chengpin.proofreading.edits import Turn
from chengpin.records import Box, Page
from chengpin.storage import open_store
from tests.helpers import golden
from tests.helpers.desk import correction
from tests.helpers.readings import WRITERS, alto, lines_of, paddle
from tests.helpers.support import SIMPLIFIED, chengpin, outside, scan_file, small_page
from tests.helpers.typesetting import PROSE

AUTO = ScanOptions(readings="auto")


def recorded(name, folder):
    """Copies the golden scan, as 1.jpg."""
    scan = shutil.copy(golden.FOLDER / f"{name}.jpg", folder / "1.jpg")
    return scan, [Page.model_validate(page) for page in golden.recorded(golden.FOLDER / f"{name}.jpg")["pages"]]


def read(scan, profile="book", log=None):
    workspace = Workspace(str(scan.parent / "out"))
    file = Neighbours(open_store(scan.parent), "auto").with_reading(scan_file(scan))
    refs = workspace.library.read(inspect_scan(file, workspace.scan_cache), 0, PageSettings(profile=profile), log=log)
    return refs, [workspace.library.page(ref) for ref in refs]


def marked(text):
    """With a character that no recogniser would see there."""
    return text[:-1] + "龘" if len(text) > 5 else text


@pytest.mark.parametrize(
    "name", ["book-turned-spread", "book-table-picture", "newspaper-vertical", "guji-leaf-with-notes"]
)
def test_our_own_alto_gives_the_same_pages_with_the_files_text(tmp_path, name):
    scan, pages = recorded(name, tmp_path)
    last = max(pages[0].lines(), key=lambda line: len(line.chars)).chars[-1]
    last.text = "龘"
    write_alto(tmp_path / "1.alto.xml", [ReadImage(name="1.jpg", pages=pages)])
    _, found = read(scan, name.split("-")[0])
    assert [page.text_source for page in found] == ["imported"] * len(pages)
    for page, expected in zip(found, pages, strict=True):
        said = [[(line.text, line.column, line.small) for line in one.every_line()] for one in (page, expected)]
        assert said[0] == said[1]
        assert [block.cells for block in page.blocks if block.cells] == [b.cells for b in expected.blocks if b.cells]


@pytest.mark.parametrize("ending", WRITERS)
def test_a_file_of_lines_alone_gives_characters_their_places(tmp_path, ending):
    scan, (page,) = recorded("book-horizontal", tmp_path)
    factor = 1 if ending == "_res.json" else 2  # read on a larger copy
    lines = [(marked(text), [factor * edge for edge in box]) for text, box in lines_of([page])]
    size = [factor * side for side in page.geometry.scan_size]
    (tmp_path / f"1{ending}").write_text(WRITERS[ending](lines, size), "utf-8")
    _, (found,) = read(scan)
    assert [line.text for line in found.lines()] == [text for text, _ in lines]
    longest = [
        max(one.lines(), key=lambda line: sum("一" <= c.text <= "龥" for c in line.chars[:-1])) for one in (found, page)
    ]
    pairs = zip(longest[0].chars, longest[1].chars, strict=True)
    assert all(own.box.holds(char.box) for char, own in pairs if own.text.isalnum())


def test_a_line_that_the_file_lacks_is_recognised(tmp_path):
    scan, (page,) = recorded("book-horizontal", tmp_path)
    lines = [(marked(text), box) for text, box in lines_of([page])]
    (tmp_path / "1.xml").write_text(alto(lines[:2] + lines[3:], page.geometry.scan_size), "utf-8")
    expected = [text for text, _ in lines]
    expected[2] = list(page.lines())[2].text
    assert [line.text for line in read(scan)[1][0].lines()] == expected


def test_only_a_change_in_what_the_file_says_remakes_the_page(tmp_path):
    scan, (page,) = recorded("book-vertical", tmp_path)
    text = alto(lines_of([page]), page.geometry.scan_size)
    seen = []
    for version in (text, f"{text}<!-- saved again -->", text.replace("窗", "窓")):
        (tmp_path / "1.xml").write_text(version, "utf-8")
        (ref,), (found,) = read(scan)
        seen.append((ref.fresh, "窓" in found.text))
    assert seen == [(True, False), (False, False), (True, True)]
    turn = correction(found, 1, Turn(box=Box(0, 0, found.width, found.height), quarter_turns=0))
    assert read(scan, log=[turn])[1][0].text == found.text


def swapped(lines, size):
    """As the next page of the same book would be: lines in the same places, with the same words."""
    texts = [text for text, _ in lines]
    return alto(list(zip(texts[1:] + texts[:1], (box for _, box in lines), strict=True)), size)


@pytest.mark.parametrize(
    ("id", "write"),
    [
        ("other-text", swapped),
        ("other-text", lambda _, size: alto([(PROSE, (size[0] // 3, 50, size[0] // 3 + 30, size[1] - 50))], size)),
        ("other-shape", lambda lines, size: alto(lines, size[::-1])),
        ("off-the-scan", lambda lines, size: paddle([(t, [3 * edge for edge in box]) for t, box in lines], size)),
        ("on-bare-paper", lambda _, size: alto([(SIMPLIFIED, (5, 5, 600, 35))], size)),
        ("page-count", lambda lines, size: f"[{paddle(lines, size)},{paddle(lines, size)}]"),
    ],
)
def test_a_reading_that_is_not_the_scans_is_refused(tmp_path, id, write):
    scan, (page,) = recorded("book-horizontal", tmp_path)
    (tmp_path / "1.xml").write_text(write(lines_of([page]), page.geometry.scan_size), "utf-8")
    with pytest.raises(BadInput) as raised:
        read(scan)
    assert [(problem.where, problem.id) for problem in raised.value.problems] == [
        (str(tmp_path / "1.xml"), f"reading.{id}")
    ]


def test_tesseracts_alto_and_hocr_of_a_tiff_of_two_pages(tmp_path, monkeypatch):
    monkeypatch.setenv("OMP_THREAD_LIMIT", "1")
    first = small_page(SIMPLIFIED, height=600).image.convert("L")
    second = first.rotate(1.5, Image.Resampling.BICUBIC, fillcolor=255)
    first.save(tmp_path / "a.tif", save_all=True, append_images=[second], dpi=(300, 300))
    outside("tesseract", tmp_path / "a.tif", tmp_path / "a", "-l", "chi_sim", "--psm", "6", "alto", "hocr")
    for path in (tmp_path / "a.xml", tmp_path / "a.hocr"):
        path.write_text(path.read_text("utf-8").replace("铁", "鉄"), "utf-8")
    pages = etree.parse(tmp_path / "a.xml").iter("{*}Page")
    theirs = ["".join(word.get("CONTENT") for word in page.iter("{*}String")) for page in pages]
    assert len(theirs) == 2 and all("鉄" in text for text in theirs)
    done = chengpin("ocr", tmp_path / "a.tif", "--out", tmp_path / "from-alto", "--readings", "alto")
    assert (done.returncode, done.stderr) == (0, "")
    assert not ocr([tmp_path / "a.tif"], tmp_path / "from-hocr", scans=ScanOptions(readings="hocr")).problems
    for folder in ("from-alto", "from-hocr"):
        assert re.sub("[\n ]", "", (tmp_path / folder / "a.txt").read_text("utf-8")).split("\f") == theirs
        assert "鉄架" in outside("pdftotext", tmp_path / folder / "a.pdf", "-")


def test_ocr_names_a_scan_without_a_reading_and_never_overwrites_one(tmp_path):
    (folder := tmp_path / "in").mkdir()
    for name, width in (("1.png", 60), ("2.png", 70)):
        Image.new("L", (width, 90), 255).save(folder / name)
    (folder / "1.alto.xml").write_text(alto([], (60, 90)))
    result = ocr([folder], tmp_path, scans=AUTO, formats="txt")
    assert ([problem.id for problem in result.problems], result.written) == (
        ["reading.missing"],
        [str(tmp_path / "1.txt")],
    )
    assert not ocr([folder], tmp_path, scans=AUTO, merge=True).written
    result = ocr([folder], tmp_path, scans=ScanOptions(readings="auto", missing_readings="recognise"))
    assert ([note.id for note in result.notes], result.problems, result.pages) == (
        ["reading.recognised-instead"],
        [],
        2,
    )
    with pytest.raises(BadInput, match="overwrite an input"):
        ocr([folder], folder, scans=AUTO, formats="alto")
