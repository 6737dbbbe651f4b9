"""A store under an S3 prefix."""

import random
import time
import uuid
from collections import deque
from collections.abc import Collection, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager, suppress
from itertools import islice
from typing import IO, TYPE_CHECKING, cast

from boto3.s3.transfer import TransferConfig
from botocore.exceptions import ClientError

from chengpin.core.errors import StorageUnavailable
from chengpin.core.messages import Catalogue
from chengpin.storage.s3_client import client
from chengpin.storage.s3_errors import error_code, translated
from chengpin.storage.s3_listing import listed, uploads
from chengpin.storage.store import Entry, Store, checked_key

message = Catalogue(__name__)

if TYPE_CHECKING:
    from mypy_boto3_s3.type_defs import CopySourceTypeDef, HeadObjectOutputTypeDef, MultipartUploadTypeDef

_TRANSFER = TransferConfig(multipart_threshold=64 << 20, multipart_chunksize=16 << 20, max_concurrency=4)
_TRANSFER.max_in_memory_upload_chunks = 4
_STALE_BID_SECONDS = 120
_READ_AHEAD = 4
_LISTED_A_KEY = 6
"""Listing so many files costs less than asking about one."""
# A report or a site works in a browser only under its own types.
_BROWSER_TYPES = {
    "html": "text/html; charset=utf-8",
    "css": "text/css; charset=utf-8",
    "js": "text/javascript; charset=utf-8",
    "json": "application/json",
    "jpg": "image/jpeg",
    "svg": "image/svg+xml",
}
_NOT_TOLD = {"AccessDenied", "NotImplemented", "MethodNotAllowed", "501", "405"}
"""For questions that need a right of their own, or that not every store knows."""
_honours_conditions: dict[tuple[str, str], bool] = {}


