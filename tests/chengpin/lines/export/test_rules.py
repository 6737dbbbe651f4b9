"""Each test breaks one thing in a folder written here from the standard, and expects that rule and no other."""

import os
import shutil

import pikepdf
import pytest

from chengpin.checking.epubcheck import EpubMessage
from chengpin.lines import check
from chengpin.lines.export.rules import STANDARD, files
from tests.helpers.breaking import edit, image, move, remove, write, write_zip

NAME = "9787516826447-001-中国历史1"
XML, JPG, PDF, EPUB = (f"{NAME}/{NAME}{ending}" for ending in (".xml", ".jpg", "_S.pdf", ".epub"))
METADATA = f"""<Product><Identifier><IDValue>9787516826447</IDValue><RecordReference>{NAME}</RecordReference></Identifier>
<Title><TitleDetail>中国历史</TitleDetail><TitleText>中国历史1</TitleText><Format>2</Format><Format>3</Format>
<FileName>{NAME}_S.pdf;{NAME}.epub</FileName></Title>
<Contributor><ContributorRole>A01</ContributorRole><PersonName>甲</PersonName></Contributor>
<Feature><LanguageCode>chi</LanguageCode><NumberOfPages>1</NumberOfPages><AudienceCode>01</AudienceCode></Feature>
<Subject><SubjectSchemeIdentifier>88</SubjectSchemeIdentifier><SubjectCode>K20</SubjectCode><Text>简介</Text></Subject>
<Publisher><PublisherName>某社</PublisherName><PublishingDate>20200801</PublishingDate></Publisher>
<SalesRights><CountriesIncluded>US</CountriesIncluded><CountriesExcluded>CN</CountriesExcluded><StartDate>20250101</StartDate>
<EndDate>20301231</EndDate><PriceType>02</PriceType><PriceAmount>9.90</PriceAmount><CurrencyCode>USD</CurrencyCode></SalesRights>
<DRM><PreviewAllowed>10%</PreviewAllowed><DownloadAllowed>100%</DownloadAllowed><PrintAllowed>0%</PrintAllowed></DRM></Product>"""


def pdf(path=PDF, mode=3, version="1.6", shown=True):
    def make(tree):
        image(path)(tree)
        with pikepdf.open(tree / path, allow_overwriting_input=True) as document:
            page = document.pages[0]
            font = pikepdf.Dictionary(
                Type=pikepdf.Name.Font, Subtype=pikepdf.Name.Type1, BaseFont=pikepdf.Name.Helvetica
            )
            page.Resources.Font = pikepdf.Dictionary(F=font)
            picture = page.Contents.read_bytes() * shown
            page.Contents = document.make_stream(b"BT /F 12 Tf %d Tr 20 50 Td (text) Tj ET " % mode + picture)
            document.save(tree / path, force_version=version)

    return make


def epub(item="", identifier="urn:isbn:978-7-5168-2644-7"):
    named = f'<metadata><identifier xmlns="http://purl.org/dc/elements/1.1/">{identifier}</identifier></metadata>'
    package = f'<package xmlns="http://www.idpf.org/2007/opf">{named}<manifest>{item}</manifest></package>'
    return write_zip(EPUB, {"META-INF/container.xml": '<c><rootfile full-path="a.opf"/></c>', "a.opf": package})


def field(old, new):
    return edit(XML, old, new)


def renamed(name, keep=False):
    def make(tree):
        for path in list((tree / NAME).iterdir()):
            data = (
                path.read_bytes()
                .replace(NAME.encode(), name.encode())
                .replace("中国历史1<".encode(), f"{name[18:]}<".encode())
            )
            write(f"{name}/{path.name.replace(NAME, name)}", data)(tree)
        if not keep:
            shutil.rmtree(tree / NAME)

    return make


