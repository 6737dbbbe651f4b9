"""Every kind of source in one batch, with bad titles among them."""

import shutil
import zipfile
from pathlib import Path

import pikepdf
import pytest
from lxml import etree

from chengpin.delivery.revisions.publishing import DeliveryRejected
from chengpin.formats.pdf import PdfPage, write_pdf
from chengpin.formats.pdf_images import PdfImage
from chengpin.lines import check
from chengpin_app.demo import book as sample
from flows.book import book
from flows.export import export
from tests.helpers.archives import assert_whole
from tests.helpers.breaking import write_zip
from tests.helpers.epubs import MEMBERS, PAGE, N
from tests.helpers.exports import SHARED
from tests.helpers.support import SIMPLIFIED, line_of, page_of, small_page, vips

pytestmark = pytest.mark.usefixtures("prefect_server")
MATHML = '<math xmlns="http://www.w3.org/1998/Math/MathML"><mi>x</mi></math>'


def typeset(path, embedded=True):
    page = page_of([line_of(SIMPLIFIED[start : start + 16], 100, 100 + 4 * start) for start in (0, 16, 32)])
    path.parent.mkdir(parents=True)
    write_pdf(path, [PdfPage(page, PdfImage.encode(vips(small_page().image), bilevel=True))])
    with pikepdf.open(path, allow_overwriting_input=True) as pdf:
        sheet = pdf.pages[0]
        content = sheet.Contents.read_bytes().replace(b"3 Tr", b"0 Tr").replace(b"/I Do", b"")
        if not embedded:
            font = pikepdf.Dictionary(
                Type=pikepdf.Name.Font, Subtype=pikepdf.Name.Type1, BaseFont=pikepdf.Name.Helvetica
            )
            sheet.Resources.Font.H, content = font, content + b"BT /H 10 Tf 30 150 Td (Ferry Tales) Tj ET"
        sheet.Contents.write(content)
        pdf.save(path)


def rejected(job, out, rows):
    (job / "job.toml").write_text(f'{SHARED}"ISBN" = "{N}"\n[archive]\nbag = true\n', encoding="utf-8")
    (job / "catalog.csv").write_text("\n".join(["书名,册号,EPUB", *rows]), encoding="utf-8")
    with pytest.raises(DeliveryRejected) as rejection:
        export(str(job), str(out))
    return rejection.value.outcome


def test_one_batch_of_every_source(tmp_path):
    scans = tmp_path / "batch/scans"
    sample.write_job(tmp_path / "made")
    shutil.copytree(book(str(tmp_path / "made"), str(tmp_path / "books")).tree, scans / "成品包/tree")
    (scans / "成品包/0005-1.mml").write_text(MATHML, encoding="utf-8")
    typeset(scans / "排版/a.pdf")
    write_zip("排版/own.epub", MEMBERS | {"OEBPS/text/chapter001.html": PAGE.replace("文", SIMPLIFIED)})(scans)
    typeset(scans / "缺字体/a.pdf", embedded=False)
    write_zip("缺字体/unused.epub", {"mimetype": "text/plain"})(scans)
    write_zip("坏扫描/1.jpg", {})(scans)

    outcome = rejected(
        tmp_path / "batch", tmp_path / "out", ["成品包,1,", "排版,2,", "缺字体,3,生成", "坏扫描,4,", "没有文件,5,"]
    )
    tree = Path(outcome.tree)
    assert (outcome.current, outcome.recognised, check(str(tmp_path / "out/batch")).passed) == (True, 2, True)
    assert [path.name[14:] for path in sorted(tree.glob("*/*.pdf"))] == [
        "001-成品包_S.pdf",
        "002-排版_D.pdf",
        "003-缺字体_S.pdf",
    ]
    left_out = [Path(finding.path).name for finding in outcome.findings if finding.rule == "item.left-out"]
    assert left_out == ["catalog.csv:6", "1.jpg"] and "坏扫描" in Path(outcome.report).read_text("utf-8")
    assert {finding.rule for finding in outcome.findings} - {"item.left-out"} == {
        *(
            "archive.no-alto",
            "export.metadata.left-out",
            "export.cover.assumed",
            "export.pdf.not-vector",
            "export.onix.unpriced",
        ),
    }
    assert next(tree.glob("*-002-*/*.epub")).read_bytes() == (scans / "排版/own.epub").read_bytes()
    converted = zipfile.ZipFile(next(tree.glob("*-001-*/*.epub")))
    chapter = converted.read("OEBPS/text/chapter001.html").decode()
    assert all(part in chapter for part in ["天冷的时候要泡一个月", 'aria-label="2"', "<mi>x</mi>"])
    assert [len(p.findall(".//{*}ProductPart")) for p in etree.parse(tree.parent / "onix.xml").iter("{*}Product")] == [
        3,
        3,
    ]
    assert_whole(bag := tree.parent / "archive")
    assert [len(list(item.glob("alto/*"))) + len(list(item.glob("*.pdf"))) for item in sorted(bag.glob("data/*/"))] == [
        1,
        2,
        2,
    ]


def test_a_malformed_epub_is_not_shipped_and_the_report_says_what_to_do(tmp_path):
    typeset(tmp_path / "job/scans/书/a.pdf")
    write_zip("书/a.epub", {"mimetype": "application/epub+zip"})(tmp_path / "job/scans")
    outcome = rejected(tmp_path / "job", tmp_path / "out", ["书,1,"])
    assert ([finding.rule for finding in outcome.findings], outcome.current, outcome.pages) == (
        ["item.left-out", "export.tree.empty"],
        False,
        0,
    )
    assert all(words in Path(outcome.report).read_text("utf-8") for words in ["RSC-002", "填“生成”"])
