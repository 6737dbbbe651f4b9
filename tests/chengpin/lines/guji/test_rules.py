"""Each case breaks one thing in a sound delivery, and expects that rule alone."""

import shutil

import pytest

from chengpin.lines import check
from chengpin.lines.guji.rules import STANDARD
from tests.helpers.guji import FORMAT, write_book

LEAF, FORMATS = "卷1/XML/001.xml", "卷1/Format.xml"
DESIGN = FORMAT[FORMAT.index("<format ") : FORMAT.index("</formats>")]
OTHER_DESIGN = DESIGN.replace('out_box_weight="2"', 'out_box_weight="3"')
EDITS = [
    ("tree.listing", "Book.xml", '<volume name="卷2"/>', ""),
    ("tree.listing", "卷1/Volume.xml", 'page_id="1"', 'page_id="7"'),
    ("xml.schema", LEAF, 'bussiness_type="0"', 'bussiness_type="2"'),
    ("xml.schema", LEAF, 'region="40,60,140,160"', 'region="40,60,140"'),
    ("xml.schema", FORMATS, '"1-2,5"', '"one"'),
    ("xml.extension", LEAF, "<blocks>", "<blocks><seal/>"),
    ("id.style", FORMATS, "</fonts>", '<font id="1" size="9"/></fonts>'),
    ("format.count", FORMATS, 'odd_even="0"', 'odd_even="2"'),
    ("format.count", FORMATS, "</formats>", f"{OTHER_DESIGN}</formats>"),
    ("format.repeated", FORMATS, "</formats>", f"{DESIGN.replace('1-2,5', '9').replace('府志', '又')}</formats>"),
    ("format.columns", FORMATS, '"0,1,1,1"', '"0,1,1"'),
    ("ref.font", LEAF, 'font_id="1">𠮷', 'font_id="2">𠮷'),
    ("ref.font", FORMATS, 'font_id="1"', 'font_id="2"'),
    ("ref.style", LEAF, 'para_style_id="1"', 'para_style_id="2"'),
    ("ref.file", LEAF, "<blocks>", '<blocks><image_block region="1,1,9,9" image_name="none.jpg"/>'),
    ("ref.slot", LEAF, "</format_texts>", "<format_text>三</format_text></format_texts>"),
    ("ref.column", LEAF, 'column_index="0"', 'column_index="4"'),
    ("box.page", LEAF, '"230,50,360,250"', '"230,50,460,250"'),
    ("box.page", LEAF, '"315,50,355,90"', '"355,50,315,90"'),
    ("box.page", LEAF, '"90.00,200.00"', '"90.00,900.00"'),
    ("box.nesting", LEAF, '"315,150,355,190"', '"315,230,355,270"'),
    ("char.text", LEAF, ">州<", ">通州<"),
    ("char.none", LEAF, '<char region="230,50,260,90" font_id="1">𠮷</char>', ""),
    ("format.range", FORMATS, '"1-2,5"', '"1-3"'),
    ("bracket.pair", LEAF, 'style="2" type="1"', 'style="2" type="0"'),
    ("image.size", LEAF, 'page_width="400.00"', 'page_width="410.00"'),
    ("image.size", LEAF, '"40,60,140,160"', '"40,60,150,160"'),
    ("image.dpi", LEAF, 'dpi="300"', 'dpi="400"'),
    ("tree.unused", LEAF, '<image_block region="40,60,140,160" image_name="001-KT-001.jpg"/>', ""),
]


@pytest.fixture
def book(tmp_path):
    return write_book(tmp_path / "tree/府志")


def broken(folder):
    return {finding.rule.removeprefix("guji.") for finding in check(str(folder)).findings}


def edit(path, old, new):
    text = path.read_text(encoding="utf-8")
    assert old in text
    path.write_text(text.replace(old, new, 1), encoding="utf-8")


def test_a_sound_book_passes_alone_or_in_a_tree(book):
    assert broken(book) == broken(book.parent) == set()
    assert [finding.rule for finding in check(str(book)).not_checked] == ["guji.text.accuracy", "guji.xml.simplicity"]


@pytest.mark.parametrize(("rule", "path", "old", "new"), EDITS, ids=[case[0] for case in EDITS])
def test_one_edit_breaks_one_rule(book, rule, path, old, new):
    edit(book / path, old, new)
    assert broken(book.parent) == {rule}


@pytest.mark.parametrize(("rule", "volume", "number"), [("id.page", 2, 1), ("id.first", 1, 5), ("id.gap", 2, 5)])
def test_ids_run_through_the_book(book, rule, volume, number):
    for path in (f"XML/00{volume}.xml", "Volume.xml"):
        edit(book / f"卷{volume}" / path, f'page_id="{volume}"', f'page_id="{number}"')
    for own in (1, 2):
        edit(book / f"卷{own}/XML/00{own}.xml", f'style="2" type="{own}"', 'style="2" type="0"')
    assert broken(book) == {rule}


@pytest.mark.parametrize("path", ["Book.xml", "卷1/Volume.xml", FORMATS])
def test_a_missing_file(book, path):
    (book / path).unlink()
    assert broken(book.parent) == {"tree.missing"}


def test_a_stray_file_and_a_damaged_one(book):
    (book / "卷1/说明.txt").write_text("x")
    assert broken(book) == {"tree.stray"}
    (book / "卷1/说明.txt").unlink()
    (book / LEAF).write_text("<root")
    assert broken(book) == {"file.damaged"}


def test_a_crowded_folder(book):
    for number in range(1000):
        shutil.copy(book / "卷1/Cutout/上鱼尾.jpg", book / f"卷1/Cutout/{number}.jpg")
    images = "".join(f'<image name="{number}.jpg" region="1,1,9,9"/>' for number in range(1000))
    edit(book / FORMATS, "<images>", f"<images>{images}")
    assert broken(book) == {"tree.crowded"}


def test_another_vendors_lists_and_namespaced_extensions_pass(book):
    (book / "Book.xml").unlink()
    (book / "府志.xml").write_text("<书/>", encoding="utf-8")
    edit(book / LEAF, "<blocks>", '<blocks ink="red"><v:seal xmlns:v="urn:v"><char/></v:seal>')
    assert broken(book) == set()


def test_every_rule_has_a_case():
    """Those of leaf.* are in test_plan.py, and that of image.other in checking/test_contents.py."""
    here = {
        "id.page",
        "id.first",
        "id.gap",
        "image.other",
        "tree.missing",
        "tree.stray",
        "tree.crowded",
        *(case[0] for case in EDITS),
    }
    rules = {rule.removeprefix("guji.") for rule in STANDARD.rules if rule.startswith("guji.")}
    assert {rule for rule in rules - here if not rule.startswith("leaf.")} == {"text.accuracy", "xml.simplicity"}
