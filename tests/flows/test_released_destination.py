"""A destination that 0.3.1 filled opens whole. helpers/released_destination.py made it: never make it again."""

import json
import tarfile
from pathlib import Path

import pytest

from chengpin.delivery.media.ledger import Ledger
from chengpin.delivery.review.proofs import PROOFS, Proofs
from chengpin.delivery.revisions.pruning import plan_pruning, prune
from chengpin.delivery.workspace import Workspace
from chengpin.lines import check
from chengpin.storage import open_store
from deployments.lines import flow_of
from tests.helpers.released_destination import CORRECTED, DESTINATION, HOME, JOBS, TEXTS, desk_of
from tests.helpers.small_jobs import current_tree, hashes

ARCHIVE = Path(__file__).parents[1] / "fixtures" / "v1" / "destination.tar.xz"
LABELS = ["C0000001", "G0000001", "H0000001", "I0000001"]


@pytest.fixture
def out(s3_server):
    """At the address where it was written, which its jobs and receipts name."""
    home = open_store(HOME)
    with tarfile.open(ARCHIVE) as archive:
        for member in archive:
            home.write(member.name, archive.extractfile(member).read())
    yield open_store(DESTINATION)
    home.delete_all(entry.key for entry in list(home.entries()))


def lacking(now, was, path=""):
    """The places where `now` does not say what `was` said. It may say more."""
    if isinstance(was, dict) and isinstance(now, dict):
        return [place for key in was for place in lacking(now.get(key, ...), was[key], f"{path}/{key}")]
    if isinstance(was, list) and isinstance(now, list) and len(was) == len(now):
        return [place for i, pair in enumerate(zip(now, was, strict=True)) for place in lacking(*pair, f"{path}/{i}")]
    return [] if now == was else [(path, now, was)]


def assert_the_desk_shows_what_it_showed():
    for job, views in json.loads(open_store(HOME).read("desk.json")).items():
        desk = desk_of(job)
        assert lacking({view: desk.get(view).json() for view in views}, views, job) == []
        corner = views["pages/0"]["picture"].removeprefix("api/") + "&left=0&top=0&right=200&bottom=200"
        assert desk.get(corner).headers["content-type"] == "image/jpeg"


def delivered(job):
    workspace = Workspace(DESTINATION)
    pages = workspace.library.pages(workspace.job(job).load(PROOFS, Proofs).pages)
    return ["".join(page.text.split()) for page in pages]


def peoples_work(out):
    marks = ("_corrections/", "_labels/", "/samples/", "/sign-offs/")
    kept = {key: digest for key, digest in hashes(out).items() if any(mark in key for mark in marks)}
    assert all(any(mark in key for key in kept) for mark in marks)
    return kept


def rerun(job):
    return flow_of(job)(f"{HOME}/jobs/{job}", DESTINATION)


def test_it_passes_its_checks_and_opens_at_the_desk(out):
    for place in [*JOBS, "moc/revisions/0001", "moc/revisions/0003/discs"]:
        verdict = check(out.url(place))
        assert verdict.passed, (place, verdict.findings)
    assert_the_desk_shows_what_it_showed()
    assert Ledger(out.sub("_labels/moc")).number("C", "another", 1) == 2

    desk = desk_of("moc")
    desk.post("pages/0/undo", json={"who": "乙", "number": 1}).raise_for_status()
    assert desk.get("pages/0").json()["lines"][0]["chars"][1]["text"] == TEXTS[0][1]


def test_a_rerun_reads_with_todays_engine_and_keeps_corrections_and_labels(out, prefect_server):
    work, outcomes = peoples_work(out), {job: rerun(job) for job in JOBS}
    for job, outcome in outcomes.items():
        assert (outcome.passed, outcome.recognised, rerun(job).recognised) == (True, 2, 0), job
        assert outcome.current or outcome.awaiting_sign_off
        first, second = delivered(job)
        assert (first[1], second[:2]) == (CORRECTED, TEXTS[1][:2])
    assert sorted(medium.label for medium in outcomes["moc"].media) == LABELS
    assert [finding.rule for finding in outcomes["moc"].accepted] == ["moc.ocr.accuracy"]
    assert peoples_work(out) == work


def test_the_hardest_pruning_keeps_what_it_must(out, prefect_server):
    def current():
        return {job: hashes(current_tree(out, job).parent()) for job in JOBS}

    work, revisions = peoples_work(out), current()
    removed = prune(DESTINATION, plan_pruning(DESTINATION, keep=0, days=0), keep=0, days=0)
    # moc's first stays as a last copy: half of its scans were replaced, and its receipt names no items.
    gone = {removal.path for removal in removed if removal.kind == "revision"}
    assert gone == {"moc/revisions/0002", "book/revisions/0001", "guji/revisions/0001"}
    assert (peoples_work(out), current()) == (work, revisions)
    assert_the_desk_shows_what_it_showed()
    outcome = rerun("moc")
    assert (outcome.passed, outcome.recognised, delivered("moc")[0][1]) == (True, 2, CORRECTED)
