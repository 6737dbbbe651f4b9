"""Missing, doubled and misplaced pages, at scanning time and in a run, and mended at the desk."""

import json
import re
import shutil
import zipfile
from functools import partial
from pathlib import Path

import pytest
from playwright.sync_api import expect
from python_calamine import CalamineWorkbook

from chengpin.core.errors import BadInput, CheckFailed
from chengpin.lines import check
from chengpin.lines.inspecting import inspect
from chengpin.storage import open_store
from chengpin_app.demo.drawing import Sheet, scanned
from chengpin_app.demo.woodblock import Block
from tests.helpers.desk import Proofreader, Runs, served
from tests.helpers.numbered import words_of, write_pages
from tests.helpers.small_jobs import SmallJob
from tests.helpers.spoiling import blurred
from tests.helpers.support import chengpin, outside

DISORDER = [11, 12, 13, 15, 16, 16, 18, 17]
FOUND = [
    ("collation.missing", "error", "004"),
    ("collation.doubled", "error", "006"),
    ("collation.order", "error", "008"),
]


def job_of(folder, line, numbers, more="", change=None):
    write_pages(folder / "scans", numbers, change)
    return SmallJob(line, open_store(folder)).describe(more=more)


def found(findings):
    own = (finding for finding in findings if finding.rule.startswith(("collation.", "scan.")))
    return [(finding.rule, finding.severity, Path(finding.path).stem) for finding in own]


def test_the_command_lists_what_to_scan_again_and_delivers_nothing(tmp_path):
    job_of(tmp_path / "batch", "book", DISORDER, change={1: partial(blurred, page_mm=80)})
    run = chengpin("inspect", tmp_path / "batch", "--to", tmp_path / "out", "--json")
    result = json.loads(run.stdout)
    assert (run.returncode, result["passed"]) == (1, False)
    rules = [(f["rule"], f["severity"], Path(f["path"]).stem) for f in result["findings"]]
    assert rules == [("scan.blurred", "warning", "002"), *FOUND]
    assert re.search(
        r"page 14, between 003.jpg \(printed 13\) and 004.jpg \(printed 15\)", result["findings"][1]["message_en"]
    )
    assert {path.name for path in (tmp_path / "out").iterdir() if not path.name.startswith("_")} == set()
    assert Path(result["report"]).read_text(encoding="utf-8").count("data:image/jpeg") >= 7
    head, *rows = CalamineWorkbook.from_path(result["workbook"]).get_sheet_by_index(0).to_python()
    listed = [(row[head.index("扫描件")], row[head.index("问题")]) for row in rows]
    assert listed == [("002.jpg", "模糊"), ("004.jpg", "缺页"), ("006.jpg", "重页"), ("008.jpg", "页序颠倒")]
    assert sum("media/" in name for name in zipfile.ZipFile(result["workbook"]).namelist()) == 4


def test_an_unfinished_catalogue_and_a_damaged_file_stop_no_inspection(tmp_path):
    write_pages(tmp_path / "batch/scans/甲", [1, 2, 4, 5])
    write_pages(tmp_path / "batch/scans/乙", [7, 8])
    (tmp_path / "batch/scans/乙/003.jpg").write_bytes((tmp_path / "batch/scans/乙/002.jpg").read_bytes()[:9000])
    (tmp_path / "batch/job.toml").write_text(
        'line = "moc"\n[collation]\nlacking = ["甲：3", "丙: 5"]', encoding="utf-8"
    )
    result = inspect(str(tmp_path / "batch"), str(tmp_path / "out"))
    assert {item.title: item.numbers for item in result.items} == {"甲": "1–2, 4–5", "乙": "7–8"}
    assert [finding.rule for finding in result.findings] == ["collation.lacking", "collation.statement"]
    assert any(problem.where.endswith("003.jpg") for problem in result.problems)
    assert not result.passed


def test_a_statement_that_is_no_page_number_is_refused(tmp_path, prefect_server):
    job = job_of(tmp_path / "batch", "book", [1], '[collation]\nlacking = ["封底"]')
    with pytest.raises(BadInput, match=r"(?s)job\.toml.*封底"):
        job.run(open_store(tmp_path / "out"))


