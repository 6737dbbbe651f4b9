"""A revision written without a run, for tests of what is done with one afterwards."""

import hashlib
from datetime import UTC, datetime

from chengpin.checking.rules import Verdict
from chengpin.delivery.jobs.inbox import LastRun, listing_of
from chengpin.delivery.model import FileEntry, Medium, Pointer, Receipt
from chengpin.delivery.revisions.numbering import Started

FILES = {"DVD1/书库/一.txt": b"one", "DVD1/书库/二.txt": b"two" * 1000, "DVD2/空.txt": b""}
EXTRAS = {"discs/DVD1.iso": bytes(range(256)), "onix.xml": b"<a/>"}


def write_revision(destination, name, source="", pointer="current.json", findings=()):
    """Returns its folder and its receipt."""

    def entries(files):
        return {path: FileEntry(sha256=hashlib.sha256(own).hexdigest(), size=len(own)) for path, own in files.items()}

    receipt = Receipt(
        line="guji",
        job=name,
        source=source,
        revision=1,
        created=datetime.now(UTC),
        tools={},
        settings={},
        waivers={},
        scans={},
        files=entries(FILES),
        extras=entries(EXTRAS),
        media=[Medium(label=f"DVD{n}", files=3 - n, used=1, capacity=9) for n in (1, 2)],
    )
    papers = {
        "receipt.json": receipt.to_json(),
        "report.html": b"<body><h1>report</h1>",
        "started.json": Started(source=source, scans=[], line="guji").to_json(),
        "check.json": Verdict(line="guji", findings=list(findings), not_checked=[]).to_json(),
    }
    revision = destination.sub(f"{name}/revisions/0001")
    for key, content in ({f"tree/{path}": own for path, own in FILES.items()} | EXTRAS | papers).items():
        revision.write(key, content)
    if pointer:
        destination.write(
            f"{name}/{pointer}", Pointer(revision=1, tree="revisions/0001/tree", content="", listing="").to_json()
        )
    return revision, receipt


def note_last_run(job, destination, *, delivered=True, **more):
    listing = listing_of(job.entries())
    LastRun(source=job.url(), listing=listing, delivered=delivered, message="上次的话", **more).save(destination.url())
