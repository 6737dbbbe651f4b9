"""Each test breaks one thing in a good tree, and expects that rule and no other."""

import shutil

import pikepdf
import pytest
import xlrd
import xlwt
from PIL import Image, ImageDraw, ImageFilter
from pyopenvba.access import AccessDatabase

from chengpin.lines import check
from chengpin.lines.newspaper.rules import STANDARD
from chengpin.lines.newspaper.rules.inventory import Disk, Holding, PageId, _check_disk
from chengpin.lines.newspaper.rules.sequence import check_sequence
from tests.helpers.newspapers import TITLE, deliver, news_page, story

DAY = "21160000_001/20160307"
TIFF, PDF, XML = (f"21160000/{kind}/{DAY}/001.{kind.lower()[:3]}" for kind in ("TIFF", "PDF", "XML"))
MDB, XLS, ISO = "21160000/21160000_001.mdb", "21160000/21160000.xls", "21160000/21160000.iso"
COUNTS = {"database.struct", "workbook.figure", "readme.figure"}
"""Rules that notice too when files change in number or size."""
BUILDERS_OWN = {"page.order", "page.date", "page.blank", "page.narrow", "image.cut-off"}
BUILDERS_OWN |= {"article.unlinked", "metadata.cdoi"}


@pytest.fixture(scope="module")
def good(tmp_path_factory):
    pages = {
        f"20160307/{number}.png": news_page(story(title, 30, 40, 8, width=16), width=384, height=384)
        for number, title in ((1, "大桥通车"), (2, "春耕开始"), (4, "书馆开放"))
    }
    return deliver(tmp_path_factory.mktemp("good"), pages, f'{TITLE}[[issues]]\ndate = "20160307"\nmissing = 3')[1]


def edit(path, old, new):
    def change(tree):
        for file in tree.glob(path):
            assert old.encode() in file.read_bytes()
            file.write_bytes(file.read_bytes().replace(old.encode(), new.encode()))

    return change


def copy(path, target):
    def change(tree):
        (tree / target).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(tree / path, tree / target)

    return change


def image(alter=lambda picture: picture, **options):
    def change(tree):
        with Image.open(tree / TIFF) as picture:
            altered = alter(picture.copy())
        altered.save(tree / TIFF, **{"dpi": (300, 300), **options})

    return change


def drawn(box, colour, mode="L"):
    def alter(picture):
        picture = picture.convert(mode)
        ImageDraw.Draw(picture).rectangle(box, colour)
        return picture

    return image(alter)


def pdf(alter=lambda document, page: None, **options):
    def change(tree):
        with pikepdf.open(tree / PDF, allow_overwriting_input=True) as document:
            alter(document, document.pages[0])
            document.save(**options)

    return change


def contents(operators):
    return pdf(lambda _, page: page.Contents.write(operators))


def sql(statement):
    def change(tree):
        database = AccessDatabase(tree / MDB)
        database.execute(statement)
        database.save()

    return change


def workbook(old, new):
    def change(tree):
        book = xlwt.Workbook()
        for sheet in xlrd.open_workbook(tree / XLS).sheets():
            written = book.add_sheet(new if sheet.name == old else sheet.name)
            for row in range(sheet.nrows):
                for column, value in enumerate(sheet.row_values(row)):
                    written.write(row, column, new if value == old else value)
        book.save(tree / XLS)

    return change


def recoded(tree):
    (tree / XML).write_bytes((tree / XML).read_text(encoding="utf-8").replace("UTF-8", "UTF-16").encode("utf-16"))


def continued(page, polygon):
    return edit(XML, "<转版信息/>", f'<转版信息><转版坐标 版次="{page}">{polygon}</转版坐标></转版信息>')


def doubled(tree):
    for name in ("002", "004"):
        shutil.copy(tree / TIFF, tree / TIFF.replace("001.", f"{name}."))


