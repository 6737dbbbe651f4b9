"""The book line's own steps."""

from collections.abc import Mapping, Sequence

from chengpin.delivery.model import Delivery
from chengpin.delivery.parts import Part
from chengpin.delivery.workspace import Workspace
from chengpin.intake.scans import Scan
from chengpin.lines.book import build
from chengpin.lines.book.build import ROUNDS, LargeFile
from chengpin.lines.book.job import BookJob, load
from chengpin.lines.book.record import Record
from chengpin.lines.one_round import load_in_one_round
from chengpin.processes import on_a_worker
from tasks.policy import each, step


@step("读取任务")
def load_job(source: str, destination: str) -> BookJob:
    return load_in_one_round(load, source, destination)


@step("制作 PDF 和 EPUB", "制作 {record.stem} {role}", timeout=4 * 3600)
def make_large_file(job: BookJob, record: Record, role: LargeFile, images: Mapping[str, Part]) -> Part:
    return on_a_worker(build.large_file, Workspace(job.job.destination), record, role, images, job.options.epub)


def make_large_files(job: BookJob, books: Sequence[tuple[Record, Mapping[str, Part]]]) -> list[dict[str, Part]]:
    """For each book, given with its images, the files by role."""
    made: list[dict[str, Part]] = [{} for _ in books]
    for roles in ROUNDS:
        parts = iter(each(make_large_file, [(job, record, role, images) for record, images in books for role in roles]))
        for files in made:
            files.update({role: next(parts) for role in roles})
    return made


@step("制作 Main.xml", "制作 {record.stem} Main.xml", timeout=4 * 3600)
def make_package(
    job: BookJob, record: Record, images: Mapping[str, Part], large: Mapping[str, Part]
) -> dict[str, Part]:
    return build.package_files(Workspace(job.job.destination), record, images, large)


@step("汇集成品")
def gather(
    job: BookJob, scans: list[Scan], records: Sequence[Record], packages: Sequence[Mapping[str, Part]]
) -> Delivery:
    return build.assemble(job, scans, records, packages)
