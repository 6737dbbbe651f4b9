"""Making the files of a delivery's archive, from what its line says of each item."""

import json
import shutil
from collections.abc import Mapping, Sequence
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

from chengpin.checking.rules import Violation
from chengpin.core.errors import BadInput
from chengpin.core.messages import Catalogue
from chengpin.delivery.archive.dossier import Dossier, Packed, Section, Sheet
from chengpin.delivery.archive.layout import PAYLOAD, alto_path, master_path
from chengpin.delivery.archive.mets import page_fragment
from chengpin.delivery.model import Delivery
from chengpin.delivery.parts import Part
from chengpin.delivery.workspace import Workspace
from chengpin.formats.interchange import ReadImage, write_alto
from chengpin.formats.interchange.layout import regions_of
from chengpin.formats.pdf import Bookmark, PdfPage, write_pdf
from chengpin.formats.pdf_images import PdfImage
from chengpin.formats.pdfa import NotArchivable, fits_pdfa, write_pdfa
from chengpin.imaging.transform import is_bilevel
from chengpin.intake.scans import Scan, ScanFile, decode, local_copy
from chengpin.lines.newspaper.sheets import part_of
from chengpin.lines.shared.images import page_images, page_key
from chengpin.records import Page
from chengpin.storage.owners import scratch_prefix
from chengpin.storage.store import file_sha256

message = Catalogue(__name__)

_QUALITY = 85


def master_files(workspace: Workspace, file: ScanFile, sha256: str) -> dict[str, Part]:
    def copy(path: Path) -> None:
        with local_copy(file) as source:
            shutil.copyfile(source, path)
        if sha256 and file_sha256(path) != sha256:
            raise BadInput.of(file.url, message("archive.master-changed"))

    return {"master": workspace.parts.make(("archive master", sha256 or file), copy)}


def sheet_calls(dossier: Dossier, scans: Mapping[ScanFile, Scan]) -> list[tuple[Sheet, str, bool]]:
    """Each sheet with what its ALTO calls its master, and whether it has articles."""
    masters = {file: master_path(number, file) for number, file in enumerate(dossier.masters, 1)}
    indexed = {area.sheet for section in dossier.sections for area in section.areas}
    return [
        (
            sheet,
            f"../{masters[sheet.ref.file]}{page_fragment(scans[sheet.ref.file], sheet.ref.frame)}",
            index in indexed,
        )
        for index, sheet in enumerate(dossier.sheets)
    ]


def sheet_files(workspace: Workspace, sheet: Sheet, master: str, indexed: bool) -> dict[str, Part]:
    """Its `alto`, its `image` for the PDF, and if it is `indexed` its `blocks`."""
    parts, recipe = workspace.parts, (sheet.ref.identity, sheet.window)
    read = cache(lambda: ReadImage(name=master, pages=[_page(workspace.library.page(sheet.ref), sheet)]))

    def blocks() -> bytes:
        boxes = {region.id: region.outline.box for region in regions_of(read(), 1) if region.is_content}
        return json.dumps(
            {name: [(b.left + b.right) / 2, (b.top + b.bottom) / 2] for name, b in boxes.items()}
        ).encode()

    files = {
        "alto": parts.make(("archive alto", recipe, master), lambda path: write_alto(path, [read()])),
        "image": _image(workspace, sheet),
    }
    return files | ({"blocks": parts.make_bytes(("archive blocks", recipe), blocks)} if indexed else {})


def _page(page: Page, sheet: Sheet) -> Page:
    if sheet.window is None:
        return page
    left = sheet.window.left
    unread = [
        box._replace(left=box.left - left, right=box.right - left) for box in page.unread if box.overlap(sheet.window)
    ]
    return part_of(page, sheet.window).model_copy(update={"geometry": sheet.within(page.geometry), "unread": unread})


def _image(workspace: Workspace, sheet: Sheet) -> Part:
    """That of a book's best PDF, which a book's own run has made already."""
    if sheet.window is None:
        return page_images(workspace, sheet.ref, 0, ["high"], ())[page_key("high", 0)]
    recipe = "archive image", sheet.ref.identity, sheet.window
    return workspace.parts.make_bytes(recipe, lambda: _encoded(workspace, sheet).to_bytes())


