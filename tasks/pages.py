"""From a job's scan files to page records."""

from collections.abc import Sequence
from functools import partial

from chengpin.books.images import Grade, read_with_images
from chengpin.delivery.job import Job
from chengpin.delivery.publishing import refuse_if_name_is_taken
from chengpin.delivery.workspace import Workspace
from chengpin.errors import BadInput
from chengpin.intake.scans import Scan, ScanFile, inspect_scan
from chengpin.pages.library import PageRef
from chengpin.recognition.models import drop_idle_networks
from chengpin.workers import waiting_together
from tasks.policy import call, capacity, each, step, unless_refused
from tasks.reuse import Calls, each_unless_noted, each_unless_stored

_MOST_FILES_A_TASK = 25


@step("验收扫描件", "验收 {file.key}", timeout=3600)
def inspect_file(job: Job, file: ScanFile) -> Scan:
    return inspect_scan(file, Workspace(job.destination).scan_cache)


@step("验收扫描件", "验收 {calls[0][1].key} 等", timeout=4 * 3600)
def inspect_files(calls: Sequence[tuple[Job, ScanFile]]) -> list[Scan]:
    def attempt(arguments: tuple[Job, ScanFile]) -> Scan | BadInput:
        job, file = arguments
        try:
            return inspect_scan(file, Workspace(job.destination).scan_cache)
        except BadInput as error:
            return error

    return unless_refused(waiting_together(attempt, calls))


def _inspect_in_groups(calls: Calls) -> list[Scan]:
    """A task run costs more than inspecting a page. Few files may be large ones, and are spread over the workers."""
    size = min(len(calls) // (4 * capacity()), _MOST_FILES_A_TASK)
    if size < 2:
        return each(inspect_file, calls, gather_problems=True)
    groups = [(calls[start : start + size],) for start in range(0, len(calls), size)]
    return [scan for scans in each(inspect_files, groups, gather_problems=True) for scan in scans]


@step("核对任务名")
def claim_name(job: Job, scans: list[Scan]) -> None:
    refuse_if_name_is_taken(job, scans)


@step("识别", "识别 {scan.file.key} #{number}", timeout=1800)
def read_image(job: Job, scan: Scan, number: int, grades: Sequence[Grade] = ()) -> list[PageRef]:
    return read_with_images(Workspace(job.destination), scan, scan.frames[number - 1], job.pages, grades)


def inspect_scans(job: Job, files: Sequence[ScanFile], others: Sequence[Scan] = ()) -> list[Scan]:
    """Names every damaged file in one error, before any page is read. `others` are sources that are no scans."""
    scans = each_unless_noted(job, inspect_file, [(job, file) for file in files], _inspect_in_groups)
    call(claim_name, job, [*scans, *others])
    return scans


def read_pages(job: Job, scans: Sequence[Scan], grades: Sequence[Grade] = ()) -> dict[ScanFile, list[PageRef]]:
    """`grades` are those that `make_images` will be asked for."""
    pages: dict[ScanFile, list[PageRef]] = {scan.file: [] for scan in scans}
    calls = [(job, scan, number, grades) for scan in scans for number in range(1, len(scan.frames) + 1)]
    for refs in each_unless_noted(job, read_image, calls, partial(each_unless_stored, read_image, overlap=True)):
        pages[refs[0].file] += refs
    drop_idle_networks()
    return pages
