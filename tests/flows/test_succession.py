"""A job has an identity, and a delivery never loses what it had without the operator's word."""

import json
import shutil
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from chengpin.core import progress
from chengpin.core.errors import BadInput
from chengpin.storage import open_store
from tests.helpers.small_jobs import ISBNS, TEXTS, SmallJob, current_tree, hashes, lines_led_by, scan_of
from tests.helpers.support import BOOK

pytestmark = pytest.mark.usefixtures("prefect_server")
WORD = "[review]\nreplace_revision = 1\n"


def kinds(outcome):
    return {change.kind for change in outcome.changes if not change.kind.startswith("files-")}


@pytest.mark.parametrize("line", lines_led_by("moc", "newspaper"))
def test_a_namesake_and_a_refilled_folder_are_refused_and_a_moved_job_is_not(tmp_path, line):
    out = open_store(tmp_path / "out")
    first = SmallJob(line, open_store(tmp_path / "甲馆/batch")).describe().scan(1).scan(2, TEXTS[1])
    first.run(out)
    delivered = hashes(current_tree(out))

    namesake = SmallJob(line, open_store(tmp_path / "乙馆/batch")).describe("霜降", 1).scan(1).scan(2, TEXTS[2])
    with pytest.raises(BadInput, match=r"(?s)Another job called.*甲馆"):
        namesake.run(out)

    moved = SmallJob(line, open_store(shutil.move(tmp_path / "甲馆/batch", tmp_path / "batch")))
    assert moved.run(out).unchanged

    moved.scan(1, TEXTS[2], seed=1).scan(2, TEXTS[2], seed=1)
    with pytest.raises(BadInput, match=r"(?s)書庫.*gives way to other content.*replace_revision = 1"):
        moved.run(out)
    assert hashes(current_tree(out)) == delivered and out.sub("batch/revisions").children() == ["0001"]


def test_a_job_of_another_line_may_not_take_the_name_even_with_the_same_scans(tmp_path):
    out = open_store(tmp_path / "out")
    SmallJob("moc", open_store(tmp_path / "a/batch")).describe().scan(1).run(out)
    for folder in ("b/batch", "a/batch"):
        with pytest.raises(BadInput, match=r"Another job called \"batch\" \(moc"):
            SmallJob("export", open_store(tmp_path / folder)).describe().scan(1).run(out)


def test_a_namesake_that_starts_at_the_same_time_is_refused_when_it_publishes(tmp_path):
    out = open_store(tmp_path / "out")
    first = SmallJob("moc", open_store(tmp_path / "a/batch")).describe().scan(1)
    second = SmallJob("moc", open_store(tmp_path / "b/batch")).describe().scan(1, seed=1)
    with progress.listening(meanwhile("识别", lambda: first.run(out))), pytest.raises(BadInput, match="Another job"):
        second.run(out)
    assert out.sub("batch/revisions").children() == ["0001"]


def test_rescans_and_a_mended_title_need_no_word_and_are_reported(tmp_path):
    out = open_store(tmp_path / "out")
    job = SmallJob("moc", open_store(tmp_path / "batch")).describe().scan(1).scan(2, TEXTS[1])
    job.run(out)
    rescanned = job.describe("舊書庫").scan(1, seed=1).scan(2, TEXTS[1], seed=1).run(out)
    assert kinds(rescanned) == {"retitled", "new-scans"} and rescanned.findings == []
    assert "《書庫》改名为《舊書庫》" in Path(rescanned.report).read_text("utf-8")
    job.store.delete(job.key(2))
    assert [(f.rule, f.message_en) for f in job.run(out).findings] == [
        ("revision.loses", "Against revision 2: 舊書庫 falls from 2 pages to 1.")
    ]


def shelve(job, numbers, more=""):
    """A moc job of these books, one to a disc."""
    books = "".join(f'[[books]]\nmainTitle = "書{n}"\nISBN = "{ISBNS[n]}"\nform = "rgb"\n' for n in numbers)
    job.store.write("job.toml", f'line = "moc"\n{BOOK}{books}[moc]\ndisc_bytes = 2_500_000\n{more}'.encode())
    job.store.delete_all([entry.key for entry in job.store.entries() if entry.key.startswith("scans/")])
    for number in numbers:
        job.store.write(f"scans/{ISBNS[number]}/1.jpg", scan_of("moc", TEXTS[number], number))
    return job


def test_dropping_a_book_or_moving_it_to_an_issued_disc_needs_a_word_that_holds_once(tmp_path):
    out, job = open_store(tmp_path / "out"), SmallJob("moc", open_store(tmp_path / "batch"))
    shelve(job, [0, 1]).run(out)
    with pytest.raises(BadInput, match="move from A0000001 to A0000002, which is issued"):
        shelve(job, [2, 0, 1]).run(out)
    with pytest.raises(BadInput, match="書1 is dropped"):
        shelve(job, [0]).run(out)
    agreed = shelve(job, [0, 2], WORD).run(out)
    assert (agreed.current, kinds(agreed), [f.rule for f in agreed.findings]) == (
        True,
        {"dropped", "added"},
        ["revision.loses"],
    )
    assert "少了《書1》" in Path(agreed.report).read_text("utf-8") and job.run(out).unchanged
    with pytest.raises(BadInput, match=r"(?s)書2 is dropped.*replace_revision = 2"):
        shelve(job, [0], WORD).run(out)


@pytest.mark.parametrize("desk_knows_items", [True, False])
def test_a_revision_whose_receipt_names_no_items_is_guarded_too(tmp_path, desk_knows_items):
    out, job = open_store(tmp_path / "out"), SmallJob("moc", open_store(tmp_path / "batch"))
    shelve(job, [0, 1]).run(out)
    key = "batch/revisions/0001/receipt.json"
    out.write(key, json.dumps({k: v for k, v in json.loads(out.read(key)).items() if k != "items"}).encode())
    if not desk_knows_items:
        out.delete("batch/proofs.json")
    with pytest.raises(BadInput, match="書1 is dropped" if desk_knows_items else f"{ISBNS[1]} is dropped"):
        shelve(job, [0]).run(out)
    assert shelve(job, [0, 1, 2]).run(out).current


def meanwhile(stage, other_run):
    """A listener that lets another run start and end while this one is at that stage."""
    pending = [other_run]

    def listen(now, done, total):
        if now == stage and pending:
            with ThreadPoolExecutor(1) as thread:
                thread.submit(pending.pop()).result()

    return listen


@pytest.mark.parametrize("stage", ["识别", "写入"])
@pytest.mark.parametrize("mended", ["新書庫", "書庫"], ids=["to a new title", "back to the delivered one"])
def test_the_run_with_newer_input_wins_though_it_ends_first(tmp_path, stage, mended):
    out, job = open_store(tmp_path / "out"), SmallJob("moc", open_store(tmp_path / "batch")).describe().scan(1)
    job.run(out)
    with progress.listening(meanwhile(stage, lambda: job.describe(mended).run(out))):
        older = job.describe("錯字").scan(1).run(out)
    assert older.superseded and older.passed and older.tree == current_tree(out).url()
    assert f">{mended}<" in next(Path(older.tree).glob("H*/*.xml")).read_text("utf-8")
    assert json.loads(out.read("batch/proofs.json"))["items"][0]["title"] == mended
