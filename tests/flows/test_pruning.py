"""Pruning a destination that real runs have filled."""

import json
import os
import shutil
import subprocess
import sys
import threading
import time
import uuid

import pytest

from chengpin.core.errors import BadInput
from chengpin.delivery.revisions import presence, pruning, publishing
from chengpin.delivery.revisions.presence import Presence, present
from chengpin.delivery.revisions.pruning import plan_pruning, prune, survey
from chengpin.lines import check
from chengpin.storage import open_store
from chengpin.storage.owners import scratch_prefix
from chengpin.storage.s3_client import client
from flows.moc import moc
from tests.helpers.proxy import error, proxy_to
from tests.helpers.support import ONE_BOOK, chengpin, copy_tree, write_job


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


def test_the_stages_results_last_as_long_as_a_revision_has_their_scan(filled, tmp_path):
    copy_tree(filled, open_store(tmp_path))
    stages = list(tmp_path.glob("_cache/stages/*/*"))
    instant = 1e-9  # makes every file old, where 0 would clear the whole cache
    prune(str(tmp_path), plan_pruning(str(tmp_path), keep=0, days=instant), keep=0, days=instant)
    (used,) = json.loads((tmp_path / "book/revisions/0003/receipt.json").read_bytes())["scans"].values()
    assert len(stages) == 2 and [path.name[:64] for path in stages if path.exists()] == [used]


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


def prune_all(out):
    return prune(out.url(), plan_pruning(out.url(), keep=0, days=0), keep=0, days=0)


def test_a_run_loses_nothing_to_pruning_at_any_step_of_publishing(out, monkeypatch):
    def pruned_first(step):
        def run(*arguments, **named):
            assert {removal.kind for removal in prune_all(out)} <= {"revision"}
            return step(*arguments, **named)

        return run

    out.write("jobs/book/job.toml", ONE_BOOK.replace("書庫", "新書庫").encode())
    for name in ("start_revision", "place", "check_revision", "make_current", "outcome"):
        monkeypatch.setattr(publishing, name, pruned_first(getattr(publishing, name)))
    outcome = moc(out.url("jobs/book"), out.url())
    assert (outcome.revision, outcome.current) == (4, True) and check(out.url("book")).passed
    assert "cache" in {removal.kind for removal in prune_all(out)}


def test_beside_a_run_only_revisions_of_quiet_jobs_go(out):
    shown = plan_pruning(out.url(), days=0)
    time.sleep(1.1)  # S3 tells the time in seconds
    run = Presence(out, "run", "inbox/other")
    with run.kept():
        run.wait_for_pruning()
        assert survey(out.url()).running == ["inbox/other"]
        assert planned(out, days=0) == [("revision", "book/revisions/0001")]
        out.write("book/revisions/0004/started.json", out.read("book/revisions/0003/started.json"))
        assert prune(out.url(), shown, days=0) == []
    assert survey(out.url()).running == []


def test_a_run_that_starts_midway_waits_and_pruning_gives_way(out, monkeypatch):
    run, remove = Presence(out, "run"), pruning._remove
    waiting = threading.Thread(target=run.wait_for_pruning)

    def start_run(store, removals):
        if not waiting.ident:
            waiting.start()
            while not present(out, "run"):
                time.sleep(0.05)
            waiting.join(0.5)
            assert waiting.is_alive()
        remove(store, removals)

    monkeypatch.setattr(pruning, "_BETWEEN_LOOKS", 1)
    monkeypatch.setattr(pruning, "_remove", start_run)
    assert len([removal for removal in prune_all(out) if removal.kind != "revision"]) == 1
    waiting.join()


def test_a_silent_run_on_another_machine_is_waited_for_and_then_given_up(out):
    out.write(f"{presence.MARKS}/run-1.json", presence.Mark(machine="another", pid=2**22 + 1).to_json())
    assert present(out, "run") and not present(out, "run", time.time() + 1000)


KILLED = """
import os, sys, tempfile
from chengpin.delivery.revisions.presence import Presence
from chengpin.storage import open_store
from chengpin.storage.owners import scratch_prefix

class Scan:
    def read(self, _):
        os.kill(os.getpid(), 9)

out = open_store(sys.argv[1])
Presence(out, "run").renew()
tempfile.mkdtemp(prefix=scratch_prefix())
out.put("book/revisions/0004/tree/b.tif", Scan())
"""


