"""Each test breaks one thing in a good tree, and expects that rule and no other.

The tree is made here with Pillow, from the specification's own examples, and owes nothing to the builder.
"""

import os
import shutil
from functools import partial

import pytest

from chengpin.lines import check
from chengpin.lines.moc.rules import STANDARD
from tests.helpers.breakages import move, remove, replace_in
from tests.helpers.breaking import image, write

ID = "cca100001-rf-007222519x"
RGB, BW, JPEG = f"A0000001/{ID}-rgb-0001-u.tif", f"C0000001/{ID}-bw-0002-u.tif", f"B0000001/{ID}-0003-u.jpg"
PDF, COVER, XML, TEXT = (
    f"G0000001/{ID}-0002-i.pdf",
    f"H0000001/{ID}-cp-i.jpg",
    f"H0000001/{ID}.xml",
    f"I0000001/{ID}-0003-i.txt",
)
METADATA = f"""<publication>
<type>出版品</type><format>圖書</format><callNumber>980.5</callNumber>
<title><mainTitle>光影・歷史・人物</mainTitle><alternativeTitle>副題名：歌仔戲 老照片</alternativeTitle></title>
<description><pages>3</pages><publishedPlace>台灣</publishedPlace><abstract>{"戲" * 300}</abstract></description>
<date>2002-11</date>
<identifier><ISBN>007222519X</ISBN><coverPage>{ID}-cp-i.jpg</coverPage>
<contentPage>{ID}-rgb-0001-u.tif~{ID}-rgb-0001-u.tif</contentPage>
<contentPage>{ID}-bw-0002-u.tif~{ID}-bw-0002-u.tif</contentPage><contentPage>{ID}-0003-u.jpg</contentPage>
<OCRPage>{ID}-0002-i.txt~{ID}-0003-i.txt</OCRPage><systemID>{ID}</systemID></identifier>
<relation><chapterID>1</chapterID><chapter>序</chapter><pageNo>1-1</pageNo><fullText>{ID}-0001-i.pdf</fullText></relation>
<relation><chapterID>2</chapterID><chapter>史</chapter><pageNo>2-3</pageNo><fullText>{ID}-0002-i.pdf</fullText></relation>
<language>中文</language>
<rights><copyrightRestrictions><holderStatement>永久授權</holderStatement>
<accessRestrictions>會內下載用（intranet）</accessRestrictions></copyrightRestrictions>
<owner><ownerCountry>中華民國</ownerCountry><ownerName>文化部</ownerName></owner></rights>
<originalConditions>良好</originalConditions>
<archiveLocation>A0000001</archiveLocation><archiveLocation>B0000001</archiveLocation>
<archiveLocation>C0000001</archiveLocation>
</publication>"""


edit = partial(replace_in, XML)


def grow(path, size):
    return lambda tree: os.truncate(tree / path, size)


def crowd(folder_of):
    """Makes 501 books of the one, which puts 1002 texts, 1002 PDFs, and 1002 covers and metadata on their discs."""

    def make(tree):
        files = [path for path in tree.rglob("*") if path.is_file()]
        for number in range(500):
            other = f"cca100001-rf-n{number}"
            for path in files:
                data = path.read_bytes()
                path.with_name(path.name.replace(ID, other)).write_bytes(data.replace(ID.encode(), other.encode()))
        for disc in "GHI":
            for index, path in enumerate(sorted((tree / f"{disc}0000001").iterdir())):
                folder = folder_of(index) if disc == "I" else f"{index // 1000 + 1:03}"
                os.renames(path, path.parent / folder / path.name)

    return make


