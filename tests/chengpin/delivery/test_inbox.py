import os
import time

import pytest

from chengpin.core.errors import BadInput
from chengpin.delivery.jobs import inbox
from chengpin.delivery.jobs.inbox import LastRun, listing_of, survey_inbox
from chengpin.storage import open_store
from chengpin.storage.s3_client import client


def states(store, quiet=0):
    return {arrival.folder: arrival.state for arrival in survey_inbox(store.url("in"), store.url("out"), quiet)}


def drop(store, *keys):
    for key in keys:
        store.write(f"in/{key}", key.encode())


def test_jobs_are_found_at_any_depth_and_litter_is_none(store):
    drop(store, "甲/job.toml", "甲/scans/1.jpg", "甲/scans/old/job.toml", "2026/10/JOB.TOML", "2026/9/job.toml")
    drop(store, "2026/11/scans/1.jpg", "Thumbs.db", "readme.txt", ".Trash/job.toml", "empty/.DS_Store")
    assert states(store) == {"2026/9": "due", "2026/10": "due", "2026/11": "no job file", "甲": "due"}


def test_a_job_is_due_again_only_when_its_own_files_change(store):
    drop(store, "a/job.toml", "a/scans/1.jpg", "ab/job.toml")
    listing = listing_of(store.sub("in/a").entries())
    LastRun(source=store.url("in/a"), listing=listing, delivered=False, message="").save(store.url("out"))
    drop(store, "a/scans/Thumbs.db", "ab/scans/1.jpg")
    assert states(store) == {"a": "unchanged", "ab": "due"}
    assert states(store, quiet=600) == {"a": "unchanged", "ab": "uploading"}
    store.write("in/a/scans/1.jpg", b"rescanned")
    assert states(store)["a"] == "due"


def test_a_job_waits_until_it_is_still_and_whole_but_not_for_ever(store, monkeypatch):
    drop(store, "a/job.toml", "b/job.toml", "b/scans/2.tif.filepart")
    assert states(store, quiet=600) == {"a": "uploading", "b": "uploading"}
    now = time.time()
    monkeypatch.setattr(inbox, "time", type("Clock", (), {"time": lambda: now + 700}))
    assert states(store, quiet=600) == {"a": "due", "b": "uploading"}
    now += 86400
    assert states(store, quiet=600) == {"a": "due", "b": "due"}


def test_a_large_file_still_on_its_way_holds_its_job_back(bucket):
    drop(bucket, "a/job.toml", "b/job.toml")
    place = {"Bucket": bucket.bucket, "Key": f"{bucket.prefix}/in/b/scans/film.mov"}
    upload = client().create_multipart_upload(**place)["UploadId"]
    assert states(bucket) == {"a": "due", "b": "uploading"}
    client().abort_multipart_upload(**place, UploadId=upload)
    assert states(bucket) == {"a": "due", "b": "due"}


def test_a_destination_in_the_inbox_is_refused(tmp_path):
    with pytest.raises(BadInput, match="may not lie in the inbox"):
        survey_inbox(str(tmp_path), str(tmp_path / "out"), 0)


def test_new_scans_behind_a_link_make_a_job_due(tmp_path):
    store = open_store(tmp_path)
    drop(store, "a/job.toml", "elsewhere/.keep")
    (tmp_path / "in/a/scans").symlink_to(tmp_path / "in/elsewhere")
    (before,) = survey_inbox(store.url("in"), store.url("out"), 0)
    (tmp_path / "in/a/scans/1.jpg").touch()
    assert survey_inbox(store.url("in"), store.url("out"), 0)[0].listing != before.listing


def test_a_folder_that_cannot_be_listed_stops_no_other(tmp_path, monkeypatch):
    store, scandir = open_store(tmp_path), os.scandir
    drop(store, "a/job.toml", "b/job.toml")

    def refusing(path):  # permissions would not stop root
        if str(path).endswith("a"):
            raise PermissionError(path)
        return scandir(path)

    monkeypatch.setattr(os, "scandir", refusing)
    assert states(store) == {"a": "unreadable", "b": "due"}
