"""A correction of each kind, made in a browser, and found in the files after a real run of the flow."""

import json
import re
import shutil
import time
import zipfile
from pathlib import Path

import pytest
from lxml import etree
from PIL import Image
from playwright.sync_api import expect

from chengpin.lines import check
from chengpin_app.demo import book, guji, newspaper
from chengpin_app.demo.drawing import scanned
from tests.helpers.desk import Proofreader, Runs, served
from tests.helpers.support import ONE_BOOK, outside, write_job

pytestmark = pytest.mark.usefixtures("prefect_server")


@pytest.fixture
def runs(tmp_path):
    return Runs(tmp_path / "out")


@pytest.fixture
def address(runs):
    with served(runs.destination, runs.start) as address:
        yield address


def pdf_text(path):
    return re.sub(r"\s", "", outside("pdftotext", "-raw", path, "-"))


def test_a_book(tmp_path, browser, runs, address):
    book.write_job(tmp_path / "书 #1")
    for number in (2, 3):
        (tmp_path / f"书 #1/scans/{number:04}.jpg").unlink()
    assert runs.run("book", tmp_path / "书 #1").recognised == 4

    with Proofreader(browser, address, "书 #1") as person:
        tab = person.tab
        person.open("doubts", "#read")
        with person.saving():
            tab.keyboard.insert_text("𠮷")
            tab.keyboard.press("Enter")
        with person.saving():
            tab.keyboard.press("Control+z")
        while tab.locator("#read").text_content() not in "晒干百张刀捆好挑山码头顺三县城换船能去很远地方":
            tab.keyboard.press("ArrowDown")
        with person.saving():
            tab.keyboard.insert_text("龘")
            tab.keyboard.press("Enter")

        person.open("sheet/帘", ".tiles li")
        for tile in tab.locator(".tiles li").all():
            tile.click()
        with person.saving():
            tab.keyboard.insert_text("簾")
            tab.keyboard.press("Enter")

        person.open("page/2/text", ".line")
        line = tab.locator(".line", has_text="造纸的第一步")
        with person.saving():
            line.fill(line.text_content().replace("第一步是", "头一道工序<b>是"))
            tab.keyboard.press("Enter")
        person.press("补一行")
        person.drag([230, 1100, 630, 1142])
        with person.saving():
            person.answer("这一行是校对时补的。")

        person.open("page/3/structure", ".region")
        person.click(person.box_of(3, "第二节"))
        with person.saving():
            tab.keyboard.press("1")
        person.click(person.box_of(3, "纸的旅行"))
        with person.saving():
            person.press("小标题")
        person.open("page/4/structure", ".region")
        person.drag([200, 900, 900, 1200])
        with person.saving():
            person.press("插图")

        person.open("page/4/frame", ".grid")
        tab.get_by_label("顺时针角度").fill("2")
        person.drag([60, 40, 1140, 1520])
        with person.saving():
            person.press("保存")
        width, height = person.read("pages/3")["size"]
        outcome = person.rebuild(runs)
        expect(tab.locator("#toast")).to_contain_text("运行结束：第 2 版")

    assert (outcome.revision, outcome.current, outcome.recognised) == (2, True, 0)
    tree = Path(outcome.tree)
    main = etree.parse(tree / "Main.xml")
    with zipfile.ZipFile(next(tree.glob("Epub/*.epub"))) as epub:
        pages = [etree.fromstring(epub.read(name)) for name in epub.namelist() if name.endswith("html")]
    texts = [
        "".join(main.getroot().itertext()),
        "".join(text for page in pages for text in page.itertext()),
        next(tree.glob("TXT/*.txt")).read_text(encoding="utf-8"),
        *map(pdf_text, tree.glob("dpdf/*.pdf")),
    ]
    assert len(texts) == 5
    for text in texts:
        assert all(words in text for words in ["龘", "竹簾入水", "头一道工序<b>是", "这一行是校对时补的。"])
        assert "帘" not in text and "𠮷" not in text
    chapters = main.xpath("//*[local-name()='chapter']/*[local-name()='title']/text()")
    assert [title[:3] for title in chapters] == ["第一章", "第二节", "第二章"]
    assert "纸的旅行" in main.xpath("string(//*[local-name()='chapter'][1])")
    assert (tree / "Images/0004-1.jpg").exists()
    assert abs(width - 1080) < 5
    for pdf in tree.glob("?pdf/*H.pdf"):
        assert outside("pdfimages", "-list", "-f", 4, pdf).splitlines()[-1].split()[3:5] == [str(width), str(height)]


