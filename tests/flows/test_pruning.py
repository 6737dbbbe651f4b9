"""Pruning a destination that real runs have filled."""

import json
import shutil

import pytest

from chengpin.delivery.pruning import plan_pruning, prune
from chengpin.errors import BadInput
from chengpin.lines import check
from chengpin.storage import open_store
from flows.moc import moc
from tests.support import ONE_BOOK, chengpin, copy_tree, write_job


@pytest.fixture(scope="module")
def filled(tmp_path_factory, prefect_server):
    """Three revisions, the first of a scan that was then replaced. The job lies in the destination too."""
    out = tmp_path_factory.mktemp("out")
    job = write_job(out / "jobs/book", pages=1, seed=1)
    moc(str(job), str(out))
    shutil.rmtree(job)
    write_job(job, pages=1, seed=2)
    moc(str(job), str(out))
    (job / "job.toml").write_text(ONE_BOOK.replace("書庫", "舊書庫"), encoding="utf-8")
    assert moc(str(job), str(out)).revision == 3
    for key in (
        "_corrections/ab/page.json",
        "_records/notes.txt",
        "book/revisions/0002/signed.pdf",
        "diary/revisions/0001/a.txt",
        "diary/revisions/0002/a",
    ):
        open_store(out).write(key, b"somebody's")
    return open_store(out)


@pytest.fixture
def out(filled, store):
    copy_tree(filled, store)
    return store


def planned(out, **options):
    return [(r.kind, r.path) for r in plan_pruning(out.url(), **options) if r.kind != "cache"]


def keys(store):
    return {entry.key for entry in store.entries()}


def test_only_old_revisions_unused_records_and_the_cache_go(out):
    before = keys(out)
    assert [removal.path for removal in plan_pruning(out.url())] == ["book/revisions/0001"]
    assert planned(out, keep=2, days=0) == []
    shown = plan_pruning(out.url(), keep=0, days=0)
    assert keys(out) == before
    assert prune(out.url(), shown, keep=0, days=0) == shown

    gone = before - keys(out)
    records = {key for key in gone if key.startswith("_records/")}
    assert len(records) == 2  # one scan's record and its thumbnail
    assert (gone - records) | {"book/revisions/0002/signed.pdf"} == {
        k for k in before if k.startswith(("_cache/", "book/revisions/0001/", "book/revisions/0002/"))
    }
    assert out.stat("book/revisions/0002/signed.pdf") and check(out.url("book")).passed
    again = moc(out.url("jobs/book"), out.url())
    assert (again.passed, again.recognised) == (True, 0)


def test_a_revision_made_current_after_the_plan_was_shown_stays(out):
    shown = plan_pruning(out.url(), keep=0)
    pointer = json.loads(out.read("book/current.json")) | {"revision": 1, "tree": "revisions/0001/tree"}
    out.write("book/current.json", json.dumps(pointer).encode())
    assert [removal.path for removal in prune(out.url(), shown, keep=0)] == ["book/revisions/0002"]
    assert check(out.url("book")).passed


def test_a_revision_that_may_still_be_written_stays_for_some_days(out):
    out.delete("book/revisions/0002/receipt.json")
    assert planned(out, keep=1) == []
    assert planned(out, keep=1, days=0) == [("revision", "book/revisions/0002")]


def test_a_failed_revision_is_no_fallback(out):
    verdict = json.loads(out.read("book/revisions/0002/check.json"))
    error = {"rule": "file.damaged", "severity": "error", "clause": "", "path": "", "message": "", "message_en": ""}
    out.write("book/revisions/0002/check.json", json.dumps(verdict | {"findings": [error]}).encode())
    assert planned(out) == [("revision", "book/revisions/0002")]


def test_the_record_of_an_earlier_engine_goes(out):
    key = next(key for key in keys(out) if key.startswith("_records/") and key.endswith(".json"))
    old = f"_records/00/{'0' * 64}"
    out.write(f"{old}.json", json.dumps(json.loads(out.read(key)) | {"engine": "0-old"}).encode())
    assert planned(out, keep=2, days=0) == [("record", old)]


def test_the_command_shows_first_and_removes_only_when_told(filled, tmp_path):
    copy_tree(filled, open_store(tmp_path))
    shown = chengpin("prune", tmp_path)
    assert "book/revisions/0001" in shown.stdout and (tmp_path / "book/revisions/0001/tree").is_dir()
    assert chengpin("prune", tmp_path, "--yes").returncode == 0
    assert sorted(path.name for path in (tmp_path / "book/revisions").iterdir()) == ["0002", "0003"]
    with pytest.raises(BadInput, match="no destination"):
        plan_pruning(str(tmp_path / "jobs"))
