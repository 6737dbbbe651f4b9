"""The whole flow, through a real Prefect server and, where it matters, real S3."""

import hashlib
import json
import threading
import time
from pathlib import Path

import pypdfium2 as pdfium
import pytest
from lxml import etree
from PIL import Image
from prefect import get_client
from prefect.client.schemas.filters import FlowRunFilter, FlowRunFilterName

from chengpin.core import progress
from chengpin.core.errors import BadInput
from chengpin.delivery.revisions.publishing import DeliveryRejected
from chengpin.lines import check
from chengpin.ocr import library
from chengpin.ocr.engines.line_reader import LineReader
from chengpin.storage import open_store
from chengpin_app.demo.drawing import scanned
from flows.moc import moc
from tests.helpers.films import ONE_FILM
from tests.helpers.support import BOOK, ONE_BOOK, TRADITIONAL, copy_tree, small_page, write_job

pytestmark = pytest.mark.usefixtures("prefect_server")
ID = "cca100001-rf-007222519x"


def paths(outcome):
    return sorted(entry.key for entry in open_store(outcome.tree).entries())


def current(destination, job):
    return json.loads(destination.read(f"{job}/current.json"))["revision"]


def eventually(find):
    """Task states reach the API a little after the flow has returned."""
    for _ in range(120):
        with get_client(sync_client=True) as client:
            if found := find(client):
                return found
        time.sleep(0.5)
    pytest.fail("the Prefect API never showed it")


def task_runs(client, job):
    return client.read_task_runs(flow_run_filter=FlowRunFilter(name=FlowRunFilterName(any_=[job])))


def test_from_s3_to_discs_and_again_without_recognition(tmp_path, bucket, monkeypatch):
    toml = f'{ONE_BOOK}chapters = ["2 第一章(上)"]\ncolourPages = 3\n'
    copy_tree(open_store(write_job(tmp_path / "job", toml, pages=3)), bucket.sub("in/batch"))
    scans = set(bucket.sub("in").entries())
    first = moc(bucket.url("in/batch"), bucket.url("out"))

    assert paths(first) == [
        f"B0000001/{ID}-0003-u.jpg",
        *(f"C0000001/{ID}-bw-000{page}-u.tif" for page in (1, 2)),
        *(f"G0000001/{ID}-000{page}-i.pdf" for page in (1, 2)),
        f"H0000001/{ID}-cp-i.jpg",
        f"H0000001/{ID}.xml",
        *(f"I0000001/{ID}-000{page}-i.txt" for page in (1, 2, 3)),
    ]
    assert (first.passed, first.recognised, current(bucket.sub("out"), "batch")) == (True, 3, 1)
    assert [finding.rule for finding in first.findings] == ["collation.doubled"] * 2  # the pages have one text
    tree = open_store(first.tree)
    assert tree.read(f"I0000001/{ID}-0002-i.txt").decode().replace("\n", "") == TRADITIONAL
    chapter = pdfium.PdfDocument(tree.read(f"G0000001/{ID}-0002-i.pdf"))
    assert ["".join(page.get_textpage().get_text_bounded().split()) for page in chapter] == [TRADITIONAL] * 2
    metadata = etree.fromstring(tree.read(f"H0000001/{ID}.xml"))
    assert metadata.xpath("relation[2]/*/text()") == ["2", "第一章（上）", "2-3", f"{ID}-0002-i.pdf"]
    assert metadata.xpath("archiveLocation/text()") == ["B0000001", "C0000001"]
    receipt = json.loads(tree.parent().read("receipt.json"))
    assert {path: entry["sha256"] for path, entry in receipt["files"].items()} == {
        p: tree.sha256(p) for p in paths(first)
    }
    assert receipt["scans"]["scans/1.jpg"] == hashlib.sha256((tmp_path / "job/scans/1.jpg").read_bytes()).hexdigest()
    assert tree.parent().read("report.html").count(b"data:image/jpeg") == 3 + 2 * 2  # and each doubled pair
    assert eventually(
        lambda client: [a for a in client.read_artifacts() if "batch 第 1 版" in str(a.data) and "C0000001" in a.data]
    )

    monkeypatch.delattr(library, "read_frame")
    second = moc(bucket.url("in/batch"), bucket.url("out"))
    assert (second.unchanged, second.revision, second.recognised) == (True, 1, 0)
    assert set(bucket.sub("in").entries()) == scans

    bucket.write("in/batch/job.toml", toml.replace("書庫", "舊書庫").encode())
    third = moc(bucket.url("in/batch"), bucket.url("out"))
    assert (third.revision, third.recognised, paths(third), current(bucket.sub("out"), "batch")) == (
        2,
        0,
        paths(first),
        2,
    )
    assert check(first.tree).passed


def test_a_failed_revision_stays_to_be_seen_and_a_waiver_or_the_true_dpi_passes(tmp_path):
    job, out = write_job(tmp_path / "job", pages=1, dpi=150), open_store(tmp_path / "out")
    with pytest.raises(DeliveryRejected, match="300 dpi") as rejection:
        moc(str(job), out.url())
    assert [finding.rule for finding in rejection.value.outcome.findings] == ["moc.master.resolution"]
    assert out.stat("job/revisions/0001/report.html") and not out.stat("job/current.json")

    (job / "job.toml").write_text(
        f'{ONE_BOOK}[waivers]\n"moc.master.resolution" = "<b>原件已佚</b>"\n', encoding="utf-8"
    )
    waived = moc(str(job), out.url())
    assert "&lt;b&gt;原件已佚" in Path(waived.report).read_text(encoding="utf-8")
    assert [finding.severity for finding in check(out.url("job")).findings] == ["waived"]

    (job / "job.toml").write_text(f"{ONE_BOOK}[pages]\ndpi = 600\n", encoding="utf-8")
    stated = moc(str(job), out.url())
    with Image.open(Path(stated.tree, f"C0000001/{ID}-bw-0001-u.tif")) as master:
        assert (master.size, master.info["dpi"], stated.findings, stated.recognised) == ((450, 550), (300, 300), [], 0)


