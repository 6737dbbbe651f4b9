"""Other programs' readings: which file is a scan's, and what is made of it as people and programs save it."""

import json
import zipfile

import pytest

from chengpin.core.errors import BadInput
from chengpin.intake.readings.parsing import parse_reading
from chengpin.intake.selection import ScanOptions, select_scans
from chengpin.storage import open_store
from tests.helpers.jobs import write_files
from tests.helpers.readings import WRITERS, alto, page

LINES = [("图书馆的旧书库", (10, 20, 290, 60)), ("里没有窗", (10, 80, 170, 120))]


def parsed(data):
    (only,) = parse_reading(data.encode() if isinstance(data, str) else data, "a")
    return [(line.text, (*line.shape.points[0], *line.shape.points[2])) for line in only.lines()]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "gbk"])
@pytest.mark.parametrize("ending", WRITERS)
def test_each_format_as_editors_save_it(ending, encoding):
    text = WRITERS[ending](LINES, (300, 200))
    assert parsed(f"\r\n{text}\r\n".encode(encoding)) == LINES


def test_paddles_older_lists():
    rows = [[[[x0, y0], [x1, y0], [x1, y1], [x0, y1]], [text, 0.9]] for text, (x0, y0, x1, y1) in LINES]
    assert parsed(json.dumps(rows)) == parsed(json.dumps([rows])) == LINES
    assert parsed("[null]") == []


def test_pages_reading_order_counts_and_not_its_markups():
    order = '<ReadingOrder><OrderedGroup><RegionRefIndexed index="1" regionRef="r0"/>'
    order += '<RegionRefIndexed index="0" regionRef="r1"/></OrderedGroup></ReadingOrder><TextRegion'
    assert parsed(page(LINES, (300, 200)).replace("<TextRegion", order, 1)) == LINES[::-1]


SOUND = alto(LINES, (300, 200))


@pytest.mark.parametrize(
    ("text", "id"),
    [
        *((write(LINES, (300, 200))[:-40], "damaged") for write in WRITERS.values()),
        ("", "damaged"),
        ("<mets/>", "unknown-format"),
        ('{"title": "书"}', "unknown-format"),
        (SOUND.replace(">pixel<", ">cubit<"), "unit"),
        (SOUND.replace('HPOS="10"', 'HPOS="NaN"'), "not-a-number"),
        (SOUND.replace("HPOS", "X"), "no-coordinates"),
        (f'<!DOCTYPE alto [<!ENTITY a "b">]>{SOUND}', "entities"),
        ('{"rec_texts": ["甲", "乙"], "rec_boxes": [[0, 0, 9, 9]]}', "uneven-lists"),
        ('{"rec_texts": [], "doc_preprocessor_res": {"model_settings": {"use_doc_unwarping": true}}}', "unwarped"),
    ],
    ids=lambda value: value[-14:],
)
def test_a_bad_file_is_named_with_its_fault(text, id):
    with pytest.raises(BadInput) as raised:
        parse_reading(text.encode(), "a.xml")
    assert [(problem.where, problem.id) for problem in raised.value.problems] == [("a.xml", f"reading.{id}")]


def selected(tmp_path, names, **options):
    write_files(tmp_path / "scans", names)
    store = open_store(tmp_path)
    options = ScanOptions(**{"readings": "auto", "all_different": True, **options})
    selection = select_scans(store, {entry.key: entry for entry in store.entries()}, options)
    taken = {path: [own.key.removeprefix("scans/") for own in file.readings] for path, file in selection.scans.items()}
    return taken, "\n".join(map(str, selection.problems)), "\n".join(map(str, selection.unused))


def test_files_that_are_taken_count_as_used_whatever_only_says(tmp_path):
    wanted = {
        "1.tif": ["1.ALTO.xml"],
        "2.tif": ["2.tif.hocr"],
        "3.tif": ["page/3.xml"],
        "4.tif": ["4.html"],
        "5.tif": ["5.0001.page.xml", "5.0002.page.xml"],
        "6.tif": ["6_2_res.json", "6_10_res.json"],
    }
    names = [*wanted, *(name for own in wanted.values() for name in own)]
    assert selected(tmp_path, names, only=["*.tif"]) == (wanted, "", "")


def test_readings_in_a_zip(tmp_path):
    (tmp_path / "scans").mkdir()
    with zipfile.ZipFile(tmp_path / "scans/书.zip", "w") as archive:
        for name in ("1.tif", "1.hocr"):
            archive.writestr(name, "x")
    assert selected(tmp_path, []) == ({"书/1.tif": ["书.zip/1.hocr"]}, "", "")


def test_a_scan_does_not_take_anothers_reading_for_a_page_of_its_own(tmp_path):
    taken, problems, _ = selected(tmp_path, ["a.tif", "a_1.tif", "ocr/a_1_res.json"])
    assert taken == {"a.tif": [], "a_1.tif": ["ocr/a_1_res.json"]} and "a.tif: " in problems


def test_what_is_missing_or_left_over_is_named(tmp_path):
    names = ["1.tif", "1.hocr", "2.tif", "3.hocr"]
    _, problems, unused = selected(tmp_path, names)
    assert "2.tif: " in problems and "2.alto.xml" in problems and "3.hocr: " in unused and "1.hocr" not in unused
    taken, problems, unused = selected(tmp_path, names, missing_readings="recognise", skip=["1.hocr"])
    assert (taken, problems) == ({"1.tif": [], "2.tif": []}, "") and "2 of the scans" in unused
    taken, problems, unused = selected(tmp_path, names, readings="none")
    assert (taken, problems) == ({"1.tif": [], "2.tif": []}, "") and 'write readings = "auto"' in unused
