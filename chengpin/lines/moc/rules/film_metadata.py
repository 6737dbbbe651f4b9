"""The metadata of 5.2, or its Dublin Core stand-in, in itself and against the files."""

import re
from collections.abc import Iterator, Mapping
from difflib import SequenceMatcher

from lxml import etree

from chengpin.checking.rules import Violation
from chengpin.checking.video import VideoFacts
from chengpin.lines.moc.rules.elements import check_dates, check_lead_ins, check_structure, check_widths, values
from chengpin.lines.moc.rules.inventory import FILM_KINDS, Publication

_CHILDREN = {
    "": "videoID caseTitle? programTitle? title seriesTitle? callNumber subjectMatter videoDescription keywords* "
    "eventDate location* descriptionLanguage* frameRate frequency color originalFormat originalConditions+ "
    "archiveLocation+ copyrightOwner digitalCopyProvider publicAccess workPeople+ sequence+ notes*",
    "workPeople": "peopleName organization? role roleDescription",
    "sequence": "sequenceID sequenceDescription digitalObject+",
}
_NOT_PROSE = {"videoID", "callNumber", "eventDate", "frameRate", "frequency", "archiveLocation", "digitalObject"}
_FORMATS = "Betacam-SP DigitalBetacam Betacam-SX DV DVCAM S-VHS VHS 16mm 35mm Super-8 Super-16"
_DC = "{http://purl.org/dc/elements/1.1/}"
_DC_CHILDREN = {
    "": "title+ creator* subject* description* publisher* contributor* date* type* format* identifier+ source* "
    "language* relation* coverage* rights*"
}


def check_film_metadata(
    path: str, root: etree._Element, film: Publication, facts: Mapping[str, VideoFacts]
) -> Iterator[Violation]:
    if any(child.tag.startswith(_DC) for child in root.iterchildren(etree.Element)):
        yield from _check_dublin_core(path, root, film)
        return
    yield from check_structure(path, root, _CHILDREN)
    yield from check_widths(path, root, _NOT_PROSE)
    yield from check_dates(path, values(root, "eventDate"))
    yield from check_lead_ins(path, notes if len(notes := values(root, "notes")) > 1 else [])
    yield from _check_descriptions(path, root)
    for access in values(root, "publicAccess"):
        if len(re.findall("internet|intranet", access.lower())) != 1:
            yield Violation("moc.metadata.access", path, value=access)
    for name in values(root, "originalFormat"):
        if name not in _FORMATS.split():
            yield Violation("moc.film.original-format", path, value=name, listed=", ".join(_FORMATS.split()))
    if any(value != film.system_id for value in values(root, "videoID")):
        yield Violation("moc.film.id", path, expected=film.system_id)
    masters = film.numbered("mpeg2").values()
    stated, holding = set(values(root, "archiveLocation")), {file.medium for file in masters}
    if stated and not holding <= stated <= {file.medium for file in film.files}:
        yield Violation("moc.metadata.archive-location", path, labels="、".join(sorted(holding)))
    yield from _check_sequences(path, root, film)
    yield from _check_measures(path, root, [facts[file.path] for file in masters if file.path in facts])


def _check_descriptions(path: str, root: etree._Element) -> Iterator[Violation]:
    wholes, parts = values(root, "videoDescription"), values(root, "sequence/sequenceDescription")
    for field, texts in (("videoDescription", wholes), ("sequenceDescription", parts)):
        for text in texts:
            if (length := len(re.sub(r"\s", "", text))) < 100:
                yield Violation("moc.film.description", path, field=field, length=length)
    for whole in wholes:
        for number, part in enumerate(parts, 1):
            one, other = (re.sub(r"\W", "", text)[:5000] for text in (part, whole))
            if SequenceMatcher(None, one, other, autojunk=False).ratio() >= 0.8:
                yield Violation("moc.film.same-description", path, number=number)


def _check_sequences(path: str, root: etree._Element, film: Publication) -> Iterator[Violation]:
    sequences, files = root.findall("sequence"), {file.name: file for file in film.files if file.kind in FILM_KINDS}
    for number, sequence in enumerate(sequences, 1):
        if any(value.lstrip("0") != str(number) for value in values(sequence, "sequenceID")):
            yield Violation("moc.film.sequence-id", path, number=number)
    if sequences and (odd := sorted(set(files) ^ set(values(root, "sequence/digitalObject")))):
        yield Violation("moc.film.objects", path, name=odd[0])
        return
    for sequence in sequences:
        listed = [files[name] for name in values(sequence, "digitalObject")]
        masters = {file.number for file in listed if file.kind == "mpeg2"}
        if masters and (odd := [file.name for file in listed if file.kind == "display" and file.number not in masters]):
            yield Violation("moc.film.objects", path, name=odd[0])


def _check_measures(path: str, root: etree._Element, masters: list[VideoFacts]) -> Iterator[Violation]:
    pictures = [master.picture for master in masters if master.picture]
    measured: dict[str, list[float]] = {
        "frameRate": [picture.rate for picture in pictures],
        "frequency": [master.sound.sample_rate for master in masters if master.sound],
    }
    for field, truths in measured.items():
        for value in values(root, field) if truths else []:
            found = re.match(r"[0-9]+(\.[0-9]+)?", value.replace(",", ""))
            stated = float(found[0]) if found else 0
            stated *= 1000 if field == "frequency" and stated < 1000 else 1
            if all(abs(stated / truth - 1) > 0.005 for truth in truths):
                yield Violation("moc.film.measured", path, field=field, value=value, measured=f"{truths[0]:.5g}")
    seconds = sum(picture.seconds for picture in pictures)
    share = sum(picture.coloured * picture.seconds for picture in pictures) / seconds if seconds else None
    for value in values(root, "color"):
        if value not in {"COLOR", "BW", "MIXED"}:
            yield Violation("moc.film.color", path, value=value)
        elif share is not None and (share > 0.5 if value == "BW" else value == "COLOR" and share == 0):
            yield Violation("moc.film.color-seen", path, value=value, share=share)


def _check_dublin_core(path: str, root: etree._Element, film: Publication) -> Iterator[Violation]:
    for child in root.iterchildren(etree.Element):
        child.tag = child.tag.removeprefix(_DC)
    yield Violation("moc.film.dublin-core", path)
    yield from check_structure(path, root, _DC_CHILDREN)
    yield from check_widths(path, root, {"date", "format", "identifier", "relation"})
    yield from check_dates(path, values(root, "date"))
    if (identifiers := values(root, "identifier")) and film.system_id not in identifiers:
        yield Violation("moc.film.id", path, expected=film.system_id)
    named = {value for value in values(root, "relation") if value.endswith((".mpg", ".wmv"))}
    if named and (odd := sorted(named ^ {file.name for file in film.files if file.kind in FILM_KINDS})):
        yield Violation("moc.film.objects", path, name=odd[0])