SMALL = [
    image(RGB, size=(60, 120)),
    image(BW, "1", size=(60, 120), compression="group4"),
    image(JPEG, size=(60, 120)),
    image(f"G0000001/{ID}-0001-i.pdf", size=(60, 120)),
    image(PDF, size=(60, 120), pages=2),
]
CASES = [
    ("moc.disc.label", [move("I0000001", "I00000001")]),
    ("moc.disc.label", [move("I0000001", "I0000000")]),
    ("moc.disc.capacity", [grow(RGB, 3_999_900_000)]),
    ("moc.disc.content", [move(TEXT, f"G0000001/{ID}-0003-i.txt")]),
    ("moc.disc.masters", [move("A0000001", "HDD0000001"), edit("A0000001", "HDD0000001")]),
    ("moc.folder.limit", [*SMALL, crowd(lambda index: "")]),
    ("moc.folder.name", [*SMALL, crowd(lambda index: "001" if index < 1000 else "003")]),
    ("moc.folder.needless", [move(TEXT, f"I0000001/001/{ID}-0003-i.txt")]),
    ("moc.name.form", [write("A0000001/Thumbs.db", b"x")]),
    ("moc.name.duplicate", [write(f"I0000002/{ID}-0003-i.txt", b"x")]),
    (
        "moc.name.sequence",
        [
            remove(RGB),
            edit(f"<contentPage>{ID}-rgb-0001-u.tif~{ID}-rgb-0001-u.tif</contentPage>", ""),
            edit("<archiveLocation>A0000001</archiveLocation>", ""),
            edit("<pages>3", "<pages>2"),
        ],
    ),
    ("moc.master.form", [image(RGB, compression="tiff_lzw")]),
    ("moc.master.form", [image(RGB, pages=2)]),
    ("moc.master.form", [image(BW, "1")]),
    ("moc.master.form", [image(JPEG, "L")]),
    ("moc.master.quality", [image(JPEG, quality=90)]),
    ("moc.master.resolution", [image(JPEG, dpi=200)]),
    ("moc.master.resolution", [image(RGB, dpi=None)]),
    ("moc.master.oversampled", [image(JPEG, dpi=400)]),
    ("moc.cover.missing", [remove(COVER)]),
    ("moc.cover.size", [image(COVER, size=(600, 801))]),
    ("moc.pdf.pages", [image(PDF)]),
    ("moc.pdf.pages", [image(f"G0000001/{ID}-0001-i.pdf", pages=2)]),
    ("moc.pdf.scale", [image(PDF, dpi=72, size=(300, 600), pages=2)]),
    ("moc.ocr.missing", [remove(TEXT), edit("~" + TEXT[9:], "")]),
    ("moc.ocr.unmatched", [write(f"I0000001/{ID}-0001-i.txt", b"x"), edit("0002-i.txt", "0001-i.txt")]),
    ("moc.ocr.encoding", [write(TEXT, "歌仔戲".encode("big5"))]),
    ("moc.metadata.missing", [remove(XML)]),
    ("moc.metadata.required", [edit("<ownerName>文化部", "<ownerName> ")]),
    ("moc.metadata.repeated", [edit("<type>", "<type>圖書</type><type>")]),
    ("moc.metadata.unknown", [edit("<type>", "<price>100</price><type>")]),
    ("moc.metadata.width", [edit("副題名：", "副題名:")]),
    ("moc.metadata.width", [edit("良好", "第３頁破損")]),
    ("moc.metadata.date", [edit("2002-11", "2002-13")]),
    ("moc.metadata.isbn", [edit("007222519X", "0-07-222519-X")]),
    ("moc.metadata.abstract", [edit("<abstract>戲", "<abstract>")]),
    ("moc.metadata.access", [edit("（intranet）", "")]),
    ("moc.metadata.lead-in", [edit("副題名：", "")]),
    ("moc.metadata.system-id", [edit("007222519X", "9787511432346")]),
    ("moc.metadata.system-id", [edit(f"<systemID>{ID}", "<systemID>other")]),
    ("moc.metadata.cover", [edit("-cp-i", "-0001-i")]),
    ("moc.metadata.pages", [edit("<pages>3", "<pages>4")]),
    ("moc.metadata.content-pages", [edit(f"<contentPage>{ID}-0003-u.jpg</contentPage>", "")]),
    ("moc.metadata.ocr-pages", [edit("txt~", "txt～")]),
    ("moc.metadata.chapter", [edit("2-3", "3-2")]),
    ("moc.metadata.full-text", [edit("0002-i.pdf", "0003-i.pdf")]),
    ("moc.metadata.archive-location", [edit("B0000001", "B0000002")]),
    ("file.damaged", [grow(JPEG, 1500)]),
    ("file.damaged", [grow(RGB, 1500)]),
    ("file.damaged", [write(PDF, b"%PDF-1.4")]),
    ("file.damaged", [write(XML, b"<publication>")]),
    ("file.outside", [lambda tree: (tree / "A0000001" / "link").symlink_to(shutil.copy(tree / TEXT, tree.parent))]),
]


@pytest.fixture
def tree(tmp_path):
    for make in [
        image(RGB),
        image(BW, "1", compression="group4"),
        image(JPEG, quality=75),
        image(f"G0000001/{ID}-0001-i.pdf"),
        image(PDF, pages=2),
        image(COVER, size=(600, 800)),
        write(XML, METADATA.encode()),
        write(f"I0000001/{ID}-0002-i.txt", b""),
        write(TEXT, "歌仔戲".encode()),
    ]:
        make(tmp_path / "delivery")
    return tmp_path / "delivery"


def test_a_good_tree_passes_and_says_what_was_not_checked(tree):
    verdict = check(str(tree))
    assert (verdict.line, verdict.passed, verdict.findings) == ("moc", True, [])
    left = {finding.rule for finding in verdict.not_checked}
    assert "moc.ocr.accuracy" in left and not any(rule.startswith("moc.film.") for rule in left)


@pytest.mark.parametrize(("rule", "breakages"), CASES, ids=[rule for rule, _ in CASES])
def test_one_fault_gives_one_rule(tree, rule, breakages):
    for breakage in breakages:
        breakage(tree)
    verdict = check(str(tree))
    assert {finding.rule for finding in verdict.findings} == {rule}
    assert verdict.passed == (STANDARD.rules[rule].severity == "warning")


def test_every_rule_has_a_case():
    seen_by_runs = {"moc.master.tones", "moc.metadata.preface"}  # in tests/flows
    own = {rule.id for rule in STANDARD.rules.values() if rule.id.startswith("moc.") and rule.severity != "not checked"}
    own = {rule for rule in own if not rule.startswith("moc.film.")}  # in test_film_rules.py
    assert own - {rule for rule, _ in CASES} == seen_by_runs


def test_external_entities_are_not_read(tree, tmp_path):
    (tmp_path / "name.txt").write_text("文化部", encoding="utf-8")
    edit(
        "<publication>",
        f'<!DOCTYPE publication [<!ENTITY e SYSTEM "{(tmp_path / "name.txt").as_uri()}">]><publication>',
    )(tree)
    edit("<ownerName>文化部", "<ownerName>&e;")(tree)
    assert [finding.rule for finding in check(str(tree)).findings] == ["moc.metadata.required"]
