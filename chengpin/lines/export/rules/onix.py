"""The ONIX message beside the tree, against the trade's rules and the files that it describes."""

import posixpath
import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

import pikepdf
from lxml import etree

from chengpin.checking.epubs import OPF, epub_facts
from chengpin.checking.probes import opened_zip, parsed_xml, whole_member, xml_root
from chengpin.checking.rules import Violation
from chengpin.checking.tree import Damaged, Tree, is_outside
from chengpin.intake.values import isbn_is_valid
from chengpin.lines.export.rules.files import TitleFolder

_NAME = "onix.xml"
_ENDINGS = {"E101": (".epub",), "E107": ("_D.pdf", "_S.pdf")}
_CONFORMANCE = {"02", "03", "04", "05", "06", "80", "81", "82", "84", "85", "86"}
_NO_CLAIM = {"00", "08", "09"}


def check_onix(
    tree: Tree, titles: Sequence[TitleFolder], metadata: Mapping[str, etree._Element]
) -> Iterator[Violation]:
    """`metadata` has each title's own file, by its path."""
    if tree.beside is None or not tree.beside.stat(_NAME) or is_outside(tree.beside, _NAME):
        return
    try:
        with tree.beside.fetch(_NAME) as path:
            products = xml_root(path).findall("{*}Product")
    except Damaged as error:
        yield Violation("file.damaged", _NAME, reason=str(error)[:120])
        return
    yield from _check_identifiers(products)
    by_key = {title.name[:17]: title for title in titles}
    files = [path for title in titles for end, path in title.files.items() if end.endswith((".epub", ".pdf"))]
    claimed: dict[str, list[tuple[str, str]]] = {}
    for product in products:
        record, detail = product.findtext("{*}RecordReference", ""), next(product.iter("{*}DescriptiveDetail"), product)
        parts = product.findall("{*}DescriptiveDetail/{*}ProductPart")
        if not _claims(detail):
            yield Violation("export.onix.accessibility", _NAME, record=record)
        downloads = [(_key(part), part) for part in parts] or [(record[:17], detail)]
        forms = [_file_formats(download) for _, download in downloads]
        if not all(forms) or len({code for own in forms for code in own}) != 1:
            yield Violation("export.onix.formats", _NAME, record=record)
        for (key, download), codes in zip(downloads, forms, strict=True):
            if (title := by_key.get(key)) is None:
                yield Violation("export.onix.coverage", _NAME, name=key)
                continue
            paths = [title.files[end] for code in codes for end in _ENDINGS.get(code, ()) if end in title.files]
            claims = sorted((_claims(detail) | _claims(download)) - _NO_CLAIM)
            for file in paths:
                claimed.setdefault(file, []).extend((record, code) for code in claims)
        roots = (metadata.get(by_key[key].files.get(".xml", "")) for key, _ in downloads if key in by_key)
        yield from _check_price(product, [root for root in roots if root is not None])
    for file in (file for file in files if file not in claimed):
        yield Violation("export.onix.coverage", _NAME, name=file.rpartition("/")[2])
    for file, lacks in tree.probe([file for file in claimed if claimed[file]], _lacks).items():
        untrue = (claim for claim in claimed[file] if claim[1] in lacks)
        yield from (Violation("export.onix.claim", _NAME, record=record, code=code) for record, code in untrue)


def _numbers(product: etree._Element, kind: str) -> set[str]:
    return {e.text or "" for e in product.iterfind(f"{{*}}ProductIdentifier[{{*}}ProductIDType='{kind}']/{{*}}IDValue")}


def _key(part: etree._Element) -> str:
    return min(_numbers(part, "01"), default="")[:17]


