"""Publishing: write a numbered revision, check it, and move the pointer last."""

import platform
from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from datetime import UTC, datetime
from importlib.metadata import version

from chengpin import __version__
from chengpin.checking.checker import check_tree
from chengpin.checking.rules import Finding, Verdict, findings_of
from chengpin.checking.tree import Standard, Tree
from chengpin.delivery.acceptance import Acceptance, with_acceptance
from chengpin.delivery.inspection import results_of
from chengpin.delivery.job import Job
from chengpin.delivery.model import Delivery, FileEntry, Outcome, Pointer, Receipt
from chengpin.delivery.parts import Part
from chengpin.delivery.proofs import PROOFS, Proofs
from chengpin.delivery.report import render_report
from chengpin.delivery.summary import first_error
from chengpin.delivery.workspace import Workspace
from chengpin.errors import BadInput, CheckFailed, Problem
from chengpin.intake.scans import Scan
from chengpin.pages.pipeline import ENGINE_VERSION
from chengpin.recognition.models import model_files
from chengpin.storage import Store
from chengpin.stored import Document, fingerprint

POINTER, TREE, RECEIPT, REPORT, VERDICT, STARTED = (
    "current.json",
    "tree",
    "receipt.json",
    "report.html",
    "check.json",
    "started.json",
)
AWAITING = "awaiting.json"
"""What the pointer will be, once its revision is signed off."""
_COPIES_AT_ONCE = 4
_TOOLS = ["openvino", "rapidocr", "pyvips", "pillow", "pikepdf", "pypdfium2", "lxml", "fonttools", "uharfbuzz"]


class DeliveryRejected(CheckFailed):
    def __init__(self, outcome: Outcome) -> None:
        super().__init__(outcome)
        self.outcome = outcome

    def __str__(self) -> str:
        return f"{first_error(self.outcome.findings)}详见 {self.outcome.report}"


class Started(Document):
    """Takes a revision's number, and says whose it is."""

    source: str
    scans: list[str]


@dataclass(frozen=True)
class Revision:
    job: Job
    number: int

    @property
    def folder(self) -> str:
        return f"revisions/{self.number:04}"

    @property
    def store(self) -> Store:
        return _home(self.job).sub(self.folder)


def _home(job: Job) -> Store:
    return Workspace(job.destination).job(job.name)


def _last_number(job: Job) -> int:
    return last_revision(_home(job))


def last_revision(home: Store) -> int:
    return max((int(name) for name in home.sub("revisions").children() if name.isdecimal()), default=0)


def acceptances_of(delivery: Delivery) -> list[Acceptance]:
    return results_of(_home(delivery.job), delivery.job, delivery.items)


def refuse_if_name_is_taken(job: Job, scans: Sequence[Scan]) -> None:
    """Another job of the same name would lose its delivery and its labels. One that only moved shares its scans."""
    last = Revision(job, _last_number(job)).store.load_cached(STARTED, Started)
    if last and last.source != job.source and not {scan.sha256[:16] for scan in scans} & set(last.scans):
        raise BadInput.at(
            job.source,
            f"输出位置已有另一个名为“{job.name}”的任务（来自 {last.source}）。请在 job.toml 里用 name 另起名字。",
            f'Another job called "{job.name}", from {last.source}, delivers here. '
            "Give this one its own `name` in job.toml.",
        )


def current_if_same(delivery: Delivery, standard: Standard) -> Revision | None:
    """The current revision, or the one that waits for sign-off, if it is this very delivery and is untouched."""
    for key in [POINTER, AWAITING] if delivery.job.review.sign_off else [POINTER]:
        pointer = _home(delivery.job).load_cached(key, Pointer)
        if pointer and pointer.content == _content(delivery, standard):
            revision = Revision(delivery.job, pointer.revision)
            if pointer.listing == listing_of(revision.store):
                return revision
    return None


def start_revision(delivery: Delivery) -> Revision:
    started = Started(source=delivery.job.source, scans=[scan.sha256[:16] for scan in delivery.scans])
    revision = Revision(delivery.job, _last_number(delivery.job) + 1)
    while not revision.store.create(STARTED, started.to_json()):
        revision = Revision(delivery.job, revision.number + 1)
    return revision


def placements(delivery: Delivery) -> list[tuple[str, Part]]:
    """Each file's path in the revision."""
    return [*((f"{TREE}/{path}", part) for path, part in delivery.files.items()), *delivery.extras.items()]


def place(revision: Revision, files: Sequence[tuple[str, Part]]) -> None:
    """Copies inside the store: nothing passes through this machine."""
    parts = Workspace(revision.job.destination).parts.store
    store = revision.store
    with ThreadPoolExecutor(_COPIES_AT_ONCE) as threads:
        list(threads.map(lambda file: store.copy(file[0], parts, file[1].key, file[1].size), files))


