"""The jobs under an inbox, and which of them are due."""

import time
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Literal

from chengpin.core.errors import BadInput
from chengpin.core.messages import Catalogue
from chengpin.core.stored import Document, fingerprint
from chengpin.intake.job_file import NAME as JOB_FILE
from chengpin.intake.listing import job_entries
from chengpin.intake.names import is_litter, natural_order
from chengpin.storage import Entry, Store, open_store

message = Catalogue(__name__)

State = Literal["due", "uploading", "unchanged", "no job file", "unreadable"]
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


def survey_inbox(inbox: str, destination: str, quiet_seconds: float) -> list[Arrival]:
    """A job is a folder with a job file, at any depth. It is left alone until it has been still for a while."""
    store = open_store(inbox)
    if store.holds(open_store(destination)):
        raise BadInput.of(destination, message("inbox.holds-destination"))
    children = [child for child in store.children() if not is_litter(child) and child != "lost+found"]
    arrivals = []
    for top in [""] if JOB_FILE in map(str.lower, children) else natural_order(children):
        try:
            arrivals += list(_arrivals(store.sub(top), top, destination, quiet_seconds))
        except (OSError, BadInput):
            arrivals.append(Arrival(top, store.url(top), "", "unreadable"))
    return arrivals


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
        listing, last = listing_of(listed), last_run(own.url(), destination)
        unchanged = last is not None and last.listing == listing
        uploading = _is_uploading(listed, coming[folder], 0 if unchanged else quiet_seconds)
        state: State = "uploading" if uploading else "unchanged" if unchanged else "due"
        yield Arrival(name, own.url(), listing, state, last)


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
