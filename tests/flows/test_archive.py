"""The archive of a small job, through its life. The demo's archives go before the outside validators."""

import io
import json
import shutil
import zipfile
from pathlib import Path

import pypdfium2 as pdfium
import pytest
from lxml import etree

from chengpin.core.errors import BadInput
from chengpin.delivery.archive.dossier import Sheet
from chengpin.delivery.archive.layout import folder_names, master_path
from chengpin.delivery.handing_over.parcel import parcel_of
from chengpin.delivery.model import Receipt
from chengpin.delivery.review.proofs import PROOFS, Proofs
from chengpin.delivery.revisions import publishing
from chengpin.delivery.workspace import Workspace
from chengpin.intake.scans import ScanFile
from chengpin.lines import archiving, check
from chengpin.records import Box
from chengpin.storage import open_store
from tests.helpers.archives import assert_whole, divisions, events
from tests.helpers.small_jobs import TEXTS, SmallJob, hashes, scan_of

pytestmark = pytest.mark.usefixtures("prefect_server")
BAG = '[archive]\nbag = true\n[waivers]\n"page.unread" = "題詞"\n'
ITEM = "data/cca100001-rf-9787000000018"


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    folder = tmp_path_factory.mktemp("archive")
    job = SmallJob("moc", open_store(folder / "batch")).describe().scan(1)
    job.store.write("scans/2 100%#頁.jpg", scan_of("moc", TEXTS[1], 2))
    plain = job.run(open_store(folder / "out"))
    return job, folder / "out", plain, job.describe(more=BAG).run(open_store(folder / "out"))


def bag_of(outcome):
    return Path(outcome.tree).parent / "archive"


def test_a_bag_is_made_on_request_and_changes_no_file_of_the_tree(made):
    job, _, plain, archived = made
    assert not bag_of(plain).exists() and (archived.revision, archived.recognised) == (2, 0)
    assert hashes(open_store(plain.tree)) == hashes(open_store(archived.tree))
    assert_whole(bag := bag_of(archived))
    assert sorted(hashes(open_store(bag / ITEM / "masters")).values()) == sorted(
        hashes(job.store.sub("scans")).values()
    )
    altos = ["".join(etree.parse(path).xpath("//*[@WC]/@CONTENT")) for path in sorted((bag / ITEM).glob("alto/*"))]
    pages = pdfium.PdfDocument(next((bag / ITEM).glob("*.pdf")))
    assert altos == ["".join(page.get_textpage().get_text_range().split()) for page in pages]
    assert [text[:3] for text in altos] == [text[:3] for text in TEXTS[:2]]


def test_the_mets_says_what_the_job_and_the_receipt_do(made):
    document = bag_of(made[3]) / ITEM / "mets.xml"
    root, receipt = etree.parse(document), json.loads(Path(made[3].receipt).read_bytes())
    assert root.findtext(".//{*}accessCondition[@type='restriction on access']") == "會內下載用（intranet）"
    assert root.xpath("//@OWNERID") == list(receipt["scans"])
    assert divisions(document, "LOGICAL")[0] == ("monograph", "書庫")
    assert {when.text for when in root.iter("{*}eventDateTime")} == {receipt["created"].replace("Z", "+00:00")}
    assert ("validation", "success") in [event[:2] for event in events(document)]
    assert "not checked: moc.ocr.accuracy (1)" in [note.text for note in root.iter("{*}eventOutcomeDetailNote")]


def test_a_rerun_changes_nothing_even_without_the_cache(made):
    job, out, *_ = made
    shutil.rmtree(out / "_cache/parts")
    assert job.run(open_store(out)).unchanged


def test_the_receiver_gets_no_archive_and_the_library_gets_it_alone(made, tmp_path):
    revision = open_store(made[3].tree).parent()
    receipt = revision.load("receipt.json", Receipt)
    assert {path.partition("/")[0] for path in parcel_of(revision, receipt).files} == {
        *("tree", "receipt.json", "report.html")
    }
    zipfile.ZipFile(io.BytesIO(b"".join(parcel_of(revision, receipt, "archive").zipped()[0]))).extractall(tmp_path)
    assert_whole(tmp_path)


