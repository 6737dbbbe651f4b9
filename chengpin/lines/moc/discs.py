"""Putting the files of books and films on labelled discs (1.1, 4.1 and 4.2)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from chengpin.delivery.media.ledger import Ledger
from chengpin.delivery.media.splitting import MediumType, dvd, hard_disk, in_folders, split
from chengpin.delivery.model import Delivery, Item, Medium
from chengpin.delivery.parts import Part
from chengpin.delivery.workspace import Workspace
from chengpin.intake.scans import Scan
from chengpin.lines.moc.build import cover
from chengpin.lines.moc.dossier import dossier_of_book, dossier_of_film
from chengpin.lines.moc.films.build import rates_of
from chengpin.lines.moc.films.metadata import film_xml
from chengpin.lines.moc.films.plan import FilmPlan
from chengpin.lines.moc.job import MocJob
from chengpin.lines.moc.metadata import metadata_xml
from chengpin.lines.moc.plan import BookPlan
from chengpin.video import ffmpeg

_MASTER_DISCS = {"rgb": "A", "jpeg": "B", "bw": "C"}


@dataclass
class _Shelf:
    job: MocJob
    ledger: Ledger
    parts: dict[str, Part]
    """By file name, as `labels` is."""
    labels: dict[str, str] = field(default_factory=dict)
    files: dict[str, Part] = field(default_factory=dict)
    media: list[Medium] = field(default_factory=list)

    def fill(self, series: str, books: Sequence[Mapping[str, str]], medium: MediumType) -> None:
        """Each book is its file names, with the folder of each on the medium: none on a disc."""
        folders = {name: folder for book in books for name, folder in book.items()}
        first = max((int(label[-7:]) for label in self.job.options.first_labels if label[:-7] == series), default=1)
        for ordinal, load in enumerate(
            split([{name: self.parts[name].size for name in book} for book in books], medium), 1
        ):
            label = f"{series}{self.ledger.number(series, self.job.job.name, ordinal, max(first, 1)):07}"
            for folder in dict.fromkeys(folders[name] for name in load.files):
                names = [name for name in load.files if folders[name] == folder]
                for name, path in zip(names, in_folders(names), strict=True):
                    self.files[f"{label}/{folder}{path}"], self.labels[name] = self.parts[name], label
            self.media.append(Medium(label=label, files=len(load.files), used=load.used, capacity=medium.capacity))


def assemble(
    job: MocJob, scans: list[Scan], plans: list[BookPlan], made: Mapping[str, Part], films: Sequence[FilmPlan] = ()
) -> Delivery:
    """Masters are placed first, because the metadata names their discs."""
    workspace, disc = Workspace(job.job.destination), dvd(job.options.disc_bytes)
    shelf = _Shelf(job, workspace.ledger("moc", job.options.ledger), dict(made))
    for form, letter in _MASTER_DISCS.items():
        shelf.fill(letter, [{sheet.master: "" for sheet in plan.sheets if sheet.form == form} for plan in plans], disc)
    for plan in plans:
        archive = sorted({shelf.labels[sheet.master] for sheet in plan.sheets})
        shelf.parts[plan.metadata] = workspace.parts.keep(metadata_xml(plan, archive))
        shelf.parts[plan.cover] = cover(workspace, plan.sheets[0])
    shelf.fill("D", [{piece.master.name: "" for piece in film.pieces} for film in films], disc)
    shelf.fill("E", [{piece.display.name: "" for piece in film.pieces} for film in films], disc)
    for film in films:
        archive = sorted({shelf.labels[piece.master.name] for piece in film.pieces})
        rates = rates_of(workspace, made[film.pieces[0].master.name])
        xml = film_xml(film, archive, rates, dublin_core=job.options.film_metadata == "dublin-core")
        shelf.parts[film.metadata] = workspace.parts.keep(xml)
    shown = [_display_files(plan) for plan in plans]
    shown += [{"F": [film.highlight.name], "H": [film.metadata]} for film in films]
    if job.options.hard_disk_bytes:
        books = [{name: f"{letter}/" for letter, names in book.items() for name in names} for book in shown]
        shelf.fill("HDD", books, hard_disk(job.options.hard_disk_bytes))
    else:
        for letter in "FGHI":
            shelf.fill(letter, [dict.fromkeys(book.get(letter, []), "") for book in shown], disc)
    return Delivery(
        job=job.job,
        scans=[*scans, *(film.recording.scan for film in films)],
        items=[
            Item(
                key=plan.book.system_id,
                title=plan.book.description.main_title,
                pages=[sheet.ref for sheet in plan.sheets],
                facts=plan.book.description.described,
                scanned=plan.scanned,
            )
            for plan in plans
        ]
        + [
            Item(
                key=film.metadata.removesuffix(".xml"),
                title=film.film.description.title,
                pages=[],
                facts=film.facts,
                other_sources=[film.recording.scan.sha256],
            )
            for film in films
        ],
        files=shelf.files,
        media=shelf.media,
        dossiers=[*(dossier_of_book(workspace, plan) for plan in plans), *map(dossier_of_film, films)]
        if job.job.archive.bag
        else [],
        tools={"ffmpeg": ffmpeg.version()} if films else {},
        noted=[violation for plan in plans for violation in plan.violations()]
        + [violation for film in films for violation in film.violations()],
    )


def _display_files(plan: BookPlan) -> dict[str, list[str]]:
    return {
        "G": [section.pdf for section in plan.sections],
        "H": [plan.cover, plan.metadata],
        "I": [sheet.text for sheet in plan.sheets if sheet.text],
    }
