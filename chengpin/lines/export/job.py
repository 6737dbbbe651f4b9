"""An export job. A title with problems is set aside, and the others go on."""

import re
import unicodedata
from collections import Counter

from pydantic import BaseModel

from chengpin.delivery.job import Job, JobReader
from chengpin.delivery.matching import Wanted, scans_of
from chengpin.delivery.packing import MediaOptions
from chengpin.errors import BadInput, Problem
from chengpin.intake.scans import ScanFile
from chengpin.intake.values import Text
from chengpin.lines.export.description import Description
from chengpin.lines.export.rules import STANDARD

_OBJECTS = (".mml", ".cml")
_LONGEST_TITLE = 60
"""Characters in a name: 255 bytes hold it, and Windows' 260 characters a path that has it twice."""


class Options(MediaOptions, frozen=True):
    sender: Text = ""
    """Of the ONIX message; by default the first title's publisher."""


class Title(BaseModel, frozen=True):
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
    titles: list[Title]
    left_out: list[Problem]


def load(source: str, destination: str) -> ExportJob:
    """Raises BadInput for problems of the whole job, or when no title is without one."""
    reader = JobReader(source, destination, STANDARD, ["export", "book", "books"])
    options = reader.settings("export", Options)
    described = reader.items(Description, "book", "books")
    files = reader.take_folders("Main.xml") | reader.take((".epub", *_OBJECTS))
    if reader.has_scans() or not files:
        files |= reader.scans()
    general = [problem for problem in reader.problems if problem not in reader.item_problems]
    wanted = [Wanted(where, d.folder, [d.title, d.isbn]) if d else None for d, where in described]
    matched = scans_of(reader, wanted, files)
    good = [(d, where, own) for (d, where), own in zip(described, matched, strict=True) if d]
    volumes = [_volume(d, [other for other, _, _ in good if other.isbn == d.isbn]) for d, _, _ in good]
    uses = Counter((d.isbn, volume) for (d, _, _), volume in zip(good, volumes, strict=True))
    titles = []
    for (description, where, own), volume in zip(good, volumes, strict=True):
        for zh, en in description.contradictions():
            reader.complain(where, zh, en)
        if uses[description.isbn, volume] > 1:
            reader.complain(
                where,
                "另有一行的 ISBN 和册号与此相同。套书请各填“册号”。",
                "Another row has this ISBN and volume. Number the volumes of a set.",
            )
        title = _title(reader, where, description, volume, own)
        if all(problem.where != where for problem in reader.problems):
            titles.append(title)
    if general or not titles:
        raise BadInput(dict.fromkeys(reader.problems))
    return ExportJob(job=reader.job, options=options, titles=titles, left_out=list(dict.fromkeys(reader.problems)))


def _volume(description: Description, of_set: list[Description]) -> int:
    if isinstance(description.volume, str):
        return {"上": 1, "中": 2, "下": 2 + any(other.volume == "中" for other in of_set)}[description.volume]
    return description.volume or 1


def _title(reader: JobReader, where: str, description: Description, volume: int, files: list[ScanFile]) -> Title:
    epubs, packages, objects = (
        [f for f in files if f.key.lower().endswith(end)] for end in (".epub", "main.xml", _OBJECTS)
    )
    scans = [file for file in files if file not in {*epubs, *packages, *objects}]
    if files and (len(epubs) > 1 or len(packages) + bool(scans) != 1):
        reader.complain(
            where,
            "每种书须有扫描件、PDF 或一个图书成品包，另可附一个 EPUB。请核对它的文件夹。",
            "A title needs scans, a PDF or one finished book package, and may have one EPUB. Look at its folder.",
        )
    epub = next(iter(epubs), None) if description.epub == "supplied" else None
    return Title(
        where=where,
        description=description,
        volume=volume,
        scans=scans,
        epub=epub,
        package=next(iter(packages), None),
        objects=objects,
    )
