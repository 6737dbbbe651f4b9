"""A book with a table, from its scans through the desk to each delivery."""

import zipfile
from pathlib import Path

from lxml import etree, html
from playwright.sync_api import expect

from chengpin.storage import open_store
from chengpin_app.demo.drawing import Sheet, scanned
from tests.helpers.desk import Proofreader, Runs, served
from tests.helpers.numbered import words_of
from tests.helpers.small_jobs import SmallJob
from tests.helpers.tables import ROWS, draw_table
from tests.helpers.typesetting import PROSE


def job_of(folder, line, sheets, more=""):
    (folder / "scans").mkdir(parents=True)
    for number, sheet in enumerate(sheets):
        scanned(sheet.image, number, skew=0).save(folder / f"scans/{number + 1}.jpg", dpi=(300, 300))
    SmallJob(line, open_store(folder)).describe(more=more)


def blank_sheet(height=1200):
    return Sheet(width=1400, height=height, margin=100, traditional=False)


def test_the_desk_mends_a_table_and_sets_emphasis_and_formulas(tmp_path, browser, prefect_server):
    sheet = blank_sheet()
    sheet.paragraphs([PROSE + "。", "各河的流量都合于 v=s/t 的算法，列表如下。"], 40)
    sheet.image.paste(table := draw_table("three rules"), (200, round(sheet.position) + 20))
    sheet.skip(table.height + 80)
    sheet.paragraphs(["春天河水涨了三尺，渡船照常开行，船上装的是新收的茶叶和竹器，还有山里的木炭。"], 40)
    job_of(tmp_path / "batch", "book", [sheet])
    toml = tmp_path / "batch/job.toml"
    toml.write_text(toml.read_text("utf-8") + "[package]\nepub = 3\n", "utf-8")
    runs = Runs(tmp_path / "out")
    assert runs.run("book", tmp_path / "batch").passed

    with served(runs.destination, runs.start) as address, Proofreader(browser, address, "batch") as person:
        tab = person.tab

        def does(box, key, answer=None, status=200):
            person.drag(box)
            with person.saving(status):
                tab.keyboard.press(key)
                answer and person.answer(answer)

        person.open("page/1/tables", "table.cells")
        assert [cell.input_value() for cell in tab.locator(".cells input").all()] == sum(ROWS, [])  # noqa: RUF017
        with person.saving():
            tab.locator(".cells input").nth(5).fill("1 200")
            tab.keyboard.press("Enter")
        does(person.box_of(1, "渡口")[:2] + person.box_of(1, "桥梁")[2:], "m")
        expect(tab.locator(".cells [colspan='2']")).to_have_count(1)

        person.open("page/1/emphasis", ".proof p")
        does(person.box_of(1, "照常开行"), "b")
        does(person.box_of(1, "茶叶"), "p", "chá yè")
        expect(tab.locator(".proof rt")).to_have_text(["chá", "yè"])
        person.click(person.box_of(1, "="))
        with tab.expect_response("**/corrections") as refusal:
            tab.keyboard.press("f")
            person.answer(r"v=\farc{s}{t}")
        assert refusal.value.status == 400
        expect(tab.locator("#alerts")).to_contain_text("farc")
        tab.locator("[aria-busy]").wait_for(state="detached")
        with person.saving():
            tab.keyboard.press("f")
            expect(tab.locator("dialog > input")).to_have_value(r"v=\farc{s}{t}")
            person.answer(r"v=\frac{s}{t}")
        person.open("page/1/structure", ".region")
        person.click(person.box_of(1, "河水从"))
        with person.saving():
            tab.keyboard.press("q")
        expect(tab.locator(".region.quotation")).to_have_count(1)
        outcome = person.rebuild(runs)

    assert outcome.passed
    main = etree.parse(next(Path(outcome.tree).rglob("Main.xml")))
    page = html.fromstring(zipfile.ZipFile(next(Path(outcome.tree).rglob("*.epub"))).read("OEBPS/text/chapter001.html"))
    for root in main, page:
        rows = [[("".join(cell.itertext()), cell.get("colspan")) for cell in row] for row in root.iter("{*}tr")]
        assert (rows[0][2], rows[1][1], len(rows)) == (("渡口桥梁", "2"), ("1 200", None), 4)
        assert [len(list(root.iter(f"{{*}}{tag}"))) for tag in ("mfrac", "blockquote")] == [1, 1]
    assert [element.text for element in page.xpath("//strong | //rt")] == ["照常开行", "chá", "yè"]


def test_moc_takes_its_abstract_from_the_preface(tmp_path, prefect_server):
    preface, chapter = blank_sheet(1500), blank_sheet(1500)
    words = "".join(line for seed in range(8) for line in words_of(seed))[:330]
    for sheet, title, text in (preface, "序", words), (chapter, "第一章 河流", PROSE):
        sheet.line(title, 64, centred=True, heading=True)
        sheet.paragraphs([text + "。"], 40)
    job_of(tmp_path / "batch", "moc", [preface, chapter])
    runs = Runs(tmp_path / "out")
    assert "moc.metadata.preface" in [finding.rule for finding in runs.run("moc", tmp_path / "batch").findings]
    SmallJob("moc", open_store(tmp_path / "batch")).describe(more='"出版地" = "臺北市"')
    outcome = runs.run("moc", tmp_path / "batch")
    abstract = etree.parse(next(Path(outcome.tree).rglob("*-rf-*.xml"))).findtext("description/abstract")
    assert outcome.passed and abstract.startswith(words[:8]) and 320 < len(abstract) < 340
