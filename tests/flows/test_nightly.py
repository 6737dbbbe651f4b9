"""The morning's summary, for jobs that need no run."""

import json

import pytest

from chengpin.core.errors import BadInput
from chengpin.delivery.jobs.inbox import MARKER, survey_inbox
from chengpin.lines.book.job import load
from chengpin.storage import open_store
from flows.nightly import nightly
from tests.helpers.revisions import note_last_run, write_revision


def job_in(store, name):
    store.write(f"in/{name}/job.toml", 'line = "guji"\n[guji]\n[book]\ntitle = "書庫"\n'.encode())
    return store.sub(f"in/{name}")


def states(store):
    return {arrival.folder: arrival.state for arrival in survey_inbox(store.url("in"), store.url("out"), 0)}


def test_the_headline_counts_what_is_still_to_mend_or_to_sign_and_names_loose_files(
    prefect_server, tmp_path, monkeypatch
):
    monkeypatch.setenv("CHENGPIN_WEBHOOK_URL", "no address")  # an old failure is not posted again
    store = open_store(tmp_path)
    for name, pointer in {"完": "current.json", "签": "awaiting.json", "改": ""}.items():
        write_revision(store.sub("out"), name, pointer=pointer)
        note_last_run(job_in(store, name), store.sub("out"), delivered=bool(pointer))
    store.write("in/散.pdf", b"%PDF")
    state = nightly(store.url("in"), store.url("out"), 0, return_state=True)
    assert (
        state.message
        == "交付 0 个，待签发 1 个，未交付 1 个，没有变化 1 个，尚未传完 0 个。另有 1 个文件不在任何任务里。"
    )


def test_a_mistyped_inbox_is_refused_and_an_empty_one_is_not(store):
    with pytest.raises(BadInput, match="核对位置是否写错"):
        states(store)
    store.write(f"in/{MARKER}", b"")
    assert states(store) == {}


def test_a_file_beside_jobs_is_named_at_any_depth(store):
    job_in(store, "2026/甲")
    for key in ("散.PDF", "2026/书目.xlsx", "说明.txt"):
        store.write(f"in/{key}", b"1")
    assert states(store) == {"2026/甲": "due", "2026/书目.xlsx": "loose file", "散.PDF": "loose file"}


@pytest.mark.parametrize("deleted", ["current.json", "revisions/0001/tree/DVD1/书库/一.txt", ""])
def test_a_job_whose_delivery_was_deleted_is_due_again(store, deleted):
    write_revision(store.sub("out"), "甲")
    note_last_run(job_in(store, "甲"), store.sub("out"))
    assert states(store) == {"甲": "unchanged"}
    store.sub("out/甲").delete_all([deleted] if deleted else [entry.key for entry in store.sub("out/甲").entries()])
    assert states(store) == {"甲": "due"}


def test_being_started_with_another_lines_flow_is_no_fault_of_the_job(tmp_path):
    store = open_store(tmp_path)
    with pytest.raises(BadInput, match="请改用 guji 的流程") as refusal:
        load((job := job_in(store, "甲")).url(), store.url("out"))
    assert len(refusal.value.problems) == 1 and not refusal.value.lasts_until_job_changes

    note_last_run(job, store.sub("out"), delivered=False)
    (note,) = (tmp_path / "out/_runs").iterdir()
    assert states(store) == {"甲": "unchanged"}
    as_released = {
        key: value for key, value in json.loads(note.read_bytes()).items() if key not in ("problems", "to_proofread")
    }
    note.write_text(json.dumps(as_released))
    assert states(store) == {"甲": "due"}