def test_the_flow_inspects_leaves_from_a_store(store, tmp_path, prefect_server):
    from flows.inspect import inspect as flow

    for place, number in enumerate("一二三五六"):
        leaf = Block()
        leaf.centre("渡口志", number)
        for column in range(6):
            leaf.column(column, words_of(place)[column][:10])
        scanned(leaf.image, place).save(tmp_path / "leaf.jpg", dpi=(300, 300))
        store.upload(f"batch/scans/{place + 1}.jpg", tmp_path / "leaf.jpg")
    SmallJob("guji", store.sub("batch")).describe()
    with pytest.raises(CheckFailed, match="缺第 4 叶"):
        flow(store.url("batch"), store.url("out"))
    SmallJob("guji", store.sub("batch")).describe(more="[collation]\nlacking = 4")
    assert found(flow(store.url("batch"), store.url("out")).findings) == [("collation.lacking", "warning", "4")]


def test_a_newspaper_whose_pages_are_named_wrongly(tmp_path, prefect_server):
    job = SmallJob("newspaper", open_store(tmp_path / "batch")).describe()
    (folder := tmp_path / "batch/scans/19390421").mkdir(parents=True)
    for name, number in enumerate([1, 3, 2, 4], 1):
        sheet = Sheet(width=900, height=1000, margin=30, traditional=False)
        sheet.line(f"渡口周报　第{number}版", 30)
        sheet.skip(60)
        for line in words_of(number):
            sheet.line(line, 36, indent=90)
        scanned(sheet.image, number, skew=0).save(folder / f"{name:03}.jpg", dpi=(300, 300))
    for findings in (
        inspect(job.store.url(), str(tmp_path / "out")).findings,
        Runs(tmp_path / "out").run("newspaper", tmp_path / "batch").findings,
    ):
        assert [own[:2] for own in found(findings)] == [("collation.order", "error")]


def test_the_receiver_collates_a_delivery_and_trusts_its_receipt(tmp_path, prefect_server):
    job_of(tmp_path / "batch", "moc", [11, 12, 13, 15, 16], "[collation]\nlacking = 14")
    outcome = Runs(tmp_path / "out").run("moc", tmp_path / "batch")
    handed_in = shutil.copytree(outcome.tree, tmp_path / "disk")
    for tree, expected in (outcome.tree, ("collation.lacking", "warning")), (handed_in, FOUND[0][:2]):
        assert [own[:2] for own in found(check(str(tree), deep=True, sample=1).findings)] == [expected]


def test_a_run_fails_until_the_desk_has_mended_the_order(tmp_path, browser, prefect_server):
    job_of(tmp_path / "batch", "moc", DISORDER)
    before = {path: path.read_bytes() for path in (tmp_path / "batch/scans").iterdir()}
    runs = Runs(tmp_path / "out")
    outcome = runs.run("moc", tmp_path / "batch")
    assert (outcome.passed, found(outcome.findings)) == (False, FOUND)
    assert "补扫清单" in Path(outcome.report).read_text(encoding="utf-8")
    assert Path(outcome.report).with_name("rescans.xlsx").exists()

    with served(runs.destination, runs.start) as address, Proofreader(browser, address, "batch") as person:
        tab = person.tab
        person.open("order", ".order .tile")
        expect(tab.locator(".order .broken")).to_have_count(4)
        tab.locator(".tile", has_text="008.jpg").click()
        with person.saving():
            tab.keyboard.press("Shift+ArrowLeft")
        expect(tab.locator(".tile").nth(6)).to_contain_text("008.jpg")
        tab.locator(".tile", has_text="006.jpg").click()
        person.press("剔除")
        with person.saving():
            person.answer("重复扫描")
        expect(tab.locator(".tile.dropped")).to_have_count(1)
        tab.locator(".tile", has_text="004.jpg").click()
        person.press("注明原件缺页")
        with person.saving():
            person.answer("第14页")
        expect(tab.locator(".order .broken")).to_have_count(1)
        outcome = person.rebuild(runs)
        assert (outcome.passed, outcome.recognised, outcome.pages) == (True, 0, 7)
        assert found(outcome.findings) == [
            ("collation.dropped", "warning", "006"),
            ("collation.lacking", "warning", "004"),
        ]
        (pdf,) = Path(outcome.tree).rglob("*.pdf")
        assert re.findall(r"\b1\d\b", outside("pdftotext", pdf, "-")) == ["11", "12", "13", "15", "16", "17", "18"]
        assert runs.run("moc", tmp_path / "batch").unchanged

        # A page that is in no delivery can still be brought back.
        person.open("order", ".tile.dropped")
        tab.locator(".tile.dropped").click()
        with person.saving():
            person.press("撤销：剔除")
        person.open("history", ".history table")
        assert ("collation.doubled", "error", "006") in found(person.rebuild(runs).findings)
    assert before == {path: path.read_bytes() for path in (tmp_path / "batch/scans").iterdir()}