def check_revision(revision: Revision, delivery: Delivery, standard: Standard) -> Verdict:
    """Reads back what was stored, then writes the verdict, the receipt and the report beside it."""
    job = delivery.job
    hashes = {path: part.sha256 for path, part in delivery.files.items()}
    verdict = check_tree(
        Tree(revision.store.sub(TREE)), standard, waivers=job.waivers, hashes=hashes, known=delivery.violations()
    )
    verdict = with_acceptance(verdict, delivery.acceptances, job.waivers)
    tools = {"chengpin": __version__, "python": platform.python_version()} | {name: version(name) for name in _TOOLS}
    receipt = Receipt(
        line=job.line,
        job=job.name,
        source=job.source,
        revision=revision.number,
        created=datetime.now(UTC).replace(microsecond=0),
        tools=tools
        | delivery.tools
        | {"engine": str(ENGINE_VERSION), "models": model_files(job.pages.models).identity},
        settings=job.pages.model_dump(),
        waivers=job.waivers,
        scans={scan.file.key: scan.sha256 for scan in delivery.scans},
        files=_entries(delivery.files),
        extras=_entries(delivery.extras),
        media=delivery.media,
        acceptances=delivery.acceptances,
    )
    revision.store.write(VERDICT, verdict.to_json())
    revision.store.write(RECEIPT, receipt.model_dump_json(indent=1).encode())
    revision.store.write(REPORT, render_report(delivery, receipt, verdict, standard).encode())
    return verdict


def make_current(revision: Revision, delivery: Delivery, standard: Standard) -> None:
    """Or leaves it waiting, if the job wants it signed off."""
    home = _home(revision.job)
    pointer = Pointer(
        revision=revision.number,
        tree=f"{revision.folder}/{TREE}",
        content=_content(delivery, standard),
        listing=listing_of(revision.store),
    )
    if revision.job.review.sign_off:
        home.write(AWAITING, pointer.model_dump_json(indent=1).encode())
    else:
        move_pointer(home, pointer)


def move_pointer(home: Store, pointer: Pointer) -> None:
    current = home.load_cached(POINTER, Pointer)
    if current is None or current.revision <= pointer.revision or current.revision > last_revision(home):
        home.write(POINTER, pointer.model_dump_json(indent=1).encode())
    if (waiting := home.load_cached(AWAITING, Pointer)) and waiting.revision <= pointer.revision:
        home.delete(AWAITING)


def write_proofs(delivery: Delivery, result: Outcome) -> None:
    proofs = Proofs(
        job=delivery.job,
        revision=result.revision,
        written=datetime.now(UTC),
        passed=result.passed,
        items=delivery.items,
        bookmarked=[scan for scan in delivery.scans if scan.bookmarks],
    )
    _home(delivery.job).write(PROOFS, proofs.to_json())


def outcome(revision: Revision, delivery: Delivery, *, unchanged: bool) -> Outcome:
    verdict = Verdict.from_json(revision.store.read(VERDICT))
    pages = delivery.pages
    waiting = _home(revision.job).load_cached(AWAITING, Pointer)
    awaiting = waiting is not None and waiting.revision == revision.number
    return Outcome(
        line=delivery.job.line,
        job=delivery.job.name,
        revision=revision.number,
        passed=verdict.passed and not delivery.left_out,
        current=verdict.passed and not awaiting,
        unchanged=unchanged,
        tree=revision.store.url(TREE),
        report=revision.store.url(REPORT),
        receipt=revision.store.url(RECEIPT),
        pages=len(pages),
        recognised=sum(page.fresh for page in pages),
        media=delivery.media,
        findings=[*map(_left_out, delivery.left_out), *verdict.findings],
        not_checked=verdict.not_checked,
        accepted=verdict.accepted,
        awaiting_sign_off=awaiting,
    )


def _left_out(problem: Problem) -> Finding:
    return Finding(
        rule="item.left-out", severity="error", clause="", path=problem.where, message=problem.zh, message_en=problem.en
    )


def _entries(parts: Mapping[str, Part]) -> dict[str, FileEntry]:
    return {path: FileEntry(sha256=part.sha256, size=part.size) for path, part in sorted(parts.items())}


def _content(delivery: Delivery, standard: Standard) -> str:
    return fingerprint(
        __version__,
        _entries(delivery.files),
        _entries(delivery.extras),
        {scan.file.key: scan.sha256 for scan in delivery.scans},
        delivery.job.waivers,
        delivery.media,
        list(map(str, delivery.left_out)),
        findings_of(delivery.violations(), standard.rules, {}),
        *delivery.acceptances,
    )


def listing_of(revision: Store) -> str:
    return fingerprint(sorted((entry.key, entry.version) for entry in revision.entries()))
