"""The batch: a folder for each title, and the ONIX message beside them."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import UTC, datetime

from chengpin.checking.rules import Finding, Violation
from chengpin.checking.tree import off_medium
from chengpin.core.errors import Problem
from chengpin.core.messages import Catalogue
from chengpin.delivery.media.packing import packed
from chengpin.delivery.model import Delivery
from chengpin.delivery.workspace import Workspace
from chengpin.intake.scans import Scan
from chengpin.lines.export.edition import Edition
from chengpin.lines.export.job import ExportJob
from chengpin.lines.export.kept import ONIX, kept_titles
from chengpin.lines.export.listing import works_of
from chengpin.lines.export.metadata import metadata_xml, principal_people
from chengpin.lines.export.onix import message_of

message = Catalogue(__name__)


def assemble(job: ExportJob, scans: list[Scan], editions: Sequence[Edition], failed: Sequence[Problem]) -> Delivery:
    parts = Workspace(job.job.destination).parts
    editions = sorted(editions, key=lambda edition: edition.title.name)
    left_out = [*job.left_out, *failed]
    kept = kept_titles(job.job, [edition.item for edition in editions], set(job.isbns)) if left_out else []
    folders = {title.name: title.files for title in kept}
    noted = [Violation("export.title.kept", title.name) for title in kept]
    for edition in editions:
        name = edition.title.name
        files = {f"{name}.xml": parts.keep(metadata_xml(edition)), f"{name}.jpg": edition.cover, **edition.full_texts}
        folders[name] = {f"{name}/{file}": part for file, part in files.items()}
        noted += edition.noted
        if others := principal_people(edition)[2]:
            noted.append(Violation("export.metadata.left-out", name, names="、".join(others)))
    extras = {}
    if folders:
        sender = job.options.sender or (editions[0].title if editions else job.titles[0]).description.publishers[0]
        listings = [*(edition.listing for edition in editions), *(title.listing for title in kept if title.listing)]
        works = works_of(listings)
        noted += [Violation("export.onix.unpriced", ONIX, isbn=w.facts.isbn) for w in works if w.price_is_withheld]
        # The message keeps the time at which it was first made, so an unchanged batch stays unchanged.
        recipe = "export onix", message_of(works, sender, datetime.min).decode()
        extras[ONIX] = parts.make_bytes(recipe, lambda: message_of(works, sender, datetime.now(UTC)))
    files, media = packed(job.job, job.options, [folders[name] for name in sorted(folders)])
    items = [*(edition.item for edition in editions), *(title.item for title in kept)]
    dossiers = filter(None, [*(edition.dossier for edition in editions), *(title.dossier for title in kept)])
    return Delivery(
        job=job.job,
        scans=scans,
        items=sorted(items, key=lambda item: item.key),
        files=files,
        extras=extras,
        media=media,
        noted=noted,
        left_out=left_out,
        dossiers=sorted(dossiers, key=lambda dossier: dossier.key),
    )


def faults_by_title(findings: Iterable[Finding], owners: Mapping[str, str] | None = None) -> dict[str, list[Problem]]:
    """The check's errors by the top folder of their paths, which for a title's files is its name.

    `owners` has the title's name for each scan.
    """
    faults: dict[str, list[Problem]] = {}
    for finding in findings:
        if finding.severity == "error" and finding.rule != "item.left-out":
            problem = Problem(finding.path, f"{finding.message}（{finding.rule}）", finding.message_en, finding.rule)
            name = (owners or {}).get(finding.path) or off_medium(finding.path).partition("/")[0]
            faults.setdefault(name, []).append(problem)
    return faults
