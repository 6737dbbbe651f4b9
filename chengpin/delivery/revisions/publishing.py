"""Publishing: write a numbered revision, check it, and move the pointer last."""

import platform
from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime
from importlib.metadata import version

from chengpin import __version__
from chengpin.checking.checker import check_tree
from chengpin.checking.epubcheck import recall_epubcheck
from chengpin.checking.fixity import differences
from chengpin.checking.rules import Finding, Verdict, Violation, findings_of
from chengpin.checking.tree import Cluster, Standard, Tree
from chengpin.core.errors import CheckFailed, Problem
from chengpin.core.stored import fingerprint
from chengpin.delivery.archive import bag
from chengpin.delivery.archive.layout import FOLDER as ARCHIVE
from chengpin.delivery.archive.premis import History
from chengpin.delivery.inspecting.in_run import lacking_by_item
from chengpin.delivery.inspecting.rescans import WORKBOOK, workbook
from chengpin.delivery.model import Delivery, FileEntry, Outcome, Pointer, Receipt, short_hash
from chengpin.delivery.parts import Part
from chengpin.delivery.review.acceptance import Acceptance, with_acceptance
from chengpin.delivery.review.inspection import results_of
from chengpin.delivery.review.proofs import PROOFS, Proofs
from chengpin.delivery.revisions.identity import refuse_if_another_job_made, refuse_if_name_is_taken
from chengpin.delivery.revisions.numbering import (
    AWAITING,
    POINTER,
    RECEIPT,
    REPORT,
    STARTED,
    TREE,
    VERDICT,
    Revision,
    Started,
    home_of,
    last_revision,
    listing_of,
)
from chengpin.delivery.revisions.precedence import PassedRun, later_run, note_passed
from chengpin.delivery.revisions.report import render_report, rescans_of
from chengpin.delivery.revisions.succession import change_violations, delivered_item
from chengpin.delivery.revisions.summary import first_error
from chengpin.delivery.workspace import Workspace
from chengpin.ocr.engines.models import model_files
from chengpin.ocr.pipeline import ENGINE_VERSION
from chengpin.ocr.profiles.choice import departure
from chengpin.storage import Store

__all__ = [
    "AWAITING",
    "POINTER",
    "RECEIPT",
    "REPORT",
    "STARTED",
    "TREE",
    "VERDICT",
    "DeliveryRejected",
    "Revision",
    "Started",
    "acceptances_of",
    "check_revision",
    "confirm_current",
    "current_if_same",
    "last_revision",
    "listing_of",
    "make_current",
    "move_pointer",
    "outcome",
    "place",
    "placements",
    "refuse_if_name_is_taken",
    "start_revision",
    "superseding",
    "write_proofs",
]
_COPIES_AT_ONCE = 4
_TOOLS = ["openvino", "rapidocr", "pyvips", "pillow", "pikepdf", "pypdfium2", "lxml", "fonttools", "uharfbuzz"]


class DeliveryRejected(CheckFailed):
    def __init__(self, outcome: Outcome) -> None:
        super().__init__(outcome)
        self.outcome = outcome

    def __str__(self) -> str:
        return f"{first_error(self.outcome.findings)}详见 {self.outcome.report}"


def acceptances_of(delivery: Delivery) -> list[Acceptance]:
    return results_of(home_of(delivery.job), delivery.job, delivery.items)


def current_if_same(delivery: Delivery, standard: Standard) -> Revision | None:
    """The current revision, or the one that waits for sign-off, if it is this very delivery and is untouched."""
    for key in [POINTER, AWAITING] if delivery.job.review.sign_off else [POINTER]:
        pointer = home_of(delivery.job).load_cached(key, Pointer)
        if pointer and pointer.content == _content(delivery, standard):
            revision = Revision(delivery.job, pointer.revision)
            if pointer.listing == listing_of(revision.store):
                return revision
    return None


def superseding(delivery: Delivery) -> Revision | None:
    """The revision of a run that has passed with newer input than this one's."""
    home = home_of(delivery.job)
    if (run := later_run(home, delivery.began)) is None:
        return None
    refuse_if_name_is_taken(delivery.job, delivery.scans)
    # That run may have been killed just before it moved the pointer.
    return Revision(delivery.job, _point_at_newest(home, run).pointer.revision)


def start_revision(delivery: Delivery) -> Revision:
    job = delivery.job
    started = Started(source=job.source, scans=[short_hash(scan.sha256) for scan in delivery.scans], line=job.line)
    revision = Revision(job, last_revision(home_of(job)))
    while True:
        # A namesake may have started while this run was reading.
        refuse_if_another_job_made(revision, delivery.scans)
        revision = Revision(job, revision.number + 1)
        if revision.store.create(STARTED, started.to_json()):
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


