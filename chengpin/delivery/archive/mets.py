"""METS 1.12: a document for each item, and one for the bag that leads to them."""

import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import timedelta
from itertools import count
from mimetypes import MimeTypes
from pathlib import PurePosixPath
from urllib.parse import quote

import cv2
import numpy as np
from lxml import etree
from lxml.builder import ElementMaker

from chengpin.core.text import printable
from chengpin.delivery.archive import mods, premis
from chengpin.delivery.archive.dossier import Area, Packed, Section, Sheet
from chengpin.delivery.archive.layout import METS
from chengpin.delivery.archive.premis import History
from chengpin.delivery.model import FileEntry
from chengpin.delivery.parts import Part
from chengpin.delivery.workspace import Workspace
from chengpin.formats.interchange.layout import Outline
from chengpin.intake.scans import Scan, ScanFile
from chengpin.records import Box

_NAMESPACE, _XLINK = "http://www.loc.gov/METS/", "http://www.w3.org/1999/xlink"
_E = ElementMaker(
    namespace=_NAMESPACE,
    nsmap={"mets": _NAMESPACE, "xlink": _XLINK, "mods": mods.NAMESPACE, "premis": premis.NAMESPACE},
)
_KNOWN_TYPES = MimeTypes().types_map[True] | {
    ".xml": "application/xml",
    ".jp2": "image/jp2",
    ".djvu": "image/vnd.djvu",
    ".epub": "application/epub+zip",
    ".webp": "image/webp",
    ".mkv": "video/x-matroska",
}
"""Python's own table, not the machine's, so that every worker writes the same."""


def bag_mets(items: Sequence[Packed], documents: Mapping[str, FileEntry], history: History) -> bytes:
    """`documents` has each item's METS, by its folder."""
    whole = _E.div(TYPE="collection", LABEL=printable(history.receipt.job))
    files, works = _E.fileGrp(USE="METS"), dict[str, etree._Element]()
    for number, item in enumerate(items, 1):
        dossier, path = item.dossier, f"{item.folder}/{METS}"
        files.append(_file(f"METS_{number:04}", path, documents[item.folder]))
        if dossier.work and dossier.work not in works:
            kind = "newspaper" if dossier.kind == "issue" else "multivolume_work"
            works[dossier.work] = _E.div(TYPE=kind, LABEL=printable(dossier.facts.whole or dossier.facts.title))
            whole.append(works[dossier.work])
        div = _E.div(_location("mptr", path), DMDID=f"DMD_{number:04}", TYPE=dossier.kind, LABEL=_label(item))
        works.get(dossier.work, whole).append(div)
    described = (_description(f"DMD_{n:04}", mods.item_mods(item.dossier)) for n, item in enumerate(items, 1))
    sections = _E.fileSec(files), _E.structMap(whole, TYPE="LOGICAL")
    return _document(history, None, described, whole, sections)


def item_mets(item: Packed, scans: Mapping[ScanFile, Scan], workspace: Workspace, history: History) -> bytes:
    structure = _Structure(item, scans, workspace)
    physical, logical = structure.physical(), structure.logical()
    maps = _E.structMap(physical, TYPE="PHYSICAL"), _E.structMap(logical, TYPE="LOGICAL")
    sections = structure.files(), *maps, _E.structLink(*structure.links)
    return _document(history, item, structure.descriptions, logical, sections)


def _document(
    history: History,
    item: Packed | None,
    descriptions: Iterable[etree._Element],
    top: etree._Element,
    sections: Iterable[etree._Element],
) -> bytes:
    receipt = history.receipt
    identity = printable(f"{receipt.job}/{item.folder}" if item else receipt.job)
    records = [("EVENT", event) for event in history.events(identity, item)]
    records += [("AGENT", agent) for agent in history.agents()]
    provenance = [
        _E.digiprovMD(_E.mdWrap(_E.xmlData(record), MDTYPE=f"PREMIS:{kind}"), ID=f"{kind}_{number:04}")
        for number, (kind, record) in enumerate(records, 1)
    ]
    top.set("ADMID", " ".join(record.get("ID") for record in provenance))
    maker = _E.agent(
        _E.name(f"chengpin {receipt.tools['chengpin']}"), ROLE="CREATOR", TYPE="OTHER", OTHERTYPE="SOFTWARE"
    )
    header = _E.metsHdr(maker, CREATEDATE=receipt.created.isoformat())
    root = _E.mets(header, *descriptions, _E.amdSec(*provenance), *sections, OBJID=identity)
    root.attrib.update({"LABEL": top.get("LABEL", ""), "TYPE": top.get("TYPE", "")})
    return etree.tostring(root, encoding="UTF-8", xml_declaration=True, pretty_print=True)