@pytest.mark.parametrize(
    ("path", "content", "kind"),
    [(f"{ITEM}/alto/0001.xml", b"<a/>", "changed"), ("bag-info.txt", None, "missing"), ("data/x", b"", "extra")],
)
def test_a_damaged_bag_is_found_with_its_receipt_or_without(made, tmp_path, path, content, kind):
    bag = shutil.copytree(bag_of(made[3]).parent, tmp_path / "revision") / "archive"
    assert check(str(bag)).findings == []
    (bag / path).unlink() if content is None else (bag / path).write_bytes(content)
    assert [(f.rule, f.path) for f in check(str(bag)).findings] == [(f"bag.{kind}", path)]
    assert [(f.rule, f.path) for f in check(str(bag.parent)).findings] == [(f"receipt.{kind}", f"archive/{path}")]


@pytest.mark.parametrize(("content", "rule"), [(None, "bag.no-manifest"), (b"not a hash\n", "file.damaged")])
def test_a_bag_without_a_sound_manifest_fails(made, tmp_path, content, rule):
    manifest = shutil.copytree(bag_of(made[3]), tmp_path / "bag") / "manifest-sha256.txt"
    manifest.unlink() if content is None else manifest.write_bytes(content)
    assert [finding.rule for finding in check(str(manifest.parent)).findings] == [rule]


def test_one_page_of_a_sheet_keeps_its_place_on_the_scan(made):
    workspace = Workspace(str(made[1]))
    ref = workspace.job("batch").load(PROOFS, Proofs).pages[0]

    def glyphs(window):
        alto = archiving.sheet_files(workspace, Sheet(ref=ref, window=window), "1.jpg", False)["alto"]
        found = etree.fromstring(workspace.parts.read(alto)).iter("{*}Glyph")
        return [(glyph.get("CONTENT"), int(glyph.get("VPOS")) // 20, int(glyph.get("HPOS")) // 20) for glyph in found]

    first = next(workspace.library.page(ref).lines()).chars
    cut, crop = first[4].box.left - 1, ref.geometry.crop
    right = glyphs(Box(cut, 0, crop.width, crop.height))
    assert right[0][0] == first[4].text and set(right) < set(glyphs(None))


def test_a_master_that_is_not_what_was_inspected_is_refused(made):
    workspace = Workspace(str(made[1]))
    file = workspace.job("batch").load(PROOFS, Proofs).pages[0].file
    with pytest.raises(BadInput, match=r"(?s)1\.jpg.*cannot be archived"):
        archiving.master_files(workspace, file, "0" * 64)


def test_a_master_spoilt_on_its_way_fails_the_revision(made, monkeypatch):
    job, out, *_ = made
    place = publishing.place

    def spoiling(revision, files):
        place(revision, files)
        for path in (path for path, _ in files if "/masters/0001" in path):
            revision.store.write(path, b"spoilt")

    monkeypatch.setattr(publishing, "place", spoiling)
    with pytest.raises(publishing.DeliveryRejected) as rejection:
        job.describe("舊書庫", more=BAG).run(open_store(out))
    outcome = rejection.value.outcome
    assert [(f.rule, f.path) for f in outcome.findings] == [("receipt.changed", f"archive/{ITEM}/masters/0001-1.jpg")]
    assert ("fixity check", "failure") in [event[:2] for event in events(bag_of(outcome) / "data/mets.xml")]


def test_names_in_a_bag_are_plain_and_distinct():
    assert folder_names(["a b", "A%b", "mets.xml", ".."]) == ["a_b", "A_b-2", "mets.xml-2", "_"]
    assert master_path(7, ScanFile(folder="", key="scans/a.zip/卷\n1.T%F", version="")) == "masters/0007-卷_1.TF"
