"""Files on their way from a browser into a store. They are announced first, so that none can go missing unseen."""

import base64
import re
import unicodedata
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from threading import Lock, RLock
from typing import IO, Self
from weakref import WeakValueDictionary

from pydantic import BaseModel, Field, ValidationError

from chengpin.core.errors import BadInput
from chengpin.core.messages import Catalogue
from chengpin.core.stored import fingerprint
from chengpin.delivery.jobs.announced import KEY, UPLOADS, Announced, AnnouncedFile, stamp_of
from chengpin.intake.names import is_litter
from chengpin.storage import Entry, Store
from chengpin.storage.resumable import SMALLEST_PIECE, Resumable, resumable
from chengpin.storage.store import CHUNK, checked_key

message = Catalogue(__name__)

_UNFIT = re.compile("[\x00-\x1f\ud800-\udfff]")
_LONGEST_NAME = 255
_locks: WeakValueDictionary[str, RLock] = WeakValueDictionary()
_finding_a_lock = Lock()


def lock_of(place: str) -> RLock:
    with _finding_a_lock:
        return _locks.setdefault(place, RLock())


def clean_path(path: str) -> str:
    """For a new name, as a browser or a person gives it."""
    parts = unicodedata.normalize("NFC", checked_key(path.strip())).replace("\\", "/").split("/")
    return "/".join(part for part in parts if part not in ("", "."))


def within(store: Store, key: str) -> str:
    """The key, unless it is hidden, no file can have it, or a link leads it out of the store."""
    parts = key.split("/") if key else []
    if _UNFIT.search(key) or not all(0 < len(part.encode()) <= _LONGEST_NAME for part in parts):
        raise BadInput.of(_UNFIT.sub("?", key)[:200], message("room.name-invalid"))
    path, root = store.local_path(checked_key(key)), store.local_path("")
    if is_litter(key) or (path and root and not path.resolve().is_relative_to(root.resolve())):
        raise BadInput.of(key, message("room.path-outside"))
    return key


class Dropped(BaseModel):
    path: str = Field(min_length=1, max_length=900)
    size: int = Field(ge=0, lt=5 << 40)
    modified: int = 0


class Upload(BaseModel):
    """All that is needed to carry on with one file. It is the upload's address, so the server remembers nothing."""

    key: str
    file: AnnouncedFile

    @property
    def token(self) -> str:
        return base64.urlsafe_b64encode(self.model_dump_json().encode()).decode()

    @classmethod
    def of(cls, token: str) -> Self:
        try:
            return cls.model_validate_json(base64.urlsafe_b64decode(token))
        except (ValueError, ValidationError) as error:
            raise FileNotFoundError(token[:20]) from error


class WrongOffset(Exception):
    """The sender asks how far the upload is, and goes on from there."""


class Uploads:
    def __init__(self, store: Store) -> None:
        self.store = store

    def entries(self) -> dict[str, Entry]:
        return {entry.key: entry for entry in self.store.entries()}

    @contextmanager
    def announced(self) -> Iterator[tuple[dict[str, AnnouncedFile], dict[str, Entry]]]:
        """To be changed, with the store's entries. Those that have come are noted as such."""
        with lock_of(self.store.url()):
            entries, known = self.entries(), self.store.load(KEY, Announced) or Announced()
            files = {
                key: file.model_copy(update={"arrived": stamp_of(entries[key])}) if is_there else file
                for key, file in known.files.items()
                if (is_there := file.is_stored_as(entries.get(key))) or not file.arrived
            }
            yield files, entries
            if files != known.files:
                self.store.write(KEY, Announced(files=files).to_json())

    def announce(self, dropped: Iterable[tuple[str, Dropped]]) -> list[Upload | None]:
        """For each key and file its upload, or None where that very file is there already."""
        keyed = [(within(self.store, key), own) for key, own in dropped]
        if len({key for key, _ in keyed}) < len(keyed):
            raise BadInput.of(self.store.url(), message("room.same-name"))
        uploads: list[Upload | None] = []
        with self.announced() as (files, entries):
            for key, own in keyed:
                was = files.get(key)
                if was is None or (was.size, was.modified) != (own.size, own.modified):
                    if was and not was.arrived:
                        self._draft(key, was).discard()
                    files[key] = AnnouncedFile(
                        size=own.size, modified=own.modified, replaces=stamp_of(entries.get(key))
                    )
                uploads.append(None if files[key].arrived else Upload(key=key, file=files[key]))
        for upload in uploads:
            if upload and not upload.file.size:  # the protocol sends nothing for these
                self.make_room(upload.key, b"")
                self.store.write(upload.key, b"")
        return uploads

    def keys(self) -> set[str]:
        """Of all that were announced."""
        return set((self.store.load(KEY, Announced) or Announced()).files)

    def outstanding(self) -> list[str]:
        announced = self.store.load(KEY, Announced)
        waiting = announced and not all(file.arrived for file in announced.files.values())
        return announced.outstanding(self.entries()) if announced and waiting else []

    def settle(self, *, giving_up: bool = False) -> None:
        """Notes what has come. What has not may be given up, with its pieces."""
        with self.announced() as (files, _):
            for key in [key for key, file in files.items() if giving_up and not file.arrived]:
                self._draft(key, files.pop(key)).discard()

    def offset(self, upload: Upload) -> int:
        if upload.file.is_stored_as(self.store.stat(within(self.store, upload.key))):
            return upload.file.size
        return self._draft(upload.key, upload.file).received()

    def receive(self, upload: Upload, offset: int, piece: IO[bytes], length: int) -> None:
        key, size, end = upload.key, upload.file.size, offset + length
        with lock_of(self.store.url(key) + "#"):
            if not self.store.stat(KEY):  # the job has been deleted meanwhile
                raise FileNotFoundError(self.store.url())
            if offset != self.offset(upload) or offset == size:
                raise WrongOffset
            if end > size or (end < size and length < SMALLEST_PIECE):
                raise BadInput.of(key, message("room.piece-size"))
            if length == size:
                self.put(key, piece, size)
                return
            draft = self._draft(key, upload.file)
            draft.append(piece)
            if end == size:
                self.make_room(key, None)
                draft.finish()

    def put(self, key: str, content: IO[bytes], size: int) -> None:
        content.seek(0)
        self.make_room(key, content.read() if size <= CHUNK else None)
        content.seek(0)
        self.store.put(key, content)

    def make_room(self, key: str, content: bytes | None) -> None:
        """Just before a file takes its place. `content` is that of a small one."""

    def _draft(self, key: str, file: AnnouncedFile) -> Resumable:
        return resumable(self.store, key, file.size, f"{UPLOADS}/{fingerprint(key, file.size, file.modified)[:32]}")
