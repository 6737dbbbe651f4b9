from chengpin.delivery.model import Outcome
from chengpin.lines.book.build import GRADES
from chengpin.lines.book.record import settle
from flows.line import line_flow
from flows.parameters import Destination, JobLocation
from tasks.book import gather, load_job, make_large_files, make_package
from tasks.pages import inspect_scans, read_pages
from tasks.policy import call, each
from tasks.publishing import publish
from tasks.structure import find_structures, make_images


@line_flow
def book(job: JobLocation, to: Destination) -> Outcome:
    """图书：从扫描件或排版 PDF 找出全书结构，制成 Main.xml、EPUB、PDF 和文本，检查后发布。"""
    loaded = call(load_job, job, to)
    scans = inspect_scans(loaded.job, [file for title in loaded.titles for file in title.scans])
    pages = read_pages(loaded.job, scans, GRADES)
    volumes = find_structures(
        loaded.job, [(t.where, t.scans, t.description.outline) for t in loaded.titles], scans, pages
    )
    records = settle(loaded.titles, volumes)

    books = list(zip(records, make_images(loaded.job, volumes, GRADES), strict=True))
    large = make_large_files(loaded, books)
    packages = each(make_package, [(loaded, *book, files) for book, files in zip(books, large, strict=True)])

    return publish(call(gather, loaded, scans, records, packages))
