"""From a job's scan files to page records."""

from collections.abc import Sequence

from chengpin.delivery.job import Job
from chengpin.delivery.publishing import refuse_if_name_is_taken
from chengpin.delivery.workspace import Workspace
from chengpin.intake.scans import Scan, ScanFile, inspect_scan
from chengpin.pages.library import PageRef
from chengpin.recognition.models import drop_idle_networks
from tasks.policy import call, step
from tasks.reuse import each_unless_stored


@step("验收扫描件", "验收 {file.key}", timeout=3600)
def inspect_file(job: Job, file: ScanFile) -> Scan:
    return inspect_scan(file, Workspace(job.destination).scan_cache)


@step("核对任务名")
def claim_name(job: Job, scans: list[Scan]) -> None:
    refuse_if_name_is_taken(job, scans)


@step("识别", "识别 {scan.file.key} #{number}", timeout=1800)
def read_image(job: Job, scan: Scan, number: int) -> list[PageRef]:
    return Workspace(job.destination).library.read(scan, scan.frames[number - 1], job.pages)


def inspect_scans(job: Job, files: Sequence[ScanFile], others: Sequence[Scan] = ()) -> list[Scan]:
    """Names every damaged file in one error, before any page is read. `others` are sources that are no scans."""
    scans = each_unless_stored(inspect_file, [(job, file) for file in files], gather_problems=True)
    call(claim_name, job, [*scans, *others])
    return scans


def read_pages(job: Job, scans: Sequence[Scan]) -> dict[ScanFile, list[PageRef]]:
    pages: dict[ScanFile, list[PageRef]] = {scan.file: [] for scan in scans}
    calls = [(job, scan, number) for scan in scans for number in range(1, len(scan.frames) + 1)]
    for refs in each_unless_stored(read_image, calls):
        pages[refs[0].file] += refs
    drop_idle_networks()
    return pages
