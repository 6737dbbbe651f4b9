"""The ONIX message keeps the trade's rules, and the checker finds each kind of fault in one."""

import copy
from datetime import UTC, datetime

import pikepdf
import pytest
from lxml import etree

from chengpin.checking.rules import findings_of
from chengpin.checking.tree import Tree
from chengpin.delivery.model import Item, Receipt
from chengpin.delivery.workspace import Workspace
from chengpin.lines import check
from chengpin.lines.export.accessibility import formats_of
from chengpin.lines.export.as_delivered import listing_as_delivered
from chengpin.lines.export.build import assemble
from chengpin.lines.export.edition import Edition
from chengpin.lines.export.job import load
from chengpin.lines.export.listing import works_of
from chengpin.lines.export.onix import message_of
from chengpin.lines.export.rules import STANDARD, files
from chengpin.lines.export.rules.onix import check_onix
from chengpin.storage import open_store
from tests.helpers.breaking import write_zip
from tests.helpers.epubs import MEMBERS, OPF, PAGE, N
from tests.helpers.exports import SHARED

A, B = "9787000000018", "9787000000025"
CHAPTER = "OEBPS/text/chapter001.html"
SET = [
    "ISBN,册号,书名,责任者,授权可销售国家,试读范围",
    f"{N},上,河流志（上）,甲著,全球,",
    f"{N},下,河流志（下）,乙著,美国,5%",
]


def stating(*statements, body="<p>文</p>"):
    metas = "".join(f'<meta property="{name}">{value}</meta>' for name, value in statements)
    return {OPF: MEMBERS[OPF].replace("</metadata>", f"{metas}</metadata>"), CHAPTER: PAGE.replace("<p>文</p>", body)}


def loaded(folder, header, *rows):
    store = open_store(folder / "job")
    store.write("job.toml", SHARED.encode())
    store.write("catalog.csv", "\n".join([f"文件夹,{header}", *(f"b{n},{row}" for n, row in enumerate(rows))]).encode())
    for number in range(len(rows)):
        store.write(f"scans/b{number}/1.jpg", b"x")
    return load(store.url(), str(folder / "out"))


class Batch:
    """A delivery put together around small files, and laid out as a revision."""

    def __init__(self, folder, *catalogue, epubs=()):
        job, self.parts = loaded(folder, *catalogue), Workspace(str(folder / "out")).parts
        with pikepdf.new() as pdf:
            pdf.add_blank_page()
            pdf.save(folder / "a.pdf", deterministic_id=True)
        editions = []
        for title, members in zip(job.titles, [*epubs, {}, {}], strict=False):
            write_zip("a.epub", MEMBERS | members)(folder)
            epub, pdf = (self.parts.keep((folder / name).read_bytes()) for name in ("a.epub", "a.pdf"))
            made = {"cover": pdf, "pdf": pdf, "epub": epub, "formats": formats_of(self.parts, epub, pdf)}
            editions.append(
                Edition(title=title, pages=9, vector=False, item=Item(title="", pages=[]), noted=[], **made)
            )
        self.delivery, self.revision = assemble(job, [], editions, []), open_store(folder / "revision")
        for path, part in {
            **{f"tree/{p}": own for p, own in self.delivery.files.items()},
            **self.delivery.extras,
        }.items():
            self.revision.write(path, self.parts.read(part))
        self.message = etree.fromstring(self.revision.read("onix.xml"))
        self.products = self.message.findall("{*}Product")

    def faults(self):
        self.revision.write("onix.xml", etree.tostring(self.message))
        tree = Tree(self.revision.sub("tree"), beside=self.revision)
        titles = files.find_titles(tree)[0]
        metadata = {path: etree.fromstring(tree.store.read(path)) for path in tree.sizes if path.endswith(".xml")}
        found = findings_of([*check_onix(tree, titles, metadata), *tree.faults], STANDARD.rules, {})
        return {(finding.rule, finding.severity) for finding in found}

    @property
    def unpriced(self):
        return any(noted.rule == "export.onix.unpriced" for noted in self.delivery.noted)


def at(element, path):
    return element.findall("/".join(f"{{*}}{step}" if step else "" for step in path.split("/")).replace("{*}.", "."))


def said(element, path):
    return [found.text for found in at(element, path)]


def numbers(product):
    return dict(zip(*(said(product, f"ProductIdentifier/{tag}") for tag in ("ProductIDType", "IDValue")), strict=True))


def features(product):
    return [own[1].text for own in at(product, "DescriptiveDetail/ProductFormFeature") if own[0].text == "09"]


def test_each_format_is_a_product_and_only_one_has_the_isbn(tmp_path):
    batch = Batch(tmp_path, "ISBN,书名", f"{N},河")
    assert [numbers(product) for product in batch.products] == [
        {"03": N, "15": N, "01": f"{N}-001-EPUB"},
        {"01": f"{N}-001-PDF"},
    ]
    forms = [said(product, "DescriptiveDetail/ProductFormDetail") for product in batch.products]
    assert (forms, batch.faults(), batch.unpriced) == ([["E101", "E200"], ["E107", "E201"]], set(), False)
    assert said(batch.message, ".//Price/PriceAmount") == ["9.90"] * 2