def test_a_newspaper_and_its_acceptance(tmp_path, browser, runs, address):
    job = tmp_path / "报"
    newspaper.write_job(job)
    shutil.rmtree(job / "scans/茶山週刊")
    for name in ("2-3.jpg", "增刊1.jpg"):
        (job / "scans/渡口周报/2016-03-07" / name).unlink()
    (job / "scans/渡口周报/2016-03-07/4.jpg").rename(job / "scans/渡口周报/2016-03-07/2.jpg")
    (job / "issues.csv").unlink()
    rows = (job / "catalog.csv").read_text(encoding="utf-8").splitlines()
    (job / "catalog.csv").write_text("\n".join(rows[:2]), encoding="utf-8")
    runs.run("newspaper", job)

    with Proofreader(browser, address, "报") as person:
        tab = person.tab
        person.open("page/1/text", ".line")
        with person.saving():
            tab.locator(".line", has_text="渡口大桥").fill("渡口新桥今日通车")
            tab.keyboard.press("Enter")
        person.open("page/1/structure", ".region")
        person.click(person.box_of(1, "渡口新桥"))
        for label, text in {
            "引题": "盼了多年",
            "副题": "三分钟过河",
            "作者": "示范甲；示范丙",
            "下转": "第２版",
        }.items():
            tab.get_by_label(label).fill(text)
        with person.saving():
            tab.keyboard.press("Enter")
        tab.keyboard.down("Shift")
        person.click(person.box_of(1, "河畔春色"))
        tab.keyboard.up("Shift")
        with person.saving():
            person.press("合并所选")
        expect(tab.locator(".articles li")).to_have_count(1)

        person.open("page/2/structure", ".region")
        person.click(person.box_of(2, "小学新建"))
        person.press("重画范围")
        person.drag([50, 380, 850, 700])
        with person.saving():
            person.press("画完了")
        head = person.box_of(2, "渡口周报")
        person.press("拆出一篇")
        person.drag([20, head[1] - 12, 880, head[3] + 12])
        with person.saving():
            person.press("画完了")
        person.click(head)
        tab.get_by_label("标题").fill("报眉")
        with person.saving():
            person.press("保存")
        outcome = person.rebuild(runs)

        assert (outcome.current, outcome.recognised) == (True, 0)
        tree = Path(outcome.tree)
        (first,) = etree.parse(next(tree.rglob("001.xml"))).iter("正文", "图片")
        said = [first.findtext(name) for name in ("引题", "标题", "副题", "作者")]
        assert said == ["盼了多年", "渡口新桥今日通车", "三分钟过河", "示范甲;示范丙"]
        assert [rest.get("版次") for rest in first.iter("转版坐标")] == ["002"]
        assert len(list(first.iter("附图"))) == 1
        second = {item.findtext("标题"): item for item in etree.parse(next(tree.rglob("002.xml"))).iter("正文")}
        assert set(second) == {"小学新建运动场", "报眉"}
        left, top, right, _, _, bottom, _, _ = map(
            int, re.findall(r"\d+", second["小学新建运动场"].findtext("篇目坐标"))
        )
        assert (right - left, bottom - top) == pytest.approx((800, 320), abs=4)
        catalog = outside("mdb-export", next(tree.rglob("*.mdb")), "catalog")
        assert all(words in catalog for words in ["渡口新桥今日通车", "示范甲;示范丙", "报眉"])
        assert "渡口新桥今日通车" in pdf_text(next(tree.rglob("001.pdf")))
        assert {"newspaper.pdf.accuracy", "newspaper.xml.accuracy"} <= {finding.rule for finding in outcome.not_checked}

        for subject, wrong in (("text", 0), ("articles", 1)):
            person.open("acceptance", ".card")
            tab.locator(f"[data-subject={subject}]").get_by_role("button").click()
            tab.locator(".letters span").first.wait_for()
            if wrong:
                tab.locator(".letters span").first.click()
            while tab.locator(".unit").count():
                before = tab.locator("h1 + span").text_content()
                tab.keyboard.press("Enter")
                expect(tab.locator("h1 + span")).not_to_have_text(before)
            person.press("结束抽检")
            expect(tab.locator(".banner")).to_contain_text("抽检不合格" if wrong else "抽检合格")
        outcome = person.rebuild(runs)

    assert [finding.rule for finding in outcome.accepted] == ["newspaper.pdf.accuracy"]
    assert [finding.rule for finding in outcome.findings if finding.severity == "error"] == ["newspaper.xml.accuracy"]
    assert not outcome.current and not any("accuracy" in finding.rule for finding in outcome.not_checked)
    annex = (Path(outcome.tree).parent / "质检报告.html").read_text(encoding="utf-8")
    assert all(words in annex for words in ["文字抽检合格", "篇目抽检不合格", "校对甲", "<td>文字 2 版"])
    assert [finding.rule for finding in check(outcome.tree).accepted] == ["newspaper.pdf.accuracy"]
    next(Path(outcome.tree).rglob("readme.txt")).write_text("changed")
    assert check(outcome.tree).accepted == []


