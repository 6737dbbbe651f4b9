"""The jobs under an inbox, and which of them are due."""

import time
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Literal

from pydantic import Field

from chengpin.core.errors import BadInput, Problem
from chengpin.core.messages import Catalogue
from chengpin.core.stored import Document, fingerprint
from chengpin.delivery.inspecting.by_itself import RESULT, Inspection, home_of_inspection
from chengpin.delivery.jobs.announced import outstanding
from chengpin.delivery.jobs.job import is_job_name, name_and_line
from chengpin.delivery.revisions.numbering import STARTED, Started, last_revision
from chengpin.delivery.revisions.standing import Standing, revision_in, standing_of
from chengpin.delivery.workspace import Workspace
from chengpin.intake.job_file import NAME as JOB_FILE
from chengpin.intake.listing import job_entries
from chengpin.intake.names import is_litter, natural_order
from chengpin.storage import Entry, Store, open_store

message = Catalogue(__name__)

State = Literal["due", "uploading", "unchanged", "no job file", "unreadable", "loose file"]
MARKER = ".chengpin-inbox"
"""Tells an empty inbox on S3 from a mistyped one."""
_NOTES = (".txt", ".md", ".log")
_PARTIAL = (".part", ".partial", ".filepart", ".crdownload", ".tmp", ".uploading")
_ABANDONED_AFTER = 24 * 3600


class LastRun(Document):
    """How a job's files last fared. A fault that may pass leaves none, so that the job stays due."""

    source: str
    listing: str
    delivered: bool
    message: str
    report: str = ""
    """A web address."""
    problems: list[Problem] = Field(default_factory=list)
    """What the job was refused for."""
    to_proofread: bool = False
    """Its text has doubts that no person has settled."""

    @property
    def may_be_of_another_line(self) -> bool:
        """Up to 0.5, being started with the wrong flow was noted like any refusal."""
        return not (self.delivered or self.report or "problems" in self.model_fields_set)

    def save(self, destination: str) -> None:
        open_store(destination).write(_key(self.source), self.to_json())


def last_run(source: str, destination: str) -> LastRun | None:
    return open_store(destination).load_cached(_key(source), LastRun)


def _key(source: str) -> str:
    return f"_runs/{fingerprint(source)[:32]}.json"


def listing_of(entries: Iterable[Entry]) -> str:
    """Changes when a file of the job does."""
    return fingerprint(sorted((entry.key, entry.version) for entry in entries if not is_litter(entry.key)))


@dataclass(frozen=True)
class Arrival:
    folder: str
    """Under the inbox."""
    source: str
    listing: str
    state: State
    last: LastRun | None = None
    standing: Standing | None = None
    """Of its delivery, unless none was ever made."""
    line: str = ""
    files: int = 0
    changed: float = 0
    """When its newest file arrived."""

    @property
    def delivery_is_gone(self) -> bool:
        return bool(self.last and self.last.delivered) and not (self.standing and self.standing.whole)


def survey_inbox(inbox: str, destination: str, quiet_seconds: float) -> list[Arrival]:
    """A job is a folder with a job file, at any depth. It is left alone until it has been still for a while."""
    store = open_store(inbox)
    if store.holds(open_store(destination)):
        raise BadInput.of(destination, message("inbox.holds-destination"))
    return [arrival for top in tops_of(store) for arrival in arrivals_under(store, top, destination, quiet_seconds)]


def tops_of(inbox: Store) -> list[str]:
    """What lies directly in the inbox, or "" if it is itself a job."""
    children = inbox.children()
    if not children and not ((folder := inbox.local_path("")) and folder.is_dir()):
        raise BadInput.of(inbox.url(), message("inbox.absent"))
    children = [child for child in children if not is_litter(child) and child != "lost+found"]
    return [""] if JOB_FILE in map(str.lower, children) else natural_order(children)


