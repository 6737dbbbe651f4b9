"""A book's metadata file, with the fields of 5.1 in their order."""

from collections.abc import Iterable
from itertools import groupby

from lxml import etree

from chengpin.lines.moc.plan import BookPlan
from chengpin.lines.moc.prose import add_values as _add


def metadata_xml(plan: BookPlan, archive_labels: Iterable[str]) -> bytes:
    book, sheets = plan.book.description, plan.sheets
    root = etree.Element("publication")
    _add(root, "type", book.type)
    _add(root, "format", book.format)
    _add(root, "callNumber", book.call_number, prose=False)
    title = etree.SubElement(root, "title")
    _add(title, "mainTitle", book.main_title)
    _add(title, "alternativeTitle", book.alternative_title)
    _add(title, "isPartOf", book.is_part_of)
    for index, matter in enumerate(book.subject_matter):
        subject = etree.SubElement(root, "subject")
        _add(subject, "subjectMatter", matter)
        if index == 0:
            _add(subject, "subjectArea", book.subject_area)
            _add(subject, "keywords", book.keywords)
    for role, names in book.creators:
        creator = etree.SubElement(root, "creator")
        _add(creator, "creatorRole", role)
        _add(creator, "creatorName", names)
    if book.abstract:
        description = etree.SubElement(root, "description")
        _add(description, "version", book.version)
        _add(description, "pages", str(len(sheets)))
        _add(description, "publishedPlace", book.published_place)
        _add(description, "abstract", book.abstract)
        _add(description, "notes", book.notes)
    _add(root, "publisher", book.publisher)
    _add(root, "date", book.date, prose=False)
    _add_files(root, plan)
    _add(root, "language", book.language)
    rights = etree.SubElement(root, "rights")
    restrictions, owner = etree.SubElement(rights, "copyrightRestrictions"), etree.SubElement(rights, "owner")
    _add(restrictions, "holderStatement", book.holder_statement)
    _add(restrictions, "accessRestrictions", book.access_restrictions)
    _add(owner, "ownerCountry", book.owner_country)
    _add(owner, "ownerName", book.owner_name)
    _add(root, "originalConditions", book.original_conditions)
    _add(root, "archiveLocation", archive_labels, prose=False)
    return etree.tostring(root, encoding="UTF-8", xml_declaration=True, pretty_print=True)


def _add_files(root: etree._Element, plan: BookPlan) -> None:
    of_one_form = [list(run) for _, run in groupby(plan.sheets, lambda sheet: sheet.form)]
    with_text = [list(run) for has_text, run in groupby(plan.sheets, lambda sheet: bool(sheet.text)) if has_text]
    identifier = etree.SubElement(root, "identifier")
    _add(identifier, "ISBN", plan.book.description.isbn, prose=False)
    _add(identifier, "coverPage", plan.cover, prose=False)
    _add(identifier, "contentPage", [f"{run[0].master}~{run[-1].master}" for run in of_one_form], prose=False)
    _add(identifier, "OCRPage", [f"{run[0].text}~{run[-1].text}" for run in with_text], prose=False)
    _add(identifier, "systemID", plan.book.system_id, prose=False)
    for number, section in enumerate(plan.sections, 1):
        relation = etree.SubElement(root, "relation")
        _add(relation, "chapterID", str(number))
        _add(relation, "chapter", section.title)
        _add(relation, "pageNo", f"{section.sheets[0].number}-{section.sheets[-1].number}")
        _add(relation, "fullText", section.pdf, prose=False)
