"""Reading part of a file, so that one member of an archive on S3 costs only its own bytes."""

import io
from collections.abc import Iterator
from contextlib import closing, contextmanager
from typing import IO, TYPE_CHECKING, cast

from chengpin.storage.store import CHUNK, Store

if TYPE_CHECKING:
    from _typeshed import WriteableBuffer

    from chengpin.storage.s3 import S3Store


@contextmanager
def open_range(store: Store, key: str, start: int, end: int) -> Iterator[IO[bytes]]:
    """A stream that begins at `start` and lasts at least to `end`, which must lie in the file."""
    if store.local_path(key):
        with store.open(key) as file:
            file.seek(start)
            yield file
        return
    from chengpin.storage.s3_client import client  # boto3 is slow to import
    from chengpin.storage.s3_errors import translated

    remote = cast("S3Store", store)
    with translated(store.url(key)):
        answer = client().get_object(Bucket=remote.bucket, Key=remote.sub(key).prefix, Range=f"bytes={start}-{end - 1}")
        with closing(answer["Body"]) as body:
            unwanted = 0 if answer.get("ContentRange") else start  # a server may ignore the range
            while unwanted and (passed := body.read(min(unwanted, CHUNK))):
                unwanted -= len(passed)
            yield cast(IO[bytes], body)


class RangedFile(io.RawIOBase):
    """A seekable file that fetches what each read asks for."""

    def __init__(self, store: Store, key: str, size: int) -> None:
        self._store, self._key, self._size, self._at = store, key, size, 0

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        at = offset + {io.SEEK_SET: 0, io.SEEK_CUR: self._at, io.SEEK_END: self._size}[whence]
        if at < 0:
            raise OSError("before the start of the file")
        self._at = at
        return at

    def readall(self) -> bytes:
        return self.read(max(self._size - self._at, 0)) or b""

    def readinto(self, buffer: "WriteableBuffer") -> int:
        view = memoryview(buffer)
        end = min(self._at + len(view), self._size)
        if end <= self._at:
            return 0
        with open_range(self._store, self._key, self._at, end) as stream:
            data = stream.read(end - self._at)
        view[: len(data)] = data
        self._at += len(data)
        return len(data)
