"""What version 1 stored. These files are never regenerated: every release must open them."""

import json
import shutil
from importlib import import_module
from pathlib import Path

import pytest

from chengpin.core.errors import BadInput
from chengpin.delivery.media.ledger import Ledger
from chengpin.delivery.model import Pointer, Receipt
from chengpin.delivery.review.acceptance import Acceptance, Marks, Sample
from chengpin.delivery.review.sign_off import SignOff
from chengpin.delivery.revisions.publishing import Started
from chengpin.lines import LINES, write_template
from chengpin.lines.moc.job import load
from chengpin.proofreading.edits import Correction
from chengpin.proofreading.overlay import corrected
from chengpin.records import PageRecord
from chengpin.storage import open_store

V1 = Path(__file__).parents[1] / "fixtures" / "v1"


def holds(whole, part):
    if isinstance(part, dict):
        return all(key in whole and holds(whole[key], value) for key, value in part.items() if key != "format_version")
    if isinstance(part, list):
        return len(whole) == len(part) and all(map(holds, whole, part))
    return whole == part


@pytest.mark.parametrize(
    ("name", "kind"),
    [
        *[("record", PageRecord), ("receipt", Receipt), ("current", Pointer), ("started", Started)],
        *[("correction", Correction), ("undo", Correction), ("sign-off", SignOff)],
        *[("sample", Sample), ("marks", Marks), ("acceptance", Acceptance)],
    ],
)
def test_documents_open_whole(name, kind):
    document = open_store(V1).load(f"{name}.json", kind)
    assert holds(json.loads(document.to_json()), json.loads((V1 / f"{name}.json").read_bytes()))


def test_a_correction_of_every_kind_still_applies():
    store = open_store(V1)
    log = [store.load(f"{name}.json", Correction) for name in ("correction", "undo")]
    pages = store.load("record.json", PageRecord).pages
    (result,) = corrected(pages, log[:1])
    assert (result.page.text, result.unfit, result.rescan) == ("𠮷〓字。\n\n补上一行\n", [], "有折角")
    assert corrected(pages, log)[0].page == pages[0]


def test_a_ledger_carries_on(tmp_path):
    ledger = Ledger(open_store(shutil.copytree(V1 / "ledger", tmp_path / "ledger")))
    assert [ledger.number("C", "another", 1), ledger.number("C", "job", 1)] == [2, 1]


def test_a_job_loads(tmp_path):
    shutil.copy(V1 / "moc-job.toml", tmp_path / "job.toml")
    open_store(tmp_path).write("scans/1.png", b"x")
    assert load(str(tmp_path), str(tmp_path / "out")).books[0].system_id == "cca100001-rf-007222519x"


def test_a_document_from_a_later_release_is_refused(tmp_path):
    later = json.loads((V1 / "receipt.json").read_bytes()) | {"format_version": 99}
    open_store(tmp_path).write("receipt.json", json.dumps(later).encode())
    with pytest.raises(BadInput, match="upgrade"):
        open_store(tmp_path).load("receipt.json", Receipt)


@pytest.mark.parametrize("line", LINES)
def test_a_new_job_states_its_version_and_a_later_one_is_refused(line, tmp_path):
    write_template(line, str(tmp_path))
    job = tmp_path / "job.toml"
    job.write_bytes(job.read_bytes().replace(b"format_version = 1", b"format_version = 2"))
    with pytest.raises(BadInput, match="Upgrade chengpin"):
        import_module(f"chengpin.lines.{line}.job").load(str(tmp_path), str(tmp_path / "out"))
