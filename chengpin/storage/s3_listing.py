"""Listings that are whole, or fail. boto3's paginators stop without a word at a truncated page that has no token."""

from collections.abc import Generator, Iterator
from typing import TYPE_CHECKING, Any, NoReturn

from botocore.exceptions import ClientError

from chengpin.core.errors import BadInput, StorageUnavailable
from chengpin.core.messages import Catalogue
from chengpin.storage.s3_client import client
from chengpin.storage.s3_errors import error_code

message = Catalogue(__name__)

if TYPE_CHECKING:
    from mypy_boto3_s3.type_defs import MultipartUploadTypeDef, ObjectTypeDef

Listed = tuple[str, "ObjectTypeDef | None"]
"""A key and its object, or a common prefix and None."""


def listed(bucket: str, prefix: str, delimiter: str = "") -> Iterator[Listed]:
    request = {"Bucket": bucket, "Prefix": prefix} | ({"Delimiter": delimiter} if delimiter else {})
    seen: set[str] = set()
    if not (yield from _by_tokens(request, seen)):
        # From the start, since a store that gets its tokens wrong is not trusted to have got this far in order.
        yield from _by_markers(request, seen)


def uploads(bucket: str, prefix: str) -> list["MultipartUploadTypeDef"]:
    request: dict[str, Any] = {"Bucket": bucket, "Prefix": prefix}
    found: dict[str, MultipartUploadTypeDef] = {}
    used: set[tuple[str, str]] = set()
    onward: dict[str, Any] = {}
    while True:
        page = client().list_multipart_uploads(**request, **onward)
        found.update((item["UploadId"], item) for item in page.get("Uploads", []))
        if not page.get("IsTruncated"):
            return list(found.values())
        # No marker is made up from the last upload: stores order them differently, and some would be skipped.
        markers = page.get("NextKeyMarker", ""), page.get("NextUploadIdMarker", "")
        if not any(markers) or markers in used:
            _cut_short(request)
        used.add(markers)
        onward = {name: value for name, value in zip(("KeyMarker", "UploadIdMarker"), markers, strict=True) if value}


def _by_tokens(request: dict[str, Any], seen: set[str]) -> Generator[Listed, None, bool]:
    """ListObjectsV2. Returns whether it came to the end."""
    used: set[str] = set()
    onward: dict[str, Any] = {}
    while True:
        try:
            page = client().list_objects_v2(**request, **onward)
        except ClientError as error:
            if error_code(error) in {"NotImplemented", "501"} or (onward and error_code(error) == "InvalidArgument"):
                return False
            raise
        items, token = _items(page, request), page.get("NextContinuationToken")
        new = _unseen(items, seen)
        yield from new
        if not page.get("IsTruncated", bool(token)):
            return True
        if not token or token in used or (items and not new):
            return False
        used.add(token)
        onward = {"ContinuationToken": token}


def _by_markers(request: dict[str, Any], seen: set[str]) -> Iterator[Listed]:
    """The first version of ListObjects, which goes on from a key."""
    used: set[str] = set()
    onward: dict[str, Any] = {}
    while True:
        page = client().list_objects(**request, **onward)
        items = _items(page, request)
        yield from _unseen(items, seen)
        if not page.get("IsTruncated", bool(page.get("NextMarker"))):
            return
        ends = [item["Key"] for item in page.get("Contents", [])[-1:]]
        ends += [item["Prefix"] for item in page.get("CommonPrefixes", [])[-1:]]
        marker = page.get("NextMarker") or max(ends, default="")
        if not marker or marker in used:
            _cut_short(request)
        used.add(marker)
        onward = {"Marker": marker}


def _items(page: Any, request: dict[str, Any]) -> list[Listed]:
    if not page.keys() & {"Name", "IsTruncated", "KeyCount", "Contents", "CommonPrefixes"}:
        raise BadInput.of_setup(_url(request), message("s3.not-a-listing"))
    objects: list[Listed] = [(item["Key"], item) for item in page.get("Contents", [])]
    return objects + [(item["Prefix"], None) for item in page.get("CommonPrefixes", [])]


def _unseen(items: list[Listed], seen: set[str]) -> list[Listed]:
    new = [item for item in items if item[0] not in seen]
    seen.update(key for key, _ in new)
    return new


def _url(request: dict[str, Any]) -> str:
    return f"s3://{request['Bucket']}/{request['Prefix']}"


def _cut_short(request: dict[str, Any]) -> NoReturn:
    raise StorageUnavailable(f"{_url(request)}: {message('s3.listing-incomplete')}")
