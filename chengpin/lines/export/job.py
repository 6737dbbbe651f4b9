"""An export job. A title with problems is set aside, and the others go on."""

import re
import unicodedata

from pydantic import BaseModel

from chengpin.core.errors import Problem
from chengpin.core.messages import Catalogue
from chengpin.delivery.jobs.job import Described, Job, JobReader
from chengpin.delivery.jobs.matching import Wanted, scans_of
from chengpin.delivery.media.packing import MediaOptions
from chengpin.intake.scans import ScanFile
from chengpin.intake.values import Text
from chengpin.lines.export.description import Description
from chengpin.lines.export.rules import STANDARD
from chengpin.lines.export.volumes import check_trade_fields, volume_numbers

message = Catalogue(__name__)

_OBJECTS = (".mml", ".cml")
_LONGEST_TITLE = 60
"""Characters in a name: 255 bytes hold it, and Windows' 260 characters a path that has it twice."""


class Options(MediaOptions, frozen=True):
    sender: Text = ""
    """Of the ONIX message; by default the first title's publisher."""


class ExportTitle(BaseModel, frozen=True):
    where: str
    description: Description
    volume: int
    scans: list[ScanFile]
    epub: ScanFile | None
    package: ScanFile | None
    """The Main.xml of a finished book."""
    objects: list[ScanFile]
    """MathML and CML."""

    @property
    def key(self) -> str:
        """Its RecordReference in ONIX, which a retailer takes to be permanent."""
        return f"{self.description.isbn}-{self.volume:03}"

    @property
    def name(self) -> str:
        """Of its folder and files. No two are alike, even cut short, as each starts with an ISBN and a volume."""
        # A semicolon would split the list in FileName.
        title = re.sub(r'[<>/\\|:"*?;\x00-\x1f]', "_", unicodedata.normalize("NFC", self.description.title))
        cut = title[:_LONGEST_TITLE].encode()[:200].decode(errors="ignore")
        return f"{self.key}-{cut.rstrip('. ') or '_'}"


class ExportJob(BaseModel, frozen=True):
    job: Job
    options: Options
    titles: list[ExportTitle]
    left_out: list[Problem]
    isbns: list[str] = [""]
    """Of every row; empty where it cannot be read."""
    idle_scans: list[ScanFile] = []
    """Those of the titles left out, whose damage is worth naming in the same round."""


def load(source: str, destination: str) -> ExportJob:
    """Raises BadInput for problems of the whole job, or when no title is without one."""
    reader = JobReader(source, destination, STANDARD, ["export", "book", "books"])
    options = reader.settings("export", Options)
    rows = reader.described(Description, "book", "books")
    files = reader.take_folders("Main.xml") | reader.take((".epub", *_OBJECTS))
    if reader.has_scans() or not files:
        files |= reader.scans()
    general = [problem for problem in reader.problems if problem not in reader.item_problems]
    matched = scans_of(reader, [Wanted.of(row, "folder", "title", "isbn") for row in rows], files)
    candidates = []
    for row, volume, own in zip(rows, volume_numbers(reader, rows), matched, strict=True):
        for contradiction in row.value.contradictions(row.faulty):
            reader.report(row.where, contradiction)
        candidates.append(_title(reader, row, volume, own))
    check_trade_fields(reader, rows)
    spoilt = {problem.where for problem in reader.problems}
    titles = [title for row, title in zip(rows, candidates, strict=True) if not (row.faulty or row.where in spoilt)]
    if general or not titles:
        reader.finish()
    good = {id(title) for title in titles}
    return ExportJob(
        job=reader.job,
        options=options,
        titles=titles,
        left_out=list(dict.fromkeys(reader.problems)),
        isbns=[row.value.isbn for row in rows],
        idle_scans=[file for title in candidates if id(title) not in good for file in title.scans],
    )


def _title(reader: JobReader, row: Described[Description], volume: int, files: list[ScanFile]) -> ExportTitle:
    where, description = row.where, row.value
    epubs, packages, objects = (
        [f for f in files if f.key.lower().endswith(end)] for end in (".epub", "main.xml", _OBJECTS)
    )
    others = {*epubs, *packages, *objects}
    scans = [file for file in files if file not in others]
    if files and (len(epubs) > 1 or len(packages) + bool(scans) != 1):
        reader.report(where, message("export.sources"))
    epub = next(iter(epubs), None) if description.epub == "supplied" else None
    return ExportTitle(
        where=where,
        description=description,
        volume=volume,
        scans=scans,
        epub=epub,
        package=next(iter(packages), None),
        objects=objects,
    )