def _label(item: Packed) -> str:
    return printable(f"{item.dossier.facts.title} {item.dossier.facts.part}".strip())


def _location(tag: str, path: str) -> etree._Element:
    element: etree._Element = _E(tag, {f"{{{_XLINK}}}href": quote(path)}, LOCTYPE="URL")
    return element


def _description(name: str, record: etree._Element) -> etree._Element:
    section: etree._Element = _E.dmdSec(_E.mdWrap(_E.xmlData(record), MDTYPE="MODS"), ID=name)
    return section


def _file(name: str, path: str, entry: Part | FileEntry, **more: str) -> etree._Element:
    kind = _KNOWN_TYPES.get(PurePosixPath(path).suffix.lower(), "application/octet-stream")
    fixity = {"SIZE": str(entry.size), "CHECKSUM": entry.sha256, "CHECKSUMTYPE": "SHA-256"}
    file: etree._Element = _E.file(_location("FLocat", path), ID=name, MIMETYPE=kind, **fixity, **more)
    return file


def _coordinates(points: Iterable[tuple[int, int]]) -> str:
    return ",".join(f"{x},{y}" for x, y in points)


def page_fragment(scan: Scan, frame: int) -> str:
    """Names one image of a file that has several."""
    return f"#page={scan.frames.index(frame) + 1}" * (len(scan.frames) > 1)


