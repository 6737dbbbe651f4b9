"""From a job's scan files to page records."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import TypeVar

from chengpin.core.errors import BadInput, Problem
from chengpin.core.workers import waiting_together
from chengpin.delivery.jobs.job import Job
from chengpin.delivery.review.corrections import Share, share_out
from chengpin.delivery.revisions.publishing import refuse_if_name_is_taken
from chengpin.delivery.workspace import Workspace
from chengpin.intake.scans import Scan, ScanFile, inspect_scan
from chengpin.lines.one_round import other_problems, pages_beyond_the_end
from chengpin.lines.shared.images import Grade, read_with_images
from chengpin.ocr.engines.models import drop_idle_networks
from chengpin.ocr.library import PageRef
from chengpin.ocr.profiles.choice import has_registered_plugin
from chengpin.processes import on_a_worker
from chengpin.proofreading.edits import Correction
from tasks.lookups import Calls, each_unless_noted, each_unless_stored
from tasks.policy import call, capacity, each, raise_bad_input, step

K = TypeVar("K")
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

    return raise_bad_input(waiting_together(attempt, calls))


def _inspect_in_groups(calls: Calls[Job, ScanFile]) -> list[Scan]:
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
def read_image(
    job: Job, scan: Scan, number: int, grades: Sequence[Grade] = (), log: Sequence[Correction] | None = None
) -> list[PageRef]:
    """With an empty `log` the pages are as the machine read them, which is what `proofread` takes."""
    workspace, frame = Workspace(job.destination), scan.frames[number - 1]
    return on_a_worker(
        read_with_images, workspace, scan, frame, job.pages, grades, log, here=has_registered_plugin(job.pages)
    )


@step("查找校改", timeout=3600)
def find_corrections(job: Job, refs: Sequence[PageRef]) -> list[Share]:
    return share_out(job, refs)


@step("应用校改", "校改 {scan.file.key}", timeout=1800)
def correct_image(job: Job, scan: Scan, share: Share) -> list[PageRef]:
    return share.applied(job, scan)


@step("查找其余问题", timeout=4 * 3600)
def find_other_problems(job: Job, known: Sequence[Problem]) -> list[Problem]:
    return other_problems(job, known)


def with_other_problems(job: Job, error: BadInput) -> BadInput:
    """A job that is refused anyway is told all else that its files show, or each fault would cost a run."""
    return BadInput(dict.fromkeys([*error.problems, *call(find_other_problems, job, error.problems)]))


def inspect_scans(job: Job, files: Sequence[ScanFile], others: Sequence[Scan] = ()) -> list[Scan]:
    """Names every damaged file in one error, before any page is read. `others` are sources that are no scans."""
    try:
        scans = each_unless_noted(job, inspect_file, [(job, file) for file in files], _inspect_in_groups)
        if problems := pages_beyond_the_end(job, scans):
            raise BadInput(problems)
    except BadInput as error:
        raise with_other_problems(job, error) from error
    call(claim_name, job, [*scans, *others])
    return scans


def read_pages(job: Job, scans: Sequence[Scan], grades: Sequence[Grade] = ()) -> dict[ScanFile, list[PageRef]]:
    """`grades` are those that `make_images` will be asked for."""
    pages: dict[ScanFile, list[PageRef]] = {scan.file: [] for scan in scans}
    calls = [(job, scan, number, grades, ()) for scan in scans for number in range(1, len(scan.frames) + 1)]
    for refs in each_unless_noted(job, read_image, calls, partial(each_unless_stored, read_image, overlap=True)):
        pages[refs[0].file] += refs
    pages = proofread(job, scans, pages)
    drop_idle_networks()
    return pages


def proofread(job: Job, scans: Sequence[Scan], pages: Mapping[K, list[PageRef]]) -> dict[K, list[PageRef]]:
    """All the job's pages, in order, each with its own corrections."""
    by_file = {scan.file: scan for scan in scans}
    shares = call(find_corrections, job, [ref for refs in pages.values() for ref in refs])
    done = each_unless_stored(correct_image, [(job, by_file[share.ref.file], share) for share in shares])
    images = {(refs[0].file, refs[0].frame): refs for refs in done}
    # A turned scan may have another number of pages, so its first stands for all.
    return {
        key: [
            page
            for ref in refs
            if ref.side == 0 or (ref.file, ref.frame) not in images
            for page in images.get((ref.file, ref.frame), [ref])
        ]
        for key, refs in pages.items()
    }
