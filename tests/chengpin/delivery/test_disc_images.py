"""Images and lists for a delivery of any line, read back by 7-Zip and by the checker."""

import hashlib
import os
from contextlib import closing

import pytest

from chengpin.checking.disc_images import DiscImages, images_at
from chengpin.core.errors import BadInput, ChengpinError
from chengpin.delivery.jobs.job import Job
from chengpin.delivery.media import discs
from chengpin.delivery.media.splitting import dvd, split
from chengpin.delivery.media.udf import write_image
from chengpin.delivery.model import Delivery, Medium
from chengpin.delivery.workspace import Workspace
from chengpin.lines import check
from chengpin.ocr.settings import PageSettings
from chengpin.storage import open_store
from tests.helpers.films import unpacked

FILES = {"Main.xml": b"<a/>", "empty.txt": b"", "café.txt": b"e", f"全文/卷一/{'史' * 80}𠮷.pdf": b"%PDF" * 999}


def delivered(folder, files, *media):
    """The delivery with its extras, and the store of its parts."""
    parts = Workspace(str(folder)).parts
    job = Job(line="moc", name="<第一批>", source="", destination=str(folder), pages=PageSettings(), waivers={})
    kept = {path: parts.keep(data) for path, data in files.items()}
    delivery = Delivery(job=job, scans=[], items=[], files=kept, media=list(media))
    contents = discs.contents_of(delivery)
    made = {path: part for one in contents for path, part in discs.make_medium_files(job, one, "標準").items()}
    return discs.with_medium_files(delivery, contents, made), parts.store


def medium(label, capacity=4 * 10**9, files=4, **more):
    return Medium(label=label, files=files, used=0, capacity=capacity, **more)


def image_of(path, label, files):
    source = open_store(path.with_suffix(".files"))
    for name, data in files.items():
        source.write(name, data)
    write_image(path, label, {name: source.local_path(name) for name in files}, lambda *_: None)
    return path


@pytest.mark.parametrize(
    ("folder", "disc"),
    [("光盘01/", medium("光盘01")), ("2116/", medium("2116-01", folder="2116")), ("", medium("DVD1"))],
)
def test_7zip_finds_the_label_the_names_and_the_bytes(tmp_path, folder, disc):
    delivery, parts = delivered(tmp_path, {folder + name: data for name, data in FILES.items()}, disc)
    image = delivery.extras[f"discs/{disc.label}.iso"]
    hashes = {name: hashlib.sha256(data).hexdigest() for name, data in FILES.items()}
    assert unpacked(parts.local_path(image.key), tmp_path / "x") == (disc.label, hashes)
    listing = parts.read(delivery.extras[f"discs/{disc.label}.html"].key).decode()
    assert all(text in listing for text in [*FILES, hashes["Main.xml"][:16], image.sha256, "&lt;第一批&gt;"])


@pytest.mark.parametrize("folder", ["史記/tif", "tif/史記", "0001/史記", "史記/01/卷一/pdf", "café/𠮷/a"])
def test_chinese_and_latin_folders_lie_in_one_another(tmp_path, folder):
    files = {f"{folder}/0001.tif": b"1", f"{folder}/封面.tif": b"2", f"{folder}/empty": b""}
    delivery, parts = delivered(tmp_path, files, medium("GJ1", files=3))
    image = parts.local_path(delivery.extras["discs/GJ1.iso"].key).rename(tmp_path / "GJ1.iso")
    assert unpacked(image, tmp_path / "x") == ("GJ1", {n: hashlib.sha256(d).hexdigest() for n, d in files.items()})
    with closing(DiscImages(*images_at(open_store(image)))) as read:
        assert {entry.key.removeprefix("GJ1/"): read.read(entry.key) for entry in read.entries()} == files


def test_a_hard_disk_gets_only_a_list_and_an_image_too_large_is_found(tmp_path):
    files = {"HDD1/a": b"a", "A1/b": b"b"}
    delivery, _ = delivered(tmp_path, files, medium("HDD1", 120 * 10**9, 1), medium("A1", 100_000, 1))
    assert sorted(delivery.extras) == ["discs/A1.html", "discs/A1.iso", "discs/HDD1.html"]
    assert [(found.rule, found.path) for found in delivery.violations()] == [("image.capacity", "discs/A1.iso")]


def test_asking_for_images_of_no_discs_is_not_passed_over(tmp_path):
    delivery, _ = delivered(tmp_path, {"a": b"a"})
    assert (delivery.extras, [found.rule for found in delivery.violations()]) == ({}, ["image.none"])


def test_a_medium_without_its_folder_is_refused(tmp_path):
    with pytest.raises(ChengpinError, match="B1"):
        delivered(tmp_path, {"A1/a": b"a", "other/b": b"b"}, medium("A1", files=1), medium("B1", files=1))


def test_an_image_is_no_larger_than_the_splitter_allows(tmp_path):
    (tmp_path / "file").write_bytes(b"x" * 2049)
    names = [f"{number // 1000 + 1:03}/{'長' * 100}{number}.txt" for number in range(2500)]
    (load,) = split([dict.fromkeys(names, 2049)], dvd())
    write_image(tmp_path / "a.iso", "I0000001", dict.fromkeys(names, tmp_path / "file"), lambda *_: None)
    assert 0.9 * load.used < (tmp_path / "a.iso").stat().st_size <= load.used


def test_a_name_too_long_for_udf_is_named(tmp_path):
    with pytest.raises(BadInput, match="too long for a disc"):
        write_image(tmp_path / "a.iso", "A1", {"史" * 128: tmp_path}, lambda *_: None)


def test_images_are_read_from_any_store(tmp_path, store):
    for label in ("A1", "B1"):
        store.upload(f"{label}.ISO", image_of(tmp_path / f"{label}.iso", label, FILES))
    with closing(DiscImages(*images_at(store))) as images:
        assert {entry.key: images.read(entry.key) for entry in images.entries()} == {
            f"{label}/{name}": data for label in ("A1", "B1") for name, data in FILES.items()
        }


def test_the_volume_name_is_the_label_that_is_checked(tmp_path):
    text = {"cca100001-rf-007222519x-0001-i.txt": b"x"}
    assert check(str(image_of(tmp_path / "a.iso", "I0000001", text))).findings == []
    assert [f.rule for f in check(str(image_of(tmp_path / "I0000001.iso", "CDROM", text))).findings] == [
        "moc.disc.label"
    ]


@pytest.mark.parametrize("size", [0, 40_000, 530_000, 700_000])
def test_an_image_cut_short_is_never_passed(tmp_path, size):
    image = image_of(tmp_path / "a.iso", "I0000001", {"cca100001-rf-007222519x-0001-i.txt": b"x" * 500_000})
    os.truncate(image, size)
    with pytest.raises(BadInput, match="Not a whole UDF disc image"):
        check(str(image))
