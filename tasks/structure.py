"""Steps of every line that delivers whole books."""

from collections.abc import Mapping, Sequence

from chengpin.delivery.jobs.job import Job
from chengpin.delivery.parts import Part
from chengpin.delivery.workspace import Workspace
from chengpin.documents.book.model import OutlineEntry
from chengpin.intake.scans import Scan, ScanFile
from chengpin.lines.shared.images import Cutout, Grade, cutouts_by_page, page_images
from chengpin.lines.shared.volume import Volume, read_volume
from chengpin.ocr.library import PageRef
from chengpin.processes import on_a_worker
from tasks.lookups import each_unless_noted
from tasks.policy import each, step


@step("分析结构", "结构 {scans[0].file.key}", timeout=3600)
def structure_book(
    job: Job, where: str, scans: list[Scan], pages: list[PageRef], outline: Sequence[OutlineEntry]
) -> Volume:
    return on_a_worker(read_volume, Workspace(job.destination), where, scans, pages, outline)


@step("列出插图")
def list_cutouts(job: Job, volume: Volume) -> list[list[Cutout]]:
    return cutouts_by_page(volume, volume.book(Workspace(job.destination)))


@step("制作图像", "图像 {ref.file.key} #{ref.frame}", timeout=1800)
def cut_page(job: Job, ref: PageRef, index: int, grades: Sequence[Grade], cutouts: Sequence[Cutout]) -> dict[str, Part]:
    return on_a_worker(page_images, Workspace(job.destination), ref, index, grades, cutouts)


def find_structures(
    job: Job,
    books: Sequence[tuple[str, Sequence[ScanFile], Sequence[OutlineEntry]]],
    scans: Sequence[Scan],
    pages: Mapping[ScanFile, list[PageRef]],
) -> list[Volume]:
    """Each book is its place in the job, its files and the outline that the job gives."""
    by_file = {scan.file: scan for scan in scans}
    calls = [
        (job, where, [by_file[file] for file in files], [ref for file in files for ref in pages[file]], outline)
        for where, files, outline in books
    ]
    return each(structure_book, calls, gather_problems=True)


def make_images(job: Job, volumes: Sequence[Volume], grades: Sequence[Grade]) -> list[dict[str, Part]]:
    """For each volume, its pages in those grades and its cutouts."""
    cutouts = each(list_cutouts, [(job, volume) for volume in volumes])
    calls = [
        (job, ref, index, grades, cuts[index])
        for volume, cuts in zip(volumes, cutouts, strict=True)
        for index, ref in enumerate(volume.pages)
    ]
    made = iter(each_unless_noted(job, cut_page, calls))
    return [{name: part for _ in volume.pages for name, part in next(made).items()} for volume in volumes]
