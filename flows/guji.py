from chengpin.delivery.model import Outcome
from flows.line import line_flow
from flows.parameters import Destination, JobLocation
from tasks.guji import describe_leaf, find_formats, gather, load_job, make_volume
from tasks.pages import inspect_scans, read_pages
from tasks.policy import call, each
from tasks.publishing import publish


@line_flow
def guji(job: JobLocation, to: Destination) -> Outcome:
    """古籍版式描述：逐字描述每一叶，归纳版式，据描述重绘，检查后发布。"""
    loaded = call(load_job, job, to)
    scans = inspect_scans(loaded.job, loaded.scans)
    pages = read_pages(loaded.job, scans)
    books = each(find_formats, [(loaded, book, pages) for book in loaded.books])

    volumes = []
    for book in books:
        leaves = [leaf for volume in book.volumes for leaf in volume.leaves]
        files = each(describe_leaf, [(loaded.job, leaf, book.design_of(leaf)) for leaf in leaves])
        made = {leaf.page_id: own for leaf, own in zip(leaves, files, strict=True)}
        volumes += each(make_volume, [(loaded, book, volume, made) for volume in book.volumes])

    return publish(call(gather, loaded, scans, books, volumes))
