"""Corrections and lost files through whole runs, with real recognition."""

import shutil

import pytest
from fastapi.testclient import TestClient

from chengpin.delivery.review.proofs import PROOFS, Proofs
from chengpin.delivery.workspace import Workspace
from chengpin_app.demo.drawing import scanned
from chengpin_app.demo.export import write_job as write_export_job
from chengpin_app.desk import create_app
from flows.export import export
from flows.moc import moc
from tests.helpers.support import ONE_BOOK, small_page, write_job

pytestmark = pytest.mark.usefixtures("prefect_server")


def correct(out, job, page, **action):
    app = create_app(str(out), lambda *_: "")
    desk = TestClient(app, f"http://127.0.0.1/jobs/{job}/api/", headers={"X-Chengpin": "desk"})
    change = {"who": "甲", "seen": desk.get(f"pages/{page}").json()["seen"], "action": action}
    desk.post(f"pages/{page}/corrections", json=change).raise_for_status()


def delivered(out, job):
    workspace = Workspace(str(out))
    return [page.text for page in workspace.library.pages(workspace.job(job).load(PROOFS, Proofs).pages)]


def add_comment(path):
    data = path.read_bytes()
    path.write_bytes(data[:2] + b"\xff\xfe\x00\x04hi" + data[2:])


def test_a_comment_a_rescan_and_damaged_caches_lose_no_correction(tmp_path):
    job, out = write_job(tmp_path / "job", ONE_BOOK), tmp_path / "out"
    moc(str(job), str(out))
    for page in (0, 1):
        correct(out, "job", page, kind="chars", chars=[[0, 1]], text="龘")
    correct(out, "job", 1, kind="rescan", reason="有折角")
    correct(out, "job", 1, kind="frame", rotation=0, crop=[10, 10, 850, 1000])
    add_comment(job / "scans/1.jpg")
    scanned(small_page(margin=110).image.resize((990, 1210)), 77).save(job / "scans/2.jpg", dpi=(330, 330))
    outcome = moc(str(job), str(out))
    assert [text[:3] for text in delivered(out, "job")] == ["圖龘館"] * 2
    stranded = [found for found in outcome.findings if found.rule.startswith(("correction.", "page.rescan"))]
    assert [(found.rule, found.path) for found in stranded] == [("correction.stranded", "scans/2.jpg")]

    for number, path in enumerate(sorted([*out.glob("_records/*/*.jpg"), *out.glob("_cache/**/*.json")])):
        path.write_bytes(b"damaged") if number % 2 else path.unlink()
    with (job / "job.toml").open("a", encoding="utf-8") as file:
        file.write('[waivers]\n"correction.stranded" = "新扫描件不用裁"\n')
    outcome = moc(str(job), str(out))
    assert (outcome.passed, outcome.recognised) == (True, 0)
    assert [found.severity for found in outcome.findings if found.rule == "correction.stranded"] == ["waived"]


def test_an_export_title_keeps_its_own_corrections(tmp_path):
    job, out = tmp_path / "job", tmp_path / "out"
    write_export_job(job)
    first, second = sorted((job / "scans").iterdir())
    small_page("一行字而已").image.save(first / "2.jpg", dpi=(300, 300))
    shutil.copy(first / "2.jpg", second)
    export(str(job), str(out))
    correct(out, "job", 2, kind="chars", chars=[[0, 1]], text="龘")
    for path in job.glob("scans/*/2.jpg"):
        add_comment(path)
    assert export(str(job), str(out)).passed
    assert [index for index, text in enumerate(delivered(out, "job")) if "龘" in text] == [2]
