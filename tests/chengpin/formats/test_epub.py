import io
import zipfile

import pytest
from ebooklib import epub
from fontTools.ttLib import TTFont
from PIL import Image

from chengpin.checking.epubcheck import epubcheck
from chengpin.formats.epub.package import Publication, write_epub
from tests.helpers.books import awkward_book


def picture(name):
    buffer = io.BytesIO()
    Image.new("L", (30, 40)).save(buffer, "GIF" if name.endswith("gif") else "JPEG")
    return buffer.getvalue()


@pytest.mark.parametrize("version", [2, 3])
def test_epubcheck_has_nothing_to_say_of_every_kind_of_content(tmp_path, version):
    path, publication = (
        tmp_path / "a.epub",
        Publication("9787511432346", "<河> & 桥", "zh-TW", ["甲"], {"date": ["2015-03"]}),
    )
    write_epub(path, awkward_book(), publication, picture, version=version, html_tables=version == 3)
    assert epubcheck(path) == []

    read = epub.read_epub(path, {"ignore_ncx": False})
    assert (read.title, read.version) == ("<河> & 桥", f"{version}.0")
    assert [name for name, _ in read.spine] == [
        "coverpage",
        "front001",
        "contents",
        "front002",
        "chapter001",
        "chapter002",
        "back001",
        "back002",
        "back003",
    ]
    archive = zipfile.ZipFile(path)
    chapter, package = archive.read("OEBPS/text/chapter002.html").decode(), archive.read("OEBPS/content.opf").decode()
    assert 'href="#note1"' in chapter and 'id="note1"' in chapter and "<b>" not in chapter
    assert b"vertical-rl" in archive.read("OEBPS/styles/default.css")
    assert archive.read("OEBPS/toc.ncx").count(b"<pageTarget") == 4
    assert ('page-progression-direction="rtl"' in package, "<table>" in chapter, "accessMode" in package) == (
        version == 3,
    ) * 3
    if version == 3:
        assert set(TTFont(io.BytesIO(archive.read("OEBPS/fonts/rare.ttf"))).getBestCmap()) == {ord("㙟")}

    first = path.read_bytes()
    write_epub(path, awkward_book(), publication, picture, version=version, html_tables=version == 3)
    assert path.read_bytes() == first
