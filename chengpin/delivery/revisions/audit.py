"""Holding every current revision of a destination to its receipt, byte for byte."""

from collections.abc import Iterable

from pydantic import BaseModel

from chengpin.checking.fixity import differences
from chengpin.checking.rules import Finding, Verdict, Violation, findings_of, rules_of
from chengpin.core.errors import BadInput
from chengpin.core.messages import Catalogue, Message
from chengpin.core.text import printable
from chengpin.delivery.archive.layout import FOLDER
from chengpin.delivery.jobs.job import is_job_name
from chengpin.delivery.model import Pointer, Receipt
from chengpin.delivery.review.proofs import PROOFS
from chengpin.delivery.revisions.numbering import AWAITING, POINTER, RECEIPT, TREE, VERDICT, last_revision
from chengpin.delivery.revisions.standing import promised_by, revision_in
from chengpin.storage import Store

__all__ = ["Audit", "AuditedJob", "audit"]

message = Catalogue(__name__)

AUDIT, TITLE = "audit", "按回执核验各任务的当前版"
_FIRST_FEW = 20


class AuditedJob(BaseModel):
    job: str
    line: str = ""
    revision: int = 0
    """0 if none is current."""
    files: int = 0
    size: int = 0
    passed: bool = True


class Audit(Verdict):
    """Its findings' paths start at the destination."""

    line: str = AUDIT
    jobs: list[AuditedJob]

    @classmethod
    def of(cls, results: Iterable[tuple[AuditedJob, list[Finding]]]) -> "Audit":
        results = list(results)
        findings = [finding for _, own in results for finding in own]
        return cls(jobs=[job for job, _ in results], findings=findings, not_checked=[])

    @property
    def headline(self) -> Message:
        read = [job for job in self.jobs if job.revision or not job.passed]
        failed = sum(not job.passed for job in read)
        return message("audit.headline", jobs=len(read), files=sum(job.files for job in read), failed=failed)


def is_destination(store: Store) -> bool:
    """A copy of one may lack our own folders, and is then known by its first few jobs."""
    names = store.children()
    folders = (name for name in sorted(filter(is_job_name, names))[:_FIRST_FEW] if store.sub(name).children())
    jobs = (_is_job(store, name) for name in folders)
    return "_records" in names or (next(jobs, False) and all(jobs))


def _is_job(destination: Store, name: str) -> bool:
    home = destination.sub(name) if is_job_name(name) else None
    return home is not None and bool(home.stat(POINTER) or home.stat(PROOFS) or last_revision(home))


def jobs_in(destination: Store) -> list[str]:
    """An audit of nothing must not pass: the disk may not be mounted."""
    if not (names := [name for name in sorted(destination.children()) if _is_job(destination, name)]):
        raise BadInput.of(destination.url(), message("audit.no-jobs"))
    return names


def audit(destination: Store) -> Audit:
    return Audit.of(audit_job(destination, name) for name in jobs_in(destination))


def audit_job(destination: Store, name: str) -> tuple[AuditedJob, list[Finding]]:
    job = AuditedJob(job=name)
    try:
        faults = _faults(destination.sub(name), job)
    except BadInput as error:
        if error.problems[0].id != "store.document-unreadable":
            raise
        faults = [Violation("audit.record", error.problems[0].where.removeprefix(destination.url(name)).lstrip("/\\"))]
    except OSError as error:  # as from a failing disk; the other jobs are still read
        faults = [Violation("file.damaged", "", reason=printable(str(error))[:120])]
    placed = (Violation(fault.rule, f"{name}/{fault.path}", **fault.values) for fault in faults)
    findings = findings_of(placed, rules_of("chengpin.checking"), {})
    job.passed = all(finding.severity != "error" for finding in findings)
    return job, findings


def _faults(home: Store, job: AuditedJob) -> list[Violation]:
    """Fills in what it learns of the job."""
    if (pointer := home.load(POINTER, Pointer)) is None:
        return [Violation("audit.record" if _has_lost_its_pointer(home) else "audit.no-current", POINTER)]
    job.revision, folder = pointer.revision, f"revisions/{pointer.revision:04}"
    receipt = home.load(f"{folder}/{RECEIPT}", Receipt)
    if receipt is None or receipt.revision != pointer.revision:
        return [Violation("audit.record", f"{folder}/{RECEIPT}")]
    promised = promised_by(receipt)
    job.line, job.files, job.size = receipt.line, len(promised), sum(entry.size for entry in promised.values())
    # People may put a signed form beside the tree, but nothing into it or into the bag.
    closed = (f"{folder}/{TREE}/", f"{folder}/{FOLDER}/")
    found = differences(home, {f"{folder}/{path}": entry.sha256 for path, entry in promised.items()}, folder)
    return [fault for fault in found if fault.rule != "receipt.extra" or fault.path.startswith(closed)]


def _has_lost_its_pointer(home: Store) -> bool:
    verdicts = (revision_in(home, n).load_cached(VERDICT, Verdict) for n in range(last_revision(home), 0, -1))
    passed = not last_revision(home) or any(verdict and verdict.passed for verdict in verdicts)
    return passed and not home.stat(AWAITING)
