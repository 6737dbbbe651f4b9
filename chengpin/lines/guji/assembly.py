"""Putting the volumes together as a delivery, on media if the job asks for them."""

from collections.abc import Mapping, Sequence

from pydantic import BaseModel

from chengpin.delivery.media.splitting import dvd, hard_disk, split
from chengpin.delivery.model import Delivery, Exhibit, Item, Medium
from chengpin.delivery.parts import Part
from chengpin.delivery.workspace import Workspace
from chengpin.intake.scans import Scan
from chengpin.lines.guji.build import Files, Views, book_file, volume_files
from chengpin.lines.guji.dossier import dossier_of
from chengpin.lines.guji.job import GujiJob, Options
from chengpin.lines.guji.plan import BookPlan, VolumePlan

_MOST_COMPARISONS = 120
"""In the report, which is one file: about 12 MB of them. The redrawn PDF has every leaf."""


class BuiltVolume(BaseModel):
    files: dict[str, Part]
    """By path in the tree."""
    extras: dict[str, Part]
    exhibits: list[Exhibit]


def build_volume(job: GujiJob, book: BookPlan, volume: VolumePlan, made: Mapping[int, Files]) -> BuiltVolume:
    workspace = Workspace(job.job.destination)
    files = volume_files(workspace, book, volume, made)
    views = Views(workspace, volume, files)
    share = max(_MOST_COMPARISONS // sum(len(other.volumes) for other in job.books), 1)
    shown = sorted(volume.leaves, key=lambda leaf: not any(ref.needs_a_look for ref in leaf.refs))[:share]
    exhibits = [
        Exhibit(caption=f"{book.title} · {volume.name} · 第 {number} 叶：左为扫描件，右为据 XML 重绘", image=part)
        for number, part in sorted(views.comparisons(shown).items())
    ]
    in_tree = {f"{volume.path}/{path}": part for path, part in files.items()}
    if volume.name == book.volumes[0].name:
        in_tree = {f"{book.name}/Book.xml": book_file(workspace, book)} | in_tree
    return BuiltVolume(files=in_tree, extras=views.extras(), exhibits=exhibits)


def assemble(job: GujiJob, scans: list[Scan], books: Sequence[BookPlan], volumes: Sequence[BuiltVolume]) -> Delivery:
    files, media = _on_media(job.options, volumes)
    return Delivery(
        job=job.job,
        scans=scans,
        items=[
            Item(
                title=f"{book.title} {volume.name}",
                pages=[ref for leaf in volume.leaves for ref in leaf.refs],
                scanned=volume.scanned,
            )
            for book in books
            for volume in book.volumes
        ],
        files=files,
        extras={path: part for volume in volumes for path, part in volume.extras.items()},
        exhibits=[exhibit for volume in volumes for exhibit in volume.exhibits],
        media=media,
        noted=[violation for book in books for violation in book.noted],
        dossiers=[dossier_of(book, volume) for book in books for volume in book.volumes if job.job.archive.bag],
    )


def _on_media(options: Options, volumes: Sequence[BuiltVolume]) -> tuple[dict[str, Part], list[Medium]]:
    parts = {path: part for volume in volumes for path, part in volume.files.items()}
    if options.medium == "none":
        return parts, []
    capacity = options.medium_bytes or 4_700_000_000
    series, medium = ("DVD", dvd(capacity)) if options.medium == "dvd" else ("HDD", hard_disk(capacity))
    loads = split([{path: part.size for path, part in volume.files.items()} for volume in volumes], medium)
    labelled = {f"{series}{number:03}": load for number, load in enumerate(loads, 1)}
    return (
        {f"{label}/{path}": parts[path] for label, load in labelled.items() for path in load.files},
        [
            Medium(label=label, files=len(load.files), used=load.used, capacity=capacity)
            for label, load in labelled.items()
        ],
    )
