"""Folders and S3 prefixes behind one interface."""

from pathlib import Path

from chengpin.core.errors import BadInput
from chengpin.core.messages import Catalogue
from chengpin.storage.folder import FolderStore
from chengpin.storage.store import Entry, Store

message = Catalogue(__name__)

__all__ = ["Entry", "Store", "open_store"]

_QUOTES = {'""', "''", "“”", "‘’", "「」", "＂＂", "””"}


def unquoted(location: str) -> str:
    """Windows copies a path in quotation marks, or with an invisible mark of direction before it."""
    text = location.strip().strip("\u202a\u202c\u200e\ufeff")
    return text[1:-1].strip() if len(text) > 1 and text[0] + text[-1] in _QUOTES else text


def open_store(location: str | Path) -> Store:
    """The store at `s3://bucket/prefix`, or at a folder."""
    location = unquoted(str(location))
    if location.lower().startswith("s3://"):
        from chengpin.storage.s3 import S3Store  # boto3 is slow to import, and `chengpin ocr` seldom needs it

        bucket, _, prefix = location[5:].partition("/")
        return S3Store(bucket, prefix.strip("/"))
    if "://" in location or not location:
        raise BadInput.of(location or '""', message("store.unknown-location"))
    return FolderStore(Path(location).expanduser().resolve())
