"""The export line's own steps. Where one title's input is bad, they set that title aside and go on."""

from collections.abc import Mapping, Sequence
from typing import TypeVar

from prefect import Task

from chengpin.books.volume import Volume
from chengpin.delivery.job import Job
from chengpin.delivery.model import Delivery
from chengpin.delivery.parts import Part
from chengpin.delivery.workspace import Workspace
from chengpin.errors import BadInput, Problem
from chengpin.intake.scans import Scan, ScanFile
from chengpin.lines.export import build
from chengpin.lines.export.edition import Edition, supplied_epub
from chengpin.lines.export.from_package import edition_of_package
from chengpin.lines.export.from_pages import edition_of_pages
from chengpin.lines.export.job import ExportJob, Title, load
from chengpin.pages.library import PageRef
from tasks.books import structure_book
from tasks.pages import claim_name, inspect_file, read_image
from tasks.policy import attempts, call, step

R = TypeVar("R")


@step("读取任务")
def load_job(source: str, destination: str) -> ExportJob:
    return load(source, destination)


@step("验收 EPUB", "验收 {file.key}", timeout=1800)
def inspect_epub(job: Job, file: ScanFile) -> Part:
    return supplied_epub(Workspace(job.destination), file)


@step("制作电子书", "制作 {title.name}", timeout=4 * 3600)
def from_pages(job: Job, title: Title, volume: Volume, images: Mapping[str, Part]) -> Edition:
    return edition_of_pages(job, title, volume, images)


@step("转换成品包", "转换 {title.name}", timeout=4 * 3600)
def from_package(job: Job, title: Title, main: ScanFile) -> Edition:
    return edition_of_package(job, title, main)


@step("汇集成品")
def gather(job: ExportJob, scans: list[Scan], editions: Sequence[Edition], failed: Sequence[Problem]) -> Delivery:
    return build.assemble(job, scans, editions, failed)


class Batch:
    """The titles still standing, and why the others are not."""

    def __init__(self, job: ExportJob) -> None:
        self.job, self.titles = job.job, list(job.titles)
        self.failed: list[Problem] = []

    def each(self, work: Task[..., R], calls: Sequence[tuple[Title, tuple[object, ...]]]) -> dict[str, list[R]]:
        """The results by the name of each title, for those whose every call went well."""
        results: dict[str, list[R]] = {}
        bad = set()
        for (title, _), result in zip(
            calls, attempts(work, [(self.job, *arguments) for _, arguments in calls]), strict=True
        ):
            if isinstance(result, BadInput):
                bad.add(title.name)
                name = title.description.title
                self.failed += [Problem(p.where, f"《{name}》：{p.zh}", f"{name}: {p.en}") for p in result.problems]
            else:
                results.setdefault(title.name, []).append(result)
        self.titles = [title for title in self.titles if title.name not in bad]
        return {name: found for name, found in results.items() if name not in bad}

    def inspect(self) -> dict[str, list[Scan]]:
        """Supplied EPUBs first, so that no page of a doomed title is read."""
        self.each(inspect_epub, [(title, (title.epub,)) for title in self.titles if title.epub])
        scans = self.each(inspect_file, [(title, (file,)) for title in self.titles for file in title.scans])
        call(claim_name, self.job, [scan for own in scans.values() for scan in own])
        return scans

    def read(self, scans: Mapping[str, list[Scan]]) -> list[tuple[Title, Volume]]:
        frames = [
            (t, (scan, n, ["high"]))
            for t in self.titles
            for scan in scans.get(t.name, [])
            for n in range(1, len(scan.frames) + 1)
        ]
        read = self.each(read_image, frames)
        pages: dict[str, list[PageRef]] = {
            name: [ref for refs in found for ref in refs] for name, found in read.items()
        }
        books = [(t, (t.where, scans[t.name], pages[t.name], t.description.outline)) for t in self.titles if t.scans]
        volumes = self.each(structure_book, books)
        return [(title, volumes[title.name][0]) for title in self.titles if title.scans]
