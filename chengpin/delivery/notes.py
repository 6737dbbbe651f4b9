"""What one step of a job's last run found, in one document, so that the next run need not look up each page."""

from collections.abc import Hashable, Iterable, Mapping
from typing import cast

from chengpin import __version__
from chengpin.core.stored import Document, fingerprint
from chengpin.delivery.jobs.job import Job
from chengpin.delivery.parts import Part
from chengpin.delivery.workspace import Workspace
from chengpin.intake.scans import Scan
from chengpin.ocr.library import PageRef


class Notes(Document):
    scans: list[Scan]
    images: list[list[PageRef]]
    """The pages of each image that has no correction."""
    records: dict[str, str]
    """The versions of those pages' records."""
    parts: list[Part]


def _key(job: Job, step: str) -> str:
    return f"{fingerprint(__version__, job.name, job.pages, step)}.json"


def take_notes(job: Job, step: str, results: Iterable[object]) -> None:
    """Each result is a scan, the pages of an image, or parts by name."""
    workspace, notes = Workspace(job.destination), Notes(scans=[], images=[], records={}, parts=[])
    for result in results:
        match result:
            case Scan():
                notes.scans.append(result)
            case [PageRef(last_correction=0), *_]:
                refs = cast(list[PageRef], result)
                notes.images.append([ref.model_copy(update={"fresh": False}) for ref in refs])
            case Mapping():
                notes.parts += result.values()
    notes.records = workspace.library.store.versions([refs[0].as_read for refs in notes.images])
    workspace.notes.write(_key(job, step), notes.to_json())


def what_still_holds(job: Job, step: str) -> dict[Hashable, object]:
    """For `from_cache`. A file that has since changed or gone is left out, and so is a corrected scan."""
    workspace = Workspace(job.destination)
    notes = workspace.notes.load_cached(_key(job, step), Notes)
    if notes is None:
        return {}
    known: dict[Hashable, object] = {scan.file: scan for scan in notes.scans}
    parts = workspace.parts.store.versions([part.key for part in notes.parts])
    known.update((part.key, part) for part in notes.parts if parts.get(part.key) == part.version)
    if notes.images:
        records = workspace.library.store.versions(notes.records)
        unchanged = {key for key, version in records.items() if version == notes.records[key]}
        corrected = workspace.corrections.touched({refs[0].scan_sha256 for refs in notes.images})
        for refs in notes.images:
            if refs[0].as_read in unchanged and refs[0].scan_sha256 not in corrected:
                known[refs[0].file, refs[0].as_read] = refs
    return known
