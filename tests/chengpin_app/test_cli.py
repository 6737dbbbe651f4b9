"""The commands, each in a process of its own."""

import json
from pathlib import Path

import pypdfium2 as pdfium
import pytest
from lxml import etree

from chengpin.lines import LINES
from chengpin_app.demo.drawing import scanned
from chengpin_app.stack.server import free_ports
from tests.helpers.archives import assert_whole, divisions, refused_by_verapdf, schema
from tests.helpers.sites import cards_of, unit_of
from tests.helpers.support import SIMPLIFIED, chengpin, small_page, write_job


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    result = chengpin("demo", "--dir", folder := tmp_path_factory.mktemp("demo"))
    assert result.returncode == 0, result.stderr
    return folder


def test_the_demos_archives_are_whole_and_have_each_lines_structure(demo):
    for line in LINES:
        assert_whole(demo / "reports" / line / "archive")
    for line, kind, expected in [
        ("book", "LOGICAL", {("chapter", "第一章 从树皮到纸浆"), ("section", "第二节 抄纸")}),
        ("export", "LOGICAL", {("multivolume_work", "四时小记"), ("chapter", "第二章 霜降")}),
        ("moc", "LOGICAL", {("film", "遠山"), ("front", "封面及文前")}),
        ("guji", "LOGICAL", {("multivolume_work", "千字文注"), ("volume", "千字文注 卷下")}),
        ("newspaper", "LOGICAL", {("newspaper", "渡口周报"), ("article", "渡口大桥今日通车")}),
        ("newspaper", "PHYSICAL", {("page", "第2版、第3版")}),
    ]:
        documents = (demo / "reports" / line).glob("archive/**/mets.xml")
        assert expected <= {division for document in documents for division in divisions(document, kind)}
    (issue,) = demo.glob("reports/newspaper/archive/data/*_001-*/mets.xml")
    continued = etree.parse(issue).find(".//{*}div[@LABEL='渡口大桥今日通车']")
    assert {area.get("FILEID") for area in continued.iterfind(".//*[@BETYPE]")} == {"ALTO_0001", "ALTO_0003"}


def test_verapdf_accepts_the_demos_archives(demo):
    pdfs = list(demo.glob("reports/*/archive/data/*/*.pdf"))
    assert {path.parents[3].name for path in pdfs} == set(LINES) and refused_by_verapdf(*pdfs) == []


def test_the_demos_mets_and_alto_are_valid(corpus, demo):
    for name, pattern in (("mets-1-12-1.xsd", "**/mets.xml"), ("alto-4-4.xsd", "*/alto/*.xml")):
        judge, documents = schema(corpus, name), list(demo.glob(f"reports/*/archive/data/{pattern}"))
        assert len(documents) > 15
        for document in documents:
            judge.assertValid(etree.parse(document))


def test_the_demo_delivers_every_line(demo):
    for line in LINES:
        assert (demo / "jobs" / line / "job.toml").is_file()
        verdict = chengpin("check", demo / "deliveries" / line, "--json")
        assert (verdict.returncode, json.loads(verdict.stdout)["line"]) == (0, line)
    assert [path.name[0] for path in sorted((demo / "deliveries/moc").iterdir())] == list("ABCDEFGHI")
    assert chengpin("check", demo / "reports/moc/discs").returncode == 0
    assert "只聽見竹篙點水的聲音" in next((demo / "deliveries/moc").glob("I*/*015-0003-i.txt")).read_text(
        encoding="utf-8"
    )
    assert {card["kind"] for card in cards_of(demo / "site").values()} == {"newspaper", "book", "guji"}
    for title, words in [("纸的旅行", "造纸的第一步"), ("渡口周报", "大桥今日通车"), ("千字文注", "天地玄黃")]:
        assert words in "".join(unit_of(demo / "site", title)["texts"])


def test_the_demo_overwrites_nobodys_files(tmp_path):
    (tmp_path / "jobs").mkdir()
    assert chengpin("demo", "--dir", tmp_path).returncode == 2


def test_sample_scans_are_never_mixed_with_a_jobs_own(tmp_path):
    (tmp_path / "scans").mkdir()
    (tmp_path / "scans/0001.jpg").write_bytes(b"mine")
    assert chengpin("init", "book", tmp_path, "--sample").returncode == 2
    assert [path.read_bytes() for path in tmp_path.rglob("*.*")] == [b"mine"]


def test_run_starts_its_own_prefect_and_exits_1_for_a_failed_check(tmp_path):
    job = write_job(tmp_path / "job", pages=1, dpi=200)
    result = chengpin("run", job, "--to", tmp_path / "out", "--json", env={"PREFECT_API_URL": None})
    outcome = json.loads(result.stdout)
    assert (result.returncode, result.stderr.count("Traceback"), Path(outcome["report"]).is_file()) == (1, 0, True)
    verdict = chengpin("check", outcome["tree"], "--json")
    (finding,) = json.loads(verdict.stdout)["findings"]
    assert (verdict.returncode, finding["rule"], finding["severity"]) == (1, "moc.master.resolution", "error")
    assert finding["path"].startswith("C0000001/") and "200 dpi" in finding["message"]


def test_bad_input_exits_2_and_anything_else_3(tmp_path):
    assert chengpin("init", "moc", tmp_path / "new").returncode == 0
    unfilled = chengpin("run", tmp_path / "new", "--to", tmp_path / "out")
    assert unfilled.returncode == 2 and "主要書名" in unfilled.stderr and "There are no scans" in unfilled.stderr
    assert chengpin("check", tmp_path / "nothing").returncode == 2
    nowhere = {"PREFECT_API_URL": f"http://127.0.0.1:{free_ports(1)[0]}/api"}
    unreachable = chengpin("run", write_job(tmp_path / "job", pages=1), "--to", tmp_path / "out", env=nowhere)
    assert unreachable.returncode == 3 and "Cannot reach Prefect" in unreachable.stderr


def test_ocr_does_the_good_inputs_and_names_the_bad(tmp_path):
    page = scanned(small_page(SIMPLIFIED).image, 1)
    page.save(tmp_path / "两页.tif", save_all=True, append_images=[page], dpi=(300, 300))
    (tmp_path / "bad.jpg").write_text("not an image")
    result = chengpin("ocr", tmp_path / "bad.jpg", tmp_path / "两页.tif", "--out", tmp_path / "out")
    assert result.returncode == 2 and "bad.jpg" in result.stderr
    assert (tmp_path / "out/两页.txt").read_text(encoding="utf-8").replace("\n", "").split("\f") == [SIMPLIFIED] * 2
    assert [page.get_size() for page in pdfium.PdfDocument(tmp_path / "out/两页.pdf")] == [(216, 264)] * 2


def test_ocr_never_overwrites_an_input_or_its_own_output(tmp_path):
    for name in ("a.pdf", "b.jpg", "b.png"):
        small_page().image.save(tmp_path / name)
    result = chengpin("ocr", tmp_path, "--out", tmp_path)
    assert (result.returncode, result.stderr.count("overwrite an input"), result.stderr.count("same stem")) == (2, 1, 2)
