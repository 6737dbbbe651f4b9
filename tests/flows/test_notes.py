"""A rerun takes its pages from the last run's notes, unless something has happened to them since."""

from collections import Counter
from pathlib import Path

import pytest
from PIL import Image
from prefect import flow

from chengpin.core.errors import BadInput
from chengpin.delivery.revisions.pruning import plan_pruning
from chengpin.delivery.workspace import Workspace
from chengpin.lines.book.job import load
from chengpin.proofreading.edits import Correction
from chengpin.storage.s3_client import client
from tasks.lookups import each_unless_noted
from tasks.pages import inspect_scans, read_pages
from tasks.policy import runner
from tasks.structure import cut_page

pytestmark = pytest.mark.usefixtures("prefect_server")
PAGES = 20


@flow(task_runner=runner())
def pages_and_images(source, destination):
    loaded = load(source, destination)
    pages = read_pages(loaded.job, inspect_scans(loaded.job, loaded.titles[0].scans), ["low"])
    refs = [ref for own in pages.values() for ref in own]
    return refs, each_unless_noted(loaded.job, cut_page, [(loaded.job, ref, 0, ["low"], []) for ref in refs])


@pytest.fixture
def job(tmp_path):
    """Of blank pages, which cost next to nothing to read."""
    (tmp_path / "scans").mkdir()
    (tmp_path / "job.toml").write_text('line = "book"\nname = "blank"\n[pages]\nupright = false\n')
    for number in range(PAGES):
        Image.new("L", (200, 300 + number), 250).save(tmp_path / f"scans/{number}.jpg", dpi=(300, 300))
    return tmp_path


def test_a_rerun_asks_for_no_single_page_and_misses_no_change(job, bucket):
    workspace, requests = Workspace(bucket.url()), Counter()
    first, images = pages_and_images(str(job), bucket.url())

    def count(model, **_):
        requests[model.name] += 1

    client().meta.events.register("before-call.s3", count)
    try:
        again = pages_and_images(str(job), bucket.url())
    finally:
        client().meta.events.unregister("before-call.s3", count)
    assert again == ([ref.model_copy(update={"fresh": False}) for ref in first], images)
    assert requests.total() < PAGES / 2

    workspace.library.store.delete(first[1].record)
    workspace.library.store.write(first[2].record, b"damaged")
    Image.new("L", (222, 333), 250).save(job / "scans/3.jpg", dpi=(300, 300))
    correction = Correction(number=1, who="甲", when=0, scan="4.jpg", geometry=first[4].geometry, edits=[])
    workspace.corrections.add(first[4].scan_sha256, 0, correction)
    workspace.parts.store.delete(images[5]["low/0"].key)
    workspace.parts.store.write(images[6]["low/0"].key, b"damaged")
    refs, remade = pages_and_images(str(job), bucket.url())
    assert [index for index, ref in enumerate(refs) if ref.fresh] == [1, 2, 3]
    assert refs[4].last_correction == 1
    for index in (5, 6):
        assert workspace.parts.store.sha256(remade[index]["low/0"].key) == images[index]["low/0"].sha256

    with (job / "job.toml").open("a") as file:
        file.write("dpi = 400\n")
    assert {ref.dpi for ref in pages_and_images(str(job), bucket.url())[0]} == {400}
    pruned = {file.key for removal in plan_pruning(bucket.url(), days=0) for file in removal.files}
    assert pruned >= {f"_cache/notes/{entry.key}" for entry in workspace.notes.entries()} != set()


def test_files_inspected_in_groups_are_all_named_before_any_is_read(job, tmp_path_factory, monkeypatch):
    monkeypatch.setenv("CHENGPIN_WORKERS", "1")
    out, damaged = tmp_path_factory.mktemp("out"), ["0.jpg", "1.jpg", "19.jpg"]
    for name in damaged:
        (job / "scans" / name).write_bytes((job / "scans" / name).read_bytes()[:-200])
    with pytest.raises(BadInput) as refusal:
        pages_and_images(str(job), str(out))
    assert [Path(problem.where).name for problem in refusal.value.problems] == damaged
    assert not (out / "_records").exists()