def test_an_ancient_book(tmp_path, browser, runs, address):
    job = tmp_path / "古籍"
    (job / "scans").mkdir(parents=True)
    (job / "job.toml").write_text('line = "guji"\n[book]\ntitle = "千文"\n', encoding="utf-8")
    scanned(guji.leaves()["卷下/1.jpg"].image, 1).save(job / "scans/1.jpg", dpi=(300, 300), quality=90)
    runs.run("guji", job)

    with Proofreader(browser, address, "古籍") as person:
        tab = person.tab
        person.open("page/1/structure", ".region")
        for text, key in (("始", "b"), ("裳", "s"), ("唐", "y")):
            person.click(person.box_of(1, text))
            with person.saving():
                tab.keyboard.press(key)
        person.click(person.box_of(1, "虞"))
        tab.keyboard.press("g")
        with person.saving(400):
            person.answer("⿸虍")
        expect(tab.locator("#alerts")).to_contain_text("不是完整的 IDS")
        person.press("知道了")
        tab.keyboard.press("g")
        with person.saving():
            person.answer("⿸虍吳")
        person.drag(person.box_of(1, "火帝"))
        with person.saving():
            person.press("八边形")
        left, top, right, bottom = person.box_of(1, "讓")
        person.click([left, top, right, bottom])
        tab.keyboard.press("r")
        with person.saving():
            person.drag([left - 10, top - 8, right + 10, bottom + 4])
        left, _, right, bottom = person.box_of(1, "唐")
        person.press("补字")
        person.drag([left, bottom + 20, right, bottom + 90])
        with person.saving():
            person.answer("弔")
        drawn = person.box_of(1, "讓")
        outcome = person.rebuild(runs)

    assert (outcome.current, outcome.recognised) == (True, 0)
    page = etree.parse(next(Path(outcome.tree).rglob("XML/001.xml")))
    assert [gaiji.get("ids") for gaiji in page.iter("gaiji")] == ["⿸虍吳"]
    assert [(b.get("style"), "".join(b.xpath("char/text()"))) for b in page.iter("bracket")] == [("2", "火帝")]
    assert page.xpath("//char[.='裳']/../@bussiness_type") == ["1"]
    assert page.xpath("//char[.='唐']/@font_id") != page.xpath("//char[.='陶']/@font_id")
    assert page.xpath("//char[.='讓']/@region") == [",".join(f"{edge}.00" for edge in drawn)]
    assert drawn[2] - drawn[0] > right - left + 12
    assert {path.name[4:6] for path in Path(outcome.tree).rglob("Cutout/001-*")} >= {"BL", "JW"}
    text = next(Path(outcome.tree).parent.glob("text/*/*.txt")).read_text(encoding="utf-8")
    assert "□制文字乃服衣（裳）推位\n讓國有〓陶唐弔\n" in text
    for pdf in Path(outcome.tree).parent.glob("*/*/*.pdf"):
        assert "陶唐弔" in pdf_text(pdf)


def test_turning_rescanning_and_signing_off(tmp_path, browser, runs, address):
    job = write_job(
        tmp_path / "moc",
        f"{ONE_BOOK}[pages]\nupright = false\n[review]\nsign_off = true\n[site]\npublish = true\n",
        pages=1,
    )
    with Image.open(job / "scans/1.jpg") as scan:
        scan.rotate(180).save(job / "scans/1.jpg", dpi=(300, 300))
    pointer = Path(runs.destination, "moc/current.json")
    runs.run("moc", job)

    with Proofreader(browser, address, "moc") as person:
        tab = person.tab
        person.open("page/1/frame", ".grid")
        with person.saving():
            person.press("转 180°")
        person.press("标为须重扫")
        with person.saving():
            person.answer("有折角")
        outcome = person.rebuild(runs)
        assert outcome.recognised == 1
        assert "圖書館的舊書庫" in next(Path(outcome.tree).rglob("*.txt")).read_text(encoding="utf-8")
        assert [(f.rule, "有折角" in f.message) for f in outcome.findings if f.severity == "error"] == [
            ("page.rescan", True)
        ]

        person.open("history", "td")
        with person.saving():
            tab.locator("tr", has_text="有折角").get_by_role("button").click()
        outcome = person.rebuild(runs)
        assert (outcome.passed, outcome.awaiting_sign_off, outcome.current, outcome.recognised) == (
            True,
            True,
            False,
            0,
        )
        assert not pointer.exists()
        assert runs.run("moc", job).revision == outcome.revision

        stray = Path(outcome.tree, "stray.txt")
        stray.write_text("")
        person.open("", ".banner")
        person.press("签发")
        person.answer("")
        expect(tab.locator("#alerts")).to_contain_text("被改动过")
        stray.unlink()
        person.press("签发")
        person.answer("已核对")
        expect(tab.locator(".banner")).to_contain_text("是当前交付。校对甲")
        site, deadline = Path(runs.destination, "_site/index.html"), time.monotonic() + 60
        while not site.exists() and time.monotonic() < deadline:
            time.sleep(0.2)
        assert site.exists()
    assert json.loads(pointer.read_bytes())["revision"] == outcome.revision
    again = runs.run("moc", job)
    assert (again.unchanged, again.current, again.awaiting_sign_off) == (True, True, False)
