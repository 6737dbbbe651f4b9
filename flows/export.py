from chengpin.delivery.model import Outcome
from flows.line import line_flow
from flows.parameters import Destination, JobLocation
from tasks.export import Batch, from_package, from_pages, load_job
from tasks.policy import call


@line_flow
def export(job: JobLocation, to: Destination) -> Outcome:
    """电子图书出口：为每种书制成元数据、封面、PDF 和 EPUB，附 ONIX 消息，检查后发布。"""
    loaded = call(load_job, job, to)
    batch = Batch(loaded)
    scans = batch.inspect()
    books = batch.make_images(batch.read(scans))

    made = batch.each(from_pages, [(title, (title, volume, images)) for title, volume, images in books])
    made |= batch.each(from_package, [(title, (title, title.package)) for title in batch.titles if title.package])

    return batch.publish(loaded, scans, made)
