"""What may truthfully be said of a file's accessibility, read from the file itself. Codes are of ONIX list 196."""

import posixpath
import re
from collections.abc import Callable, Iterator
from pathlib import Path

import pikepdf
from lxml import etree
from pydantic import BaseModel

from chengpin.checking.epubs import OPF, EpubFacts, epub_facts
from chengpin.checking.probes import opened_zip, parsed_xml, whole_member
from chengpin.checking.tree import Damaged
from chengpin.core.messages import Catalogue
from chengpin.delivery.parts import Part, PartStore

message = Catalogue(__name__)

UNKNOWN, LIMITED = "08", "09"
_TYPE, _LANGUAGE = "{http://www.idpf.org/2007/ops}type", "{http://www.w3.org/XML/1998/namespace}lang"
_LEVELS = {"A": "84", "AA": "85", "AAA": "86"}


class Accessibility(BaseModel, frozen=True):
    codes: list[str] = [UNKNOWN]
    summaries: dict[str, str] = {}
    """By ONIX language code, or under "" if that is not known."""
    harmless: bool = False
    """The file says that it has no flashing, motion or sound."""
    fixed: bool = False
    """Whether its pages are."""


def formats_of(parts: PartStore, epub: Part, pdf: Part) -> dict[str, Accessibility]:
    return {"EPUB": _remembered(parts, epub, _read_epub), "PDF": _remembered(parts, pdf, _read_pdf)}


def _remembered(parts: PartStore, file: Part, read: Callable[[Path], Accessibility]) -> Accessibility:
    def content() -> bytes:
        with parts.store.fetch(file.key) as path:
            try:
                return read(path).model_dump_json().encode()
            except (Damaged, KeyError, pikepdf.PdfError):  # the check will name it
                return b"{}"

    part = parts.make_bytes(("export accessibility", file.sha256), content)
    return Accessibility.model_validate_json(parts.read(part))


def _read_pdf(path: Path) -> Accessibility:
    """Nothing here judges the tags of a PDF that has them."""
    with path.open("rb") as file, pikepdf.open(file) as pdf:
        if "/StructTreeRoot" in pdf.Root:
            return Accessibility(fixed=True)
    said = message("export.pdf-untagged")
    return Accessibility(codes=[LIMITED], summaries={"chi": said.zh, "eng": said.en}, fixed=True)


class _Epub:
    def __init__(self, path: Path, facts: EpubFacts) -> None:
        self._metas = list(facts.package.iter(f"{OPF}meta", f"{OPF}link"))
        self.navigation: set[str] = set()
        self.languages = True
        self.pictures = self.undescribed = self.tables = self.formulae = 0
        with opened_zip(path) as archive:
            for index, name in enumerate(facts.spine):
                self._look_at(parsed_xml(whole_member(archive, posixpath.normpath(name))), is_first=index == 0)
            items = facts.package.iter(f"{OPF}item")
            for item in (item for item in items if "nav" in item.get("properties", "").split()):
                for name in (name for name in facts.names if f"/{name}".endswith(f"/{item.get('href')}")):
                    navs = parsed_xml(whole_member(archive, name)).iter("{*}nav")
                    self.navigation |= {kind for nav in navs for kind in nav.get(_TYPE, "").split()}

    def _look_at(self, page: etree._Element, is_first: bool) -> None:
        images = list(page.iter("{*}img", "{*}image"))
        if is_first and len(images) == 1 and not "".join(page.xpath("*[local-name()='body']//text()")).strip():  # type: ignore[arg-type]
            images = []  # the cover
        self.languages &= bool(page.get(_LANGUAGE) or page.get("lang"))
        self.pictures += len(images)
        self.undescribed += sum(image.get("alt") is None for image in images)
        self.tables += sum(1 for _ in page.iter("{*}table"))
        self.formulae += sum(1 for _ in page.iter("{*}math"))

    def says(self, name: str) -> list[str]:
        """EPUB 2 and EPUB 3 write a statement in different ways."""
        return [
            (meta.text or meta.get("content") or meta.get("href") or "").strip()
            for meta in self._metas
            if name in (meta.get("property"), meta.get("name"), meta.get("rel")) and not meta.get("refines")
        ]


def _read_epub(path: Path) -> Accessibility:
    epub = _Epub(path, epub_facts(path))
    fixed = "pre-paginated" in epub.says("rendition:layout")
    summary = " ".join(epub.says("schema:accessibilitySummary"))
    return Accessibility(
        codes=sorted({*_standing(epub), *_features(epub, fixed)}),
        summaries={"": summary} if summary else {},
        harmless=epub.says("schema:accessibilityHazard") == ["none"],
        fixed=fixed,
    )


def _standing(epub: _Epub) -> Iterator[str]:
    """Only the publisher can say that it conforms, and a picture without any description overrules that."""
    sufficient = epub.says("schema:accessModeSufficient")
    if epub.undescribed or (sufficient and "textual" not in sufficient):
        yield LIMITED
        return
    yield "52" if sufficient else UNKNOWN
    for claim in epub.says("dcterms:conformsTo") if sufficient else []:
        if found := re.fullmatch(r"EPUB Accessibility 1\.1 - WCAG 2\.([012]) Level (A{1,3})", claim):
            yield from ("04", f"8{found[1]}", _LEVELS[found[2]])
        elif found := re.search(r"accessibility-20170105\.html#wcag-(a+)$", claim):
            yield "02" if found[1] == "a" else "03"


def _features(epub: _Epub, fixed: bool) -> Iterator[str]:
    """What takes a judgement must be stated in the file as well as borne out by it."""
    stated = epub.says("schema:accessibilityFeature")
    holds = {
        # The list wants every figure and table to be reached from the contents too.
        "11": "tableOfContents" in stated and "toc" in epub.navigation and not (epub.pictures or epub.tables),
        "13": "readingOrder" in stated,
        "14": "alternativeText" in stated and epub.pictures and not epub.undescribed,
        "17": "MathML" in stated and epub.formulae,
        "19": "page-list" in epub.navigation and not fixed,
        "22": epub.languages,
        "32": "landmarks" in epub.navigation,
        "36": "displayTransformability" in stated and not fixed,
    }
    return (code for code, true in holds.items() if true)