CASES = [
    ("export.name.folder", [renamed("9787516826447-000-中国历史1")]),
    ("export.name.duplicate", [renamed("9787516826447-001-世界历史", keep=True)]),
    ("export.name.file", [write(f"{NAME}/cover.jpg", b"")]),
    ("export.file.missing", [remove(JPG)]),
    ("export.metadata.groups", [field("DRM", "drm")]),
    ("export.metadata.required", [field("简介", "")]),
    ("export.metadata.repeated", [field("<PersonName>", "<ContributorRole>B06</ContributorRole><PersonName>")]),
    ("export.metadata.unknown", [field("<PersonName>", "<Age>1</Age><PersonName>")]),
    *(
        ("export.metadata.code", [field(f">{old}<", f">{new}<")])
        for old, new in [
            ("chi", "zho"),
            ("US", "XX"),
            ("A01", "著"),
            ("01", "07"),
            ("88", "87"),
            ("02", "01"),
            ("USD", "JPY"),
        ]
    ),
    ("export.metadata.date", [field("20200801", "20200231")]),
    ("export.metadata.number", [field("9.90", "9,90")]),
    ("export.metadata.share", [field("100%", "101%")]),
    ("export.metadata.identity", [field("<IDValue>978", "<IDValue>979")]),
    ("export.metadata.files", [field("<Format>2", "<Format>1")]),
    ("export.metadata.pages", [field("<NumberOfPages>1", "<NumberOfPages>2")]),
    ("export.rights.countries", [field(">CN<", ">US<")]),
    ("export.rights.period", [field("20301231", "20241231")]),
    ("export.cover.form", [image(JPG, size=(601, 900))]),
    ("export.cover.resolution", [image(JPG, dpi=149, size=(600, 900))]),
    ("export.cover.size", [lambda tree: os.truncate(tree / JPG, 200_001)]),
    ("export.pdf.version", [pdf(version="1.5")]),
    ("export.pdf.layers", [pdf(mode=0)]),
    (
        "export.pdf.fonts",
        [pdf(mode=0), move(PDF, PDF.replace("_S", "_D")), field("_S.pdf", "_D.pdf"), field("<Format>2", "<Format>1")],
    ),
    ("export.pdf.images", [pdf(shown=False)]),
    ("export.epub.identity", [epub(identifier="9787511432346")]),
    ("export.epub.identity", [epub(identifier="9787516826447-002")]),
    ("export.metadata.encoding", [write(XML, f'<?xml version="1.0" encoding="GB18030"?>{METADATA}'.encode("gb18030"))]),
    ("export.epub.font", [epub('<item id="f" href="a.woff"/>')]),
]


@pytest.fixture
def tree(tmp_path, monkeypatch):
    monkeypatch.setattr(files, "epubcheck", lambda _: [])  # seconds a call; the flow's tests run it
    for make in [write(XML, METADATA.encode()), image(JPG, size=(600, 900)), pdf(), epub()]:
        make(tmp_path)
    return tmp_path


def rules_broken(tree):
    return {finding.rule for finding in check(str(tree), line="export").findings}


def test_a_good_tree_passes_and_so_does_one_folder_of_it(tree):
    assert (check(str(tree)).line, rules_broken(tree), rules_broken(tree / NAME)) == ("export", set(), set())


@pytest.mark.parametrize(("rule", "breakages"), CASES, ids=[rule for rule, _ in CASES])
def test_one_fault_gives_one_rule(tree, rule, breakages):
    for breakage in breakages:
        breakage(tree)
    assert rules_broken(tree) == {rule}


@pytest.mark.parametrize(("is_error", "rule"), [(True, "export.epub.invalid"), (False, "export.epub.warning")])
def test_what_epubcheck_says_is_a_finding(tree, monkeypatch, is_error, rule):
    monkeypatch.setattr(files, "epubcheck", lambda _: [EpubMessage("RSC-005", is_error, "a.html:1", "bad")])
    assert rules_broken(tree) == {rule}


def test_every_rule_has_a_case():
    elsewhere = {"epub.invalid", "epub.warning", "tree.empty", "metadata.left-out", "cover.assumed", "pdf.not-vector"}
    elsewhere |= {"correction.undelivered", "title.kept", "epub.isbn"}
    elsewhere |= {f"onix.{name}" for name in ("identifier", "shared-isbn", "formats", "coverage", "accessibility")}
    elsewhere |= {"onix.claim", "onix.price", "onix.unpriced"}
    own = {
        rule.id for rule in STANDARD.rules.values() if rule.id.startswith("export.") and rule.severity != "not checked"
    }
    assert own - {rule for rule, _ in CASES} == {f"export.{name}" for name in elsewhere}