class S3Store(Store):
    def __init__(self, bucket: str, prefix: str = "") -> None:
        self.bucket, self.prefix = bucket, prefix

    def url(self, key: str = "") -> str:
        return f"s3://{self.bucket}/{self.prefix}".rstrip("/") + (f"/{key}" if key else "")

    def sub(self, prefix: str) -> "S3Store":
        return S3Store(self.bucket, self._key(prefix).rstrip("/"))

    def parent(self) -> "S3Store":
        return S3Store(self.bucket, self.prefix.rpartition("/")[0])

    def entries(self) -> Iterator[Entry]:
        start = self._key("")
        with translated(self.url()):
            for key, item in listed(self.bucket, start):
                if item and not key.endswith("/"):  # a folder marker
                    yield Entry(
                        key[len(start) :], item["Size"], item["ETag"].strip('"'), item["LastModified"].timestamp()
                    )

    def unfinished_uploads(self) -> list[Entry]:
        start = self._key("")
        with translated(self.url()):
            try:
                return [
                    Entry(upload["Key"][len(start) :], 0, upload["UploadId"], self._begun(upload))
                    for upload in uploads(self.bucket, start)
                ]
            except ClientError as error:
                if error_code(error) in _NOT_TOLD:
                    return []
                raise

    def _begun(self, upload: "MultipartUploadTypeDef") -> float:
        """When it began. SeaweedFS 4.18 does not say, so there it is when a part last came, or else now."""
        if "Initiated" in upload:
            return upload["Initiated"].timestamp()
        pages = client().get_paginator("list_parts")
        with suppress(ClientError):  # it has ended meanwhile
            found = pages.paginate(Bucket=self.bucket, Key=upload["Key"], UploadId=upload["UploadId"])
            if times := [part["LastModified"].timestamp() for page in found for part in page.get("Parts", [])]:
                return max(times)
        return time.time()

    def abort_upload(self, upload: Entry) -> None:
        with translated(self.url(upload.key)):
            try:
                client().abort_multipart_upload(Bucket=self.bucket, Key=self._key(upload.key), UploadId=upload.version)
            except ClientError as error:
                if error_code(error) != "NoSuchUpload":
                    raise

    def keeps_deleted(self, key: str) -> bool:
        with translated(self.url()):
            try:
                # Once suspended, versioning still keeps what was written while it was on.
                return client().get_bucket_versioning(Bucket=self.bucket).get("Status") in {"Enabled", "Suspended"}
            except ClientError as error:
                if error_code(error) not in _NOT_TOLD:
                    raise
        head = self._head(key)
        return head is not None and head.get("VersionId", "null") != "null"

    def children(self) -> list[str]:
        start = self._key("")
        with translated(self.url()):
            return [key[len(start) :].rstrip("/") for key, _ in listed(self.bucket, start, "/") if key != start]

    def stat(self, key: str) -> Entry | None:
        if (head := self._head(key)) is None:
            return None
        return Entry(key, head["ContentLength"], head["ETag"].strip('"'), head["LastModified"].timestamp())

    def _head(self, key: str) -> "HeadObjectOutputTypeDef | None":
        with suppress(FileNotFoundError), translated(self.url(key)):
            try:
                return client().head_object(Bucket=self.bucket, Key=self._key(key))
            except ClientError as error:
                if error_code(error) in {"301", "400", "403", "451", "507"}:
                    # The answer to HEAD has no body, so only a GET is told why.
                    client().get_object(Bucket=self.bucket, Key=self._key(key))["Body"].close()
                raise
        return None

    def versions(self, keys: Collection[str]) -> dict[str, str]:
        wanted = set(keys)
        # The listing is given up where most of the files are other jobs'.
        first = islice(self.entries(), _LISTED_A_KEY * len(wanted))
        found = {entry.key: entry.version for entry in first if entry.key in wanted}
        with ThreadPoolExecutor(16) as threads:
            return found | {entry.key: entry.version for entry in threads.map(self.stat, wanted - set(found)) if entry}

    @contextmanager
    def open(self, key: str) -> Iterator[IO[bytes]]:
        with (
            translated(self.url(key)),
            closing(client().get_object(Bucket=self.bucket, Key=self._key(key))["Body"]) as body,
        ):
            yield cast(IO[bytes], body)

    def read_each(self, keys: Iterable[str]) -> Iterator[bytes]:
        waiting = iter(keys)
        with ThreadPoolExecutor(_READ_AHEAD) as threads:
            coming = deque(threads.submit(self.read, key) for key in islice(waiting, _READ_AHEAD))
            while coming:
                coming.extend(threads.submit(self.read, key) for key in islice(waiting, 1))
                yield coming.popleft().result()

    def put(self, key: str, stream: IO[bytes]) -> None:
        with translated(self.url(key)):
            client().upload_fileobj(stream, self.bucket, self._key(key), Config=_TRANSFER)

    def write(self, key: str, data: bytes) -> None:
        self.write_noting_version(key, data)

    def write_noting_version(self, key: str, data: bytes) -> str:
        kind = _BROWSER_TYPES.get(key.rpartition(".")[2], "application/octet-stream")
        with translated(self.url(key)):
            answer = client().put_object(Bucket=self.bucket, Key=self._key(key), Body=data, ContentType=kind)
        return answer.get("ETag", "").strip('"')

    def copy(self, key: str, source: Store, source_key: str, size: int | None = None) -> None:
        if not isinstance(source, S3Store):
            super().copy(key, source, source_key)
            return
        original: CopySourceTypeDef = {"Bucket": source.bucket, "Key": source._key(source_key)}
        with translated(f"{source.url(source_key)} → {self.url(key)}"):
            if size is not None and size < _TRANSFER.multipart_threshold:
                client().copy_object(CopySource=original, Bucket=self.bucket, Key=self._key(key))
            else:
                client().copy(original, self.bucket, self._key(key), Config=_TRANSFER)

    def delete(self, key: str) -> None:
        with translated(self.url(key)):
            client().delete_object(Bucket=self.bucket, Key=self._key(key))

    def delete_all(self, keys: Iterable[str]) -> None:
        # One request a key: stores disagree on the checksum that deleting many at once needs.
        with ThreadPoolExecutor(16) as threads:
            list(threads.map(self.delete, keys))

    def create(self, key: str, data: bytes) -> bool:
        with translated(self.url(key)):
            return self._put_if_free(key, data) if self._has_conditional_put() else self._create_by_bidding(key, data)

    def _key(self, key: str) -> str:
        return f"{self.prefix}/{checked_key(key)}" if self.prefix else checked_key(key)

    def _put_if_free(self, key: str, data: bytes) -> bool:
        try:
            client().put_object(Bucket=self.bucket, Key=self._key(key), Body=data, IfNoneMatch="*")
        except ClientError as error:
            if error_code(error) in {"PreconditionFailed", "412"}:
                return False
            raise
        return True

    def _has_conditional_put(self) -> bool:
        """Tried, not assumed: some stores refuse the condition, and others ignore it and overwrite."""
        server = (client().meta.endpoint_url, self.bucket)
        if server not in _honours_conditions:
            probe = f".probe-{uuid.uuid4().hex}"
            try:
                _honours_conditions[server] = self._put_if_free(probe, b"1") and not self._put_if_free(probe, b"2")
            except ClientError as error:
                if error_code(error) not in {"NotImplemented", "501", "InvalidArgument", "InvalidRequest"}:
                    raise
                _honours_conditions[server] = False
            self.delete(probe)
        return _honours_conditions[server]

    def _create_by_bidding(self, key: str, data: bytes) -> bool:
        """Each writer leaves a bid and goes on only if it sees no other. Needs listings that show finished writes."""
        bids = f".bids/{key}/"
        for attempt in range(60):
            mine = bids + uuid.uuid4().hex
            self.write(mine, b"bid")
            try:
                made = {
                    bid: item["LastModified"].timestamp() for bid, item in listed(self.bucket, self._key(bids)) if item
                }
                live = [bid for bid, when in made.items() if max(made.values()) - when < _STALE_BID_SECONDS]
                if self.stat(key):
                    return False
                if live == [self._key(mine)]:
                    self.write(key, data)
                    return True
            finally:
                self.delete(mine)
            time.sleep(random.uniform(0, min(0.1 * 2**attempt, 6)))
        raise StorageUnavailable(f"{self.url(key)}: {message('s3.write-conflict')}")
