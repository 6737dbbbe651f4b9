"""The export line's own steps. Where one title's input is bad, they set that title aside and go on."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import TypeVar, TypeVarTuple

from chengpin.core.errors import BadInput, Problem
from chengpin.delivery.jobs.job import Job
from chengpin.delivery.model import Delivery, Outcome
from chengpin.delivery.parts import Part
from chengpin.delivery.revisions.publishing import DeliveryRejected
from chengpin.delivery.workspace import Workspace
from chengpin.intake.scans import Scan, ScanFile
from chengpin.lines.export import build
from chengpin.lines.export.edition import Edition, supplied_epub
from chengpin.lines.export.from_package import edition_of_package, package_source
from chengpin.lines.export.from_pages import edition_of_pages
from chengpin.lines.export.job import ExportJob, ExportTitle, load
from chengpin.lines.one_round import load_in_one_round
from chengpin.lines.shared.images import Grade
from chengpin.lines.shared.volume import Volume
from chengpin.ocr.library import PageRef
from chengpin.processes import on_a_worker
from tasks.lookups import attempts_unless_noted
from tasks.pages import claim_name, inspect_file, proofread, read_image
from tasks.policy import Step, attempts, call, step
from tasks.publishing import publish
from tasks.structure import make_images, structure_book

R = TypeVar("R")
Ts = TypeVarTuple("Ts")


@step("读取任务")
def load_job(source: str, destination: str) -> ExportJob:
    return load_in_one_round(load, source, destination)


@step("验收 EPUB", "验收 {file.key}", timeout=1800)
def inspect_epub(job: Job, file: ScanFile) -> Part:
    return supplied_epub(Workspace(job.destination), file)


@step("验收成品包", "验收 {main.key}")
def inspect_package(job: Job, main: ScanFile) -> Scan:
    return package_source(main)


@step("制作电子书", "制作 {title.name}", timeout=4 * 3600)
def from_pages(job: Job, title: ExportTitle, volume: Volume, images: Mapping[str, Part]) -> Edition:
    return on_a_worker(edition_of_pages, job, title, volume, images)


@step("转换成品包", "转换 {title.name}", timeout=4 * 3600)
def from_package(job: Job, title: ExportTitle, main: ScanFile) -> Edition:
    return edition_of_package(job, title, main)


@step("汇集成品")
def gather(job: ExportJob, scans: list[Scan], editions: Sequence[Edition], failed: Sequence[Problem]) -> Delivery:
    return build.assemble(job, scans, editions, failed)


def _of_title(title: ExportTitle, problems: Iterable[Problem]) -> list[Problem]:
    name = title.description.title
    return [replace(problem, zh=f"《{name}》：{problem.zh}", en=f"{name}: {problem.en}") for problem in problems]


class Batch:
    """The titles still standing, and why the others are not."""

    def __init__(self, job: ExportJob) -> None:
        self.job, self.titles = job.job, list(job.titles)
        self.failed: list[Problem] = []
        self._idle_scans = job.idle_scans

    def each(
        self, work: Step[Job, *Ts, R], calls: Sequence[tuple[ExportTitle, tuple[*Ts]]], *, by_page: bool = False
    ) -> dict[str, list[R]]:
        """The results by the name of each title, for those whose every call went well.

        A step that is run `by_page` gets no task where its result is stored.
        """
        results: dict[str, list[R]] = {}
        bad = set()
        whole = [(self.job, *arguments) for _, arguments in calls]
        tried = attempts_unless_noted(self.job, work, whole, overlap=True) if by_page else attempts(work, whole)
        for (title, _), result in zip(calls, tried, strict=True):
            if isinstance(result, BadInput):
                bad.add(title.name)
                self._set_aside(title, result)
            else:
                results.setdefault(title.name, []).append(result)
        self.titles = [title for title in self.titles if title.name not in bad]
        return {name: found for name, found in results.items() if name not in bad}

    def inspect(self) -> dict[str, list[Scan]]:
        """Every source, of doomed titles too, so that one round names all the damage."""
        titles = list(self.titles)
        self.each(inspect_epub, [(title, (title.epub,)) for title in titles if title.epub])
        scans = self.each(inspect_file, [(title, (file,)) for title in titles for file in title.scans], by_page=True)
        scans |= self.each(inspect_package, [(title, (title.package,)) for title in titles if title.package])
        idle = attempts(inspect_file, [(self.job, file) for file in self._idle_scans])
        self.failed += [problem for result in idle if isinstance(result, BadInput) for problem in result.problems]
        call(claim_name, self.job, [scan for own in scans.values() for scan in own])
        return scans

    def read(self, scans: Mapping[str, list[Scan]]) -> list[tuple[ExportTitle, Volume]]:
        grades: list[Grade] = ["high"]
        frames = [
            (t, (scan, n, grades, ()))
            for t in self.titles
            for scan in scans.get(t.name, [])
            for n in range(1, len(scan.frames) + 1)
        ]
        read = self.each(read_image, frames, by_page=True)
        pages: dict[str, list[PageRef]] = {
            name: [ref for refs in found for ref in refs] for name, found in read.items()
        }
        pages = proofread(self.job, [scan for name in pages for scan in scans[name]], pages)
        books = [(t, (t.where, scans[t.name], pages[t.name], t.description.outline)) for t in self.titles if t.scans]
        volumes = self.each(structure_book, books)
        return [(title, volumes[title.name][0]) for title in self.titles if title.scans]

    def make_images(
        self, books: Sequence[tuple[ExportTitle, Volume]]
    ) -> list[tuple[ExportTitle, Volume, dict[str, Part]]]:
        """All at once, which is quicker. If a scan has gone bad since it was read, each title alone."""
        with suppress(BadInput):
            images = make_images(self.job, [volume for _, volume in books], ["high"])
            return [(*book, own) for book, own in zip(books, images, strict=True)]
        made = []
        for title, volume in books:
            try:
                made.append((title, volume, make_images(self.job, [volume], ["high"])[0]))
            except BadInput as error:
                self.titles.remove(title)
                self._set_aside(title, error)
        return made

    def _set_aside(self, title: ExportTitle, error: BadInput) -> None:
        if not error.lasts_until_job_changes:
            raise error  # such as a full quota, which is no fault of this title
        self.failed += _of_title(title, error.problems)

    def publish(self, job: ExportJob, scans: Mapping[str, list[Scan]], made: Mapping[str, list[Edition]]) -> Outcome:
        """If the check finds errors in some titles' files and nowhere else, the others are published without them."""
        used = [scan for name in made for scan in scans[name]]
        try:
            return publish(call(gather, job, used, [edition for (edition,) in made.values()], self.failed))
        except DeliveryRejected as rejection:
            owners = {scan.file.key: name for name in made for scan in scans[name]}
            faulty = build.faults_by_title(rejection.outcome.findings, owners)
            if not faulty or not faulty.keys() < made.keys():
                raise
        for name, problems in faulty.items():
            self.failed += _of_title(made[name][0].title, problems)
        return self.publish(job, scans, {name: own for name, own in made.items() if name not in faulty})
