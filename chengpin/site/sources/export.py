"""An `export` title, of which only the share in PreviewAllowed may be shown."""

import re
from collections.abc import Iterator, Mapping
from fractions import Fraction
from functools import partial

from chengpin.lines.export.rules.files import find_titles
from chengpin.site.deliveries import Delivered, text, texts
from chengpin.site.model import Content, PageSource, ShelfItem, Unit
from chengpin.site.pdf_pages import pdf_content
from chengpin.site.sources import stated_date


def titles(delivered: Delivered) -> Iterator[ShelfItem]:
    folders, violations = find_titles(delivered.tree)
    delivered.pass_over(violation.path for violation in violations if violation.path.lower().endswith(".pdf"))
    for folder in folders:
        if folder.files:
            with delivered.gathering():
                yield _title(delivered, folder.name, folder.files)


def _title(delivered: Delivered, name: str, files: Mapping[str, str]) -> ShelfItem:
    pdf = files.get("_S.pdf") or files.get("_D.pdf")
    if not pdf or not {".xml", ".jpg"} <= files.keys():
        raise delivered.lacks(name, "XML / JPEG / PDF")
    root = delivered.xml(files[".xml"])
    share = re.fullmatch(r"(100|\d{1,2}(?:\.\d+)?) ?%", text(root, "DRM/PreviewAllowed"))
    if not share:  # nothing is shown on a guess
        raise delivered.lacks(files[".xml"], "PreviewAllowed (0%–100%)")
    date = re.fullmatch(r"(\d{4})(\d\d)(\d\d)", text(root, "Publisher/PublishingDate"))
    content = partial(_preview, delivered, pdf, files[".jpg"], Fraction(share[1]) / 100)
    recipe = delivered.recipe(pdf, files[".jpg"]) + share[1]
    return ShelfItem(
        id=f"export-{name[:17]}",
        kind="book",
        title=text(root, "Title/TitleText") or name[18:],
        authors="；".join(texts(root, "Contributor/PersonName")),
        publisher="；".join(texts(root, "Publisher/PublisherName")),
        date=stated_date(*date.groups()) if date else "",
        abstract=text(root, "Subject/Text"),
        units=[Unit("1", "", delivered.store.url(pdf), recipe, content, float(share[1]) / 100)],
    )


def _preview(delivered: Delivered, pdf: str, cover: str, share: Fraction) -> Content:
    """The first pages, rounded down. Where that is none, the cover that the delivery gives to shops."""
    whole = pdf_content(delivered, pdf)
    allowed = int(len(whole.sheets) * share)
    shown = whole.sheets[:allowed] or [PageSource(["1"], "封面", lambda: (delivered.image(cover), []))]
    headings = [heading for heading in whole.headings if heading.page < allowed]
    return Content(shown, headings, withheld=len(whole.sheets) - len(shown))
