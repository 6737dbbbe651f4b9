"""ZIPs and copies of a revision, held against its receipt."""

import io
import shutil
import zipfile
from contextlib import suppress

import pytest

from chengpin.core import progress
from chengpin.core.errors import BadInput, Cancelled
from chengpin.delivery.handing_over import copying
from chengpin.delivery.handing_over.parcel import parcel_of
from chengpin.storage import open_store
from tests.helpers.revisions import FILES, write_revision
from tests.helpers.support import outside


@pytest.fixture
def made(store):
    return write_revision(store, "甲")


@pytest.fixture
def parcel(tmp_path):
    return parcel_of(*write_revision(open_store(tmp_path / "out"), "甲"), "DVD1")


def test_a_zip_has_its_stated_length_and_names_that_windows_reads(made, tmp_path):
    chunks, length = parcel_of(*made).zipped()
    assert (tmp_path / "a.zip").write_bytes(b"".join(chunks)) == length
    with zipfile.ZipFile(tmp_path / "a.zip") as archive:
        assert set(archive.namelist()) == {
            *(f"tree/{path}" for path in FILES),
            "receipt.json",
            "report.html",
            "onix.xml",
        }
        assert archive.getinfo("tree/DVD1/书库/一.txt").flag_bits & 0x800
    assert "Everything is Ok" in outside("7z", "t", tmp_path / "a.zip")


def test_one_disc_is_what_goes_on_it(made):
    with zipfile.ZipFile(io.BytesIO(b"".join(parcel_of(*made, "DVD2").zipped()[0]))) as archive:
        assert {name: archive.read(name) for name in archive.namelist()} == {"空.txt": b""}


def test_a_changed_or_missing_file_is_never_handed_over(made):
    revision, receipt = made
    revision.write("tree/DVD1/书库/一.txt", b"ONE")
    chunks, came = parcel_of(*made).zipped()[0], b""
    with pytest.raises(BadInput, match=r"一\.txt.*与回执不符"):
        for chunk in chunks:
            came += chunk
    assert b"ONE" not in came
    revision.delete("tree/DVD1/书库/一.txt")
    with pytest.raises(BadInput, match="已丢失"):
        parcel_of(revision, receipt)


def test_a_copy_that_is_stopped_is_marked_so_and_then_carried_on(parcel, tmp_path):
    def stop(_stage, done, _total):
        if done > 3:
            raise Cancelled

    (disk := tmp_path / "disk").mkdir()
    with suppress(Cancelled), progress.listening(stop):
        copying.copy_to(parcel, disk / "甲")
    assert [path.name for path in disk.iterdir()] == ["甲（未完成）"]
    written = (disk / "甲（未完成）/书库/一.txt").stat().st_mtime_ns
    copying.copy_to(parcel, disk / "甲")
    assert (disk / "甲/书库/一.txt").stat().st_mtime_ns == written and len(list(disk.iterdir())) == 1
    assert (disk / "甲/书库/二.txt").read_bytes() == FILES["DVD1/书库/二.txt"]


@pytest.mark.parametrize("name", ["书库/一.txt", "别人的.txt"])
def test_a_folder_that_holds_something_else_is_left_alone(parcel, tmp_path, name):
    copying.copy_to(parcel, tmp_path / "甲")
    copying.copy_to(parcel, tmp_path / "甲")
    (tmp_path / "甲" / name).write_bytes(b"ONE")
    with pytest.raises(BadInput, match="没有覆盖"):
        copying.copy_to(parcel, tmp_path / "甲")
    assert (tmp_path / "甲" / name).read_bytes() == b"ONE"


def test_a_disk_that_is_too_small_or_garbles_is_named(parcel, tmp_path, monkeypatch):
    usage = shutil.disk_usage(tmp_path)
    with monkeypatch.context() as patch, pytest.raises(BadInput, match="空间不够"):
        patch.setattr(shutil, "disk_usage", lambda _: usage._replace(free=5))
        copying.copy_to(parcel, tmp_path / "甲")
    monkeypatch.setattr(copying.os, "fsync", lambda file: copying.os.pwrite(file, b"?", 0))
    with pytest.raises(BadInput, match="可能有故障"):
        copying.copy_to(parcel, tmp_path / "甲")
    assert not (tmp_path / "甲").exists()
