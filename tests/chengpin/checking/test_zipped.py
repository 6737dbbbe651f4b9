"""A ZIP is checked as the folder that it holds."""

import shutil
import zipfile

import pytest

from chengpin.core.errors import BadInput
from chengpin.lines import check
from tests.helpers.released_trees import unpack_deliveries


@pytest.fixture(scope="module")
def released(tmp_path_factory):
    return unpack_deliveries(tmp_path_factory.mktemp("released"))


class InGbk(zipfile.ZipInfo):
    def _encodeFilenameFlags(self):
        return self.filename.encode("gbk"), self.flag_bits


def zipped(folder, archive, around="", kind=zipfile.ZipInfo):
    with zipfile.ZipFile(archive, "w") as file:
        for path in filter(lambda path: path.is_file(), sorted(folder.rglob("*"))):
            file.writestr(kind(around + path.relative_to(folder).as_posix()), path.read_bytes())
    return str(archive)


@pytest.mark.parametrize("around", ["", "交付/"])
@pytest.mark.parametrize(
    "folder",
    ["guji", "guji/revisions/0001", "guji/revisions/0001/tree", "moc/revisions/0001/tree", "moc/revisions/0001/discs"],
)
def test_it_gives_the_verdict_of_its_folder(released, tmp_path, folder, around):
    verdict = check(zipped(released / folder, tmp_path / "批次.ZIP", around, InGbk))
    assert (verdict.line, verdict.findings) == (folder.partition("/")[0], [])


def test_on_either_store_the_receipt_inside_is_used(released, tmp_path, store):
    revision = shutil.copytree(released / "guji/revisions/0001", tmp_path / "0001")
    with (revision / "tree/渡口集/Book.xml").open("a") as file:
        file.write("\n")
    zipped(revision, tmp_path / "a.zip", "0001/")
    store.upload("a.zip", tmp_path / "a.zip")
    assert [(f.rule, f.path) for f in check(store.url("a.zip")).findings] == [("receipt.changed", "渡口集/Book.xml")]


def test_a_folder_that_belongs_to_the_tree_is_kept(released, tmp_path):
    revision = released / "guji/revisions/0001"
    assert check(zipped(revision / "tree", tmp_path / "a.zip"), receipt=str(revision / "receipt.json")).findings == []
    disc = zipped(released / "moc/revisions/0001/tree/C0000001", tmp_path / "b.zip", "C0000001/")
    assert "moc.disc.label" not in {finding.rule for finding in check(disc).findings}


def spoilt(archive, old):
    archive.write_bytes(archive.read_bytes().replace(old, old.swapcase()))
    return str(archive)


def test_a_spoilt_member_is_a_finding_and_a_spoilt_archive_bad_input(released, tmp_path):
    archive = tmp_path / "a.zip"
    zipped(released / "guji/revisions/0001", archive)
    assert [f.path for f in check(spoilt(archive, b"<book ")).findings if f.rule == "file.damaged"] == [
        "渡口集/Book.xml"
    ]
    with pytest.raises(BadInput, match=r"a\.zip"):
        check(spoilt(archive, b"sha256"))
    archive.write_bytes(archive.read_bytes()[:-40])
    with pytest.raises(BadInput, match=r"a\.zip"):
        check(str(archive))
