from chengpin.delivery.model import Outcome
from flows.line import line_flow
from flows.parameters import Destination, JobLocation
from tasks.books import make_images
from tasks.export import Batch, from_package, from_pages, gather, load_job
from tasks.policy import call
from tasks.publishing import publish


@line_flow
def export(job: JobLocation, to: Destination) -> Outcome:
    """电子图书出口：为每种书制成元数据、封面、PDF 和 EPUB，附 ONIX 消息，检查后发布。"""
    loaded = call(load_job, job, to)
    batch = Batch(loaded)
    scans = batch.inspect()
    books = batch.read(scans)
    images = make_images(loaded.job, [volume for _, volume in books], ["high"])

    made = batch.each(
        from_pages, [(title, (title, volume, own)) for (title, volume), own in zip(books, images, strict=True)]
    )
    made |= batch.each(from_package, [(title, (title, title.package)) for title in batch.titles if title.package])

    used = [scan for name in made for scan in scans.get(name, [])]
    return publish(call(gather, loaded, used, [edition for (edition,) in made.values()], batch.failed))