def test_what_a_killed_run_left_goes_and_its_number_stays_taken(out, tmp_path):
    prune_all(out)
    (scratch := tmp_path / "scratch").mkdir()
    others = [scratch / "chengpin-20261224", scratch / f"{scratch_prefix()}busy"]
    for folder in others:
        folder.mkdir()
    out.write("book/revisions/0004/started.json", out.read("book/revisions/0003/started.json"))
    for key in ("book/notes.json", f"_corrections/.probe-{'a' * 32}"):
        out.write(key, b"{}")
    before = keys(out)
    for key in (
        "book/revisions/0004/tree/a.tif",
        f"book/revisions/0004/.probe-{'a' * 32}",
        f"_labels/moc/.bids/1.json/{'a' * 32}",
        f"_records/11/{'1' * 64}.0.jpg",
    ):
        out.write(key, b"half")
    subprocess.run([sys.executable, "-c", KILLED, out.url()], env=os.environ | {"TMPDIR": str(scratch)}, check=False)
    assert len(list(scratch.iterdir())) == 3 and (out.drafts() or not out.local_path(""))
    assert [path for _, path in planned(out) if not path.startswith(presence.MARKS)] == []

    said = chengpin("prune", out.url(), "--days", 0, "--yes", env={"TMPDIR": str(scratch)}).stdout
    assert "scratch folder" in said and "killed runs" in said and "versioning" not in said
    assert (keys(out), out.drafts(), set(scratch.iterdir())) == (before, [], set(others))


def test_only_our_own_unfinished_uploads_are_aborted(filled, bucket):
    copy_tree(filled, bucket)
    for key in (f"_cache/parts/11/{'1' * 64}", "book/revisions/0004/discs/A1.iso", "jobs/new/scans/1.tif"):
        client().create_multipart_upload(Bucket=bucket.bucket, Key=f"{bucket.prefix}/{key}")
    assert "upload" not in dict(planned(bucket))
    prune_all(bucket)
    assert [upload.key for upload in bucket.unfinished_uploads()] == ["jobs/new/scans/1.tif"]


def test_a_full_store_can_be_pruned(filled, bucket, s3_server, monkeypatch):
    copy_tree(filled, bucket)
    with proxy_to(s3_server.endpoint) as proxy:
        proxy.answer = lambda request: request.command == "PUT" and error(403, "QuotaExceeded")
        monkeypatch.setenv("AWS_ENDPOINT_URL_S3", proxy.endpoint)
        assert {removal.kind for removal in prune_all(bucket)} >= {"revision", "cache"}
        assert not list(bucket.sub("_cache").entries())


def test_versioning_is_told_of_even_without_the_right_to_ask(s3_server, monkeypatch):
    name, key = uuid.uuid4().hex, f"_cache/scans/{'1' * 64}.json"
    client().create_bucket(Bucket=name)
    client().put_bucket_versioning(Bucket=name, VersioningConfiguration={"Status": "Enabled"})
    out = open_store(f"s3://{name}/out")
    out.write(key, b"{}")
    assert "keeps the bytes" in chengpin("prune", out.url(), "--days", 0).stdout
    with proxy_to(s3_server.endpoint) as proxy:
        proxy.answer = lambda request: "versioning" in request.query and error(403, "AccessDenied")
        monkeypatch.setenv("AWS_ENDPOINT_URL_S3", proxy.endpoint)
        assert out.keeps_deleted(key)


@pytest.mark.parametrize("release", ["0.3", "this"])
def test_the_only_copy_of_a_delivered_book_goes_only_when_asked_for(filled, tmp_path, release):
    """As if the folder had been refilled with another book after the first revision."""
    copy_tree(filled, out := open_store(tmp_path))
    for number in (1, 2, 3):
        receipt = json.loads(out.read(key := f"book/revisions/000{number}/receipt.json"))
        if number == 1:
            receipt["items"][0] |= {"title": "孤本", "key": "gone"}
        if release == "0.3":
            receipt = {
                name: value for name, value in receipt.items() if name not in ("items", "changes", "compared_with")
            }
        elif number == 2:
            receipt["changes"] = [{"kind": "dropped", "subject": "孤本"}]
        out.write(key, json.dumps(receipt).encode())
    named = f"only copy of  {'scans' if release == '0.3' else '孤本'}"

    assert planned(out, keep=0, days=0) == [("revision", "book/revisions/0002")]  # nor does its page record go
    said = chengpin("prune", tmp_path, "--keep", 0, "--days", 0, "--yes").stdout
    assert "kept  book/revisions/0001" in said and named in said and "--last-copies" in said
    assert check(out.url("book/revisions/0001/tree")).passed
    assert named in chengpin("prune", tmp_path, "--keep", 0, "--last-copies", "--yes").stdout
    assert not (tmp_path / "book/revisions/0001").exists()


def test_a_failed_revision_is_no_copy_of_a_delivered_book(out):
    verdict = json.loads(out.read("book/revisions/0002/check.json"))
    failure = {"rule": "file.damaged", "severity": "error", "clause": "", "path": "", "message": "", "message_en": ""}
    out.write("book/revisions/0002/check.json", json.dumps(verdict | {"findings": [failure]}).encode())
    receipt = json.loads(out.read("book/revisions/0003/receipt.json"))
    receipt["items"][0] |= {"title": "別本", "key": "other"}
    out.write("book/revisions/0003/receipt.json", json.dumps(receipt).encode())
    found = survey(out.url(), keep=0)
    assert [[revision.path[-4:] for revision in some] for some in (found.removals, found.last_copies)] == [
        ["0002"],
        ["0001"],
    ]
