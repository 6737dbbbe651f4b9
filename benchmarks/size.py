"""The low-resolution dual-layer PDF: its size against the scans', and how well it reads again."""

from pathlib import Path

import pypdfium2 as pdfium
from accuracy import error_rate, texts_in

from chengpin.delivery.workspace import Workspace
from chengpin.formats.pdf import PdfPage, write_pdf
from chengpin.formats.pdf_images import PdfImage
from chengpin.intake.scans import ScanFile, inspect_scan
from chengpin.lines.shared.images import page_images, page_key
from chengpin.ocr.batch import ocr
from chengpin.ocr.settings import PageSettings
from chengpin.storage import open_store


def low_pdf(scans: list[Path], work: Path) -> None:
    """Pages of plain text become G4 alone, so the layers of illustrated pages are tried by calling these coloured."""
    workspace, refs = Workspace(str(work / "size")), []
    for scan in scans:
        folder = open_store(scan.parent)
        file = ScanFile(folder=folder.url(), key=scan.name, version=folder.stat(scan.name).version)
        refs += workspace.library.read(inspect_scan(file), 0, PageSettings(split_spreads=False))
    records = [workspace.library.page(ref) for ref in refs]
    print(f"read from the scans: cer {error_rate(scans, [record.text for record in records]):.2%}")
    for name, changes in (("as delivered", {}), ("in layers", {"tone": "colour"})):
        # The tone is no part of a part's recipe, so each way has a store of its own.
        workspace.parts = Workspace(str(work / name)).parts
        parts = [page_images(workspace, ref.model_copy(update=changes), 0, ["low"], []) for ref in refs]
        images = [PdfImage.from_bytes(workspace.parts.read(made[page_key("low", 0)])) for made in parts]
        path = work / name / "low.pdf"
        write_pdf(path, map(PdfPage, records, images))
        for scan, page in zip(scans, pdfium.PdfDocument(path), strict=True):
            page.render(scale=300 / 72).to_pil().save(work / name / f"{scan.stem}.tif", dpi=(300, 300))
        ocr([work / name / f"{scan.stem}.tif" for scan in scans], work / name / "again")
        ratio = sum(scan.stat().st_size for scan in scans) / path.stat().st_size
        cer = error_rate(scans, texts_in(work / name / "again", scans))
        print(f"low-resolution PDF {name}: {path.stat().st_size:,} bytes, {ratio:.1f} times smaller, cer {cer:.2%}")
