"""Making an issue's TIFF, PDF and XML files."""

from collections.abc import Sequence
from functools import cache
from pathlib import Path

import pyvips

from chengpin.delivery.parts import Part
from chengpin.delivery.workspace import Workspace
from chengpin.documents.articles.learning import PaperDesign
from chengpin.formats.images import tiff
from chengpin.formats.jpeg2000 import fitted_jpeg2000
from chengpin.formats.pdf import PdfPage, write_pdf
from chengpin.imaging.transform import cropped, paper_colour
from chengpin.lines.newspaper.names import Printed
from chengpin.lines.newspaper.page_xml import page_xml
from chengpin.lines.newspaper.plan import IssuePlan, PagePlan
from chengpin.lines.newspaper.sheets import part_of
from chengpin.lines.newspaper.survey import SurveyedPage, survey
from chengpin.ocr.layout.blocks import body_size
from chengpin.ocr.library import PageRef


def leaves_of(
    workspace: Workspace,
    sheets: Sequence[tuple[PageRef, Printed]],
    day: str,
    columns: Sequence[str],
    paper: PaperDesign | None = None,
) -> list[SurveyedPage]:
    page = workspace.library.page
    return [leaf for ref, printed in sheets for leaf in survey(page(ref), ref, printed, day, columns, paper)]


def page_files(workspace: Workspace, page: PagePlan) -> dict[str, Part]:
    """The TIFF and the PDF, by path. The two pages of a 通版 have one recipe, and so the same files."""
    leaf = page.leaf

    @cache
    def image() -> pyvips.Image:
        own = cropped(workspace.library.image(leaf.ref), leaf.window)
        if own.bands == 3 and leaf.ref.tone != "colour":
            own = own.colourspace("b-w")
        left, top = (page.size[0] - own.width) // 2, (page.size[1] - own.height) // 2
        return own.embed(left, top, *page.size, extend="background", background=paper_colour(own)).copy_memory()

    def pdf(path: Path) -> None:
        record = part_of(workspace.library.page(leaf.ref), leaf.window, page.size)
        write_pdf(path, [PdfPage(record, fitted_jpeg2000(image(), body_size(record.lines())))])

    recipe = leaf.ref.identity, leaf.window, page.size
    return {
        page.path("TIFF"): workspace.parts.make_bytes(("np tiff", recipe), lambda: tiff(image(), leaf.ref.dpi, "none")),
        page.path("PDF"): workspace.parts.make(("np pdf", recipe), pdf),
    }


def xml_files(workspace: Workspace, plan: IssuePlan) -> dict[str, Part]:
    return {page.path("XML"): workspace.parts.keep(page_xml(plan, page)) for page in plan.pages}
