"""The interface. Keys use `/`; a missing key raises FileNotFoundError; a write appears whole or not at all."""

import hashlib
import os
import shutil
from abc import ABC, abstractmethod
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import IO, TypeVar

from chengpin.core.errors import BadInput
from chengpin.core.messages import Catalogue
from chengpin.core.stored import Document, UnreadableDocument
from chengpin.storage.owners import scratch_prefix

message = Catalogue(__name__)

CHUNK = 1 << 20
D = TypeVar("D", bound=Document)


@dataclass(frozen=True)
class Entry:
    key: str
    size: int
    version: str
    """Changes whenever the content does."""
    modified: float = field(default=0, compare=False)
    """When it arrived, in seconds since 1970, by the store's clock."""


class Store(ABC):
    @abstractmethod
    def url(self, key: str = "") -> str:
        """What `open_store` takes, and what people are shown."""

    @abstractmethod
    def sub(self, prefix: str) -> "Store": ...

    @abstractmethod
    def parent(self) -> "Store": ...

    @abstractmethod
    def entries(self) -> Iterator[Entry]:
        """Every file at any depth, in no particular order."""

    @abstractmethod
    def children(self) -> list[str]:
        """The names of the files and folders directly inside."""

    @abstractmethod
    def stat(self, key: str) -> Entry | None: ...

    @abstractmethod
    def open(self, key: str) -> AbstractContextManager[IO[bytes]]: ...

    @abstractmethod
    def put(self, key: str, stream: IO[bytes]) -> None: ...

    @abstractmethod
    def write(self, key: str, data: bytes) -> None: ...

    @abstractmethod
    def create(self, key: str, data: bytes) -> bool:
        """Write only if the key is free. Of several callers at once, exactly one gets True."""

    @abstractmethod
    def delete(self, key: str) -> None: ...

    def write_noting_version(self, key: str, data: bytes) -> str:
        self.write(key, data)
        return self.versions([key]).get(key, "")

    def versions(self, keys: Collection[str]) -> dict[str, str]:
        """Of those of the files that exist."""
        return {key: entry.version for key in keys if (entry := self.stat(key))}

    def delete_all(self, keys: Iterable[str]) -> None:
        for key in keys:
            self.delete(key)

    def unfinished_uploads(self) -> list[Entry]:
        """Files that are on their way and not yet listed, with the time when each was begun."""
        return []

    def abort_upload(self, upload: Entry) -> None:
        """Frees what one of the `unfinished_uploads` has sent so far."""
        raise NotImplementedError

    def drafts(self) -> list[Entry]:
        """Our own temporary files that `entries` leaves out. They are deleted like any other."""
        return []

    def keeps_deleted(self, key: str) -> bool:
        """Whether deleting this file would leave its bytes in the store, as an earlier version."""
        return False

    @property
    def name(self) -> str:
        return self.url().replace("\\", "/").rstrip("/").rpartition("/")[2]

    def holds(self, other: "Store") -> bool:
        """Whether the other is this one, or lies inside it."""
        own, others = (store.url().replace("\\", "/").rstrip("/") + "/" for store in (self, other))
        return others.startswith(own)

    def local_path(self, key: str) -> Path | None:
        """The file itself, where no download is needed."""
        return None

    def read(self, key: str) -> bytes:
        with self.open(key) as stream:
            return stream.read()

    def read_each(self, keys: Iterable[str]) -> Iterator[bytes]:
        """In order, with only a few in memory."""
        return map(self.read, keys)

    def load(self, key: str, kind: type[D]) -> D | None:
        """The document at the key, or None if there is none."""
        try:
            return self._parsed(key, self.read(key), kind)
        except FileNotFoundError:
            return None

    def load_each(self, keys: Sequence[str], kind: type[D]) -> Iterator[D]:
        """Documents that must be there."""
        return (self._parsed(key, data, kind) for key, data in zip(keys, self.read_each(keys), strict=True))

    def _parsed(self, key: str, data: bytes, kind: type[D]) -> D:
        try:
            return kind.from_json(data)
        except UnreadableDocument as error:
            raise BadInput.of(self.url(key), message("store.document-unreadable", error=error)) from error

    def load_cached(self, key: str, kind: type[D]) -> D | None:
        """For documents that can be made again: a damaged one counts as missing."""
        try:
            return kind.from_json(self.read(key))
        except (FileNotFoundError, UnreadableDocument):
            return None

    def upload(self, key: str, path: Path) -> None:
        with path.open("rb") as stream:
            self.put(key, stream)

    def download(self, key: str, path: Path) -> None:
        with self.open(key) as stream, path.open("wb") as file:
            shutil.copyfileobj(stream, file, CHUNK)

    def copy(self, key: str, source: "Store", source_key: str, size: int | None = None) -> None:
        """Giving the file's size may spare a request."""
        with source.open(source_key) as stream:
            self.put(key, stream)

    @contextmanager
    def fetch(self, key: str) -> Iterator[Path]:
        """The file on a local disk, for reading only."""
        if path := self.local_path(key):
            yield path
            return
        with TemporaryDirectory(prefix=scratch_prefix()) as folder:
            path = Path(folder, "file")
            self.download(key, path)
            yield path

    def sha256(self, key: str) -> str:
        with self.open(key) as stream:
            return _sha256(stream)


def file_sha256(path: Path) -> str:
    with path.open("rb") as stream:
        return _sha256(stream)


def _sha256(stream: IO[bytes]) -> str:
    digest = hashlib.sha256()
    while chunk := stream.read(CHUNK):
        digest.update(chunk)
    return digest.hexdigest()


def leads_out(key: str) -> bool:
    """On Windows a drive's letter does too."""
    return key.startswith(("/", "\\")) or ".." in key.replace("\\", "/").split("/") or bool(os.path.splitdrive(key)[0])


def checked_key(key: str) -> str:
    """Keys come from job files and strangers' receipts, so none may lead out of its store."""
    if leads_out(key):
        raise BadInput.of(key, message("store.path-outside"))
    return key