def test_a_damaged_delivery_is_noticed_and_a_rerun_mends_it(tmp_path):
    job, out = str(write_job(tmp_path / "job", pages=1)), str(tmp_path / "out")
    tree = Path(moc(job, out).tree)
    text = tree / f"I0000001/{ID}-0001-i.txt"
    text.write_bytes(text.read_bytes().replace(b"\n", b" ", 1))
    (tree / f"H0000001/{ID}-cp-i.jpg").rename(tree / "H0000001/cover.jpg")
    found = {finding.rule for finding in check(str(tree)).findings}
    assert found >= {"receipt.changed", "receipt.missing", "receipt.extra"}
    assert moc(job, out).revision == 2
    assert check(f"{out}/job").passed


def test_books_share_discs_and_labels_carry_on(tmp_path):
    def batch(name, seed, options):
        books = "".join(f'[[books]]\nmainTitle = "書"\nnumber = "{name}{n}"\nfolder = "{n}.jpg"\n' for n in (1, 2, 3))
        toml = f'line = "moc"\n{BOOK}publicationType = "美術"\n{books}[moc]\n{options}\n'
        return str(write_job(tmp_path / name, toml, pages=3, seed=seed))

    out, first_job = str(tmp_path / "out"), batch("a", 0, 'disc_bytes = 8_000_000\nfirst_labels = ["A0000120"]')
    first = moc(first_job, out)
    assert [(m.label, m.files) for m in first.media] == [
        ("A0000120", 2),
        ("A0000121", 1),
        ("G0000001", 3),
        ("H0000001", 6),
    ]
    second = moc(batch("b", 10, "hard_disk_bytes = 120_000_000_000"), out)
    assert {path.rpartition("/")[0] for path in paths(second)} == {"A0000122", "HDD0000001/G", "HDD0000001/H"}
    assert moc(first_job, out).media == first.media

    namesake = write_job(tmp_path / "elsewhere" / "a", pages=1, seed=20)
    with pytest.raises(BadInput, match="Another job called"):
        moc(str(namesake), out)


def test_damaged_scans_are_all_named_at_once_and_not_retried(tmp_path):
    job = write_job(tmp_path / "damaged", pages=1)
    (job / "scans/2.jpg").write_bytes((job / "scans/1.jpg").read_bytes()[:9000])
    (job / "scans/3.tif").touch()
    with pytest.raises(BadInput) as refusal:
        moc(str(job), str(tmp_path / "out"))
    assert [Path(problem.where).name for problem in refusal.value.problems] == ["2.jpg", "3.tif"]
    (job / "scans/a.mp4").touch()
    (job / "job.toml").write_text(ONE_BOOK + ONE_FILM.partition("\n")[2], encoding="utf-8")
    with pytest.raises(BadInput) as refusal:
        moc(str(job), str(tmp_path / "out"))
    assert [Path(problem.where).name for problem in refusal.value.problems] == ["a.mp4", "2.jpg", "3.tif"]
    assert [path.name for path in (tmp_path / "out").iterdir()] == ["_cache"]
    failed = eventually(lambda client: [run for run in task_runs(client, "damaged") if run.state_name == "Failed"])
    assert {run.run_count for run in failed} == {1}


def test_tasks_are_retried_while_s3_is_away(tmp_path, bucket, s3_server):
    copy_tree(open_store(write_job(tmp_path / "job")), bucket.sub("outage"))
    restart = threading.Timer(6, s3_server.start)

    def interrupt(stage, done, total):
        if (stage, done) == ("识别", 0):
            s3_server.stop()
            restart.start()

    with progress.listening(interrupt):
        outcome = moc(bucket.url("outage"), bucket.url("out"))
    restart.join()
    assert outcome.passed
    assert eventually(lambda client: [run for run in task_runs(client, "outage") if run.run_count > 1])


def test_a_lost_line_fails_the_run(tmp_path, monkeypatch):
    guesses = LineReader._guesses
    monkeypatch.setattr(LineReader, "_guesses", lambda self, inked: [] if inked.strip.y < 160 else guesses(self, inked))
    with pytest.raises(DeliveryRejected) as rejection:
        moc(str(write_job(tmp_path / "job", pages=1)), str(tmp_path / "out"))
    assert [(finding.rule, finding.path) for finding in rejection.value.outcome.findings] == [
        ("page.unread", "scans/1.jpg")
    ]


def test_a_picture_makes_a_book_illustrated_unless_the_job_says_otherwise(tmp_path):
    job, sheet = write_job(tmp_path / "job", pages=3), small_page()
    sheet.picture(400, 1)
    scanned(sheet.image, 1).save(job / "scans/2.jpg", dpi=(300, 300))
    assert moc(str(job), str(tmp_path / "out")).media[0].label == "B0000001"
    (job / "job.toml").write_text(f'{ONE_BOOK}publicationType = "一般出版品（文字）"\n', encoding="utf-8")
    outcome = moc(str(job), str(tmp_path / "out"))
    assert (outcome.media[0].label, [finding.rule for finding in outcome.findings]) == (
        "C0000001",
        ["moc.master.tones", "collation.doubled"],
    )