BREAKS = [
    ("tree.stray", copy(XML, "21160000/notes.xml")),
    ("tree.missing", lambda tree: (tree / ISO).unlink()),
    ("tree.counterpart", lambda tree: (tree / PDF).unlink()),
    ("name.title", copy(XML, XML.replace("21160000_001", "21170000_001"))),
    ("name.date", copy(XML, XML.replace("20160307", "20160230"))),
    ("name.page", copy(TIFF, TIFF.replace("001.tif", "005.TIF"))),
    ("page.missing", edit(f"21160000/XML/{DAY}/*", "原件缺第3版", "原件缺第5版")),
    ("page.doubled", doubled),
    ("image.form", image(compression="tiff_lzw")),
    ("image.resolution", image(dpi=(200, 200))),
    ("image.oversampled", image(dpi=(400, 400))),
    ("image.size", image(lambda picture: picture.resize((400, 400)))),
    ("image.skew", image(lambda picture: picture.rotate(2, Image.Resampling.BICUBIC, fillcolor=237))),
    ("image.light", image(lambda picture: picture.point(lambda level: 170 + level // 3))),
    ("image.dark", image(lambda picture: picture.point(lambda level: level // 3))),
    ("image.blur", image(lambda picture: picture.filter(ImageFilter.GaussianBlur(3)))),
    ("image.black-edge", drawn((0, 0, 14, 384), 10)),
    ("image.streak", drawn((370, 0, 371, 384), (120, 250, 130), "RGB")),
    ("pdf.version", pdf(force_version="1.7")),
    ("pdf.page", pdf(lambda document, _: document.add_blank_page())),
    ("pdf.compression", pdf(lambda _, page: page.Resources.XObject.I.write(bytes(384 * 384)))),
    ("pdf.text", contents(b"/I Do")),
    ("pdf.layers", contents(b"/I Do BT /F 1 Tf <0001> Tj ET")),
    ("pdf.font", pdf(lambda _, page: page.Resources.Font.F.DescendantFonts[0].__delitem__("/FontDescriptor"))),
    ("xml.encoding", recoded),
    ("xml.structure", edit(XML, "<副题/>", "<副标题/>")),
    ("xml.structure", edit(XML, "<题名>渡口周报</题名>", "")),
    ("xml.identity", edit(XML, "<版次>001", "<版次>002")),
    ("xml.identity", edit(XML, "001.pdf", "002.pdf")),
    ("xml.title", edit(XML, "渡口周报", "渡口日报")),
    ("xml.numbering", edit(XML, '篇目号="001"', '篇目号="1"')),
    ("xml.notation", continued("002", "1 2 3 4")),
    ("xml.coordinates", continued("002", "0,0;900,0;900,9")),
    ("xml.link", continued("009", "0,0;9,0;9,9")),
    ("database.schema", sql("ALTER TABLE struct DROP COLUMN te_num")),
    ("database.book", edit(ISO, "地方新闻", "地方旧闻")),
    ("database.catalog", edit(XML, "大桥通车", "大桥通行")),
    ("database.catalog", sql("UPDATE catalog SET space_id = '7' WHERE serial_num = 2")),
    ("database.serial", sql("UPDATE catalog SET serial_num = 1")),
    ("database.struct", sql("UPDATE struct SET tiff_mb = 0.5")),
    ("database.struct", sql("UPDATE struct SET hdB_place = '21160100'")),
    ("workbook.sheets", workbook("提交数据总体说明", "说明")),
    ("workbook.figure", workbook(3, 4)),
    ("workbook.figure", workbook("（21160000_001）20160307～20160307", "（21160000_001）20160307～20160308")),
    ("readme.items", edit("readme.txt", "制作单位", "单位")),
    ("readme.empty", edit("readme.txt", "馆藏报纸", " ")),
    ("readme.figure", edit("readme.txt", "3版", "4版")),
]


@pytest.mark.parametrize(("rule", "change"), BREAKS, ids=[rule for rule, _ in BREAKS])
def test_one_break_gives_one_rule(good, tmp_path, rule, change):
    tree = shutil.copytree(good, tmp_path / "disk")
    change(tree)
    found = {finding.rule.removeprefix("newspaper.") for finding in check(str(tree)).findings}
    if rule in ("pdf.compression", "pdf.text", "pdf.layers"):
        found.discard("content.not-master")  # these change what the PDF shows
    assert found - (COUNTS if rule.startswith(("image", "pdf", "tree.counterpart")) else set()) == {rule}


@pytest.mark.parametrize("path", [TIFF, PDF, XML, MDB, XLS, ISO])
def test_a_damaged_file_is_named(good, tmp_path, path):
    tree = shutil.copytree(good, tmp_path / "disk")
    (tree / path).write_bytes((tree / path).read_bytes()[:150])
    assert [f.path for f in check(str(tree)).findings if f.rule == "file.damaged"] == [path]


def disk_of(lengths, name="21160000"):
    pages = {PageId("1", f"{day:08}", f"{n + 1:03}"): "" for day, count in enumerate(lengths) for n in range(count)}
    return Disk("", name, {"1": Holding(dict.fromkeys(("TIFF", "PDF", "XML"), pages))})


def test_rules_of_many_issues_and_of_the_disks_name():
    def rules(violations):
        return [violation.rule.removeprefix("newspaper.") for violation in violations]

    assert rules(check_sequence([disk_of([4, 4, 3, 4])], {}, {})) == ["page.few"]
    assert rules(check_sequence([disk_of([4, 4, 4, 4, 4, 4, 2] * 3)], {}, {})) == []
    assert rules(_check_disk(disk_of([1] * 1001))) == ["tree.crowded"]
    assert rules(_check_disk(disk_of([1], "21169999"))) == ["name.institution"]


def test_the_good_tree_passes_and_every_rule_has_a_test(good):
    assert check(str(good)).findings == []
    tested = {rule for rule, _ in BREAKS} | BUILDERS_OWN | {"page.few", "tree.crowded", "name.institution"}
    tested.add("pdf.titles")  # in checking/test_contents.py
    tested |= {"article.unplaced", "article.set-aside"}  # in documents/test_paper_design.py
    checked = {r.id for r in STANDARD.rules.values() if r.id.startswith("newspaper.") and r.severity != "not checked"}
    assert checked == {f"newspaper.{rule}" for rule in tested}
