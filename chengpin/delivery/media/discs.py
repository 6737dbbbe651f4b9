"""What goes beside the tree for whoever burns it: an image of each disc, and a printable list of each medium."""

from collections.abc import Mapping
from contextlib import ExitStack, closing
from dataclasses import dataclass
from pathlib import Path

from jinja2 import Environment, PackageLoader, StrictUndefined

from chengpin.checking.disc_images import DiscImages
from chengpin.checking.rules import Violation
from chengpin.core import progress
from chengpin.core.errors import ChengpinError
from chengpin.core.messages import Catalogue
from chengpin.delivery.jobs.job import Job
from chengpin.delivery.media.udf import write_image
from chengpin.delivery.model import Delivery, Medium
from chengpin.delivery.parts import Part
from chengpin.delivery.revisions.report import size_text
from chengpin.delivery.workspace import Workspace
from chengpin.storage import open_store

message = Catalogue(__name__)

FOLDER = "discs"
_LARGEST_DVD = 8_550_000_000
"""With two layers. Any larger medium is a hard disk, and gets a list only."""


@dataclass(frozen=True)
class Contents:
    medium: Medium
    files: Mapping[str, Part]
    """By path on the medium."""

    @property
    def image(self) -> str:
        return f"{FOLDER}/{self.medium.label}.iso"


def folder_of(medium: Medium, paths: Mapping[str, object]) -> str:
    """Where a medium's files are in the tree: "" if they are the whole of it."""
    folder = medium.folder or medium.label
    return "" if sum(path.startswith(f"{folder}/") for path in paths) < medium.files == len(paths) else folder


def contents_of(delivery: Delivery) -> list[Contents]:
    media = []
    for medium in delivery.media:
        start = f"{folder_of(medium, delivery.files)}/".lstrip("/")
        files = {path.removeprefix(start): part for path, part in delivery.files.items() if path.startswith(start)}
        if not files:
            raise ChengpinError(f"{medium.label}: {message('media.no-folder')}")
        media.append(Contents(medium, dict(sorted(files.items()))))
    return media


def make_medium_files(job: Job, contents: Contents, standard: str) -> dict[str, Part]:
    """By path beside the tree."""
    parts, medium = Workspace(job.destination).parts, contents.medium

    def write(path: Path) -> None:
        def report(done: int, total: int) -> None:
            progress.report(f"映像 {medium.label}", done // 10**6, total // 10**6)

        with ExitStack() as copies:
            files = {name: copies.enter_context(parts.store.fetch(part.key)) for name, part in contents.files.items()}
            write_image(path, medium.label, files, report)
        _read_back(path, contents)

    made = {}
    if medium.capacity <= _LARGEST_DVD:
        recipe = "udf", medium.label, {name: part.sha256 for name, part in contents.files.items()}
        made[contents.image] = parts.make(recipe, write)
    listing = _printable(job, contents, standard, made.get(contents.image))
    return made | {f"{FOLDER}/{medium.label}.html": parts.keep(listing.encode())}


def with_medium_files(delivery: Delivery, media: list[Contents], made: Mapping[str, Part]) -> Delivery:
    noted = [
        Violation("image.capacity", contents.image, size=made[contents.image].size, capacity=contents.medium.capacity)
        for contents in media
        if contents.image in made and made[contents.image].size > contents.medium.capacity
    ]
    if not any(contents.image in made for contents in media):
        noted.append(Violation("image.none", ""))
    return delivery.model_copy(update={"extras": {**delivery.extras, **made}, "noted": delivery.noted + noted})


def _read_back(path: Path, contents: Contents) -> None:
    folder = open_store(path.parent)
    with closing(DiscImages(folder, [entry for entry in folder.entries() if entry.key == path.name])) as image:
        found = {entry.key: image.sha256(entry.key) for entry in image.entries()}
    if found != {f"{contents.medium.label}/{name}": part.sha256 for name, part in contents.files.items()}:
        raise ChengpinError(f"{contents.image}: {message('media.image-differs')}")


def _printable(job: Job, contents: Contents, standard: str, image: Part | None) -> str:
    environment = Environment(
        loader=PackageLoader(__package__, "."), autoescape=True, undefined=StrictUndefined, trim_blocks=True
    )
    environment.filters["bytes"] = size_text
    return environment.get_template("contents.html").render(
        job=job, medium=contents.medium, files=contents.files, standard=standard, image=image
    )
