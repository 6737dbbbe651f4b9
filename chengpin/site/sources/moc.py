"""A `moc` publication: its metadata, and its chapters' PDFs end to end. Films have no pages."""

from collections.abc import Iterator, Mapping
from functools import partial

from chengpin.lines.moc.rules.inventory import Publication, take_inventory
from chengpin.site.deliveries import Delivered, text, texts
from chengpin.site.model import Content, Heading, PageSource, ShelfItem, Unit
from chengpin.site.pdf_pages import pdf_sheets


def titles(delivered: Delivered) -> Iterator[ShelfItem]:
    for publication in take_inventory(delivered.tree).publications.values():
        with delivered.gathering():
            yield _title(delivered, publication)


def _title(delivered: Delivered, publication: Publication) -> ShelfItem:
    metadata = publication.only("metadata")
    pdfs = {number: file.path for number, file in publication.numbered("pdf").items()}
    if not metadata or not pdfs:
        raise delivered.lacks(publication.files[0].path, f"{publication.system_id}{'-*.pdf' if metadata else '.xml'}")
    root = delivered.xml(metadata.path)
    chapters = {text(relation, "fullText"): text(relation, "chapter") for relation in root.iterfind("relation")}
    if lost := chapters.keys() - {path.rpartition("/")[2] for path in pdfs.values()} - {""}:
        raise delivered.lacks(metadata.path, min(lost))
    access = " ".join(texts(root, "rights/copyrightRestrictions/accessRestrictions")).lower()
    recipe = delivered.recipe(metadata.path, *pdfs.values())
    return ShelfItem(
        id=publication.system_id,
        kind="book",
        title=text(root, "title/mainTitle") or publication.system_id,
        authors="；".join(
            f"{'、'.join(texts(creator, 'creatorName'))} {text(creator, 'creatorRole')}".strip()
            for creator in root.iterfind("creator")
        ),
        publisher="；".join(texts(root, "publisher")),
        date=text(root, "date"),
        abstract=text(root, "description/abstract"),
        intranet_only="internet" not in access or "intranet" in access,
        units=[Unit("1", "", delivered.store.url(metadata.path), recipe, partial(_content, delivered, pdfs, chapters))],
    )


def _content(delivered: Delivered, pdfs: Mapping[int, str], chapters: Mapping[str, str]) -> Content:
    sheets: list[PageSource] = []
    headings = []
    for path in pdfs.values():
        if chapter := chapters.get(path.rpartition("/")[2]):
            headings.append(Heading(chapter, len(sheets)))
        sheets += pdf_sheets(delivered, path, first=len(sheets) + 1)
    return Content(sheets, headings if len(headings) > 1 else [])
