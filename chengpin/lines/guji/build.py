"""Making a leaf's files, and a volume's."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cache, partial
from pathlib import Path

import numpy as np
import pyvips

from chengpin.delivery.parts import Part
from chengpin.delivery.workspace import Workspace
from chengpin.formats.images import jpeg
from chengpin.formats.pdf import PdfPage, write_pdf
from chengpin.formats.pdf_images import PdfImage
from chengpin.imaging.transform import as_rgb, cropped
from chengpin.lines.guji import model as x
from chengpin.lines.guji import xml
from chengpin.lines.guji.describe import PageDescription
from chengpin.lines.guji.designs import Design, format_of
from chengpin.lines.guji.leaves import leaf_image, leaf_page
from chengpin.lines.guji.plain_text import plain_text
from chengpin.lines.guji.plan import BookPlan, LeafPlan, VolumePlan
from chengpin.lines.guji.redraw import redraw
from chengpin.records import Box

Files = dict[str, Part]
"""By path in the volume's folder."""

_QUALITY = 90
_COMPARISON_HEIGHT = 640


def leaf_files(workspace: Workspace, leaf: LeafPlan, design: Design) -> Files:
    """Its XML, image and cutouts, and the 鱼尾 of its design if they are taken from this leaf."""
    page = leaf_page(workspace.library, leaf.refs)
    description = PageDescription(leaf.page_id, page, design)
    image = cache(lambda: leaf_image(workspace.library, leaf.refs))
    boxes = {f"Image/{leaf.page_id:03}.jpg": Box(0, 0, page.width, page.height)}
    boxes |= {f"Cutout/{name}": box for name, box in description.cutouts.items()}
    if design.exemplar == leaf.page_id:
        boxes |= {f"Cutout/{design.fishtail_name(index)}": box for index, box in enumerate(design.fishtails)}

    def encoded(box: Box) -> bytes:
        return jpeg(cropped(image(), box), page.dpi, _QUALITY)

    identity = [ref.identity for ref in leaf.refs]
    files = {
        path: workspace.parts.make_bytes(("guji image", identity, box), partial(encoded, box))
        for path, box in boxes.items()
    }
    return files | {_xml_path(leaf): workspace.parts.keep(xml.write(description.root))}


def _xml_path(leaf: LeafPlan) -> str:
    return f"XML/{leaf.page_id:03}.xml"


def volume_files(workspace: Workspace, book: BookPlan, volume: VolumePlan, made: Mapping[int, Files]) -> Files:
    """`made` has the files of each of the book's leaves."""
    ids = [leaf.page_id for leaf in volume.leaves]
    designs = [design for design in book.designs if set(design.pages) & set(ids)]
    formats = x.Formats(children=[format_of(design, ids) for design in designs])
    listed = x.Volume(name=volume.name, children=[x.LeafElement(page_id=n, file=f"{n:03}.xml") for n in ids])
    files = {
        name: workspace.parts.keep(xml.write(x.Root(version="1.0", children=[node])))
        for name, node in (("Volume.xml", listed), ("Format.xml", formats))
    }
    for design in designs:
        files |= {path: part for path, part in made[design.exemplar].items() if "-YW-" in path}
    return files | {path: part for number in ids for path, part in made[number].items()}


def book_file(workspace: Workspace, book: BookPlan) -> Part:
    listed = x.Book(title=book.title, children=[x.Volume(name=volume.name) for volume in book.volumes])
    return workspace.parts.keep(xml.write(x.Root(version="1.0", children=[listed])))


class Views:
    """What goes beside the tree. Redrawings and text come from the volume's delivered files, read back."""

    def __init__(self, workspace: Workspace, volume: VolumePlan, files: Files) -> None:
        self._workspace, self._volume, self._files = workspace, volume, files
        self._recipe = volume.path, {path: part.sha256 for path, part in files.items()}
        self._formats = list(xml.read(self._read("Format.xml")).all(x.Format))

    def extras(self) -> Files:
        parts, path = self._workspace.parts, self._volume.path

        def pdf(pages: Iterator[PdfPage], target: Path) -> None:
            write_pdf(target, pages, title=path.replace("/", " "))

        recipe = self._recipe, [leaf.recipe for leaf in self._volume.leaves]
        return {
            f"redrawn/{path}.pdf": parts.make(("guji redrawn", recipe), partial(pdf, self._pdf_pages(redrawn=True))),
            f"pdf/{path}.pdf": parts.make(("guji pdf", recipe), partial(pdf, self._pdf_pages(redrawn=False))),
            f"text/{path}.txt": parts.make_bytes(
                ("guji text", self._recipe),
                lambda: "\n".join(plain_text(self._page(leaf)) for leaf in self._volume.leaves).encode(),
            ),
        }

    def comparisons(self, leaves: Sequence[LeafPlan]) -> dict[int, Part]:
        """By page id: the scan, and on its right the redrawing."""

        def content(leaf: LeafPlan) -> bytes:
            scan = pyvips.Image.thumbnail_buffer(self._image(leaf), 10**6, height=_COMPARISON_HEIGHT)
            drawn = self._redrawn(leaf).thumbnail_image(10**6, height=_COMPARISON_HEIGHT)
            return jpeg(as_rgb(scan).join(drawn, "horizontal", shim=12, background=[200] * 3), None, 60)

        return {
            leaf.page_id: self._workspace.parts.make_bytes(
                ("guji comparison", self._recipe, leaf.page_id), partial(content, leaf)
            )
            for leaf in leaves
        }

    def _pdf_pages(self, redrawn: bool) -> Iterator[PdfPage]:
        for leaf in self._volume.leaves:
            page = leaf_page(self._workspace.library, leaf.refs)
            if redrawn:
                pictured = any(block.kind == "picture" for block in page.blocks)
                yield PdfPage(page, PdfImage.encode(self._redrawn(leaf), bilevel=not pictured and page.height > 2000))
            else:
                yield PdfPage(page, PdfImage.from_jpeg(self._image(leaf)))

    def _redrawn(self, leaf: LeafPlan) -> pyvips.Image:
        design = next(f for f in self._formats if any(use.covers(leaf.page_id) for use in f.all(x.UsingPage)))
        drawn = redraw(self._page(leaf), design, lambda name: self._read(f"Cutout/{name}"))
        return pyvips.Image.new_from_array(np.asarray(drawn), interpretation="srgb")

    def _page(self, leaf: LeafPlan) -> x.Page:
        return next(xml.read(self._read(_xml_path(leaf))).all(x.Page))

    def _image(self, leaf: LeafPlan) -> bytes:
        return self._read(f"Image/{leaf.page_id:03}.jpg")

    def _read(self, path: str) -> bytes:
        return self._workspace.parts.read(self._files[path])
