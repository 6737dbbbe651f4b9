"""The batch: a folder for each title, and the ONIX message beside them."""

from collections.abc import Sequence
from datetime import UTC, datetime

from chengpin.checking.rules import Violation
from chengpin.delivery.model import Delivery
from chengpin.delivery.packing import packed
from chengpin.delivery.workspace import Workspace
from chengpin.errors import Problem
from chengpin.intake.scans import Scan
from chengpin.lines.export.edition import Edition
from chengpin.lines.export.job import ExportJob
from chengpin.lines.export.metadata import metadata_xml, principal_people
from chengpin.lines.export.onix import onix_message


def assemble(job: ExportJob, scans: list[Scan], editions: Sequence[Edition], failed: Sequence[Problem]) -> Delivery:
    parts = Workspace(job.job.destination).parts
    editions = sorted(editions, key=lambda edition: edition.title.name)
    folders, noted = [], []
    for edition in editions:
        name = edition.title.name
        files = {f"{name}.xml": parts.keep(metadata_xml(edition)), f"{name}.jpg": edition.cover, **edition.full_texts}
        folders.append({f"{name}/{file}": part for file, part in files.items()})
        noted += edition.noted
        if others := principal_people(edition)[2]:
            noted.append(Violation("export.metadata.left-out", name, names="、".join(others)))
    extras = {}
    if editions:
        sender = job.options.sender or editions[0].title.description.publishers[0]
        # The message keeps the time at which it was first made, so an unchanged batch stays unchanged.
        recipe = "export onix", sender, [(e.title.description, e.title.volume, e.pages) for e in editions]
        extras["onix.xml"] = parts.make_bytes(recipe, lambda: onix_message(editions, sender, datetime.now(UTC)))
    files, media = packed(job.job, job.options, folders)
    items = [edition.item for edition in editions]
    return Delivery(
        job=job.job,
        scans=scans,
        items=items,
        files=files,
        extras=extras,
        media=media,
        noted=noted,
        left_out=[*job.left_out, *failed],
    )
