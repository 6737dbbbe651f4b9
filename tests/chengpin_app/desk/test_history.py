"""Whatever two people do, in any order, 记录 says what is delivered."""

import shutil
from contextlib import suppress
from itertools import count

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from chengpin.delivery.workspace import Workspace
from chengpin.proofreading.overlay import corrected
from chengpin_app.desk.guard import Refusal
from chengpin_app.desk.history import history_of
from chengpin_app.desk.routes import pages as routes
from chengpin_app.desk.state import Desk
from tests.chengpin_app.desk.test_api import Client, pages
from tests.helpers.desk import job_read_as
from tests.helpers.support import line_of, page_of

READ = "天地玄黄"
ACTS = st.tuples(
    st.sampled_from("甲乙"),
    st.sampled_from(["retype", "retype two", "insert", "delete", "confirm", "confirm", "toggle", "toggle", "toggle"]),
    st.integers(0, 2),
    st.booleans(),
)


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    folder = tmp_path_factory.mktemp("history")
    with pytest.MonkeyPatch.context() as monkeypatch:
        job_read_as(monkeypatch, folder, str(folder / "out"), [page_of([line_of(READ, 100, 100)])])
    return folder / "out"


def action_for(act, at, text, fresh):
    """Each fix writes characters that no other does, so the delivered text shows whose it is."""
    at = min(at, len(text) - 1)
    if act in ("confirm", "delete"):
        return {"kind": "chars", "chars": [(0, at)], "text": "" if act == "delete" and len(text) > 1 else None}
    taken = {"retype": 1, "retype two": len(text[at : at + 2]), "insert": 0}[act]
    typed = "".join(next(fresh) for _ in range(taken or 1))
    return {"kind": "line", "line": 0, "text": text[:at] + typed + text[at + taken :]}


@settings(max_examples=100, deadline=None, derandomize=True)
@given(st.lists(ACTS, min_size=3, max_size=12))
@example([("甲", act, 0, True) for act in ("retype two", "toggle", "confirm", "toggle")])
@example([("甲", "retype", 0, True), ("乙", "confirm", 0, True), ("甲", "toggle", 0, True)])
@example([("甲", "retype", 0, True), ("甲", "toggle", 0, True), ("乙", "retype", 0, True), ("甲", "toggle", 0, True)])
@example([("甲", act, at, True) for act, at in (("insert", 1), ("insert", 2), ("delete", 1), ("toggle", 1))])
@example([("甲", act, at, True) for act, at in (("retype", 0), ("delete", 0), *(("toggle", at) for at in (1, 0, 1)))])
def test_edits_undos_and_restores_by_two_people(out, acts):
    shutil.rmtree(out / "_corrections", ignore_errors=True)
    job, workspace = Desk(str(out), lambda *_: "").job("任务"), Workspace(str(out))
    ref, fresh = job.refs[0], map(chr, count(0x5000))
    shown = dict.fromkeys("甲乙", routes.page(job, 0))
    for step, (who, act, at, looks_again) in enumerate(acts):
        shown[who] = routes.page(job, 0) if looks_again else shown[who]
        entries, token = shown[who]["history"][::-1], f"{who}:{step}"
        text = "".join(char["text"] for line in shown[who]["lines"] for char in line["chars"])
        with suppress(Refusal):
            if act == "toggle" and entries:
                entry = entries[at % len(entries)]
                routes.undo(job, 0, routes.Undoing(who=who, number=entry["undoing"] or entry["number"], token=token))
            elif act != "toggle" and text:
                action = action_for(act, at, text, fresh)
                routes.correct(job, 0, routes.Change(who=who, seen=shown[who]["seen"], action=action, token=token))
            shown[who] = routes.page(job, 0)

        log = workspace.corrections.read(ref.scan_sha256, 0)
        delivered = corrected(workspace.library.record(ref, ref.as_read).pages, log)[0].page.text.strip()
        assert delivered == job.view(0, job.log(0)).page.text.strip()
        fixes = [(entry.number, edit) for entry in log for edit in entry.edits if edit.was != edit.now]
        holding = {entry["number"] for entry in history_of(job, 0) if not entry["undone_by"]}
        assert not [entry for entry in history_of(job, 0) if entry["unfit"] and "确认" not in entry["summary"]]

        def is_replaced(char, fixes=fixes, holding=holding):
            heirs = [(number, edit.now) for number, edit in fixes if char in edit.was and char not in edit.now]
            return any(number in holding or any(map(is_replaced, now)) for number, now in heirs)

        written = {*READ, *(char for number, edit in fixes if number in holding for char in edit.now)}
        assert sorted(delivered) == sorted(char for char in written if not is_replaced(char))


@pytest.fixture
def client(monkeypatch, tmp_path):
    job_read_as(monkeypatch, tmp_path, str(tmp_path / "out"), pages())
    return Client(tmp_path / "out")


def test_a_fix_is_restored_over_a_confirmation_and_not_over_another_fix(client):
    def undo(number):
        return client.post("pages/0/undo", json={"who": "甲", "number": number})

    client.act(kind="line", line=0, text="夭池玄黄宇宙洪荒")
    undo(1)
    client.act(who="乙", kind="chars", chars=[[0, 0]])
    assert (undo(2).status_code, client.text()[0]) == (200, "夭池玄黄宇宙洪荒")
    assert [entry["lapsed"] for entry in client.get("history").json()["entries"]] == [True, False]
    undo(1)
    client.act(who="乙", kind="chars", chars=[[0, 1]], text="他")
    assert "乙 也改过这里（“地”改为“他”）" in undo(5).json()["message"]


def test_paging_filters_and_context(client):
    for at in range(8):
        client.act(who="甲乙"[at % 2], kind="chars", chars=[[1, at]], text="晨" if at == 4 else None)

    def numbers(**filters):
        return [entry["number"] for entry in client.get("history", params=filters).json()["entries"]]

    assert numbers(start=2, count=3) == [6, 5, 4]
    assert (numbers(who="乙"), numbers(text="宿"), numbers(page=1)) == ([8, 6, 4, 2], [6], [])
    (entry,) = client.get("history?kind=changes").json()["entries"]
    assert (entry["line"], entry["context"]) == (1, ["日月盈昃", "晨", "宿列张"])


@pytest.mark.parametrize(
    ("path", "body", "words"),
    [
        ("samples", {"subject": "text", "characters": 0}, "“抽取字数”不能小于 1。"),
        ("samples", {"subject": "text", "characters": 9, "seed": 1.5}, "“种子”填得不对。"),
        ("pages/0/corrections", {"action": {"kind": "rescan", "reason": "\u3000"}}, "“原因”不能空着。"),
        ("pages/0/corrections", {"action": {"kind": "frame", "rotation": 90, "crop": [0] * 4}}, "“角度”不能大于 45。"),
        ("pages/0/corrections", {"action": {"kind": "no such"}}, "“提交的内容”填得不对。"),
    ],
)
def test_a_field_is_named_in_chinese(client, path, body, words):
    seen = {"record": "", "correction": 0}
    assert client.post(path, json={"who": "甲", "seen": seen, **body}).json()["message"].startswith(words)
