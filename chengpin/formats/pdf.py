"""Writing PDFs of page images over hidden text, true to size, with few pages in memory at a time."""

import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from tempfile import TemporaryDirectory

import pikepdf
from pikepdf import Dictionary, Name

from chengpin import __version__
from chengpin.formats.pdf_images import PdfImage
from chengpin.formats.pdf_passages import FONT, Passage, PassageLayer
from chengpin.formats.pdf_sharing import share_streams
from chengpin.formats.pdf_text import TextLayer
from chengpin.records import ASSUMED_DPI, Page
from chengpin.storage.owners import scratch_prefix

_BATCH = 24
_LARGEST_SIDE = 14_400
"""Points; readers refuse more."""


@dataclass(frozen=True)
class PdfPage:
    page: Page
    image: PdfImage
    """Of the whole page, at any resolution."""


@dataclass(frozen=True)
class Bookmark:
    title: str
    page: int
    """From 0."""
    children: Sequence["Bookmark"] = ()


def write_pdf(
    path: Path,
    pages: Iterable[PdfPage],
    *,
    title: str = "",
    text: bool = True,
    bookmarks: Sequence[Bookmark] = (),
    labels: Sequence[str] = (),
    version: str = "1.5",
) -> None:
    """The same input always gives the same bytes."""
    layer = TextLayer() if text else None
    with _assembled(iter(pages), layer) as pdf:
        share_streams(pdf)
        if layer:
            _add_font(pdf, layer)
        finish_pdf(pdf, path, title, bookmarks, labels, version)


@contextmanager
def _assembled(pages: Iterator[PdfPage], layer: TextLayer | None) -> Iterator[pikepdf.Pdf]:
    """Beyond one batch of pages, the images wait on the disk."""
    with TemporaryDirectory(prefix=scratch_prefix()) as spool:
        parts: list[str] = []
        while True:
            with pikepdf.new() as batch:
                for item in islice(pages, _BATCH):
                    _add_page(batch, item, layer)
                if not parts and len(batch.pages) < _BATCH:
                    yield batch
                    return
                if not batch.pages:
                    break
                parts.append(str(Path(spool, f"{len(parts)}.pdf")))
                batch.save(parts[-1])
        # `Pdf.pages.extend` would copy every image into memory, where qpdf's own job reads each as it saves.
        job = pikepdf.Job({"empty": "", "outputFile": os.devnull, "pages": [{"file": part} for part in parts]})
        with job.create_pdf() as pdf:
            yield pdf


def write_text_layer(path: Path, passages: Iterable[Passage]) -> None:
    """The hidden text alone, for `add_text_layer` to put into any number of PDFs."""
    layer = PassageLayer()
    with pikepdf.new() as pdf:
        for passage in passages:
            for sheet in layer.joined(passage):
                _add_sheet(pdf, *sheet)
        _add_font(pdf, layer)
        _save(pdf, path, "1.5")


def add_text_layer(path: Path, images: Path, text: Path) -> None:
    """`images` is from `write_pdf` without text, and `text` is of the same pages."""
    on_disk = pikepdf.AccessMode.stream
    with pikepdf.open(images, access_mode=on_disk) as pdf, pikepdf.open(text, access_mode=on_disk) as layer:
        for page, words in zip(pdf.pages, layer.pages, strict=True):
            page.Contents = pdf.make_stream(words.Contents.read_bytes() + page.Contents.read_bytes())
            if Name.Font in words.Resources:
                page.Resources.Font = pdf.copy_foreign(words.Resources.Font)
        del pdf.trailer.ID  # it is another document
        _save(pdf, path, pdf.pdf_version)


def _add_font(pdf: pikepdf.Pdf, layer: TextLayer) -> None:
    if (font := layer.font(pdf)) is not None:
        fonts = pdf.make_indirect(Dictionary({FONT: pdf.make_indirect(font)}))
        for page in pdf.pages:
            page.Resources.Font = fonts


def finish_pdf(
    pdf: pikepdf.Pdf, path: Path, title: str, bookmarks: Sequence[Bookmark], labels: Sequence[str], version: str
) -> None:
    pdf.docinfo[Name.Producer] = f"chengpin {__version__}"
    if title:
        pdf.docinfo[Name.Title] = title
    # No /Direction /R2L for vertical books: pdfium takes it for Arabic and copies the text backwards.
    if bookmarks:
        with pdf.open_outline() as outline:
            outline.root[:] = map(_outline_item, bookmarks)
        pdf.Root.PageMode = Name.UseOutlines
    if any(labels):
        pdf.Root.PageLabels = Dictionary(Nums=_label_ranges(labels))
    _save(pdf, path, version)


def _save(pdf: pikepdf.Pdf, path: Path, version: str) -> None:
    with path.open("wb") as file:
        pdf.save(
            file, force_version=version, deterministic_id=True, object_stream_mode=pikepdf.ObjectStreamMode.generate
        )


def _label_ranges(labels: Sequence[str]) -> list[object]:
    """A range for each run of numbers. Any other label is a prefix, and a page without one shows its place."""
    ranges: list[object] = []
    for index, label in enumerate(labels):
        if not label.isdecimal():
            ranges += [index, Dictionary(P=label or f"[{index + 1}]")]
        elif index == 0 or labels[index - 1] != str(int(label) - 1):
            ranges += [index, Dictionary(S=Name.D, St=int(label))]
    return ranges


def _add_page(pdf: pikepdf.Pdf, item: PdfPage, layer: TextLayer | None) -> None:
    page = item.page
    text = layer.operators(page, FONT) if layer else ""
    operators, resources = item.image.drawn_in(pdf, page.width, page.height)
    _add_sheet(pdf, page.width, page.height, page.dpi, text + operators).Resources = resources


def _add_sheet(pdf: pikepdf.Pdf, width: int, height: int, dpi: float | None, content: str) -> pikepdf.Page:
    """The content's unit is the page's pixel."""
    scale = min(72 / (dpi or ASSUMED_DPI), _LARGEST_SIDE / max(width, height))
    sheet = pdf.add_blank_page()
    sheet.MediaBox = pikepdf.Array([0, 0, round(width * scale, 3), round(height * scale, 3)])
    sheet.Contents = pdf.make_stream(f"q\n{scale:.7f} 0 0 {scale:.7f} 0 0 cm\n{content}Q\n".encode())
    return sheet


def _outline_item(bookmark: Bookmark) -> pikepdf.OutlineItem:
    item = pikepdf.OutlineItem(bookmark.title, bookmark.page)
    item.children.extend(map(_outline_item, bookmark.children))
    return item
