"""`chengpin inspect` with no server. The flow of that name takes the same steps as tasks."""

from collections.abc import Callable, Sequence
from itertools import count
from typing import TypeVar

from chengpin.core import progress
from chengpin.core.errors import BadInput, Problem
from chengpin.core.workers import waiting_together
from chengpin.delivery.inspecting.by_itself import (
    InspectedItem,
    Inspection,
    ScannedItem,
    inspect_scanned,
    report_inspection,
    statements_of,
)
from chengpin.delivery.inspecting.glimpses import glimpses_of
from chengpin.delivery.jobs.job import Job
from chengpin.delivery.revisions.presence import Presence
from chengpin.delivery.workspace import Workspace
from chengpin.intake.scans import Scan, ScanFile, inspect_scan
from chengpin.lines import standard_of
from chengpin.lines.scanned import load_scanned
from chengpin.storage import open_store

__all__ = ["inspect"]

T = TypeVar("T")
R = TypeVar("R")


def inspect(job: str, destination: str) -> Inspection:
    """Collates and inspects a job's scans, and writes the rescan list under the destination's `_inspections`."""
    loaded = load_scanned(open_store(job).url(), open_store(destination).url())
    presence = Presence(open_store(destination), "run", loaded.job.source)
    with presence.kept():
        presence.wait_for_pruning()
        results = _each("验收扫描件", open_file, loaded.files)
        scans, problems = sorted_out(results)
        sheets = [(scan, frame) for scan in scans.values() for frame in scan.frames]
        problems += [p for some in _each("质检", lambda sheet: glance_at(loaded.job, *sheet), sheets) for p in some]
        items, more = loaded.items(without_damaged(scans, problems))
        stated = list(zip(items, statements_of(loaded.job, items), strict=True))
        inspected = _each("核对页序", lambda pair: inspect_scanned(loaded.job, *pair), stated)
        return report(loaded.job, items, inspected, [*loaded.problems, *problems, *more])


def _each(stage: str, work: Callable[[T], R], things: Sequence[T]) -> list[R]:
    done = count(1)

    def counted(thing: T) -> R:
        result = work(thing)
        progress.report(stage, next(done), len(things))
        return result

    return waiting_together(counted, things)


def open_file(file: ScanFile) -> Scan | BadInput:
    """Not decoded, since the glance will be. So the cache, which vouches for whole files, is left alone."""
    try:
        return inspect_scan(file, decoding=False)
    except BadInput as error:
        return _of_the_file(error)


def glance_at(job: Job, scan: Scan, frame: int) -> list[Problem]:
    try:
        glimpses_of(Workspace(job.destination), scan, frame, job.pages)
    except BadInput as error:
        return _of_the_file(error).problems
    return []


def _of_the_file(error: BadInput) -> BadInput:
    if not error.lasts_until_job_changes:
        raise error  # such as a full quota
    return error


def sorted_out(results: Sequence[Scan | BadInput]) -> tuple[dict[ScanFile, Scan], list[Problem]]:
    scans = {result.file: result for result in results if isinstance(result, Scan)}
    return scans, [problem for result in results if isinstance(result, BadInput) for problem in result.problems]


def without_damaged(scans: dict[ScanFile, Scan], problems: Sequence[Problem]) -> dict[ScanFile, Scan]:
    damaged = {problem.where for problem in problems}
    return {file: scan for file, scan in scans.items() if file.url not in damaged}


def report(
    job: Job, items: Sequence[ScannedItem], inspected: Sequence[InspectedItem], problems: Sequence[Problem]
) -> Inspection:
    return report_inspection(job, items, inspected, list(dict.fromkeys(problems)), standard_of(job.line).rules)
