"""A film's metadata file: the fields of 5.2 in their order, or the Dublin Core that the text allows instead."""

from collections.abc import Sequence

from lxml import etree

from chengpin.lines.moc.films.plan import FilmPlan
from chengpin.lines.moc.prose import add_values
from chengpin.video.timeline import clock

_DC = "http://purl.org/dc/elements/1.1/"
_OAI_DC = "http://www.openarchives.org/OAI/2.0/oai_dc/"


def film_xml(plan: FilmPlan, archive_labels: Sequence[str], rates: tuple[float, int], *, dublin_core: bool) -> bytes:
    root = (_dublin_core if dublin_core else _echo)(plan, archive_labels, f"{round(rates[0], 2):g}", str(rates[1]))
    return etree.tostring(root, encoding="UTF-8", xml_declaration=True, pretty_print=True)


def _echo(plan: FilmPlan, archive_labels: Sequence[str], frame_rate: str, frequency: str) -> etree._Element:
    film, root = plan.film.description, etree.Element("video")
    add_values(root, "videoID", plan.film.video_id, prose=False)
    add_values(root, "caseTitle", film.case_title)
    add_values(root, "programTitle", film.program_title)
    add_values(root, "title", film.title)
    add_values(root, "seriesTitle", film.series_title)
    add_values(root, "callNumber", film.call_number, prose=False)
    add_values(root, "subjectMatter", film.subject_matter)
    add_values(root, "videoDescription", film.video_description)
    add_values(root, "keywords", film.keywords)
    add_values(root, "eventDate", film.event_date, prose=False)
    add_values(root, "location", film.location)
    add_values(root, "descriptionLanguage", film.description_language)
    add_values(root, "frameRate", frame_rate, prose=False)
    add_values(root, "frequency", frequency, prose=False)
    add_values(root, "color", plan.colour)
    add_values(root, "originalFormat", film.original_format)
    add_values(root, "originalConditions", film.original_conditions)
    add_values(root, "archiveLocation", archive_labels, prose=False)
    add_values(root, "copyrightOwner", film.copyright_owner)
    add_values(root, "digitalCopyProvider", film.digital_copy_provider)
    add_values(root, "publicAccess", film.public_access)
    for person in film.work_people:
        element = etree.SubElement(root, "workPeople")
        add_values(element, "peopleName", person.name)
        add_values(element, "organization", person.organization)
        add_values(element, "role", person.role)
        add_values(element, "roleDescription", person.role_description)
    for piece in plan.pieces:
        element = etree.SubElement(root, "sequence")
        add_values(element, "sequenceID", str(piece.number))
        add_values(element, "sequenceDescription", piece.description)
        add_values(element, "digitalObject", [piece.master.name, piece.display.name, plan.highlight.name], prose=False)
    add_values(root, "notes", film.notes)
    return root


def _dublin_core(plan: FilmPlan, archive_labels: Sequence[str], frame_rate: str, frequency: str) -> etree._Element:
    """Everything that the job says has a place, with its name in 5.2 as a lead-in where an element takes several."""
    film, root = plan.film.description, etree.Element(f"{{{_OAI_DC}}}dc", nsmap={"oai_dc": _OAI_DC, "dc": _DC})

    def add(name: str, *values: str, lead: str = "", prose: bool = True) -> None:
        led = [f"{lead}：{value}" if lead else value for value in values if value]
        add_values(root, f"{{{_DC}}}{name}", led, prose=prose)

    add("title", film.title)
    add("title", film.program_title, lead="節目名稱")
    add("creator", film.copyright_owner)
    add("subject", film.subject_matter, *film.keywords)
    add("description", film.video_description)
    for piece in plan.pieces:
        add("description", piece.description, lead=f"片段{piece.number}")
    add("description", *film.original_conditions, lead="原件說明")
    add("description", *film.notes)
    add("publisher", film.digital_copy_provider)
    for person in film.work_people:
        organization = f"（{person.organization}）" if person.organization else ""
        add("contributor", f"{person.name}{organization}：{person.role_description}", lead=person.role)
    add("date", film.event_date, prose=False)
    add("type", "MovingImage" if plan.recording.streams.picture else "Sound")
    add("format", "video/mpeg", "video/x-ms-wmv", clock(plan.frames), prose=False)
    add("format", f"{frame_rate} fps", f"{frequency} Hz", plan.colour, prose=False)
    add("identifier", plan.film.video_id, prose=False)
    add("identifier", film.call_number, lead="索書號", prose=False)
    add("source", film.original_format)
    add("language", *film.description_language)
    add("relation", *(file.name for file in plan.files), prose=False)
    add("relation", film.series_title, lead="系列片名")
    add("relation", film.case_title, lead="案名")
    add("relation", *archive_labels, lead="數位檔案存放位置")
    add("coverage", *film.location)
    add("rights", film.copyright_owner, lead="著作權所有者")
    add("rights", film.public_access)
    return root
