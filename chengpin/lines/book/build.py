"""The files of one book's package, named as in annex A.1."""

import io
import shutil
import zipfile
from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Literal

from lxml import etree
from PIL import Image

from chengpin.checking.epubcheck import epubcheck_ahead
from chengpin.delivery.media.packing import packed
from chengpin.delivery.model import Delivery
from chengpin.delivery.parts import Part
from chengpin.delivery.workspace import Workspace
from chengpin.documents.book.model import image_names
from chengpin.formats.epub.package import Publication
from chengpin.formats.images import jpeg
from chengpin.formats.plain_text import book_text
from chengpin.imaging.transform import as_rgb
from chengpin.intake.scans import Scan
from chengpin.lines.book.body import Body
from chengpin.lines.book.docbook import new_book
from chengpin.lines.book.dossier import dossier_of
from chengpin.lines.book.info import add_info
from chengpin.lines.book.job import BookJob
from chengpin.lines.book.record import Record
from chengpin.lines.shared.epubs import epub_part, language_tag
from chengpin.lines.shared.images import Grade
from chengpin.lines.shared.pdfs import image_pdf, is_typeset, vector_pdf, with_text
from chengpin.lines.shared.volume import report_item, structure_violations
from chengpin.storage import Store, open_store

GRADES: tuple[Grade, ...] = ("high", "low")
LargeFile = Literal["singlehighpdf", "singlelowerpdf", "doublehighpdf", "doublelowerpdf", "epub"]
ROUNDS: tuple[tuple[LargeFile, ...], ...] = (
    ("epub", "doublehighpdf", "singlelowerpdf"),
    ("doublelowerpdf", "singlehighpdf"),
)
"""Those of a round share no work, and leave the parts that the next is made from."""
LARGE_FILES = tuple(role for roles in ROUNDS for role in roles)
_PATHS = {
    "singlehighpdf": "spdf/{}H.pdf",
    "singlelowerpdf": "spdf/{}L.pdf",
    "doublehighpdf": "dpdf/{}H.pdf",
    "doublelowerpdf": "dpdf/{}L.pdf",
    "epub": "Epub/{}.epub",
    "text": "TXT/{}.txt",
    "source": "Source/{}_pb.zip",
    "sourcexml": "Source/{}_xml.zip",
}
_EPUB_COVER_SIDE = 2000


def _cover(workspace: Workspace, record: Record, longest: int | None = None) -> Part:
    first = record.volume.pages[0]

    def content() -> bytes:
        image = as_rgb(workspace.library.image(first))
        factor = min((longest or 10**6) / max(image.width, image.height), 1)
        return jpeg(image.resize(factor), first.dpi and first.dpi * factor, 85)

    return workspace.parts.make_bytes(("book cover", first.identity, longest), content)


def large_file(
    workspace: Workspace, record: Record, role: LargeFile, images: Mapping[str, Part], epub_version: int
) -> Part:
    facts, volume = record.facts, record.volume
    if role == "singlehighpdf" and is_typeset(volume):
        return vector_pdf(workspace, volume, facts.title)
    if role != "epub":
        single = image_pdf(workspace, volume, facts.title, images, "high" if "high" in role else "low", text=False)
        return with_text(workspace, volume, single) if role.startswith("double") else single
    publication = Publication(
        identifier=record.stem,
        title=facts.title,
        language=language_tag(volume.book(workspace)),
        creators=[
            person.name for person in record.people if not person.role.endswith(("编辑", "设计", "校对", "印制"))
        ],
        dublin_core={
            "subject": facts.keywords,
            "description": ["\n".join(facts.abstract)],
            "publisher": [facts.publisher],
            "date": [facts.date],
            "type": [facts.book_type],
            "relation": [facts.series],
            "rights": [facts.legal_notice],
        },
        modified=f"{facts.date or 2000}-01-01"[:10] + "T00:00:00Z",
    )
    return epub_part(
        workspace,
        volume,
        publication,
        {**images, "Cover.jpg": _cover(workspace, record, _EPUB_COVER_SIDE)},
        version=epub_version,
        when_written=partial(epubcheck_ahead, shelf=workspace.notes),
    )


def package_files(
    workspace: Workspace, record: Record, images: Mapping[str, Part], large: Mapping[str, Part]
) -> dict[str, Part]:
    """Everything, by its path in the package."""
    book, parts = record.volume.book(workspace), workspace.parts
    pictures = {
        "Cover/Cover.jpg": _cover(workspace, record),
        **{f"Images/{name}": images[name] for name, _ in image_names(book).values()},
    }
    links = {
        role: path.format(record.stem) for role, path in _PATHS.items() if role != "source" or record.title.sources
    }

    def main_xml() -> bytes:
        sizes = {
            path.partition("/")[2]: Image.open(io.BytesIO(parts.read(part))).size for path, part in pictures.items()
        }
        root = new_book(language_tag(book).lower())
        add_info(root, record, book, links, sizes["Cover.jpg"])
        Body(book, record.id_prefix, sizes).add_to(root)
        return etree.tostring(root, encoding="utf-8", xml_declaration=True, pretty_print=True)

    main = parts.make_bytes(("book main", record.volume.recipe, record.facts, record.people, links), main_xml)
    xml_sources = {"Main.xml": main, **pictures}
    by_role = {
        **large,
        "text": parts.make_bytes(
            ("book text", record.volume.recipe, record.facts.title),
            lambda: book_text(book, record.facts.title).encode(),
        ),
        "sourcexml": parts.make(
            ("book xml archive", {name: part.sha256 for name, part in xml_sources.items()}),
            lambda path: _write_archive(path, ((name, parts.store, part.key) for name, part in xml_sources.items())),
        ),
    }
    if sources := record.title.sources:
        by_role["source"] = parts.make(
            ("book source archive", sources),
            lambda path: _write_archive(
                path, ((name, open_store(file.folder), file.key) for name, file in sources.items())
            ),
        )
    return xml_sources | {path: by_role[role] for role, path in links.items()}


def _write_archive(path: Path, members: Iterable[tuple[str, Store, str]]) -> None:
    with zipfile.ZipFile(path, "w") as archive:
        for name, store, key in members:
            entry = zipfile.ZipInfo(name)  # undated, so that equal files make equal archives
            entry.compress_type = zipfile.ZIP_DEFLATED
            with store.open(key) as source, archive.open(entry, "w", force_zip64=True) as target:
                shutil.copyfileobj(source, target)


def assemble(
    job: BookJob, scans: list[Scan], records: Sequence[Record], packages: Sequence[Mapping[str, Part]]
) -> Delivery:
    """One book is the tree itself. Several, or any on media, each have a folder named by the ISBN."""
    workspace = Workspace(job.job.destination)
    alone = len(records) == 1 and job.options.medium == "none"
    items, noted, folders, dossiers = [], [], [], []
    for record, files in zip(records, packages, strict=True):
        folder, book = "" if alone else f"{record.stem}/", record.volume.book(workspace)
        folders.append({folder + path: part for path, part in files.items()})
        items.append(report_item(record.facts.title, record.volume, book, record.stem, record.described))
        noted += [*record.disagreements, *structure_violations(f"{folder}Main.xml", book)]
        if job.job.archive.bag:
            dossiers.append(dossier_of(record, book))
    files, media = packed(job.job, job.options, folders)
    return Delivery(job=job.job, scans=scans, items=items, files=files, media=media, noted=noted, dossiers=dossiers)