class _Structure:
    def __init__(self, item: Packed, scans: Mapping[ScanFile, Scan], workspace: Workspace) -> None:
        self._item, self._scans, self._workspace = item, scans, workspace
        self._master_ids = {file: f"MASTER_{number:04}" for number, file in enumerate(item.masters, 1)}
        self._numbers = count(1)
        self._blocks = self._blocks_by_area()
        self.descriptions = [_description("DMD_0000", mods.item_mods(item.dossier))]
        self.links: list[etree._Element] = []

    def files(self) -> etree._Element:
        item = self._item
        groups = {
            "MASTER": [
                _file(self._master_ids[file], path, item.files[path], OWNERID=printable(file.key))
                for file, path in item.masters.items()
            ],
            "FULLTEXT": [_file(f"ALTO_{n:04}", path, item.files[path]) for n, path in enumerate(item.altos, 1)],
            "DOWNLOAD": [_file("PDF", item.pdf, item.files[item.pdf])] if item.pdf else [],
        }
        section: etree._Element = _E.fileSec(*(_E.fileGrp(*files, USE=use) for use, files in groups.items() if files))
        return section

    def physical(self) -> etree._Element:
        """The whole has the PDF, and the masters that are no page of it."""
        sheets = self._item.dossier.sheets
        paged = {sheet.ref.file for sheet in sheets}
        whole = ["PDF"] * bool(self._item.pdf) + [name for file, name in self._master_ids.items() if file not in paged]
        pages = (self._page(number, sheet) for number, sheet in enumerate(sheets, 1))
        div: etree._Element = _E.div(*(_E.fptr(FILEID=n) for n in whole), *pages, ID="PHYS_0000", TYPE="physSequence")
        return div

    def _page(self, number: int, sheet: Sheet) -> etree._Element:
        ref, geometry = sheet.ref, self._workspace.library.geometry(sheet.ref)
        master = _E.fptr(FILEID=self._master_ids[ref.file])
        if sheet.window or geometry.part.area < geometry.scan_size[0] * geometry.scan_size[1]:
            crop = sheet.within(geometry).crop
            corners = [(0, 0), (crop.width, 0), (crop.width, crop.height), (0, crop.height)]
            master = _E.fptr(self._shape(sheet, self._on_scan(sheet, corners)))
        elif image := self._image(sheet):
            master.attrib.update(image)
        page: etree._Element = _E.div(
            master, _E.fptr(FILEID=f"ALTO_{number:04}"), ID=f"PHYS_{number:04}", TYPE="page", ORDER=str(number)
        )
        if sheet.label:
            page.set("ORDERLABEL", printable(sheet.label))
        return page

    def _image(self, sheet: Sheet) -> dict[str, str]:
        fragment = page_fragment(self._scans[sheet.ref.file], sheet.ref.frame)
        return {"CONTENTIDS": quote(self._item.masters[sheet.ref.file]) + fragment} if fragment else {}

    def _on_scan(self, sheet: Sheet, points: Iterable[tuple[int, int]]) -> list[tuple[int, int]]:
        geometry = sheet.within(self._workspace.library.geometry(sheet.ref))
        return [Outline.of(Box(x, y, x, y), geometry).points[0] for x, y in points]

    def _shape(self, sheet: Sheet, outline: list[tuple[int, int]]) -> etree._Element:
        master = self._master_ids[sheet.ref.file]
        area: etree._Element = _E.area(self._image(sheet), FILEID=master, SHAPE="POLY", COORDS=_coordinates(outline))
        return area

    def logical(self) -> etree._Element:
        dossier = self._item.dossier
        self._link("LOG_0000", 0)
        sections = map(self._section, dossier.sections)
        div: etree._Element = _E.div(
            *sections, ID="LOG_0000", DMDID="DMD_0000", TYPE=dossier.kind, LABEL=_label(self._item)
        )
        return div

    def _section(self, section: Section) -> etree._Element:
        number = next(self._numbers)
        div: etree._Element = _E.div(ID=f"LOG_{number:04}", TYPE=section.kind, LABEL=printable(section.title))
        if section.areas:
            div.set("DMDID", f"DMD_{number:04}")
            self.descriptions.append(_description(f"DMD_{number:04}", mods.section_mods(section)))
            div.extend(_E.fptr(_E.seq(*areas)) for areas in self._places(section.areas) if areas)
        if section.seconds:
            ends = zip(("BEGIN", "END"), section.seconds, strict=True)
            times = {end: f"{timedelta(seconds=round(at))!s:0>8}" for end, at in ends if at is not None}
            div.append(_E.fptr(_E.area(FILEID="MASTER_0001", BETYPE="TIME", **times)))
        for sheet in dict.fromkeys([*section.sheets, *(area.sheet for area in section.areas)]):
            self._link(f"LOG_{number:04}", sheet + 1)
        div.extend(map(self._section, section.children))
        return div

    def _places(self, areas: Sequence[Area]) -> Iterator[list[etree._Element]]:
        """An article's outlines on the masters, and then its blocks in the ALTO."""
        sheets = self._item.dossier.sheets
        yield [self._shape(sheets[area.sheet], self._on_scan(sheets[area.sheet], area.outline)) for area in areas]
        yield [
            _E.area(FILEID=f"ALTO_{area.sheet + 1:04}", BETYPE="IDREF", BEGIN=block)
            for area in areas
            for block in self._blocks.get(area, [])
        ]

    def _blocks_by_area(self) -> dict[Area, list[str]]:
        """An article may lie inside another's outline, so a block goes to the smallest that has its middle."""
        dossier, found = self._item.dossier, dict[Area, list[str]]()
        for sheet, part in self._item.blocks.items():
            areas = (area for section in dossier.sections for area in section.areas if area.sheet == sheet)
            outlines = {area: np.array(self._on_scan(dossier.sheets[sheet], area.outline), np.int32) for area in areas}
            by_size = sorted(outlines, key=lambda area: cv2.contourArea(outlines[area]))
            for block, middle in json.loads(self._workspace.parts.read(part)).items():
                around = (area for area in by_size if cv2.pointPolygonTest(outlines[area], middle, False) >= 0)
                if area := next(around, None):
                    found.setdefault(area, []).append(block)
        return found

    def _link(self, logical: str, page: int) -> None:
        self.links.append(_E.smLink({f"{{{_XLINK}}}from": logical, f"{{{_XLINK}}}to": f"PHYS_{page:04}"}))