def check_revision(
    revision: Revision, delivery: Delivery, standard: Standard, cluster: Cluster | None = None
) -> Verdict:
    """Reads back what was stored, then writes the verdict, the receipt and the report beside it."""
    job = delivery.job
    hashes = {path: part.sha256 for path, part in delivery.files.items()}
    known = [*_violations(delivery), *change_violations(delivery)]
    for sha256 in (sha256 for path, sha256 in hashes.items() if path.endswith(".epub")):
        recall_epubcheck(sha256, Workspace(job.destination).notes)
    if delivery.archived:
        found = differences(revision.store, {path: part.sha256 for path, part in delivery.extras.items()}, ARCHIVE)
        known += [fault for fault in found if fault.rule != "receipt.extra"]  # an earlier attempt may have sealed it
    tree = Tree(revision.store.sub(TREE), cluster, beside=revision.store)
    verdict = check_tree(tree, standard, waivers=job.waivers, hashes=hashes, known=known)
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
        | {"engine": f"{ENGINE_VERSION}{departure(job.pages)}", "models": model_files(job.pages.models).identity},
        settings=job.pages.model_dump(),
        waivers=job.waivers,
        scans={scan.file.key: scan.sha256 for scan in delivery.scans},
        files=_entries(delivery.files),
        extras=_entries(delivery.extras),
        media=delivery.media,
        acceptances=delivery.acceptances,
        items=list(map(delivered_item, delivery.items)),
        compared_with=delivery.compared_with,
        changes=delivery.changes,
        lacking=sorted({number for own in lacking_by_item(delivery) for number in own}),
    )
    if delivery.archived:
        receipt.extras |= bag.seal(revision.store, delivery, History(receipt, verdict, standard.title))
    revision.store.write(VERDICT, verdict.to_json())
    revision.store.write(RECEIPT, receipt.model_dump_json(indent=1).encode())
    if rescans := rescans_of(delivery, standard):
        revision.store.write(WORKBOOK, workbook(rescans))
    revision.store.write(REPORT, render_report(delivery, receipt, verdict, standard, rescans).encode())
    return verdict


def make_current(revision: Revision, delivery: Delivery, standard: Standard) -> None:
    """Or leaves it waiting, if the job wants it signed off."""
    home = home_of(revision.job)
    pointer = Pointer(
        revision=revision.number,
        tree=f"{revision.folder}/{TREE}",
        content=_content(delivery, standard),
        listing=listing_of(revision.store),
    )
    awaiting = revision.job.review.sign_off
    if delivery.began is None:
        if awaiting:
            home.write(AWAITING, pointer.model_dump_json(indent=1).encode())
        else:
            move_pointer(home, pointer)
    else:
        run = PassedRun(began=delivery.began, source=delivery.job.source, pointer=pointer, awaiting=awaiting)
        note_passed(home, run)
        _point_at_newest(home, run)


def confirm_current(revision: Revision, delivery: Delivery) -> None:
    """A run that finds nothing to change still overrules one that began before it, with other input."""
    home = home_of(revision.job)
    for key in (POINTER, AWAITING):
        pointer = home.load_cached(key, Pointer)
        if delivery.began and pointer and pointer.revision == revision.number:
            note_passed(
                home,
                PassedRun(began=delivery.began, source=delivery.job.source, pointer=pointer, awaiting=key == AWAITING),
            )
            return


def _point_at_newest(home: Store, run: PassedRun) -> PassedRun:
    """Whoever writes the pointer last looks again, and puts back the newest run's."""
    run = later_run(home, run.began) or run
    while True:
        shown = (home.load_cached(key, Pointer) for key in (POINTER, AWAITING))
        if run.pointer not in shown:
            home.write(AWAITING if run.awaiting else POINTER, run.pointer.model_dump_json(indent=1).encode())
            if not run.awaiting:
                home.delete(AWAITING)
        if (later := later_run(home, run.began)) is None:
            return run
        run = later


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
    home_of(delivery.job).write(PROOFS, proofs.to_json())


def outcome(revision: Revision, delivery: Delivery, *, unchanged: bool, superseded: bool = False) -> Outcome:
    verdict = Verdict.from_json(revision.store.read(VERDICT))
    pages, left_out = delivery.pages, [] if superseded else delivery.left_out
    waiting = home_of(revision.job).load_cached(AWAITING, Pointer)
    awaiting = waiting is not None and waiting.revision == revision.number
    return Outcome(
        line=delivery.job.line,
        job=delivery.job.name,
        revision=revision.number,
        passed=verdict.passed and not left_out,
        current=verdict.passed and not awaiting,
        unchanged=unchanged,
        tree=revision.store.url(TREE),
        report=revision.store.url(REPORT),
        receipt=revision.store.url(RECEIPT),
        pages=len(pages),
        recognised=sum(page.fresh for page in pages),
        media=delivery.media,
        findings=[*map(_left_out, left_out), *verdict.findings],
        not_checked=verdict.not_checked,
        accepted=verdict.accepted,
        awaiting_sign_off=awaiting,
        superseded=superseded,
        changes=[] if superseded else delivery.changes,
        doubtful_pages=sum(page.doubtful > 0 or page.needs_a_look for page in pages),
    )


def _violations(delivery: Delivery) -> list[Violation]:
    """An unused file goes by its path in the job, so that moving the job changes nothing."""
    job = delivery.job
    unused = [
        Violation("file.unused", file.where.removeprefix(job.source).lstrip("/\\"), zh=file.zh, en=file.en)
        for file in job.unused
    ]
    return [*delivery.violations(), *unused]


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
        findings_of(_violations(delivery), standard.rules, {}),
        *delivery.acceptances,
        *([bag.described(delivery)] if delivery.archived else []),
        *filter(
            None, [delivery.job.pages.models and model_files(delivery.job.pages.models).identity]
        ),  # for the receipt
    )
