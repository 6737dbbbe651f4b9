"""A package of somebody else's adds a stage, and nothing in chengpin knows of it."""

import json
from pathlib import Path

import pytest

from chengpin.core.errors import BadInput
from chengpin.delivery.revisions.pruning import plan_pruning
from chengpin.delivery.workspace import Workspace
from chengpin.intake.scans import inspect_scan
from chengpin.ocr.settings import PageSettings
from flows.moc import moc
from tests.helpers.support import ONE_BOOK, TRADITIONAL, scan_file, write_job

ROOT = Path(__file__).parents[2]
PLUGIN = '[pages]\nplugins = ["old-forms"]\n'


@pytest.fixture
def installed(tmp_path, monkeypatch):
    """The manual's example, as pip would leave it."""
    site = tmp_path / "site"
    (info := site / "old_forms-1.0.dist-info").mkdir(parents=True)
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: old-forms\nVersion: 1.0\n")
    (info / "entry_points.txt").write_text("[chengpin.plugins]\nold-forms = old_forms:plugin\n")
    example = (ROOT / "docs/stages.md").read_text("utf-8").split("```python\n# old_forms.py")[1].split("```")[0]
    (site / "old_forms.py").write_text(example, encoding="utf-8")
    monkeypatch.syspath_prepend(site)


def test_it_takes_effect_through_the_library(tmp_path, installed):
    scan = inspect_scan(scan_file(write_job(tmp_path / "job", pages=1) / "scans/1.jpg"))
    library = Workspace(str(tmp_path / "out")).library
    plain, changed = (library.read(scan, 0, PageSettings(plugins=names))[0] for names in ([], ["old-forms"]))
    assert "".join(library.page(plain).text.split()) == TRADITIONAL
    assert "".join(library.page(changed).text.split()) == TRADITIONAL.replace("裡", "裏") != TRADITIONAL


def test_it_takes_effect_through_a_flow_and_pruning_knows_its_records(tmp_path, installed):
    job, out = write_job(tmp_path / "job", ONE_BOOK + PLUGIN, pages=1), tmp_path / "out"
    tree = Path(moc(str(job), str(out)).tree)
    assert "舊書庫裏" in "".join(path.read_text("utf-8") for path in tree.glob("I*/*.txt"))
    receipt = json.loads((tree.parent / "receipt.json").read_bytes())
    assert receipt["settings"]["plugins"] == ["old-forms"] and "+" in receipt["tools"]["engine"]
    assert {removal.kind for removal in plan_pruning(str(out), days=0)} == {"cache"}


def test_a_job_that_names_a_missing_plugin_is_refused_before_any_work(tmp_path):
    job = write_job(tmp_path / "job", ONE_BOOK + PLUGIN.replace("old-forms", "new-forms"), pages=1)
    with pytest.raises(BadInput, match='"new-forms" is not installed'):
        moc(str(job), str(tmp_path / "out"))
    assert not (tmp_path / "out/_records").exists()
