"""Every line takes another program's reading when its job says so."""

from importlib import import_module
from pathlib import Path

import pytest

from chengpin.core.errors import BadInput
from chengpin.delivery.review.proofs import PROOFS, Proofs
from chengpin.delivery.workspace import Workspace
from chengpin.intake.scans import decode
from chengpin.ocr.pipeline import read_frame
from chengpin.ocr.settings import PageSettings
from chengpin.storage import open_store
from chengpin_app.desk.job import Logs, OpenJob
from tests.helpers.readings import alto, lines_of
from tests.helpers.small_jobs import LINES, SmallJob
from tests.helpers.support import scan_file

ASKED = '\n[scans]\nreadings = "auto"\n'


def job_with_reading(line, folder):
    job = SmallJob(line, open_store(folder / "batch")).describe(more=ASKED).scan(1)
    scan = folder / "batch" / job.key(1)
    settings = PageSettings(profile=line if line in ("newspaper", "guji") else "book")
    pages = read_frame(decode(scan_file(scan), 0), settings)
    reading = scan.with_suffix(".alto.xml")
    reading.write_text(alto(lines_of(pages), pages[0].geometry.scan_size).replace("窗", "窓"), "utf-8")
    return job, reading


def delivered(outcome):
    paths = (path for path in Path(outcome.tree).rglob("*.*") if path.suffix in (".txt", ".xml"))
    return "".join(path.read_text("utf-8") for path in paths)


@pytest.mark.parametrize("line", LINES)
def test_a_lines_scans_come_with_their_readings_which_count_as_used(line, tmp_path):
    job = SmallJob(line, open_store(tmp_path / "batch")).describe(more=ASKED).scan(1)
    job.store.write(key := job.key(1).replace(".jpg", ".hocr"), b"x")
    loaded = import_module(f"chengpin.lines.{line}.job").load(job.store.url(), str(tmp_path / "out"))
    assert (
        loaded.job.unused == ()
        and f'"readings":[{{"folder":"{job.store.url()}","key":"{key}"' in loaded.model_dump_json()
    )


def test_an_ancient_books_layout_has_the_files_text(tmp_path, prefect_server):
    outcome = job_with_reading("guji", tmp_path)[0].run(open_store(tmp_path / "out"))
    assert outcome.passed and "窓" in delivered(outcome) and "窗" not in delivered(outcome)


def test_a_reading_that_changes_breaks_or_goes(tmp_path, prefect_server):
    (job, reading), out = job_with_reading("moc", tmp_path), open_store(tmp_path / "out")
    assert "窓" in delivered(job.run(out))
    assert job.run(out).unchanged
    reading.write_text(reading.read_text("utf-8").replace("窓", "牕"), "utf-8")
    outcome = job.run(out)
    assert (outcome.revision, outcome.recognised) == (2, 1) and "牕" in delivered(outcome)
    workspace = Workspace(out.url())
    proofs = Proofs.from_json(workspace.job("batch").read(PROOFS))
    workspace.library.store.delete(proofs.pages[0].as_read)
    desk = OpenJob(workspace, workspace.job("batch"), proofs, Logs(workspace.corrections))
    assert "牕" in desk.view(0, []).page.text  # it makes a lost record again from the file
    reading.write_bytes(reading.read_bytes()[:-30])
    with pytest.raises(BadInput, match=r"(?s)1\.alto\.xml: .*damaged"):
        job.run(out)
    reading.unlink()
    with pytest.raises(BadInput, match=r"(?s)1\.jpg: .*no reading"):
        job.run(out)
