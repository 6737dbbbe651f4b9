"""Each case spoils the inside of a sound delivery, and expects the rules that say so and no other."""

import re
import shutil

import pikepdf
import pytest
from PIL import Image

from chengpin.checking.glances import differ, glance_at
from chengpin.checking.media import check_media
from chengpin.checking.rules import rules_of
from chengpin.formats.pdf import PdfPage, write_pdf
from chengpin.formats.pdf_images import PdfImage
from chengpin.lines import check
from chengpin.lines.book.rules import epub as book_epubs
from chengpin.lines.export.rules import files as export_files
from tests.helpers.breaking import edit, edit_pdf, figured, image, move, remove, repaint, swap, write, write_zip
from tests.helpers.newspapers import deliver, news_page, picture_of, story
from tests.helpers.released_trees import unpack_deliveries
from tests.helpers.support import SIMPLIFIED, line_of, small_page, vips

ISBN, ID = "9787000000025", "cca100001-rf-9787000000018"
BOOK_PDFS = [f"{layers}pdf/{ISBN}{grade}.pdf" for layers in "sd" for grade in "HL"]
TXT = f"TXT/{ISBN}.txt"
MASTERS, TEXTS = (
    [name.format(ID, n) for n in (1, 2)] for name in ("C0000001/{}-bw-{:04}-u.tif", "I0000001/{}-{:04}-i.txt")
)
CHAPTER, MOC_COVER = f"G0000001/{ID}-0001-i.pdf", f"H0000001/{ID}-cp-i.jpg"
LEAVES, IMAGES = ([f"渡口集/001/{name.format(n)}" for n in (1, 2)] for name in ("XML/00{}.xml", "Image/00{}.jpg"))
ONE, TWO = (f"{name}/{name}" for name in (f"{ISBN}-001-上", f"{ISBN}-002-下"))
NEWS = "21160000/{}/21160000_001/20160307/00{}"
OTHER_TEXT = "柿子红了，叶子却落光了。老人说要留几个在树顶，给过冬的鸟吃。"


def prose(volume, number):
    """Thirty-two characters that no other page has."""
    return "".join(chr(0x4E00 + 7 * (1600 * volume + 40 * number + index) % 20000) for index in range(32))


def volume_pdf(stem, volume, pages=4, shown=None):
    """`shown` gives the page whose image each one has."""

    def page(number):
        return news_page([line_of(prose(volume, number)[row : row + 16], 20, 40 + 3 * row, 20) for row in (0, 16)])

    def picture(number):
        return PdfImage.encode(vips(figured("1", (640, 800), 100 * volume + number).convert("L")), bilevel=True)

    def make(tree):
        sheets = [PdfPage(page(n), picture(shown[n] if shown else n)) for n in range(pages)]
        write_pdf(tree / f"{stem}_S.pdf", sheets, version="1.6")

    return make


def volume_epub(stem, volume, pages=range(4), isbn=ISBN, pictures=0):
    def make(tree):
        package = f"""<package xmlns="http://www.idpf.org/2007/opf"><metadata xmlns:dc="http://purl.org/dc/elements/1.1/">
<dc:identifier>{isbn}</dc:identifier><dc:title>{stem[-1]}</dc:title></metadata><manifest><item id="a" href="a.html"/>
<item id="c" href="c.jpg" properties="cover-image"/></manifest><spine><itemref idref="a"/></spine></package>"""
        body = "".join(f"<p>{prose(volume, number)}</p>" for number in pages) + '<img src="p.jpg"/>' * pictures
        members = {"META-INF/container.xml": '<c><rootfile full-path="a.opf"/></c>', "a.opf": package}
        members |= {"a.html": f"<html><body>{body}</body></html>", "c.jpg": (tree / f"{stem}.jpg").read_bytes()}
        write_zip(f"{stem}.epub", members)(tree)

    return make


@pytest.fixture(scope="module")
def trees(tmp_path_factory):
    folder = tmp_path_factory.mktemp("trees")
    trees = {line: unpack_deliveries(folder) / line / "revisions/0001/tree" for line in ("book", "moc", "guji")}
    for volume, stem in enumerate((ONE, TWO)):
        cover = image(f"{stem}.jpg", size=(600, 750), seed=100 * volume)
        for make in (cover, volume_pdf(stem, volume), volume_epub(stem, volume)):
            make(folder / "export")
    titles = ("大桥今日通车两岸往来更方便", "春耕已经开始各村抢播早稻忙")
    pages = {f"20160307/{n}.png": news_page(story(title, 30, 40, 8)) for n, title in enumerate(titles, 1)}
    return trees | {"export": folder / "export", "newspaper": deliver(folder / "paper", pages)[1]}


