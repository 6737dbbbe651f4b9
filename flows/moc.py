from prefect import flow

from chengpin.delivery.model import Outcome
from chengpin.lines.moc.plan import plan_books
from flows.parameters import Destination, JobLocation, named_after_job
from tasks.books import find_structures
from tasks.moc import fill_discs, load_job, make_page_files, make_pdf
from tasks.pages import inspect_scans, read_pages
from tasks.policy import call, each, runner
from tasks.publishing import publish


@flow(name="moc", flow_run_name=named_after_job, task_runner=runner(), persist_result=False)
def moc(job: JobLocation, to: Destination) -> Outcome:
    """文化部图书：从扫描件制成典藏档、PDF、封面、文字档和诠释资料，分盘、检查后发布。"""
    loaded = call(load_job, job, to)
    scans = inspect_scans(loaded.job, [file for book in loaded.books for file in book.scans])
    pages = read_pages(loaded.job, scans)
    plans = plan_books(
        loaded, find_structures(loaded.job, [(b.where, b.scans, []) for b in loaded.books], scans, pages)
    )

    sheets = [(loaded.job, sheet) for plan in plans for sheet in plan.sheets]
    masters = {name: part for files in each(make_page_files, sheets) for name, part in files.items()}
    sections = [(loaded.job, section, masters) for plan in plans for section in plan.sections]
    pdfs = {name: part for files in each(make_pdf, sections) for name, part in files.items()}

    return publish(call(fill_discs, loaded, scans, plans, masters | pdfs))
