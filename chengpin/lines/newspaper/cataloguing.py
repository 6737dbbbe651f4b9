"""A title's description and its CNMARC record, each completed from the other."""

import datetime
import re
from collections.abc import Sequence
from itertools import pairwise
from statistics import median

from chengpin.core.text import simplified
from chengpin.lines.newspaper.description import Description
from chengpin.lines.newspaper.institutions import institutions
from chengpin.lines.newspaper.marc import MarcField, Record

_FREQUENCIES = {
    "日报": "a",
    "日刊": "a",
    "周报": "c",
    "周刊": "c",
    "半月刊": "e",
    "月刊": "f",
    "不定期出版": "y",
    "不详": "u",
}


def completed(described: Description, record: Record, days: Sequence[str]) -> Description:
    """Gaps are filled from the library's record, the 加工编号 and the days that were scanned."""
    years = re.fullmatch(r"([^-]*\d{4}[^-]*)-(.*)", record.first("210", "d"))
    found = {
        "title": record.first("200", "a"),
        "other_titles": record.values("200", "e") + record.values("517", "a"),
        "classification": record.values("690", "a"),
        "keywords": record.values("610", "a") or record.values("606", "a"),
        "notes": record.values("300", "a"),
        "publisher": record.first("210", "c"),
        "place": record.first("210", "a"),
        "start_date": years[1].strip() if years else "",
        "end_date": years[2].strip() if years else "",
        "language": record.values("101", "a") or ["chi"],
        "frequency": record.first("326", "a"),
        "issn": record.first("011", "a"),
        "cn": record.first("091", "a"),
        "holdings": _spans(days),
        "submitter": institutions()[described.book_id[4:8]],
        "task_year": f"20{described.book_id[2:4]}",
    }
    return described.model_copy(update={name: value for name, value in found.items() if not getattr(described, name)})


def _spans(days: Sequence[str]) -> list[str]:
    """A span ends where the wait for the next issue is over three times the usual."""
    dates = sorted(map(datetime.date.fromisoformat, set(days)))
    waits = [(after - before).days for before, after in pairwise(dates)]
    usual = median(waits) if waits else 0
    spans = [[date] for date in dates[:1]]
    for date, wait in zip(dates[1:], waits, strict=True):
        if wait > 3 * usual:
            spans.append([])
        spans[-1].append(date)
    return ["-".join(dict.fromkeys(f"{date:%Y%m%d}" for date in (span[0], span[-1]))) for span in spans]


def full_record(title: Description, own: Record, entered: str) -> Record:
    """The library's record as it is, with the fields of the description whose tags it lacks. `entered` is YYYYMMDD."""
    published = f"{title.start_date}-{title.end_date}" if title.start_date or title.end_date else ""
    of = MarcField.of
    fields = [
        of("011", "  ", ("a", title.issn)),
        of("091", "  ", ("a", title.cn)),
        of("100", "  ", ("a", _general_data(title, entered))),
        of("101", "0 ", *(("a", code) for code in title.language)),
        of("102", "  ", ("a", "CN")),
        of("110", "  ", ("a", f"c{_FREQUENCIES.get(simplified(title.frequency), 'z')}u||||||||")),
        of("200", "1 ", ("a", title.title)),
        of("207", " 1", *(("a", numbers) for numbers in title.numbering)),
        of("210", "  ", ("a", title.place), ("c", title.publisher), ("d", published)),
        of("215", "  ", ("a", title.extent), ("d", title.paper_size)),
        *(of("300", "  ", ("a", note)) for note in title.notes),
        of("311", "  ", ("a", title.name_change)),
        of("315", "  ", ("a", title.pattern)),
        of("326", "  ", ("a", title.frequency)),
        of("333", "  ", ("a", ";".join(title.audience))),
        *(of("488", " 0", ("1", "2001 "), ("a", related)) for related in title.relations),
        *(of("517", "1 ", ("a", other)) for other in title.other_titles),
        *(of("607", "  ", ("a", area)) for area in title.area),
        of("610", "0 ", *(("a", word) for word in title.keywords)),
        *(of("690", "  ", ("a", number), ("v", "5")) for number in title.classification),
        of("801", " 0", ("a", "CN"), ("b", title.submitter), ("c", entered)),
        of("856", "4 ", ("u", title.address)),
    ]
    fields = [field for field in fields if len(field.content) > 2]
    fields.append(MarcField(tag="001", content=title.record_id or title.book_id))
    added = [field for field in fields if not own.tagged(field.tag)]
    return Record(leader=own.leader, fields=sorted([*own.fields, *added], key=lambda field: field.tag))


def _general_data(title: Description, entered: str) -> str:
    start, end = (re.search(r"\d{4}", date) for date in (title.start_date, title.end_date))
    status = "b" if end else "c"
    return f"{entered}{status}{start[0] if start else '    '}{end[0] if end else '    '}u  y0chiy50      ea"


def book_row(book_id: str, record: Record) -> dict[str, str]:
    """5.2.1."""
    periods = [
        "".join(field.values("a")) + "".join(f"({dates})" for dates in field.values("b"))
        for field in record.tagged("326")
    ]
    return {
        "record_id": record.identifier,
        "book_id": book_id,
        "book_name": ";".join(record.values("200", "a")),
        "pub_place": ";".join(record.values("210", "a")),
        "pub_house": ";".join(record.values("210", "c")),
        "pub_date": ";".join(record.values("210", "d")),
        "pub_T": " ".join(periods),
        "start_end_day": " ".join(record.values("207", "a")),
        "name_change": ";".join(record.values("311", "a")),
        "general_notes": ";".join(record.values("300", "a")),
        "specific_notes": ";".join(record.values("315", "a")),
        "pub_num": ";".join(record.values("215", "a")),
        "topic_word": ";".join(record.values("610", "a")),
    }
