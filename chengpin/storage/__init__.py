"""Folders and S3 prefixes behind one interface."""

from pathlib import Path

from chengpin.core.errors import BadInput
from chengpin.core.messages import Catalogue
from chengpin.storage.folder import FolderStore
from chengpin.storage.store import Entry, Store

message = Catalogue(__name__)

__all__ = ["Entry", "Store", "open_store"]


def open_store(location: str | Path) -> Store:
    """The store at `s3://bucket/prefix`, or at a folder."""
    location = str(location).strip()
    if location.lower().startswith("s3://"):
        from chengpin.storage.s3 import S3Store  # boto3 is slow to import, and `chengpin ocr` seldom needs it

        bucket, _, prefix = location[5:].partition("/")
        return S3Store(bucket, prefix.strip("/"))
    if "://" in location or not location:
        raise BadInput.of(location or '""', message("store.unknown-location"))
    return FolderStore(Path(location).expanduser().resolve())
