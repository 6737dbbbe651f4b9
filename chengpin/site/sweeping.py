"""Deleting what a site no longer shows, and nothing that people added to it."""

import re
import shutil
from collections.abc import Collection, Sequence
from contextlib import suppress

from chengpin.core.errors import BadInput
from chengpin.core.messages import Catalogue
from chengpin.intake.names import is_litter
from chengpin.storage import Store

message = Catalogue(__name__)

MARK = ".chengpin-site"
_COMPLETE = ("summary.js", "units.js", "segment.js", "done.js")


def claim(folder: Store) -> None:
    """Only a folder that is empty, or ours already, may be swept."""
    names = [name for name in folder.children() if not name.startswith(".") and not is_litter(name)]
    if not folder.stat(MARK):
        if names:
            raise BadInput.of(folder.url(), message("site.folder-not-empty"))
        folder.write(MARK, b"")


def keep_only(site: Store, folder: str, wanted: Collection[str], lengths: Sequence[int]) -> None:
    """`lengths` are those, at each depth, of the hashes that name what a build makes. Anything else is somebody's."""
    length, *below = lengths
    for name in site.sub(folder).children():
        key = f"{folder}/{name}"
        if key in wanted or not re.fullmatch(rf"[0-9a-f]{{{length}}}(\.js)?", name):
            continue
        if not below:
            remove(site, key)
            continue
        keep_only(site, key, wanted, below)
        if path := site.local_path(key):
            with suppress(OSError):  # unless it is still in use
                path.rmdir()


def remove(site: Store, key: str) -> None:
    """What says that a folder is complete goes first, so that a half-deleted one is never taken for it."""
    inside = [f"{key}/{entry.key}" for entry in site.sub(key).entries()]
    site.delete_all(name for name in inside if name.endswith(_COMPLETE))
    site.delete_all(name for name in inside if not name.endswith(_COMPLETE))
    if (path := site.local_path(key)) and path.is_dir():
        shutil.rmtree(path)
    elif site.stat(key):
        site.delete(key)
