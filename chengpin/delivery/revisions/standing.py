"""Where a job's delivery stands, as its folder under the destination shows."""

from dataclasses import dataclass

from chengpin.delivery.model import FileEntry, Pointer, Receipt
from chengpin.delivery.revisions.numbering import AWAITING, POINTER, RECEIPT, STARTED, TREE, Started, last_revision
from chengpin.storage import Store


@dataclass(frozen=True)
class Standing:
    name: str
    line: str
    source: str
    """That of its newest revision."""
    newest: int
    current: int
    awaiting: int
    """Each a revision's number, or 0."""
    whole: bool
    """Whether the last revision that passed still has every file of its receipt."""
    accepted: bool
    """Whether an inspector's sample has passed that revision's text."""

    @property
    def passed(self) -> int:
        return self.awaiting or self.current


def standing_of(destination: Store, name: str) -> Standing | None:
    home = destination.sub(name)
    if not (newest := last_revision(home)):
        return None
    current, awaiting = pointed_at(home)
    started = revision_in(home, newest).load_cached(STARTED, Started) or Started(source="", scans=[])
    revision = revision_in(home, awaiting or current)
    receipt = revision.load_cached(RECEIPT, Receipt)
    samples = receipt.acceptances if receipt else []
    return Standing(
        name=name,
        line=started.line or (receipt.line if receipt else ""),
        source=started.source,
        newest=newest,
        current=current,
        awaiting=awaiting,
        whole=receipt is not None and _is_whole(revision, receipt),
        accepted=any(own.subject == "text" and own.result == "passed" for own in samples),
    )


def pointed_at(home: Store) -> tuple[int, int]:
    """The current revision, and the one that awaits sign-off."""
    current, awaiting = (home.load_cached(key, Pointer) for key in (POINTER, AWAITING))
    return current.revision if current else 0, awaiting.revision if awaiting else 0


def promised_by(receipt: Receipt) -> dict[str, FileEntry]:
    """By key in the revision."""
    return {f"{TREE}/{path}": entry for path, entry in receipt.files.items()} | receipt.extras


def revision_in(home: Store, number: int) -> Store:
    return home.sub(f"revisions/{number:04}")


def _is_whole(revision: Store, receipt: Receipt) -> bool:
    sizes = {entry.key: entry.size for entry in revision.entries()}
    return all(sizes.get(key) == file.size for key, file in promised_by(receipt).items())