def test_the_volumes_of_one_isbn_are_one_product_with_the_rights_that_all_grant(tmp_path):
    batch = Batch(tmp_path, *SET)
    epub, _ = batch.products
    assert said(epub, ".//ProductPart/ProductFormDescription") == ["河流志（上）", "河流志（下）"]
    assert said(epub, "DescriptiveDetail/TitleDetail//TitleText") == ["河流志"]
    assert said(epub, "DescriptiveDetail/Contributor/PersonName") == ["甲", "乙"]
    assert (said(epub, ".//Market//CountriesIncluded"), said(epub, ".//Quantity")) == (["US"], ["5"])
    assert (said(epub, ".//UnpricedItemType"), batch.unpriced, batch.faults()) == (["02"], True, set())


def test_a_set_whose_volumes_share_no_country_is_offered_nowhere(tmp_path):
    batch = Batch(tmp_path, "ISBN,册号,书名,授权可销售国家", f"{N},1,甲,英国", f"{N},2,乙,美国")
    assert at(batch.message, ".//ProductSupply") == at(batch.message, ".//SalesRights") == []


def test_the_printed_books_price_never_prices_the_ebook(tmp_path):
    header = "ISBN,书名,价格类型,价格,电子书价格,EPUB书号"
    batch = Batch(tmp_path, header, f"{A},山,纸书定价,59,,", f"{N},河,纸书定价,68,19.9,{B}")
    assert (said(batch.products[0], ".//PriceAmount"), batch.unpriced, batch.faults()) == ([], True, set())
    priced = batch.products[2]
    assert said(priced, ".//Price/PriceType") + said(priced, ".//Price/PriceAmount") == ["02", "19.90"]
    assert (numbers(priced)["15"], said(priced, ".//ComparisonProductPrice//IDValue")) == (B, [N, N])
    assert b"<PriceType>42</PriceType>" in batch.revision.read(f"tree/{N}-001-河/{N}-001-河.xml")


@pytest.mark.parametrize(
    ("rows", "problem"),
    [
        ([f"{N},1,甲,{A},,", f"{N},2,乙,{B},,"], "export.set-disagrees"),
        ([f"{N},1,甲,,,9", f"{N},2,乙,,,8"], "export.set-disagrees"),
        ([f"{N},,甲,,,", f"{A},,乙,{N},,"], "export.isbn-taken"),
        ([f"{N},,甲,,,", f"{A},,乙,{B},{B},"], "export.isbn-taken"),
    ],
)
def test_a_row_that_would_break_the_rules_is_set_aside(tmp_path, rows, problem):
    job = loaded(tmp_path, "ISBN,册号,书名,EPUB书号,PDF书号,电子书价格", *rows)
    assert ([own.id for own in job.left_out], [title.description.title for title in job.titles]) == ([problem], ["甲"])


TEXTUAL, ALT = ("schema:accessModeSufficient", "textual"), ("schema:accessibilityFeature", "alternativeText")
CONFORMS = "dcterms:conformsTo", "EPUB Accessibility 1.1 - WCAG 2.2 Level AA"


@pytest.mark.parametrize(
    ("members", "codes"),
    [
        ({}, ["08"]),
        (stating(TEXTUAL, ALT, CONFORMS, body='<p>文<img src="a" alt="河"/></p>'), ["04", "14", "52", "82", "85"]),
        (stating(TEXTUAL, ALT, CONFORMS, body='<p>文<img src="a"/></p>'), ["09"]),
        (stating(("schema:accessModeSufficient", "textual,visual"), body='<p>文<img src="a" alt="图"/></p>'), ["09"]),
        (stating(*(("schema:accessibilityFeature", name) for name in ("MathML", "pageNavigation"))), ["08"]),
    ],
    ids=["says nothing", "certified", "a picture belies it", "needs sight", "has not what it says"],
)
def test_only_what_the_file_bears_out_is_claimed(tmp_path, members, codes):
    batch = Batch(tmp_path, "ISBN,书名", f"{N},河", epubs=[members])
    assert ([features(product) for product in batch.products], batch.faults()) == ([codes, ["00", "09"]], set())


def test_a_set_is_no_more_accessible_than_any_of_its_volumes(tmp_path):
    batch = Batch(tmp_path, *SET, epubs=[stating(TEXTUAL), {}])
    assert (features(batch.products[0]), batch.faults()) == (["08"], set())


CATALOGUES = [
    SET,
    ["ISBN,册号,书名,套书名,PDF书号,电子书价格", f"{N},1,甲,丛,{A},", f"{N},2,乙,丛,,30"],
    ["ISBN,书名,价格类型,电子书价格,EPUB书号,授权可销售国家,授权不可销售国家", f"{N},河,纸书定价,5,{B},全球,中国"],
    ["ISBN,册号,书名,套书名,价格,授权可销售国家", f"{A},3,山,丛,0,", f"{N},1,甲,,,英国", f"{N},2,乙,,,美国"],
]


