"""Every line with its workers in processes, and what a rerun of `export` costs in tasks."""

import pytest

from chengpin.storage import open_store
from tasks import policy
from tests.helpers.small_jobs import TEXTS, SmallJob, lines_led_by

pytestmark = pytest.mark.usefixtures("prefect_server")


@pytest.mark.parametrize("line", lines_led_by("book", "newspaper", "guji"))
def test_processes_deliver_what_threads_then_find_unchanged(line, tmp_path, monkeypatch):
    job, destination = SmallJob(line, open_store(tmp_path / "batch")).describe().scan(1), open_store(tmp_path / "out")
    with monkeypatch.context() as patch:
        patch.setenv("CHENGPIN_WORKERS", "1")
        patch.setenv("CHENGPIN_THREADS", "0")
        assert job.run(destination).passed
    assert job.run(destination).unchanged


def test_a_rerun_of_export_has_no_task_for_each_page(tmp_path, monkeypatch):
    job, destination = SmallJob("export", open_store(tmp_path / "batch")).describe(), open_store(tmp_path / "out")
    for page in range(1, 10):
        job.scan(page, TEXTS[page % 3][page:] + TEXTS[(page + 1) % 3][:page])
    job.run(destination)
    counts, in_flight = [], policy._max_in_flight
    monkeypatch.setattr(policy, "_max_in_flight", lambda overlap: counts.append(1) or in_flight(overlap))
    assert job.run(destination).unchanged
    assert 0 < len(counts) < 9
