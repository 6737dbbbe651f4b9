"""Inspecting a job at scanning time: nothing is built, and few pages are read in full."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import UTC, datetime
from itertools import groupby

from pydantic import BaseModel, computed_field

from chengpin.checking.rules import Finding, Rule, findings_of
from chengpin.core.errors import Problem
from chengpin.core.stored import Document
from chengpin.core.workers import waiting_together
from chengpin.delivery.inspecting.findings import (
    Spotted,
    idle_statements,
    names_of_item,
    scan_names,
    statements_by_item,
)
from chengpin.delivery.inspecting.glimpses import glimpses_of
from chengpin.delivery.inspecting.rescans import KINDS, WORKBOOK, rescan_list, workbook
from chengpin.delivery.jobs.job import Job
from chengpin.delivery.revisions.report import templates
from chengpin.delivery.workspace import Workspace
from chengpin.documents.collation.folios import ROMAN_VALUES, Signs
from chengpin.inspection.items import Glimpse, inspect_glimpsed, without_named_gaps
from chengpin.intake.scans import Scan
from chengpin.records import Page
from chengpin.storage import Store

REPORT, RESULT = "report.html", "inspection.json"


class Sheet(BaseModel, frozen=True):
    scan: Scan
    frame: int
    names: tuple[str, ...] = ()
    """The pages that a newspaper's file is named for."""


class ScannedItem(BaseModel, frozen=True):
    title: str
    key: str = ""
    sheets: list[Sheet]


class ItemSummary(BaseModel):
    title: str
    pages: int
    numbered: int
    numbers: str
    """Such as `i–iv, 1–211, 213–240`."""


class InspectedItem(BaseModel):
    summary: ItemSummary
    spotted: list[Spotted]
    thumbnails: dict[int, bytes]


class Inspection(Document):
    """What `chengpin inspect` says."""

    line: str
    job: str
    source: str
    created: datetime
    items: list[ItemSummary]
    findings: list[Finding]
    problems: list[Problem]
    """What a run would refuse the job for. The scans that open were inspected all the same."""
    report: str
    workbook: str

    @computed_field  # type: ignore[prop-decorator]
    @property
    def passed(self) -> bool:
        return not self.problems and all(finding.severity != "error" for finding in self.findings)

    @property
    def headline(self) -> str:
        counts = [sum(f.severity == kind and f.rule in KINDS for f in self.findings) for kind in ("error", "warning")]
        found = f"{counts[0]} 处错误，{counts[1]} 处须查看" if any(counts) else "没有发现须补扫的页"
        problems = f"任务另有 {len(self.problems)} 处须改正。" * bool(self.problems)
        return f"共 {sum(item.pages for item in self.items)} 页，{found}。{problems}"


def home_of_inspection(workspace: Workspace, name: str) -> Store:
    return workspace.store.sub("_inspections").sub(name)


def statements_of(job: Job, items: Sequence[ScannedItem]) -> list[dict[str, list[str]]]:
    names = [names_of_item(item.title, item.key, {sheet.scan.file.key for sheet in item.sheets}) for item in items]
    return statements_by_item(job.collation, names)


def inspect_scanned(job: Job, item: ScannedItem, stated: Mapping[str, Sequence[str]]) -> InspectedItem:
    workspace = Workspace(job.destination)
    seen = waiting_together(lambda sheet: glimpses_of(workspace, sheet.scan, sheet.frame, job.pages), item.sheets)
    pages = [(sheet, side, own) for sheet, some in zip(item.sheets, seen, strict=True) for side, own in enumerate(some)]
    names = scan_names([(sheet.scan.file.key, sheet.frame, side) for sheet, side, _ in pages])

    def read(page: int) -> Page:
        sheet, _, own = pages[page]
        refs = workspace.library.read(sheet.scan, sheet.frame, job.pages, log=())
        return workspace.library.page(
            next((r for r in refs if r.geometry and r.geometry.part == own.geometry.part), refs[0])
        )

    def numbered(sheet: Sheet, own: Glimpse) -> Glimpse:
        return own.model_copy(update={"signs": Signs()}) if len(sheet.names) > 1 else own

    glimpses = [(name, numbered(sheet, own)) for name, (sheet, _, own) in zip(names, pages, strict=True)]
    lacking = [number for some in stated.values() for number in some]
    faults, labels = inspect_glimpsed(glimpses, read, lacking, job.pages.profile)
    faults = without_named_gaps(faults, [name for sheet in item.sheets for name in sheet.names])
    numbers = ", ".join(_stretches([label for label in labels if label]))
    return InspectedItem(
        summary=ItemSummary(title=item.title, pages=len(pages), numbered=sum(map(bool, labels)), numbers=numbers),
        spotted=[Spotted.of(fault, pages[fault.page][0].scan.file.key, names[fault.page]) for fault in faults],
        thumbnails={page: pages[page][2].thumbnail for fault in faults for page in (fault.page, *fault.others)},
    )


def _stretches(labels: Sequence[str]) -> Iterator[str]:
    def offset(pair: tuple[int, str]) -> object:
        index, label = pair
        value = int(label.rstrip("ab") or 0) * 2 + label.endswith("b") if label[0].isdecimal() else 0
        return (label.isdecimal(), (int(label) if label.isdecimal() else ROMAN_VALUES.get(label, value)) - index)

    for _, run in groupby(enumerate(labels), offset):
        first, *rest = (label for _, label in run)
        yield f"{first}–{rest[-1]}" if rest else first


def report_inspection(
    job: Job,
    items: Sequence[ScannedItem],
    inspected: Sequence[InspectedItem],
    problems: Sequence[Problem],
    rules: Mapping[str, Rule],
) -> Inspection:
    """Writes the report, the workbook and the result in place of the job's last."""
    home = home_of_inspection(Workspace(job.destination), job.name)
    violations = [own.violation for item in inspected for own in item.spotted]
    violations += idle_statements(job.collation, statements_of(job, items))
    result = Inspection(
        line=job.line,
        job=job.name,
        source=job.source,
        created=datetime.now(UTC).replace(microsecond=0),
        items=[item.summary for item in inspected],
        findings=findings_of(violations, rules, job.waivers),
        problems=list(problems),
        report=home.url(REPORT),
        workbook=home.url(WORKBOOK),
    )
    listed = [(item.summary.title, item.spotted) for item in inspected]
    rescans = rescan_list(listed, lambda item, page: inspected[item].thumbnails[page], rules, job.waivers)
    others = [finding for finding in result.findings if finding.rule not in KINDS]
    page = templates().get_template("inspecting/report.html").render(result=result, rescans=rescans, others=others)
    home.write(WORKBOOK, workbook(rescans))
    home.write(REPORT, page.encode())
    home.write(RESULT, result.to_json())
    return result