def test_the_messages_are_valid(tmp_path, corpus):
    schema = etree.XMLSchema(file=str(corpus / "schemas/onix/ONIX_BookProduct_3.0_reference.xsd"))
    for number, catalogue in enumerate(CATALOGUES):
        epub = stating(TEXTUAL, CONFORMS, ("schema:accessibilityHazard", "none"), ("schema:accessibilitySummary", "好"))
        schema.assertValid(Batch(tmp_path / str(number), *catalogue, epubs=[epub] * 3).message)


@pytest.mark.parametrize("catalogue", CATALOGUES)
def test_what_was_delivered_gives_the_same_message_again(tmp_path, catalogue):
    batch, listings = Batch(tmp_path, *catalogue), []
    for name in {path.partition("/")[0] for path in batch.delivery.files}:
        own = {path: part for path, part in batch.delivery.files.items() if path.startswith(name)}
        products = [product for product in batch.products if product[0].text.startswith(name[:13])]
        listings.append(listing_as_delivered(batch.parts, name, own, products))
    again = etree.fromstring(message_of(works_of(listings), "", datetime.now(UTC)))
    assert list(map(etree.tostring, again[1:])) == list(map(etree.tostring, batch.products))


def test_a_title_kept_from_an_earlier_release_goes_out_in_the_new_form(tmp_path):
    batch = Batch(tmp_path, "ISBN,书名,价格类型", f"{N},河,纸书定价")
    was = etree.fromstring(
        f"""<Product xmlns="x"><RecordReference>{N}-001</RecordReference>
        <ProductIdentifier><ProductIDType>15</ProductIDType><IDValue>{N}</IDValue></ProductIdentifier>
        <DescriptiveDetail><Contributor><ContributorRole>B06</ContributorRole><PersonName>丙三</PersonName></Contributor>
        </DescriptiveDetail><Price><PriceType>42</PriceType><PriceAmount>9.90</PriceAmount></Price></Product>"""
    )
    listing = listing_as_delivered(batch.parts, f"{N}-001-河", batch.delivery.files, [was])
    batch.message = etree.fromstring(message_of(works_of([listing]), "某社", datetime.now(UTC)))
    assert (said(batch.message, ".//PersonName"), said(batch.message, ".//PriceAmount")) == (["丙三"] * 2, [])
    assert batch.faults() == set()


def retype(path, text, product=0):
    def make(batch):
        at(batch.products[product], path)[0].text = text

    return make


def drop(path, product=0):
    def make(batch):
        for element in at(batch.products[product], path):
            element.getparent().remove(element)

    return make


def second_volume_under_the_same_isbn(batch):
    batch.message.append(twin := copy.deepcopy(batch.products[0]))
    twin[0].text += "b"


@pytest.mark.parametrize(
    ("rule", "breakage"),
    [
        ("identifier", lambda batch: batch.products[0].remove(batch.products[0][2])),
        ("identifier", retype("ProductIdentifier/IDValue", A)),
        ("identifier", retype("RecordReference", f"{N}-001", 1)),
        ("identifier", drop("ProductIdentifier", 1)),
        ("shared-isbn", second_volume_under_the_same_isbn),
        ("formats", lambda batch: setattr(at(batch.products[0], ".//ProductFormDetail")[1], "text", "E107")),
        ("coverage", lambda batch: batch.message.remove(batch.products[1])),
        ("coverage", retype("RecordReference", f"{A}-001")),
        ("accessibility", drop(".//ProductFormFeature")),
        *(("claim", retype(".//ProductFormFeatureValue", code)) for code in ("04", "11", "14", "19", "22", "52")),
        ("claim", retype(".//ProductFormFeatureValue", "05", 1)),
        ("price", retype(".//PriceType", "42")),
    ],
)
def test_one_fault_gives_one_rule(tmp_path, rule, breakage):
    breakage(batch := Batch(tmp_path, "ISBN,书名", f"{N},河"))
    assert batch.faults() == {(f"export.onix.{rule}", "error")}


def test_an_ebook_at_the_printed_books_price_is_worth_a_look(tmp_path):
    batch = Batch(tmp_path, "ISBN,书名,价格类型,电子书价格", f"{N},河,纸书定价,9.9")
    assert batch.faults() == {("export.onix.price", "warning")}


@pytest.mark.parametrize(("release", "severity"), [("0.5.0", "warning"), ("0.6.0", "error"), ("0.10.1", "error")])
def test_a_revision_is_checked_with_its_message_and_an_old_one_only_warned(tmp_path, monkeypatch, release, severity):
    monkeypatch.setattr(files, "epubcheck", lambda _: [])
    retype(".//PriceType", "42")(batch := Batch(tmp_path, "ISBN,书名", f"{N},河"))
    batch.faults()
    empty = {name: {} for name in ("settings", "waivers", "scans", "files", "extras")}
    receipt = Receipt(
        line="export",
        job="",
        source="",
        revision=1,
        created=datetime.now(UTC),
        tools={"chengpin": release},
        media=[],
        **empty,
    )
    batch.revision.write("receipt.json", receipt.to_json())
    found = [(f.rule, f.severity) for f in check(batch.revision.url()).findings if f.path == "onix.xml"]
    assert found == [("export.onix.price", severity)]
