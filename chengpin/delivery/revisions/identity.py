"""A job is known by its line and its sources, not by its name alone. A namesake would take its delivery and labels."""

from collections.abc import Sequence

from chengpin.core.errors import BadInput
from chengpin.core.messages import Catalogue
from chengpin.delivery.jobs.job import Job
from chengpin.delivery.model import Pointer, Receipt, short_hash
from chengpin.delivery.revisions.numbering import POINTER, RECEIPT, STARTED, Revision, Started, home_of, last_revision
from chengpin.delivery.revisions.precedence import passed_runs
from chengpin.intake.scans import Scan

message = Catalogue(__name__)


def refuse_if_name_is_taken(job: Job, scans: Sequence[Scan]) -> None:
    refuse_if_another_job_made(Revision(job, last_revision(home_of(job))), scans)


def refuse_if_another_job_made(revision: Revision, scans: Sequence[Scan]) -> None:
    """A job that has moved still has most of its scans. One blank page in common is not enough."""
    job, started = revision.job, revision.store.load_cached(STARTED, Started)
    if started is None:
        return
    receipt = None if started.line else revision.store.load_cached(RECEIPT, Receipt)
    line = started.line or (receipt.line if receipt else job.line)
    had = set(started.scans)
    moved = not had or 2 * len(had & {short_hash(scan.sha256) for scan in scans}) > len(had)
    # A moved job whose delivery did not change wrote no revision from its new place.
    places = {run.source for run in passed_runs(home_of(job)) if run.pointer.revision == revision.number}
    if line == job.line and (job.source in {started.source, *places} or moved):
        return
    current = home_of(job).load_cached(POINTER, Pointer)
    number = current.revision if current else revision.number
    if job.review.replace_revision != number:
        raise BadInput.of(
            job.source, message("revision.name-taken", name=job.name, line=line, source=started.source, number=number)
        )
