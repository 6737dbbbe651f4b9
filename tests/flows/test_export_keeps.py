"""An export title that goes bad keeps its last good files, its number and its ONIX record."""

import io
import shutil
from pathlib import Path

import pytest
from lxml import etree
from PIL import Image

from chengpin.core import progress
from chengpin.core.errors import BadInput
from chengpin.delivery.revisions.publishing import DeliveryRejected
from chengpin.lines import check
from chengpin.lines.export import build
from chengpin.storage import open_store
from flows.export import export
from tests.helpers.archives import assert_whole
from tests.helpers.exports import SHARED
from tests.helpers.small_jobs import ISBNS, TEXTS, SmallJob, current_tree, hashes, scan_of

pytestmark = pytest.mark.usefixtures("prefect_server")
ROWS = ["甲,上,", "乙,中,", "丙,下,"]


def catalogue(folder, rows, more="[archive]\nbag = true\n"):
    (folder / "batch/job.toml").write_text(f'{SHARED}ISBN = "{ISBNS[0]}"\n{more}', encoding="utf-8")
    (folder / "batch/catalog.csv").write_text("\n".join(["书名,册号,语种", *rows]), encoding="utf-8")


@pytest.fixture(scope="module")
def delivered(tmp_path_factory):
    folder = tmp_path_factory.mktemp("set")
    for title, text in zip("甲乙丙", TEXTS, strict=True):
        open_store(folder).write(f"batch/scans/{title}/1.jpg", scan_of("export", text, 0))
    catalogue(folder, ROWS)
    export(str(folder / "batch"), str(folder / "out"))
    return folder, shutil.copytree(folder, tmp_path_factory.mktemp("copy") / "set")


@pytest.fixture
def folder(delivered):
    """Put back where it was, so that what is cached still holds."""
    folder, copy = delivered
    shutil.rmtree(folder)
    return shutil.copytree(copy, folder)


def rejected(folder):
    with pytest.raises(DeliveryRejected) as rejection:
        export(str(folder / "batch"), str(folder / "out"))
    return rejection.value.outcome


def tree(folder):
    return hashes(current_tree(open_store(folder / "out")))


def kept(outcome):
    return [finding.path[14:] for finding in outcome.findings if finding.rule == "export.title.kept"]


def test_a_spoilt_row_and_a_wordless_title(folder):
    before = tree(folder)
    catalogue(folder, ["甲,上,", "乙,仲,火星文", "丙,下,", "丁,4,"])
    Image.new("L", (700, 500), 255).save(blank := io.BytesIO(), "JPEG", dpi=(300, 300))
    open_store(folder).write("batch/scans/丁/1.jpg", blank.getvalue())
    (folder / "batch/scans/乙/2.jpg").write_bytes(b"damaged")
    outcome = rejected(folder)
    assert (outcome.current, tree(folder), kept(outcome)) == (True, before, ["002-乙"])
    said = " ".join(f"{f.path} {f.message_en}" for f in outcome.findings if f.rule == "item.left-out")
    assert all(words in said for words in ["丁: No word was found", "2.jpg", "仲", "火星文"])
    first, revision = folder / "out/batch/revisions/0001", Path(outcome.tree).parent
    assert len({(own / "onix.xml").read_bytes().partition(b"</Header>")[2] for own in (first, revision)}) == 1
    assert [own.text for own in etree.parse(revision / "onix.xml").iter("{*}ProductFormDescription")] == [*"甲乙丙"] * 2
    assert_whole(revision / "archive")
    was, now = (hashes(open_store(own / f"archive/data/{ISBNS[0]}-002")) for own in (first, revision))
    assert was == now and len(was) == 4
    assert rejected(folder).unchanged

    shutil.rmtree(folder / "batch/scans/丁")
    shutil.rmtree(folder / "batch/scans/乙")
    catalogue(folder, ["甲,上,", "丙,下,"])
    with pytest.raises(BadInput) as refusal:
        export(str(folder / "batch"), str(folder / "out"))
    assert [problem.en for problem in refusal.value.problems[:-1]] == ["Against revision 2: 乙 is dropped."]


def test_a_scan_replaced_during_the_run(folder):
    before, scan = tree(folder), folder / "batch/scans/乙/1.jpg"
    shutil.rmtree(folder / "out/_cache/parts")

    def replace(stage, done, total):
        if stage == "列出插图":
            scan.write_bytes(scan_of("export", TEXTS[1], 2))

    with progress.listening(replace):
        outcome = rejected(folder)
    assert (outcome.current, tree(folder), kept(outcome)) == (True, before, ["002-乙"])


def test_a_title_that_fails_the_check_does_not_hold_up_the_others(folder, monkeypatch):
    before, real = tree(folder), build.metadata_xml
    monkeypatch.setattr(build, "metadata_xml", lambda e: b"<Product/>" if e.title.volume == 2 else real(e))
    catalogue(folder, ["新甲,上,", *ROWS[1:]])
    (folder / "batch/scans/甲").rename(folder / "batch/scans/新甲")
    outcome = rejected(folder)
    assert (outcome.current, kept(outcome)) == (True, ["002-乙"])
    after = tree(folder)
    assert {path[14:].partition("/")[0] for path in after if after[path] != before.get(path)} == {"001-新甲"}


def test_a_job_of_book_packages_keeps_its_identity_when_it_moves(tmp_path):
    made = SmallJob("book", open_store(tmp_path / "book")).describe().scan(1).run(open_store(tmp_path / "books"))
    shutil.copytree(made.tree, tmp_path / "a/batch/scans/tree")
    out = open_store(tmp_path / "out")
    SmallJob("export", open_store(tmp_path / "a/batch")).describe().run(out)
    assert SmallJob("export", open_store(shutil.move(tmp_path / "a/batch", tmp_path / "batch"))).run(out).current
    assert check(out.url("batch")).passed
