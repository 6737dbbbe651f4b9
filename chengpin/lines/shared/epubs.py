"""A book's EPUB, from its model and the images already cut."""

import io
from collections.abc import Callable, Mapping
from dataclasses import asdict
from pathlib import Path

from PIL import Image

from chengpin.delivery.parts import Part
from chengpin.delivery.workspace import Workspace
from chengpin.documents.book.model import Book, image_names
from chengpin.formats.epub.package import Publication, write_epub
from chengpin.lines.shared.volume import Volume
from chengpin.records import ASSUMED_DPI


def language_tag(book: Book) -> str:
    return {"traditional": "zh-TW", "none": "en"}.get(book.script, "zh-CN") if book.lines else "zh-CN"


def epub_part(
    workspace: Workspace,
    volume: Volume,
    publication: Publication,
    images: Mapping[str, Part],
    *,
    version: int,
    html_tables: bool = False,
    objects: Mapping[str, str] | None = None,
    when_written: Callable[[Path], None] | None = None,
) -> Part:
    """`images` holds Cover.jpg and the cutouts."""

    def write(path: Path) -> None:
        book, widths = volume.book(workspace), {}
        for name, subject in image_names(book).values():
            with Image.open(io.BytesIO(workspace.parts.read(images[name]))) as image:
                scanned = volume.pages[subject.page].dpi or ASSUMED_DPI
                widths[name] = image.width * scanned / image.info.get("dpi", [scanned])[0] / book.type_size
        write_epub(
            path,
            book,
            publication,
            lambda name: workspace.parts.read(images[name]),
            version=version,
            widths=widths,
            html_tables=html_tables,
            objects=objects,
        )
        if when_written:
            when_written(path)

    return workspace.parts.make(
        ("book epub", volume.recipe, images["Cover.jpg"].sha256, asdict(publication), version, html_tables, objects),
        write,
    )
