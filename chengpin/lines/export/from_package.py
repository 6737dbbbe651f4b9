"""An edition from a finished book package. Nothing is recognised: its Main.xml, images and PDF are enough."""

import io
from pathlib import Path, PurePosixPath

import pyvips
from lxml import etree
from PIL import Image

from chengpin.checking.probes import fonts_not_embedded, opened_zip, pdf_facts, whole_member, xml_root
from chengpin.checking.tree import Damaged
from chengpin.core.errors import BadInput
from chengpin.core.messages import Catalogue
from chengpin.delivery.jobs.job import Job
from chengpin.delivery.model import Item
from chengpin.delivery.workspace import Workspace
from chengpin.documents.book.model import image_names
from chengpin.formats.docbook_reader import DB, MainXml
from chengpin.formats.epub.package import write_epub
from chengpin.formats.images import gif, jpeg
from chengpin.formats.pdf_vector import join_pdfs
from chengpin.intake.frame import Undecodable
from chengpin.intake.images import decode_image
from chengpin.intake.scans import Scan, ScanFile, local_copy
from chengpin.lines.export.accessibility import formats_of
from chengpin.lines.export.dossier import package_dossier
from chengpin.lines.export.edition import Edition, cover_jpeg, publication, supplied_epub
from chengpin.lines.export.from_pages import PDF_VERSION, supplied_objects
from chengpin.lines.export.job import ExportTitle
from chengpin.lines.shared.epubs import language_tag
from chengpin.records import Direction
from chengpin.storage import Store, open_store
from chengpin.storage.store import file_sha256

message = Catalogue(__name__)

_BODY_POINTS = 10.5
"""Main.xml does not give the type size, by which figures are scaled; this is the usual one."""


def package_source(main: ScanFile) -> Scan:
    """Its Main.xml stands for a package among the job's sources."""
    with local_copy(main) as path:
        return Scan(file=main, sha256=file_sha256(path), frames=[])


def edition_of_package(job: Job, title: ExportTitle, main: ScanFile) -> Edition:
    package = open_store(main.folder).sub(str(PurePosixPath(main.key).parent))
    try:
        return _edition(Workspace(job.destination), title, package, job.archive.bag)
    except (Damaged, Undecodable, FileNotFoundError, IsADirectoryError) as error:
        raise BadInput.of(main.url, message("export.package-damaged", error=error)) from error


def _edition(workspace: Workspace, title: ExportTitle, package: Store, archived: bool) -> Edition:
    with package.fetch("Main.xml") as path:
        root = xml_root(path)
    links = {e.get("role", ""): e.get("{http://www.w3.org/1999/xlink}href", "") for e in root.iter(f"{DB}releaseinfo")}
    versions = sorted((entry.key, entry.version) for entry in package.entries())
    source, vector, pages = _choose_pdf(package, links)

    def write_pdf(path: Path) -> None:
        with package.fetch(source) as original:
            join_pdfs(
                path, [(original, index) for index in range(pages)], title=title.description.title, version=PDF_VERSION
            )

    def write_book(path: Path) -> None:
        _write_epub(path, title, package, MainXml(root, pages, _direction(package, links)), workspace.parts.read(cover))

    cover = workspace.parts.make_bytes(("export package cover", package.url(), versions), lambda: _cover(package, root))
    recipe = "export package epub", package.url(), versions, title.description, title.volume, title.objects
    pdf = workspace.parts.make(("export package pdf", package.url(), versions, title.description.title), write_pdf)
    epub = supplied_epub(workspace, title.epub) if title.epub else workspace.parts.make(recipe, write_book)
    return Edition(
        title=title,
        pages=pages,
        cover=cover,
        pdf=pdf,
        vector=vector,
        epub=epub,
        item=Item(
            key=title.key,
            other_sources=[package.sha256("Main.xml")],
            title=title.description.title,
            pages=[],
            facts=title.description.described | {"来源": f"图书成品包，{pages} 页，未重新识别"},
            foreign_text=True,
        ),
        noted=[],
        formats=formats_of(workspace.parts, epub, pdf),
        dossier=package_dossier(title, package, MainXml(root, pages, "horizontal").book, pdf) if archived else None,
    )


def _choose_pdf(package: Store, links: dict[str, str]) -> tuple[str, bool, int]:
    """Its path, whether it is vector text, and its pages."""
    for role in filter(links.get, ("singlehighpdf", "doublehighpdf", "doublelowerpdf")):
        with package.fetch(links[role]) as path:
            facts = pdf_facts(path)
            if facts.has_text and not (facts.shows_text and fonts_not_embedded(path)):
                return links[role], facts.shows_text, facts.pages
    raise BadInput.of(package.url(), message("export.package-without-text"))


def _image(package: Store, name: str) -> pyvips.Image:
    with package.fetch(name) as path:
        return decode_image(path, 0).image


def _cover(package: Store, root: etree._Element) -> bytes:
    name = (
        next((data.get("fileref") for data in root.iterfind(f"{DB}info/{DB}cover//{DB}imagedata")), None)
        or "Cover/Cover.jpg"
    )
    return cover_jpeg(_image(package, name), package.url(name))


def _direction(package: Store, links: dict[str, str]) -> Direction:
    """Only the package's EPUB says."""
    if not links.get("epub"):
        return "horizontal"
    with package.fetch(links["epub"]) as path, opened_zip(path) as archive:
        vertical = any(
            b"vertical-rl" in whole_member(archive, name) for name in archive.namelist() if name.endswith(".css")
        )
    return "vertical" if vertical else "horizontal"


def _write_epub(path: Path, title: ExportTitle, package: Store, main: MainXml, cover: bytes) -> None:
    if not main.book.divisions:
        raise Damaged("Main.xml holds no text")
    sources = {name: main.files[key] for key, (name, _) in image_names(main.book).items() if key in main.files}

    def image(name: str) -> bytes:
        if name == "Cover.jpg":
            return cover
        data = package.read(sources[name])
        if data.startswith(b"GIF8" if name.endswith(".gif") else b"\xff\xd8"):
            return data
        return (
            gif(_image(package, sources[name]))
            if name.endswith(".gif")
            else jpeg(_image(package, sources[name]), None, 90)
        )

    widths = {}
    for name in sources:
        with Image.open(io.BytesIO(image(name))) as picture:
            widths[name] = picture.width * 72 / picture.info.get("dpi", [300])[0] / _BODY_POINTS
    described = publication(title, language_tag(main.book))
    write_epub(path, main.book, described, image, version=3, widths=widths, objects=supplied_objects(title))
