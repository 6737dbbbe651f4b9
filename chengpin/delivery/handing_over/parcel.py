"""The files that leave together: a whole revision, or one of its media."""

import hashlib
from collections.abc import Iterator
from dataclasses import dataclass

from zipstream import ZipStream

from chengpin.checking.tree import is_outside
from chengpin.core.errors import BadInput
from chengpin.core.messages import Catalogue
from chengpin.delivery.archive.layout import FOLDER as ARCHIVE
from chengpin.delivery.media.discs import folder_of
from chengpin.delivery.model import FileEntry, Receipt
from chengpin.delivery.revisions.numbering import RECEIPT, REPORT, TREE
from chengpin.delivery.revisions.standing import promised_by
from chengpin.storage import Store
from chengpin.storage.store import CHUNK

message = Catalogue(__name__)


@dataclass(frozen=True)
class Promised:
    """A file of a revision, as its receipt has it."""

    revision: Store
    key: str
    entry: FileEntry

    def chunks(self) -> Iterator[bytes]:
        """The last is held back until the hash is known, so a changed file never arrives whole."""
        digest, held = hashlib.sha256(), b""
        with self.revision.open(self.key) as stream:
            while chunk := stream.read(CHUNK):
                digest.update(chunk)
                if held:
                    yield held
                held = chunk
        if digest.hexdigest() != self.entry.sha256:
            raise self.changed()
        yield held

    def changed(self) -> BadInput:
        return BadInput.of(self.revision.url(self.key), message("parcel.changed"))

    def require(self, size: int | None) -> None:
        """`size` is the stored file's, if there is one."""
        if size != self.entry.size or is_outside(self.revision, self.key):
            raise self.changed()


@dataclass(frozen=True)
class Parcel:
    files: dict[str, Promised]
    """By path in the parcel."""

    @property
    def size(self) -> int:
        return sum(file.entry.size for file in self.files.values())

    def zipped(self) -> tuple[Iterator[bytes], int]:
        """A ZIP and its length. Nothing is compressed, and names are marked as UTF-8, which Windows honours."""
        archive = ZipStream(sized=True)
        for path, file in self.files.items():
            archive.add(file.chunks(), path, size=file.entry.size)
        return iter(archive), len(archive)


def parcel_of(revision: Store, receipt: Receipt, label: str = "") -> Parcel:
    """With a label, what goes on that medium, or with `archive` the bag. Without, the tree and the papers beside it."""
    promised = promised_by(receipt)
    if not label:
        start, promised = "", {key: entry for key, entry in promised.items() if not _stays(key, receipt)}
        for name in (RECEIPT, REPORT):
            if entry := revision.stat(name):
                promised[name] = FileEntry(sha256=revision.sha256(name), size=entry.size)
    elif label == ARCHIVE and f"{ARCHIVE}/bagit.txt" in promised:
        start = f"{ARCHIVE}/"
    elif medium := next((medium for medium in receipt.media if medium.label == label), None):
        start = f"{TREE}/{folder_of(medium, receipt.files)}".rstrip("/") + "/"
    else:
        raise BadInput.of(revision.url(), message("parcel.no-medium", label=label))
    sizes = {entry.key: entry.size for entry in revision.entries()}
    files = {k.removeprefix(start): Promised(revision, k, own) for k, own in promised.items() if k.startswith(start)}
    for file in files.values():
        file.require(sizes.get(file.key))
    return Parcel(files)


def _stays(key: str, receipt: Receipt) -> bool:
    """Disc images and the archive are not for the receiver."""
    return key in receipt.extras and (key.endswith(".iso") or key.startswith(f"{ARCHIVE}/"))