@pytest.fixture
def findings(trees, tmp_path, monkeypatch):
    for module in (book_epubs, export_files):
        monkeypatch.setattr(module, "epubcheck", lambda _: [])

    def after(line, *changes):
        tree = shutil.copytree(trees[line], tmp_path / "copy")
        for change in changes:
            change(tree)
        # The export volumes have no metadata, and the newspaper's papers state its files' sizes.
        beside = ("export.file.missing", "newspaper.database.struct", "newspaper.workbook.figure")
        return [finding for finding in check(str(tree)).findings if finding.rule not in beside]

    return after


def without(*operators):
    def alter(page):
        kept = [step for step in pikepdf.parse_content_stream(page) if str(step.operator) not in operators]
        page.Contents.write(pikepdf.unparse_content_stream(kept))

    return alter


def zeroed(page):
    for stream in page.Resources.XObject.values():
        if stream.Subtype == "/Image":
            stream.write(bytes(len(stream.read_raw_bytes())), filter=pikepdf.Name.DCTDecode)


def filled(path, colour):
    return repaint(path, lambda picture: Image.new(picture.mode, picture.size, colour))


def copied(path, target):
    return lambda tree: shutil.copy(tree / path, tree / target)


def cut(path, pattern):
    return lambda tree: (tree / path).write_text(re.sub(pattern, "", (tree / path).read_text("utf-8")), "utf-8")


def as_png(tree):
    with Image.open(tree / "Cover/Cover.jpg") as cover:
        cover.copy().save(tree / "Cover/Cover.jpg", "PNG")


def text_of_the_other_page(tree):
    page = news_page(story("书馆今起开放读者排起了长队", 30, 40, 8))
    with Image.open(tree / f"{NEWS.format('TIFF', 1)}.tif") as master:
        picture = PdfImage.encode(vips(master), bilevel=False)
    write_pdf(tree / f"{NEWS.format('PDF', 1)}.pdf", [PdfPage(page, picture)])


def with_contents(tree):
    entries = "".join(f"{prose(0, number)}　{number}\n" for number in range(9))
    (tree / TXT).write_text(entries + (tree / TXT).read_text("utf-8"), "utf-8")


NO_LAYER = edit_pdf(CHAPTER, without("Tj", "TJ"))
BLOCKS = "(?s)<text_block .*?</text_block>"
CASES = [
    ("book", "book.content.empty", [cut("Main.xml", "(?s)<toc>.*(?=</book>)")]),
    ("book", "content.text-short", [write(TXT, b"")]),
    ("book", "content.text-short", [cut(TXT, "(?s)河水.*")]),
    ("book", "content.other-text", [write(TXT, OTHER_TEXT.encode())]),
    ("book", "content.blank", [edit_pdf(path, without("Do")) for path in BOOK_PDFS[:2]]),
    ("book", "content.undecodable", [edit_pdf(path, zeroed) for path in BOOK_PDFS]),
    ("book", "content.page-blank", [edit_pdf(BOOK_PDFS[1], without("Do"), slice(1, 2))]),
    ("book", "content.format", [as_png]),
    ("book", "content.wrong-cover", [repaint("Cover/Cover.jpg", lambda cover: figured("RGB", cover.size))]),
    ("export", "content.other-text", [swap(f"{ONE}.epub", f"{TWO}.epub")]),
    ("export", "content.other-cover", [swap(f"{ONE}.jpg", f"{TWO}.jpg")]),
    ("export", "content.text-short", [volume_epub(ONE, 0, [0])]),
    ("export", "content.text-short", [volume_epub(ONE, 0, [])]),
    ("export", "content.text-gaps", [volume_epub(ONE, 0, [0, 1, 3])]),
    ("export", "export.epub.isbn", [volume_epub(ONE, 0, isbn="9787511432346")]),
    ("export", "content.alike", [volume_pdf(ONE, 0, shown=[0] * 4)]),
    ("export", "content.image-reused", [volume_pdf(ONE, 0, shown=[0, 1, 1, 3])]),
    ("moc", "content.text-short", [write(path, b"") for path in TEXTS]),
    ("moc", "content.no-text", [NO_LAYER, *(write(path, b"") for path in TEXTS)]),
    ("moc", "content.other-text", [swap(*TEXTS)]),
    ("moc", "content.not-master", [edit_pdf(CHAPTER, without("Do"))]),
    (
        "moc",
        "content.not-master",
        [
            swap(*MASTERS),
            lambda tree: Image.open(tree / MASTERS[0]).resize((800, 571)).convert("L").save(tree / MOC_COVER),
        ],
    ),
    ("moc", "content.blank", [filled(path, 0) for path in MASTERS]),
    ("moc", "content.image-reused", [copied(*MASTERS)]),
    ("moc", "content.cover-unlike", [image(MOC_COVER, size=(800, 600))]),
    ("moc", "media.absent", [move(TEXTS[1], TEXTS[1].replace("I0000001", "I0000003"))]),
    ("guji", "content.no-text", [cut(path, BLOCKS) for path in LEAVES]),
    ("guji", "content.page-untranscribed", [cut(LEAVES[1], BLOCKS)]),
    ("guji", "content.page-blank", [filled(IMAGES[1], "white")]),
    ("guji", "content.page-black", [filled(IMAGES[1], "black"), cut(LEAVES[1], BLOCKS)]),
    (
        "guji",
        "content.nothing",
        [step for n in (0, 1) for step in (filled(IMAGES[n], "white"), cut(LEAVES[n], BLOCKS))],
    ),
    ("guji", "guji.image.other", [repaint(IMAGES[0], lambda leaf: leaf.rotate(180))]),
    (
        "guji",
        "guji.format.range",
        [remove(LEAVES[1]), remove(IMAGES[1]), cut("渡口集/001/Volume.xml", '<leaf page_id="2".*>')],
    ),
    ("newspaper", "content.turned", [repaint(f"{NEWS.format('TIFF', 1)}.tif", lambda page: page.rotate(180))]),
    ("newspaper", "content.not-master newspaper.pdf.titles", [swap(*(f"{NEWS.format('PDF', n)}.pdf" for n in (1, 2)))]),
    ("newspaper", "newspaper.pdf.compression newspaper.pdf.titles", [text_of_the_other_page]),
]
SOUND = {
    **{line: (line, []) for line in ("book", "export", "moc", "guji", "newspaper")},
    "a proofread text": ("book", [edit(TXT, "河水", "江水"), edit(TXT, "舊書庫", "旧书库")]),
    "printed contents in the text file": ("book", [with_contents]),
    "pages shown as pictures": ("export", [volume_epub(ONE, 0, [0], pictures=3)]),
    "PDFs without text": ("moc", [NO_LAYER]),
    "a doubled page": (
        "guji",
        [
            copied(*IMAGES),
            copied(*LEAVES),
            edit(LEAVES[1], '"1" dpi', '"2" dpi'),
            edit(LEAVES[1], "001.jpg", "002.jpg"),
        ],
    ),
    "a book of pictures": (
        "guji",
        [
            step
            for n in (0, 1)
            for step in (repaint(IMAGES[n], lambda leaf, n=n: figured("L", leaf.size, n)), cut(LEAVES[n], BLOCKS))
        ],
    ),
}


