"""The newspaper line's own steps."""

from collections.abc import Mapping, Sequence

from chengpin.delivery.jobs.job import Job
from chengpin.delivery.model import Delivery
from chengpin.delivery.parts import Part
from chengpin.delivery.review.order import if_rearranged
from chengpin.delivery.workspace import Workspace
from chengpin.documents.articles.learning import PaperDesign
from chengpin.intake.scans import Scan, ScanFile
from chengpin.lines.newspaper import build, disks
from chengpin.lines.newspaper.job import NewspaperJob, load
from chengpin.lines.newspaper.numbering import NumberedIssue, arranged_sheets, number_pages
from chengpin.lines.newspaper.plan import IssuePlan, PagePlan
from chengpin.lines.newspaper.sorting import Issue
from chengpin.lines.newspaper.survey import SurveyedPage
from chengpin.lines.newspaper.title_design import design_of
from chengpin.lines.one_round import load_in_one_round
from chengpin.ocr.library import PageRef
from chengpin.processes import on_a_worker
from tasks.policy import step


@step("读取任务")
def load_job(source: str, destination: str) -> NewspaperJob:
    return load_in_one_round(load, source, destination)


@step("核对版次")
def check_sequence(job: NewspaperJob, scans: list[Scan]) -> list[NumberedIssue]:
    return number_pages(job, scans)


@step("学习版式", "学习 {book_id} 的版式", timeout=3600)
def learn_design(
    job: NewspaperJob, book_id: str, issues: Sequence[NumberedIssue], pages: Mapping[ScanFile, Sequence[PageRef]]
) -> tuple[str, PaperDesign]:
    title = next(title.description for title in job.titles if title.description.book_id == book_id)
    own = {
        numbered.issue.day: arranged_sheets(numbered, [pages[sheet.file][sheet.index] for sheet in numbered.sheets])
        for numbered in issues
        if numbered.issue.book_id == book_id
    }
    return book_id, design_of(Workspace(job.job.destination), title.title, title.columns, own)


@step("切分篇目", "切分 {numbered.issue.book_id} {numbered.issue.day}", timeout=1800)
def find_articles(
    job: NewspaperJob,
    numbered: NumberedIssue,
    pages: Mapping[ScanFile, Sequence[PageRef]],
    design: PaperDesign | None = None,
) -> tuple[Issue, list[SurveyedPage]]:
    issue = numbered.issue
    columns = next(title.description.columns for title in job.titles if title.description.book_id == issue.book_id)
    refs = [pages[sheet.file][sheet.index] for sheet in numbered.sheets]
    sheets, issue = arranged_sheets(numbered, refs), issue.model_copy(update={"scanned": if_rearranged(refs)})
    workspace = Workspace(job.job.destination)
    return issue, on_a_worker(build.leaves_of, workspace, sheets, issue.day, columns, design)


@step("制作 TIFF 和 PDF", "制作 {page.folder}/{page.leaf.name}", timeout=1800)
def make_page_files(job: Job, page: PagePlan) -> dict[str, Part]:
    return on_a_worker(build.page_files, Workspace(job.destination), page)


@step("制作 XML", "标引 {plan.issue.book_id} {plan.issue.day}", timeout=1800)
def make_xml(job: Job, plan: IssuePlan) -> dict[str, Part]:
    return on_a_worker(build.xml_files, Workspace(job.destination), plan)


@step("分盘建库")
def fill_disks(job: NewspaperJob, scans: list[Scan], plans: list[IssuePlan], made: Mapping[str, Part]) -> Delivery:
    return disks.assemble(job, scans, plans, made)