def _check_identifiers(products: Sequence[etree._Element]) -> Iterator[Violation]:
    records = Counter(product.findtext("{*}RecordReference", "") for product in products)
    for product in products:
        record, isbns = product.findtext("{*}RecordReference", ""), _numbers(product, "15")
        sound = all(re.fullmatch("97[89][0-9]{10}", isbn) and isbn_is_valid(isbn) for isbn in isbns)
        named = isbns or _numbers(product, "01")
        if records[record] > 1 or not (sound and named) or len(isbns) > 1 or isbns != _numbers(product, "03"):
            yield Violation("export.onix.identifier", _NAME, record=record)
    uses = Counter(number for product in products for number in _numbers(product, "15") | _numbers(product, "03"))
    yield from (Violation("export.onix.shared-isbn", _NAME, isbn=isbn) for isbn, count in uses.items() if count > 1)


def _check_price(product: etree._Element, metadata: Sequence[etree._Element]) -> Iterator[Violation]:
    """No job states agency terms. An e-book may cost what the printed book does, so that alone is only a warning."""
    record = product.findtext("{*}RecordReference", "")
    printed = {root.findtext("*/PriceAmount") for root in metadata if root.findtext("*/PriceType") == "42"}
    for price in product.iter("{*}Price"):
        if price.findtext("{*}PriceType") in ("41", "42"):
            yield Violation("export.onix.price", _NAME, record=record)
        elif price.findtext("{*}PriceAmount", "") in printed:
            yield Violation("export.onix.price", _NAME, record=record, unsure=True)


def _file_formats(download: etree._Element) -> set[str]:
    details = download.findall("{*}ProductFormDetail")
    return {detail.text for detail in details if detail.text and detail.text.startswith("E1")}


def _claims(download: etree._Element) -> set[str]:
    path = "{*}ProductFormFeature[{*}ProductFormFeatureType='09']/{*}ProductFormFeatureValue"
    return {value.text or "" for value in download.iterfind(path)}


def _lacks(path: Path) -> set[str]:
    """The features of list 196 that the file surely has not."""
    with path.open("rb") as file:
        if file.read(2) != b"PK":
            file.seek(0)
            with pikepdf.open(file) as pdf:
                untagged = {"13", "14", "15", "17", "29", "52", *_CONFORMANCE}
                return {"36"} | (set() if "/StructTreeRoot" in pdf.Root else untagged)
    facts = epub_facts(path)
    navs = [item.get("href", "") for item in facts.package.iter(f"{OPF}item") if "nav" in item.get("properties", "")]
    pages = {*map(posixpath.normpath, facts.spine), facts.package_path}
    with opened_zip(path) as archive:
        names = [name for name in facts.names if name in pages or name.endswith(tuple(navs))]
        seen = {sign for name in names for sign in _signs(whole_member(archive, name))}
    needs = {
        "11": "toc" in seen,
        "14": "alternativeText" in seen and "bare image" not in seen,
        "15": "longDescription" in seen,
        "17": "math" in seen,
        "19": "page-list" in seen,
        "22": "language" in seen,
        "32": "landmarks" in seen,
        "36": "pre-paginated" not in seen,
        "52": "text suffices" in seen,
        **dict.fromkeys(_CONFORMANCE, "conforms" in seen),
    }
    return {code for code, met in needs.items() if not met}


def _signs(document: bytes) -> Iterator[str]:
    try:
        root = parsed_xml(document)
    except Damaged:  # EPUBCheck's to judge
        return
    if root.get("{http://www.w3.org/XML/1998/namespace}lang") or root.get("lang"):
        yield "language"
    has_words = any(text.strip() for body in root.iter("{*}body") for text in body.itertext())  # a cover has none
    for element in root.iter("{*}nav", "{*}img", "{*}math", "{*}meta", "{*}link"):
        tag, said = etree.QName(element).localname, (element.text or element.get("content") or "").strip()
        about = element.get("property") or element.get("name") or element.get("rel")
        yield from element.get("{http://www.idpf.org/2007/ops}type", "").split()
        yield from [tag, said]
        yield from ["bare image"] * (tag == "img" and element.get("alt") is None and has_words)
        yield from ["text suffices"] * (about == "schema:accessModeSufficient" and said == "textual")
        yield from ["conforms"] * (about == "dcterms:conformsTo")