def _encoded(workspace: Workspace, sheet: Sheet) -> PdfImage:
    image = decode(sheet.ref.file, sheet.ref.frame).page(sheet.within(workspace.library.geometry(sheet.ref)))
    return PdfImage.encode(image, bilevel=is_bilevel(image), quality=_QUALITY)


def pack(
    workspace: Workspace, dossier: Dossier, folder: str, masters: Sequence[Part], sheets: Sequence[Mapping[str, Part]]
) -> tuple[Packed, list[Violation]]:
    """Makes the item's PDF/A, gives every file its place, and says what the item lacks."""
    where = f"{PAYLOAD}/{folder}"
    if dossier.kept is not None:
        lacks = [] if dossier.kept else [Violation("archive.item-absent", where)]
        return Packed(dossier=dossier, folder=folder, files=dossier.kept), lacks
    paths = {file: master_path(number, file) for number, file in enumerate(dossier.masters, 1)}
    altos = {alto_path(index): made["alto"] for index, made in enumerate(sheets)}
    pdf, lacks = {}, []
    if sheets:
        pdf[f"{folder}.pdf"] = _pdf_of_sheets(workspace, dossier, [made["image"] for made in sheets])
    elif dossier.pdf:
        lacks.append(Violation("archive.no-alto", where))
        try:
            pdf[f"{folder}.pdf"] = _converted(workspace, dossier.pdf)
        except NotArchivable as refusal:
            lacks.append(Violation("archive.no-pdfa", where, reason=refusal.reason))
    packed = Packed(
        dossier=dossier,
        folder=folder,
        files=dict(zip(paths.values(), masters, strict=True)) | altos | pdf,
        masters=paths,
        altos=list(altos),
        pdf=next(iter(pdf), ""),
        blocks={index: made["blocks"] for index, made in enumerate(sheets) if "blocks" in made},
    )
    return packed, lacks


def _bookmarks(sections: Sequence[Section]) -> list[Bookmark]:
    return [
        Bookmark(
            section.title, section.sheets[0] if section.sheets else section.areas[0].sheet, _bookmarks(section.children)
        )
        for section in sections
        if section.title and (section.sheets or section.areas)
    ]


def _pdf_of_sheets(workspace: Workspace, dossier: Dossier, images: Sequence[Part]) -> Part:
    sheets, facts = dossier.sheets, dossier.facts
    title, labels = f"{facts.title} {facts.part}".strip(), [sheet.label for sheet in sheets]
    bookmarks = _bookmarks(dossier.sections)

    def page(sheet: Sheet, record: Page, data: bytes) -> PdfPage:
        image = PdfImage.from_bytes(data)
        return PdfPage(_page(record, sheet), image if fits_pdfa(image) else _encoded(workspace, sheet))

    def write(path: Path) -> None:
        records = workspace.library.pages([sheet.ref for sheet in sheets])
        pages = map(page, sheets, records, workspace.parts.store.read_each(image.key for image in images))
        with TemporaryDirectory(prefix=scratch_prefix()) as folder:
            write_pdf(Path(folder, "plain"), pages, title=title, bookmarks=bookmarks, labels=labels)
            write_pdfa(path, Path(folder, "plain"))

    shown = [(sheet.ref.identity, sheet.window) for sheet in sheets]
    return workspace.parts.make(("archive pdf", shown, title, labels, repr(bookmarks)), write)


def _converted(workspace: Workspace, pdf: Part) -> Part:
    def write(path: Path) -> None:
        with workspace.parts.store.fetch(pdf.key) as source:
            write_pdfa(path, source)

    return workspace.parts.make(("archive converted pdf", pdf.sha256), write)


def with_archive(delivery: Delivery, packed: Sequence[tuple[Packed, list[Violation]]]) -> Delivery:
    items = [item for item, _ in packed if item.files]
    files = {f"{PAYLOAD}/{item.folder}/{path}": part for item in items for path, part in item.files.items()}
    noted = [*delivery.noted, *(violation for _, lacks in packed for violation in lacks)]
    return delivery.model_copy(update={"archived": items, "extras": delivery.extras | files, "noted": noted})
