"""The files of a delivery's archive."""

from collections.abc import Mapping, Sequence

from chengpin.checking.rules import Violation
from chengpin.delivery.archive.dossier import Dossier, Packed, Sheet
from chengpin.delivery.archive.layout import folder_names
from chengpin.delivery.jobs.job import Job
from chengpin.delivery.model import Delivery
from chengpin.delivery.parts import Part
from chengpin.delivery.workspace import Workspace
from chengpin.intake.scans import ScanFile
from chengpin.lines import archiving
from chengpin.processes import on_a_worker
from tasks.lookups import each_unless_noted, each_unless_stored
from tasks.policy import step


@step("存档母本", "存档 {file.key}", timeout=4 * 3600)
def copy_master(job: Job, file: ScanFile, sha256: str) -> dict[str, Part]:
    return archiving.master_files(Workspace(job.destination), file, sha256)


@step("制作 ALTO", "制作 {sheet.ref.file.key} 的 ALTO", timeout=1800)
def make_sheet_files(job: Job, sheet: Sheet, master: str, indexed: bool) -> dict[str, Part]:
    return on_a_worker(archiving.sheet_files, Workspace(job.destination), sheet, master, indexed)


@step("制作 PDF/A", "制作 {folder} 的 PDF/A", timeout=4 * 3600)
def pack_item(
    job: Job, dossier: Dossier, folder: str, masters: Sequence[Part], sheets: Sequence[Mapping[str, Part]]
) -> tuple[Packed, list[Violation]]:
    return on_a_worker(archiving.pack, Workspace(job.destination), dossier, folder, masters, sheets)


def with_archive(delivery: Delivery) -> Delivery:
    job, dossiers, scans = delivery.job, delivery.dossiers, {scan.file: scan for scan in delivery.scans}
    files = [(job, *master) for dossier in dossiers for master in dossier.masters.items()]
    masters = iter(each_unless_noted(job, copy_master, files))
    pages = [(job, *own) for dossier in dossiers for own in archiving.sheet_calls(dossier, scans)]
    sheets = iter(each_unless_noted(job, make_sheet_files, pages))
    items = [
        (
            job,
            dossier,
            folder,
            [next(masters)["master"] for _ in dossier.masters],
            [next(sheets) for _ in dossier.sheets],
        )
        for dossier, folder in zip(dossiers, folder_names(dossier.key for dossier in dossiers), strict=True)
    ]
    return archiving.with_archive(delivery, each_unless_stored(pack_item, items))
