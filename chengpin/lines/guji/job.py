"""A 古籍 job: its options, and each book with its volumes."""

import re
import unicodedata
from pathlib import PurePosixPath
from typing import Literal

from pydantic import BaseModel, Field

from chengpin.core.messages import Catalogue
from chengpin.delivery.jobs.job import Job, JobReader
from chengpin.delivery.jobs.matching import Wanted, scans_of
from chengpin.intake.archives import as_folders
from chengpin.intake.names import DOCUMENT_SUFFIXES, is_reserved, natural_order
from chengpin.intake.scans import ScanFile
from chengpin.intake.values import Text
from chengpin.lines.guji.rules import STANDARD

message = Catalogue(__name__)

_ONLY_VOLUME = "001"
_RESERVED = re.compile(r"(book\.xml|(dvd|hdd)\d{3,})(\..*)?", re.IGNORECASE)
_PAGE_NAME = re.compile(r"(\d+_)?(000\d{3,}|(cov|bok|leg|fow|att|bac|!)\d+)", re.IGNORECASE)


class Description(BaseModel, frozen=True):
    title: Text = Field(title="书名|题名")
    folder: Text = Field("", title="文件夹|資料夾|扫描件")


class Options(BaseModel, frozen=True):
    join_halves: bool = Field(False, title="join_halves|拼合半叶")
    medium: Literal["none", "dvd", "disk"] = Field("none", title="medium|介质")
    medium_bytes: int | None = Field(None, ge=1_100_000, title="medium_bytes|介质容量")


class Volume(BaseModel, frozen=True):
    name: str
    scans: list[ScanFile]


class Book(BaseModel, frozen=True):
    title: str
    name: str
    """Of its folder."""
    volumes: list[Volume]


class GujiJob(BaseModel, frozen=True):
    job: Job
    options: Options
    books: list[Book]

    @property
    def scans(self) -> list[ScanFile]:
        return [file for book in self.books for volume in book.volumes for file in volume.scans]


def load(source: str, destination: str) -> GujiJob:
    """Raises BadInput with every problem of the job."""
    reader = JobReader(source, destination, STANDARD, ["guji", "book", "books"])
    options = reader.settings("guji", Options)
    locate = reader.file.locator("guji")
    if options.medium == "disk" and not options.medium_bytes:
        reader.report(locate("medium"), message("guji.no-medium-size"))
    if options.medium == "none" and options.medium_bytes:
        reader.report(locate("medium_bytes"), message("guji.no-medium"))
    described = reader.described(Description, "book", "books")
    wanted = [Wanted.of(item, "folder", "title", any_parts=True) for item in described]
    books: dict[str, Book] = {}
    for item, scans in zip(described, scans_of(reader, wanted), strict=True):
        description, where = item.value, item.where
        name = _folder_name(description.title)
        if name.casefold() in books and item.sound("title"):
            reader.report(where, message("guji.same-book", name=name))
        volumes = _volumes(reader, scans) if item.sound("folder") else []
        books[name.casefold()] = Book(title=description.title, name=name, volumes=volumes)
    reader.finish()
    # pdf_text would bypass the leaf's analysis.
    pages = reader.job.pages.model_copy(update={"profile": "guji", "pdf_text": False})
    return GujiJob(job=reader.job.model_copy(update={"pages": pages}), options=options, books=list(books.values()))


def _volumes(reader: JobReader, scans: list[ScanFile]) -> list[Volume]:
    """A folder or ZIP is a volume, and so is each PDF or DjVu where a folder holds nothing else."""
    paths = [PurePosixPath(as_folders(file.key)) for file in scans]
    with_images = {path.parent for path in paths if not _is_whole_volume(path)}
    homes: dict[PurePosixPath, list[ScanFile]] = {}
    for file, path in zip(scans, paths, strict=True):
        homes.setdefault(path.parent if path.parent in with_images else path.with_suffix(""), []).append(file)
    shared = 0
    while homes and all(len(home.parts) > shared for home in homes) and len({h.parts[shared] for h in homes}) == 1:
        shared += 1
    volumes: dict[str, Volume] = {}
    # By the volumes' own names: among the scans, any volume's cover comes first.
    for home in (PurePosixPath(path).parent for path in natural_order(f"{home}/_" for home in homes)):
        files = homes[home]
        parts = home.parts[shared:] if len(homes) > 1 else home.parts[1:][-1:]
        name = _folder_name("-".join(parts) or _ONLY_VOLUME)
        if len(homes) > 1 and not parts:
            reader.report(files[0].url, message("guji.scan-outside-volume"))
        elif name.casefold() in volumes:
            reader.report(files[0].url, message("guji.same-volume", name=name))
        volumes[name.casefold()] = Volume(name=name, scans=files)
    return list(volumes.values())


def _is_whole_volume(path: PurePosixPath) -> bool:
    """CADAL keeps each page in a DjVu of its own, under a number of eight digits."""
    suffix = path.suffix.lower()
    return suffix == ".pdf" or (suffix in DOCUMENT_SUFFIXES and not _PAGE_NAME.fullmatch(path.stem))


def _folder_name(title: str) -> str:
    """One that Windows and discs accept."""
    name = re.sub(r'[\\/:*?"<>|\x00-\x1f\ufffe\uffff]', "_", unicodedata.normalize("NFC", title))
    name = name.encode()[:180].decode(errors="ignore").strip(". ")
    return f"_{name}" if not name or is_reserved(name) or _RESERVED.fullmatch(name) else name
