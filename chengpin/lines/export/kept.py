"""A title that cannot be made this time keeps the files that it was last delivered with."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from pathlib import Path

from lxml import etree

from chengpin.checking.tree import off_medium
from chengpin.core.errors import BadInput
from chengpin.core.messages import Catalogue
from chengpin.delivery.archive.dossier import Dossier
from chengpin.delivery.archive.layout import PAYLOAD
from chengpin.delivery.jobs.job import Job
from chengpin.delivery.model import DeliveredItem, FileEntry, Item, Receipt
from chengpin.delivery.parts import Part
from chengpin.delivery.revisions.changes import pair_items
from chengpin.delivery.revisions.numbering import TREE, Revision, current_receipt
from chengpin.delivery.revisions.succession import delivered_item, delivered_items
from chengpin.delivery.workspace import Workspace
from chengpin.lines.export.as_delivered import listing_as_delivered
from chengpin.lines.export.dossier import dossier_of
from chengpin.lines.export.listing import Listing
from chengpin.lines.export.volumes import KEY_LENGTH
from chengpin.storage.store import file_sha256

message = Catalogue(__name__)

ONIX = "onix.xml"


@dataclass(frozen=True)
class KeptTitle:
    name: str
    files: dict[str, Part]
    """By path in the tree, off any medium."""
    product: bytes
    """Its first record in the last ONIX message."""
    item: Item
    listing: Listing | None = None
    dossier: Dossier | None = None
    """If the job asks for an archive."""


def kept_titles(job: Job, made: Sequence[Item], isbns: Collection[str]) -> list[KeptTitle]:
    """Every delivered title that is not among those made. A spoilt row may not say which of them it was.

    With the operator's word, only those that may have a row: `isbns` are the rows', and "" for one that is unreadable.
    """
    receipt = current_receipt(job)
    if receipt is None or receipt.line != job.line:
        return []
    old = delivered_items(job, receipt)
    # One whose ISBN or volume was mended is made under its new name.
    successors = pair_items(old, list(map(delivered_item, made)), lambda *_: False)
    renamed = {old[index].key for index in successors}
    present = renamed | {item.key for item in made}
    folders: dict[str, list[str]] = defaultdict(list)
    may_go = job.review.replace_revision == receipt.revision and "" not in isbns
    for path in receipt.files:
        folder = off_medium(path).partition("/")[0]
        if folder[:KEY_LENGTH] not in present and not (may_go and folder.partition("-")[0] not in isbns):
            folders[folder].append(path)
    if not folders:
        return []
    revision = Revision(job, receipt.revision)
    parts = Workspace(job.destination).parts
    products = etree.fromstring(parts.read(_reused(revision, ONIX, receipt.extras[ONIX]))).findall("{*}Product")
    known = {item.key: item for item in old}
    # Release 0.3 gave its items no key. They stand in the order of their folders.
    keyless: dict[str, list[DeliveredItem]] = defaultdict(list)
    for index, was in enumerate(old):
        if not was.key and index not in successors:
            keyless[was.title].append(was)
    kept = []
    for name, paths in sorted(folders.items()):
        key = name[:KEY_LENGTH]
        files = {off_medium(path): _reused(revision, f"{TREE}/{path}", receipt.files[path]) for path in paths}
        own = [p for p in products if p.findtext("{*}RecordReference", "").startswith(key)] or [
            p for p in products if p.findtext("{*}RecordReference", "").startswith(key[:13])
        ]
        listing = listing_as_delivered(parts, name, files, own)
        title = listing.description.title
        was = known.get(key) or (keyless[title].pop(0) if keyless[title] else DeliveredItem(title=title, scans=[]))
        item = Item(
            key=key,
            title=title,
            pages=[],
            facts={"来源": "本次未能制作，沿用上次交付的文件"},
            foreign_text=True,
            as_delivered=was.model_copy(update={"key": key}),
        )
        dossier = _as_archived(revision, receipt, listing) if job.archive.bag else None
        kept.append(KeptTitle(name, files, etree.tostring(own[0], with_tail=False), item, listing, dossier))
    return kept


def _as_archived(revision: Revision, receipt: Receipt, listing: Listing) -> Dossier:
    start = f"{PAYLOAD}/{listing.key}/"
    paths = (path for path in receipt.extras if path.startswith(start))
    files = {path.removeprefix(start): _reused(revision, path, receipt.extras[path]) for path in paths}
    return dossier_of(listing.key, listing.description).model_copy(update={"kept": files})


def _reused(revision: Revision, key: str, entry: FileEntry) -> Part:
    def copy(path: Path) -> None:
        if revision.store.stat(key):
            revision.store.download(key, path)
        if not path.exists() or file_sha256(path) != entry.sha256:
            raise BadInput.of(revision.store.url(key), message("export.kept-file-changed"))

    return Workspace(revision.job.destination).parts.make(("export kept", entry.sha256), copy)