def arrivals_under(inbox: Store, top: str, destination: str, quiet_seconds: float) -> list[Arrival]:
    try:
        found = list(_arrivals(inbox.sub(top), top, destination, quiet_seconds))
        return found or (list(_loose(inbox, "", [top])) if top and inbox.stat(top) else [])
    except (OSError, BadInput):
        return [Arrival(top, inbox.url(top), "", "unreadable")]


def _arrivals(store: Store, top: str, destination: str, quiet_seconds: float) -> Iterator[Arrival]:
    entries = [entry for entry in store.entries() if not is_litter(entry.key)]
    jobs = {key.rpartition("/")[0] for key in (entry.key for entry in entries) if _is_job_file(key)}
    files, coming = _by_folder(entries, jobs), _by_folder(store.unfinished_uploads(), jobs)
    for folder in natural_order(files):
        own, name = store.sub(folder), f"{top}/{folder}".strip("/")
        if folder not in jobs:
            yield Arrival(name, own.url(), "", "no job file")
            continue
        # Uploads under hidden names count as activity, and links to scans are followed.
        listed = list(job_entries(own))
        last, (job, line) = last_run(own.url(), destination), name_and_line(own)
        standing = standing_of(open_store(destination), job) if job else None
        changed = max((entry.modified for entry in listed if not is_litter(entry.key)), default=0)
        arrival = Arrival(name, own.url(), listing_of(listed), "due", last, standing, line, len(files[folder]), changed)
        unchanged = last is not None and last.listing == arrival.listing
        announced = outstanding(own, {entry.key: entry for entry in listed})
        if announced or _is_uploading(listed, coming[folder], 0 if unchanged else quiet_seconds):
            yield replace(arrival, state="uploading")
        elif last and unchanged and not (arrival.delivery_is_gone or last.may_be_of_another_line):
            yield replace(arrival, state="unchanged")
        else:
            yield arrival
    placed = {entry.key for own in files.values() for entry in own}
    yield from _loose(store, top, natural_order(entry.key for entry in entries if entry.key not in placed))


def job_named(name: str, inbox: Store, destination: Store) -> str | None:
    """The folder of the inbox whose deliveries bear that name."""
    if not is_job_name(name):
        return None
    home = destination.sub(name)
    started = revision_in(home, last_revision(home)).load_cached(STARTED, Started)
    inspection = home_of_inspection(Workspace(destination.url()), name).load_cached(RESULT, Inspection)
    for source in [inbox.url(name), *(own.source for own in (started, inspection) if own)]:
        if inbox.holds(job := open_store(source)) and name_and_line(job)[0] == name:
            return source.removeprefix(inbox.url()).replace("\\", "/").strip("/")
    return None


def _loose(store: Store, top: str, keys: Iterable[str]) -> Iterator[Arrival]:
    for key in keys:
        if not key.lower().endswith(_NOTES):
            yield Arrival(f"{top}/{key}".strip("/"), store.url(key), "", "loose file")


def _is_job_file(key: str) -> bool:
    return key.rpartition("/")[2].lower() == JOB_FILE


def _is_uploading(files: list[Entry], coming: list[Entry], quiet_seconds: float) -> bool:
    now = time.time()
    partial = [*coming, *(entry for entry in files if entry.key.lower().endswith(_PARTIAL))]
    if any(now - entry.modified < _ABANDONED_AFTER for entry in partial):
        return True
    return quiet_seconds > 0 and now - max((entry.modified for entry in files), default=now) < quiet_seconds


def _by_folder(entries: Iterable[Entry], jobs: set[str]) -> dict[str, list[Entry]]:
    """Each file under the outermost job that holds it, or else under the top of what holds no job."""
    above_jobs = {"/".join(job.split("/")[:depth]) for job in jobs for depth in range(job.count("/") + 1)}
    grouped = defaultdict(list)
    for entry in entries:
        parts = entry.key.split("/")
        folders = ("/".join(parts[:depth]) for depth in range(len(parts)))
        if (folder := next((own for own in folders if own in jobs or own not in above_jobs), None)) is not None:
            grouped[folder].append(entry)
    return grouped
