"""A file that is written piece by piece. All that is known of it is in the store, so any process can carry on."""

import os
import shutil
from abc import ABC, abstractmethod
from contextlib import suppress
from typing import IO, TYPE_CHECKING

from botocore.exceptions import ClientError

from chengpin.storage.s3 import S3Store
from chengpin.storage.s3_client import client
from chengpin.storage.s3_errors import error_code, translated
from chengpin.storage.store import CHUNK, Entry, Store

if TYPE_CHECKING:
    from mypy_boto3_s3.type_defs import PartTypeDef

SMALLEST_PIECE = 5 << 20
"""S3's, for any but the last."""
_USUAL_PIECE, _MOST_PIECES = 16 << 20, 9000


def piece_size(size: int) -> int:
    return max(_USUAL_PIECE, -(-size // _MOST_PIECES))


class Resumable(ABC):
    """`draft` is a key of its own, under which it is noted until it appears whole at `key`."""

    def __init__(self, store: Store, key: str, size: int, draft: str) -> None:
        self._store, self._key, self._size, self._draft = store, key, size, draft

    @abstractmethod
    def received(self) -> int:
        """Always short of the size, so that one which was stopped just before `finish` gets its last piece again."""

    @abstractmethod
    def append(self, piece: IO[bytes]) -> None: ...

    @abstractmethod
    def finish(self) -> None: ...

    def discard(self) -> None:
        self._store.delete(self._draft)


def resumable(store: Store, key: str, size: int, draft: str) -> Resumable:
    return (_Multipart if isinstance(store, S3Store) else _Growing)(store, key, size, draft)


def move(store: Store, entry: Entry, key: str) -> None:
    source, target = store.local_path(entry.key), store.local_path(key)
    if source and target:
        target.parent.mkdir(parents=True, exist_ok=True)
        shutil.move(source, target)
    else:
        store.copy(key, store, entry.key, entry.size)
    store.delete_all([entry.key])  # and the folders that this has emptied


class _Growing(Resumable):
    def received(self) -> int:
        entry = self._store.stat(self._draft)
        return min(entry.size, self._size - 1) if entry else 0

    def append(self, piece: IO[bytes]) -> None:
        path = self._store.local_path(self._draft)
        assert path is not None
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("ab") as file:
            file.truncate(self.received())
            shutil.copyfileobj(piece, file, CHUNK)
            file.flush()
            os.fsync(file.fileno())

    def finish(self) -> None:
        move(self._store, Entry(self._draft, self._size, ""), self._key)


class _Multipart(Resumable):
    """The draft holds the id of S3's multipart upload."""

    def received(self) -> int:
        return sum(part["Size"] for part in self._kept(self._parts()[1]))

    def append(self, piece: IO[bytes]) -> None:
        upload, parts = self._parts()
        bucket, key = self._place
        with translated(self._store.url(self._key)):
            if not upload:
                upload = client().create_multipart_upload(Bucket=bucket, Key=key)["UploadId"]
                self._store.write(self._draft, upload.encode())
            client().upload_part(
                Bucket=bucket, Key=key, UploadId=upload, PartNumber=len(self._kept(parts)) + 1, Body=piece
            )

    def finish(self) -> None:
        upload, parts = self._parts()
        bucket, key = self._place
        with translated(self._store.url(self._key)):
            client().complete_multipart_upload(
                Bucket=bucket,
                Key=key,
                UploadId=upload,
                MultipartUpload={"Parts": [{"ETag": part["ETag"], "PartNumber": part["PartNumber"]} for part in parts]},
            )
        super().discard()

    def discard(self) -> None:
        if upload := self._parts()[0]:
            self._store.abort_upload(Entry(self._key, 0, upload))
        super().discard()

    @property
    def _place(self) -> tuple[str, str]:
        place = self._store.sub(self._key)
        assert isinstance(place, S3Store)
        return place.bucket, place.prefix

    def _kept(self, parts: list["PartTypeDef"]) -> list["PartTypeDef"]:
        return parts[:-1] if sum(part["Size"] for part in parts) >= self._size else parts

    def _parts(self) -> tuple[str, list["PartTypeDef"]]:
        """No id where none was begun, or a bucket's own rule has since cleared it away."""
        bucket, key = self._place
        with suppress(FileNotFoundError), translated(self._store.url(self._key)):
            upload = self._store.read(self._draft).decode()
            try:
                pages = client().get_paginator("list_parts").paginate(Bucket=bucket, Key=key, UploadId=upload)
                return upload, [part for page in pages for part in page.get("Parts", [])]
            except ClientError as error:
                if error_code(error) != "NoSuchUpload":
                    raise
        return "", []
