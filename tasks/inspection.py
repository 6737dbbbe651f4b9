"""The steps of the `inspect` flow."""

from collections.abc import Mapping, Sequence

from prefect.artifacts import create_markdown_artifact

from chengpin.core.errors import BadInput, Problem
from chengpin.core.workers import waiting_together
from chengpin.delivery.inspecting.by_itself import InspectedItem, Inspection, ScannedItem, inspect_scanned
from chengpin.delivery.jobs.job import Job
from chengpin.delivery.revisions.summary import markdown_inspection
from chengpin.intake.scans import Scan, ScanFile
from chengpin.lines import inspecting
from chengpin.lines.scanned import ScannedJob, load_scanned
from chengpin.ocr.profiles.choice import has_registered_plugin
from chengpin.processes import on_a_worker
from tasks.links import inspection_links
from tasks.policy import capacity, each, step

_MOST_A_TASK = 20
"""A task run costs a good part of what a glance does."""


@step("读取任务")
def load_job(source: str, destination: str) -> ScannedJob:
    return load_scanned(source, destination)


@step("验收扫描件", "验收 {files[0].key} 等", timeout=4 * 3600)
def open_files(files: Sequence[ScanFile]) -> list[Scan | BadInput]:
    return waiting_together(inspecting.open_file, files)


@step("质检", "质检 {sheets[0][0].file.key} 等", timeout=3600)
def glance_at(job: Job, sheets: Sequence[tuple[Scan, int]]) -> list[Problem]:
    return [
        problem
        for sheet in sheets
        for problem in on_a_worker(inspecting.glance_at, job, *sheet, here=has_registered_plugin(job.pages))
    ]


@step("核对页序", "核对 {item.title}", timeout=3600)
def collate_item(job: Job, item: ScannedItem, stated: Mapping[str, Sequence[str]]) -> InspectedItem:
    return inspect_scanned(job, item, stated)


@step("汇总")
def report(
    job: Job, items: Sequence[ScannedItem], inspected: Sequence[InspectedItem], problems: Sequence[Problem]
) -> Inspection:
    result = inspecting.report(job, items, inspected, problems)
    links = inspection_links(job.destination, job.name)
    summary = markdown_inspection(result.headline, result.report, result.findings, result.problems, links)
    create_markdown_artifact(summary, key="inspect-report", description="补扫清单摘要")
    return result


def _size(count: int) -> int:
    return max(min(count // (4 * capacity()), _MOST_A_TASK), 1)


def glance_at_all(job: Job, files: Sequence[ScanFile]) -> tuple[dict[ScanFile, Scan], list[Problem]]:
    """The files that open, and what is wrong with the others."""
    size = _size(len(files))
    opened = each(open_files, [(files[start : start + size],) for start in range(0, len(files), size)])
    scans, problems = inspecting.sorted_out([result for some in opened for result in some])
    sheets = [(scan, frame) for scan in scans.values() for frame in scan.frames]
    size = _size(len(sheets))
    calls = [(job, sheets[start : start + size]) for start in range(0, len(sheets), size)]
    problems += [problem for some in each(glance_at, calls, overlap=True) for problem in some]
    return inspecting.without_damaged(scans, problems), problems
