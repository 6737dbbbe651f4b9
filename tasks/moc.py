"""The 文化部 line's own steps."""

from collections.abc import Mapping

from chengpin.delivery.job import Job
from chengpin.delivery.model import Delivery
from chengpin.delivery.parts import Part
from chengpin.delivery.workspace import Workspace
from chengpin.intake.scans import Scan
from chengpin.lines.moc import build, discs
from chengpin.lines.moc.job import MocJob, load
from chengpin.lines.moc.plan import BookPlan, Section, Sheet
from tasks.policy import step


@step("读取任务")
def load_job(source: str, destination: str) -> MocJob:
    return load(source, destination)


@step("制作典藏档", "制作 {sheet.master}", timeout=1800)
def make_page_files(job: Job, sheet: Sheet) -> dict[str, Part]:
    return build.page_files(Workspace(job.destination), sheet)


@step("制作 PDF", "制作 {section.pdf}", timeout=4 * 3600)
def make_pdf(job: Job, section: Section, masters: Mapping[str, Part]) -> dict[str, Part]:
    return build.section_pdf(Workspace(job.destination), section, masters)


@step("分盘编号")
def fill_discs(job: MocJob, scans: list[Scan], plans: list[BookPlan], made: Mapping[str, Part]) -> Delivery:
    return discs.assemble(job, scans, plans, made)