@pytest.mark.parametrize(("line", "rules", "changes"), CASES, ids=[f"{line} {rules}" for line, rules, _ in CASES])
def test_one_fault_gives_its_rule(findings, line, rules, changes):
    assert {finding.rule for finding in findings(line, *changes)} == set(rules.split())


@pytest.mark.parametrize("name", SOUND)
def test_sound_deliveries_have_no_finding(findings, name):
    line, changes = SOUND[name]
    assert findings(line, *changes) == []


def test_every_rule_has_a_case():
    own = {rule for rule in rules_of("chengpin.checking") if rule.startswith(("content.", "media."))}
    assert own <= {rule for _, rules, _ in CASES for rule in rules.split()}


def test_sampling_a_long_pdf_does_not_hide_one_wiped_page(findings):
    long = volume_pdf(ONE, 0, pages=36), volume_epub(ONE, 0, range(36))
    (finding,) = findings("export", *long, edit_pdf(f"{ONE}_S.pdf", without("Do"), slice(1, 2)))
    assert (finding.rule, finding.message_en[:7]) == ("export.pdf.images", "Page 2 ")


@pytest.mark.parametrize(
    ("folders", "absent"),
    [
        ("21160000-02", ["21160000-01"]),
        ("21160000-01", ["21160000-02"]),
        ("21160000-01 21160000-02", []),
        ("DVD002 DVD003", ["DVD001"]),
        ("A0000120 A0000121 C0000007 DVD0000003", []),
    ],
)
def test_a_run_of_media_starts_at_one_unless_a_ledger_numbers_it(folders, absent):
    assert [violation.path for violation in check_media(folders.split())] == absent


@pytest.mark.parametrize(
    "recode",
    [
        lambda page: page.reduce(3),
        lambda page: page.point(lambda level: 255 * (level > 140)),
        lambda page: page.rotate(2, Image.Resampling.BILINEAR, fillcolor=page.getpixel((0, 0))),
        lambda page: page.crop((60, 40, 860, 1000)),
    ],
)
def test_another_coding_of_a_page_is_the_same_page(recode):
    page = small_page(SIMPLIFIED * 3).image.convert("L")
    assert not differ(glance_at(page), glance_at(recode(page)))
    assert differ(glance_at(picture_of(news_page(story("大桥通车", 30, 40, 8)))), glance_at(recode(page)))
