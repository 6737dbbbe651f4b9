"""Trees that anyone may have made. Whatever they point at is a file that the test made beside them."""

import os
import random
import zipfile

import pytest

from chengpin.checking.epubcheck import epubcheck
from chengpin.checking.tree import Tree
from chengpin.core.errors import BadInput
from chengpin.delivery.model import Pointer
from chengpin.lines import check
from chengpin.lines.newspaper.marc import read_records
from chengpin.storage import Entry
from chengpin.storage.folder import FolderStore
from tests.chengpin.lines.book.test_rules import MEMBERS, PAGE
from tests.helpers.breaking import edit, write_zip
from tests.helpers.guji import write_book
from tests.helpers.newspapers import deliver, news_page, story

SECRET = "kept-outside"
LEAF = "卷1/XML/001.xml"


@pytest.fixture
def book(tmp_path):
    return write_book(tmp_path / "book")


@pytest.fixture
def entity(tmp_path):
    (tmp_path / "secret").write_text(SECRET, encoding="ascii")
    return f'[<!ENTITY x SYSTEM "{(tmp_path / "secret").as_uri()}">]'


def found(tree):
    return {(finding.rule, finding.path) for finding in check(str(tree)).findings}


def test_the_rules_read_no_external_entity(tmp_path, entity):
    main = f"""<!DOCTYPE book {entity}><book xmlns="http://docbook.org/ns/docbook" version="5.0">
    <info><biblioid class="isbn">1&x;</biblioid></info></book>"""
    (tmp_path / "book").mkdir()
    (tmp_path / "book/Main.xml").write_text(main, encoding="utf-8")
    (quoted,) = (f.message_en for f in check(str(tmp_path / "book")).findings if f.rule == "book.info.isbn")
    assert SECRET not in quoted.lower()


def test_nor_does_the_marc_reader(entity):
    with pytest.raises(BadInput, match="Not CNMARC"):
        read_records(f'<!DOCTYPE r {entity}><record><controlfield tag="001">&x;</controlfield></record>'.encode(), "a")


def test_nor_does_epubcheck(tmp_path, entity):
    (tmp_path / "secret").write_text(f"<{SECRET}/>", encoding="ascii")  # it would name this element, had it read it
    page = f"<!DOCTYPE html {entity}>" + PAGE.partition("\n")[2].replace("文", "&x;")
    write_zip("a.epub", MEMBERS | {"OEBPS/text/chapter001.html": page})(tmp_path)
    said = str(epubcheck(tmp_path / "a.epub"))
    assert "Fatal Error while parsing file: The entity" in said and SECRET not in said


def test_links_out_of_the_tree_are_not_followed(tmp_path, book):
    (book / LEAF).rename(tmp_path / "leaf.xml")
    (book / LEAF).symlink_to(tmp_path / "leaf.xml")
    (book / "卷2/Image").rename(tmp_path / "images")
    (book / "卷2/Image").symlink_to(tmp_path / "images", target_is_directory=True)
    assert {path for rule, path in found(book) if rule == "file.outside"} == {LEAF, "卷2/Image"}


@pytest.mark.parametrize("tree", ["../book", "link"])
def test_nor_is_a_pointer_out_of_the_folder(tmp_path, book, tree):
    (tmp_path / "job").mkdir()
    (tmp_path / "job/link").symlink_to(book, target_is_directory=True)
    (tmp_path / "job/current.json").write_bytes(Pointer(revision=1, tree=tree, content="", listing="").to_json())
    with pytest.raises(BadInput, match="leads out"):
        check(str(tmp_path / "job"))


def test_nor_is_a_key_that_climbs(tmp_path):
    class Listing(FolderStore):
        def entries(self):  # as S3 or a disc image may
            yield Entry("../a.xml", 1, "1")

    tree = Tree(Listing(tmp_path / "tree"))
    assert (tree.sizes, [fault.rule for fault in tree.faults]) == ({}, ["file.outside"])


@pytest.mark.parametrize("kind", ["loop", "dangling", "pipe"])
def test_what_is_no_file_is_a_finding(book, kind):
    (book / LEAF).unlink()
    if kind == "pipe":
        os.mkfifo(book / LEAF)
    else:
        (book / LEAF).symlink_to("001.xml" if kind == "loop" else "gone.xml")
    assert found(book) == {("file.damaged", LEAF)}


def test_a_value_that_no_rule_foresaw_fails_the_tree(book):
    edit(LEAF, 'page_id="1"', f'page_id="{"9" * 5000}"')(book)
    assert found(book) == {("check.unfinished", "")}


def test_an_archive_whose_directory_is_wrong_is_a_finding(tmp_path):
    links = 'xmlns="http://docbook.org/ns/docbook" xmlns:x="http://www.w3.org/1999/xlink" version="5.0"'
    main = f'<book {links}><info><releaseinfo role="source" x:href="a.zip"/></info></book>'
    (tmp_path / "Main.xml").write_text(main, encoding="utf-8")
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.writestr("a", "x" * 99)
    (tmp_path / "a.zip").write_bytes((tmp_path / "a.zip").read_bytes()[50:])
    assert ("file.damaged", "a.zip") in found(tmp_path)


def test_any_damage_to_any_kind_of_file_is_a_finding_or_harmless(tmp_path, book):
    _, disk = deliver(tmp_path, {"19390421/1.png": news_page(story("春茶开市", 40, 40), width=320, height=240)})
    chance = random.Random(1)
    for tree in (disk, book):
        assert found(tree) == set()
        for path in {path.suffix: path for path in sorted(tree.rglob("*.*"))}.values():
            whole = path.read_bytes()
            for cut in (b"", whole[: len(whole) // 3], chance.randbytes(600)):
                path.write_bytes(cut)
                assert found(tree) - {("check.unfinished", "")}, path
            for _ in range(3):
                at = chance.randrange(min(len(whole), 600))
                path.write_bytes(whole[:at] + b"\xff\xff\xff\x7f" + whole[at + 4 :])
                assert ("check.unfinished", "") not in found(tree), path
            path.write_bytes(whole)
