"""The book flow on the demo's scans, and what follows from one reading of them."""

import zipfile
from collections import Counter
from pathlib import Path

import pypdfium2 as pdfium
import pytest
from lxml import etree

from chengpin.checking import epubcheck
from chengpin.core.errors import BadInput
from chengpin.delivery.revisions.publishing import DeliveryRejected
from chengpin.intake import scans
from chengpin.storage import open_store
from chengpin_app.demo.book import ISBN, PULP, write_scans
from flows.book import book
from flows.moc import moc
from tests.helpers.small_jobs import SmallJob
from tests.helpers.support import ONE_BOOK

pytestmark = pytest.mark.usefixtures("prefect_server")
DB = {"d": "http://docbook.org/ns/docbook"}


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    """One destination, so that the pages are read once."""
    return str(tmp_path_factory.mktemp("out"))


def job(folder, toml):
    write_scans(folder / "scans")
    (folder / "job.toml").write_text(toml, encoding="utf-8")
    return folder


def test_scans_alone_make_the_whole_package(tmp_path, out, monkeypatch):
    decoded, judged, decode_image, run = Counter(), [], scans.decode_image, epubcheck._run
    monkeypatch.setattr(scans, "decode_image", lambda path, at: decoded.update([path.stem]) or decode_image(path, at))
    monkeypatch.setattr(epubcheck, "_run", lambda path: judged.append(path) or run(path))
    folder = job(tmp_path / "plain", 'line = "book"\n[book]\n"定价" = "15元"\n')
    (folder / "source").mkdir()
    (folder / "source/正文.fbd").write_bytes(b"source")
    outcome = book(str(folder), out)
    assert {name for name, times in decoded.items() if times > 1} == {"0001", "0005"}  # for the covers and the figure
    assert len(judged) == 1
    tree = Path(outcome.tree)
    assert sorted(path.relative_to(tree).as_posix() for path in tree.rglob("*.*")) == [
        *("Cover/Cover.jpg", f"Epub/{ISBN}.epub", "Images/0005-1.jpg", "Main.xml"),
        *(f"Source/{ISBN}_pb.zip", f"Source/{ISBN}_xml.zip", f"TXT/{ISBN}.txt"),
        *(f"{kind}pdf/{ISBN}{grade}.pdf" for kind in "ds" for grade in "HL"),
    ]
    (finding,) = outcome.findings
    assert finding.rule == "imprint.disagrees" and "12.00" in finding.message

    main = etree.parse(tree / "Main.xml")
    assert main.xpath("d:info/d:title/text() | //d:releaseinfo[@role='price']/text()", namespaces=DB) == [
        "纸的旅行",
        "15.00",
    ]
    assert main.xpath("//d:chapter/d:title/text() | //d:sect1/d:title/text()", namespaces=DB) == [
        *("第一章 从树皮到纸浆", "第一节 备料", "第二节 抄纸", "第二章 纸走过的路"),
    ]
    assert int(main.xpath("//d:imagedata[@role='figure']/@depth", namespaces=DB)[0]) == pytest.approx(480, abs=25)
    assert PULP.replace("①", "[1]") + "\n[1] 天冷的时候要泡一个月。" in (tree / f"TXT/{ISBN}.txt").read_text("utf-8")
    assert zipfile.ZipFile(tree / f"Source/{ISBN}_pb.zip").read("正文.fbd") == b"source"
    for kind in "ds":
        pdf = pdfium.PdfDocument(tree / f"{kind}pdf/{ISBN}L.pdf")
        assert [pdf.get_page_label(index) for index in (3, 5)] == ["1", "3"]
        assert ("第二节 抄纸", 1, 4) in [
            (mark.get_title(), mark.level, mark.get_dest().get_index()) for mark in pdf.get_toc()
        ]
        assert ("竹帘入水" in pdf[4].get_textpage().get_text_bounded()) == (kind == "d")
    assert "书眉 1，页码 3" in Path(outcome.report).read_text("utf-8")


def test_an_outline_in_the_job_overrides_and_a_book_may_span_discs(tmp_path, out):
    toml = 'line = "book"\n[book]\noutline = ["4 全书", "- 6 第二章 纸走过的路"]\n'
    toml += '[package]\nmedium = "dvd"\nmedium_bytes = 3_000_000\n'
    outcome = book(str(job(tmp_path / "outlined", toml)), out)
    main = etree.parse(Path(outcome.tree, "DVD0000001", ISBN, "Main.xml"))
    assert main.xpath("d:part/d:title/text() | //d:chapter/d:title/text()", namespaces=DB) == [
        "全书",
        "第二章 纸走过的路",
    ]
    assert (len(outcome.media) > 1, outcome.findings) == (True, [])


def test_what_no_page_gives_must_be_typed(tmp_path, out):
    folder = job(tmp_path / "untitled", 'line = "book"\n')
    (folder / "scans/0002.jpg").unlink()
    with pytest.raises(BadInput) as refusal:
        book(str(folder), out)
    assert [problem.en.split()[0] for problem in refusal.value.problems] == ["书名", "ISBN"]


def test_a_book_that_is_only_a_cover_is_told_that_its_body_is_missing(tmp_path, out):
    cover = SmallJob("book", open_store(tmp_path / "cover")).describe().scan(1).store
    cover.local_path("scans/1.jpg").rename(cover.local_path("scans/封面.jpg"))
    with pytest.raises(DeliveryRejected, match="请补上正文各页") as rejection:
        book(cover.url(), str(out))
    assert [own.rule for own in rejection.value.outcome.findings if own.severity == "error"] == ["book.content.empty"]


def test_the_moc_line_splits_by_the_chapters_found(tmp_path, out):
    tree = Path(moc(str(job(tmp_path / "discs", ONE_BOOK)), out).tree)
    assert sorted(path.name[-10:-6] for path in tree.glob("G*/*.pdf")) == ["0001", "0004", "0006"]
