"""More threads than workers wait for the store, but only as many as there are workers do heavy work."""

import pytest
from PIL import Image
from prefect import flow

from chengpin.core.errors import BadInput
from chengpin.intake import scans
from chengpin.lines.book.job import load
from chengpin.ocr import pipeline
from chengpin.storage import open_store, s3
from tasks.pages import inspect_scans, read_pages
from tasks.policy import each, runner, step
from tests.helpers.support import Crowd

pytestmark = pytest.mark.usefixtures("prefect_server")


def run(work):
    """The runner is made only now, from the test's own CHENGPIN_WORKERS."""
    return flow(work, name="重叠", task_runner=runner())()


def watched(monkeypatch, owner, name, awaited):
    crowd = Crowd(awaited)
    monkeypatch.setattr(owner, name, crowd.inside()(getattr(owner, name)))
    return crowd


def job_of(bucket, tmp_path, pages):
    bucket.write("job/job.toml", b'line = "book"\nname = "blank"\n[pages]\nupright = false\n')
    for number in range(1, pages + 1):
        Image.new("L", (200 + number, 300), 250).save(tmp_path / "a.jpg", dpi=(300, 300))
        bucket.copy(f"job/scans/{number}.jpg", open_store(tmp_path), "a.jpg")
    loaded = load(bucket.url("job"), bucket.url("out"))
    return loaded.job, loaded.titles[0].scans


@pytest.mark.parametrize(("workers", "overlap", "at_once"), [(2, False, 2), (2, True, 3), (1, True, 1)])
def test_spare_threads_serve_only_tasks_that_ask_for_them(monkeypatch, workers, overlap, at_once):
    monkeypatch.setenv("CHENGPIN_WORKERS", str(workers))
    crowd = Crowd(at_once)

    @step("试做")
    @crowd.inside()
    def double(number):
        return 2 * number

    assert run(lambda: each(double, [(number,) for number in range(5)], overlap=overlap)) == [0, 2, 4, 6, 8]
    assert crowd.most == at_once


def test_a_page_is_fetched_while_the_workers_read(monkeypatch, bucket, tmp_path):
    monkeypatch.setenv("CHENGPIN_WORKERS", "2")
    job, files = job_of(bucket, tmp_path, 5)
    inspected = run(lambda: inspect_scans(job, files))
    fetching, reading = watched(monkeypatch, scans, "decode_image", 3), watched(monkeypatch, pipeline._Run, "cuts", 2)
    pages = run(lambda: read_pages(job, inspected))
    assert [pages[file][0].geometry.scan_size[0] for file in files] == [201, 202, 203, 204, 205]
    assert (fetching.most, reading.most) == (3, 2)


@pytest.mark.parametrize(("small", "fetched_at_once"), [(1 << 20, 3), (10, 1)], ids=["small files", "large files"])
def test_only_small_files_are_fetched_ahead_of_inspection(monkeypatch, bucket, tmp_path, small, fetched_at_once):
    monkeypatch.setenv("CHENGPIN_WORKERS", "1")
    monkeypatch.setattr(scans, "_FETCHED_AHEAD", small)
    job, files = job_of(bucket, tmp_path, 12)  # in groups of three
    fetching = watched(monkeypatch, s3.S3Store, "download", fetched_at_once)
    decoding = watched(monkeypatch, scans, "image_frames", 1)
    assert [scan.file for scan in run(lambda: inspect_scans(job, files))] == list(files)
    assert (fetching.most, decoding.most) == (fetched_at_once, 1)


def test_files_inspected_together_are_refused_together(monkeypatch, bucket, tmp_path):
    monkeypatch.setenv("CHENGPIN_WORKERS", "1")
    for number in (13, 14, 15):
        bucket.write(f"job/scans/{number}.jpg", b"no picture")
    job, files = job_of(bucket, tmp_path, 12)
    with pytest.raises(BadInput) as raised:
        run(lambda: inspect_scans(job, files))
    assert [problem.where for problem in raised.value.problems] == [file.url for file in files[12:]]
