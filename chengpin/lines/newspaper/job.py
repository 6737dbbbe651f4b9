"""A newspaper job: its titles, each with its record, and the title, day and pages of every scan."""

import datetime
from pathlib import PurePosixPath

from pydantic import BaseModel

from chengpin.core.messages import Catalogue
from chengpin.core.text import fold
from chengpin.delivery.jobs.job import Described, Job, JobReader
from chengpin.intake.catalog import CATALOG_STEMS
from chengpin.intake.fields import label
from chengpin.intake.lists import Kind
from chengpin.intake.names import loose_path
from chengpin.intake.scans import ScanFile
from chengpin.lines.newspaper.cataloguing import completed, full_record
from chengpin.lines.newspaper.description import Description, Options
from chengpin.lines.newspaper.institutions import institutions
from chengpin.lines.newspaper.marc import Record, iso2709, read_records
from chengpin.lines.newspaper.rules import STANDARD
from chengpin.lines.newspaper.sorting import ISSUES, Issue, sort_scans

message = Catalogue(__name__)

_NO_ID = "20000000_?"
"""With a number, it stands in for a 加工编号 that is wrong, so that the title's other faults are found."""


class NewspaperTitle(BaseModel, frozen=True):
    description: Description
    record: Record
    issues: list[Issue]


class NewspaperJob(BaseModel, frozen=True):
    job: Job
    options: Options
    titles: list[NewspaperTitle]
    """By 加工编号."""

    @property
    def prefix(self) -> str:
        """The eight digits that name the disks."""
        return self.titles[0].description.book_id[:8]

    @property
    def files(self) -> list[ScanFile]:
        return [source.file for title in self.titles for issue in title.issues for source in issue.sources]


def load(source: str, destination: str) -> NewspaperJob:
    """Raises BadInput with every problem of the job."""
    tables = ["newspaper", "title", "titles", "issues"]
    reader = JobReader(source, destination, STANDARD, tables, [Kind(CATALOG_STEMS, Description), ISSUES])
    options = reader.settings("newspaper", Options)
    listed = reader.described(Description, "title", "titles")
    _check_ids(reader, [(item.value.book_id, item.where) for item in listed if item.sound("book_id")])
    typed = [
        item.value.model_copy(update={"book_id": item.value.book_id or f"{_NO_ID}{number}"})
        for number, item in enumerate(listed)
    ]
    records = [_own_record(reader, described, item.where) for described, item in zip(typed, listed, strict=True)]
    named = [completed(described, own or Record(), []) for described, own in zip(typed, records, strict=True)]
    # A title whose names are in doubt may own any scan.
    sure = [
        item.sound("title", "folder") and bool(title.title or item.sound("book_id"))
        for item, title in zip(listed, named, strict=True)
    ]
    issues = sort_scans(
        reader, [title if known_by_name else None for title, known_by_name in zip(named, sure, strict=True)]
    )
    all_sure = all(sure)
    today = datetime.date.today().isoformat()
    month = (options.completed or today)[:7]
    titles = []
    for item, described, own in zip(listed, typed, records, strict=True):
        mine = issues.get(described.book_id, [])
        description = completed(described, own or Record(), [issue.day for issue in mine])
        record = full_record(description, own or Record(), f"{month.replace('-', '')}0101"[:8])
        if own is not None and item.sound("marc"):
            _find_gaps(reader, Described(description, item.where, item.faulty), record, options)
        titles.append(NewspaperTitle(description=description, record=record, issues=mine))
        if all_sure and described.book_id not in issues:
            name = item.value.book_id or description.title
            reader.report(item.where, message("newspaper.no-scans", name=name))
    reader.finish(NewspaperJob(job=reader.job, options=options, titles=titles))
    titles.sort(key=lambda title: title.description.book_id)
    first = titles[0].description.book_id
    library = options.library or institutions()[first[4:8]]
    defaults = {"library": library, "maker": options.maker or library, "completed": month}
    options = options.model_copy(update=defaults | {"project": options.project or f"20{first[2:4]}年地方报纸数字化"})
    job = reader.job.model_copy(update={"pages": reader.job.pages.model_copy(update={"profile": "newspaper"})})
    return NewspaperJob(job=job, options=options, titles=titles)


def _check_ids(reader: JobReader, ids: list[tuple[str, str]]) -> None:
    seen: dict[str, str] = {}
    for book_id, where in ids:
        if book_id in seen:
            reader.report(where, message("newspaper.same-identifier", other=seen[book_id]))
        elif book_id[:8] != ids[0][0][:8]:
            reader.report(where, message("newspaper.mixed-batch", first=ids[0][0]))
        seen.setdefault(book_id, where)


def _own_record(reader: JobReader, title: Description, where: str) -> Record | None:
    """The library's record: an empty one if the job names none, and None if it cannot be had."""
    if not title.marc:
        return Record()
    key = str(PurePosixPath(title.marc.replace("\\", "/")))
    if key not in reader.entries:
        alike = [other for other in reader.entries if loose_path(other) == loose_path(key)]
        key = alike[0] if len(alike) == 1 else key
    if key not in reader.entries:
        reader.report(where, message("newspaper.marc-missing", marc=title.marc))
        return None
    with reader.gathering():
        records = read_records(reader.read(key), reader.store.url(key))
        if title.record_id:
            bare = title.record_id.lstrip("0")  # a spreadsheet drops the leading zeros
            records = [record for record in records if record.identifier.lstrip("0") == bare]
            records = [record for record in records if record.identifier == title.record_id] or records
        elif title.title:
            records = [record for record in records if fold(record.first("200", "a")) == fold(title.title)]
        if len(records) == 1:
            return records[0]
        reader.report(where, message("newspaper.marc-matches", marc=title.marc, count=len(records)))
    return None


def _find_gaps(reader: JobReader, item: Described[Description], record: Record, options: Options) -> None:
    title, where = item.value, item.where
    for field in ("title", "classification", "keywords", "frequency"):
        if not getattr(title, field) and item.sound(field):
            name = label(Description, field)
            reader.report(where, message("newspaper.field-missing", name=name))
    try:
        iso2709(record, options.marc_encoding)
    except OverflowError as error:
        reader.report(where, message("newspaper.marc-field-long", error=error))
