from chengpin.delivery.model import Outcome
from chengpin.lines.moc.plan import plan_books
from flows.line import line_flow
from flows.parameters import Destination, JobLocation
from tasks.lookups import each_unless_noted
from tasks.moc import encode_films, fill_discs, load_job, make_page_files, make_pdf, survey_films
from tasks.pages import inspect_scans, read_pages
from tasks.policy import call, each
from tasks.publishing import publish
from tasks.structure import find_structures


@line_flow
def moc(job: JobLocation, to: Destination) -> Outcome:
    """文化部图书与影音：制成典藏档、展示档和诠释资料，分盘、检查后发布。"""
    loaded = call(load_job, job, to)
    films = survey_films(loaded)
    recordings = [film.recording.scan for film in films]
    scans = inspect_scans(loaded.job, [file for book in loaded.books for file in book.scans], recordings)
    pages = read_pages(loaded.job, scans)
    plans = plan_books(
        loaded, find_structures(loaded.job, [(b.where, b.scans, []) for b in loaded.books], scans, pages)
    )

    sheets = [(loaded.job, sheet) for plan in plans for sheet in plan.sheets]
    made = each_unless_noted(loaded.job, make_page_files, sheets)
    masters = {name: part for files in made for name, part in files.items()}
    sections = [(loaded.job, section, masters) for plan in plans for section in plan.sections]
    pdfs = {name: part for files in each(make_pdf, sections) for name, part in files.items()}
    videos = encode_films(loaded.job, films)

    return publish(call(fill_discs, loaded, scans, plans, masters | pdfs | videos, films))
