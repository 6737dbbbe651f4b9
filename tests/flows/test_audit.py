"""Auditing a whole destination: the command, the flow and its schedule."""

import json

import pytest
from prefect import get_client

from chengpin.core.errors import BadInput, CheckFailed
from chengpin.lines import check
from chengpin.storage import open_store
from deployments.pool import Nightly, register
from flows.audit import audit
from tasks import nightly
from tests.helpers.revisions import write_revision
from tests.helpers.support import chengpin

FIRST = "revisions/0001"


@pytest.mark.parametrize(
    ("path", "content", "rule"),
    [
        (f"{FIRST}/tree/DVD1/书库/一.txt", b"One", "receipt.changed"),
        (f"{FIRST}/discs/DVD1.iso", None, "receipt.missing"),
        (f"{FIRST}/tree/DVD2/多.txt", b"", "receipt.extra"),
        (f"{FIRST}/archive/data/多.txt", b"", "receipt.extra"),
        (f"{FIRST}/receipt.json", None, "audit.record"),
        (f"{FIRST}/receipt.json", b"{", "audit.record"),
        ("current.json", b"", "audit.record"),
        ("current.json", None, "audit.record"),
    ],
)
def test_one_fault_is_named_and_the_other_jobs_are_still_read(store, path, content, rule):
    for name in "甲乙":
        write_revision(store, name)[0].write("签收单.pdf", b"signed")
    assert check(store.url()).findings == []
    store.delete(f"乙/{path}") if content is None else store.write(f"乙/{path}", content)
    result = check(store.url())
    assert [(finding.rule, finding.path) for finding in result.findings] == [(rule, f"乙/{path}")]
    assert [(job.job, job.passed) for job in result.jobs] == [("乙", False), ("甲", True)]
    assert (result.passed, result.jobs[1].files) == (False, 5)


def test_a_job_that_awaits_sign_off_is_named_and_fails_nothing(tmp_path):
    write_revision(open_store(tmp_path), "甲", pointer="awaiting.json")
    result = check(str(tmp_path))
    assert (result.passed, [finding.rule for finding in result.findings]) == (True, ["audit.no-current"])
    with pytest.raises(BadInput, match="give one job's folder"):
        check(str(tmp_path), deep=True)


def test_a_tree_with_a_job_inside_is_not_taken_for_a_destination(tmp_path):
    write_revision(store := open_store(tmp_path), "0")
    store.write("9787516826447-001-书/a.xml", b"")
    assert check(str(tmp_path)).line == "export"


def test_the_command(tmp_path):
    write_revision(open_store(tmp_path / "out"), "甲")[0].delete("onix.xml")
    result = chengpin("check", tmp_path / "out", "--json", "--report", tmp_path / "report.html")
    assert (result.returncode, json.loads(result.stdout)["jobs"][0]["passed"]) == (1, False)
    assert f"甲/{FIRST}/onix.xml" in (tmp_path / "report.html").read_text("utf-8")


def test_the_flow_fails_and_tells_the_webhook(prefect_server, tmp_path, monkeypatch):
    told = []
    monkeypatch.setenv(nightly.WEBHOOK, "http://127.0.0.1:9/")
    monkeypatch.setattr(nightly, "call", lambda _, rows, fate: told.extend((row.job, fate) for row in rows))
    with pytest.raises(BadInput, match="mounted"):
        audit(str(tmp_path))
    revisions = [write_revision(open_store(tmp_path), name)[0] for name in "甲乙"]
    assert [job.revision for job in audit(str(tmp_path)).jobs] == [1, 1]
    revisions[0].write("onix.xml", b"<b/>")
    with pytest.raises(CheckFailed, match=f"甲/{FIRST}/onix.xml"):
        audit(str(tmp_path))
    assert told == [(str(tmp_path), "未通过核验"), ("甲", "未通过核验")]


def test_its_schedule_lasts_until_it_is_changed(prefect_server):
    def scheduled(cron):
        register("/a/out", Nightly("/a/in", ""), "http://localhost", {}, cron)
        with get_client(sync_client=True) as client:
            saved = client.read_deployment_by_name("audit/audit")
        assert saved.parameters == {"destination": "/a/out"}
        return [own.schedule.cron for own in saved.schedules]

    assert [scheduled(cron) for cron in ("0 3 29 2 *", None, "")] == [["0 3 29 2 *"], ["0 3 29 2 *"], []]
