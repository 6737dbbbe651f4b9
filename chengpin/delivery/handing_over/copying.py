"""Copying a parcel to a disk of this machine, and reading it back."""

import os
import shutil
from datetime import UTC, datetime
from pathlib import Path

from chengpin.core import progress
from chengpin.core.errors import BadInput
from chengpin.core.messages import Catalogue
from chengpin.core.stored import Document
from chengpin.delivery.handing_over.parcel import Parcel, Promised
from chengpin.delivery.revisions.report import size_text
from chengpin.storage import Store, open_store
from chengpin.storage.store import checked_key, file_sha256

message = Catalogue(__name__)

UNFINISHED = "（未完成）"


class Copy(Document):
    """A copy that was read back and found right."""

    revision: int
    folder: str
    files: int
    size: int
    when: datetime


def copy_to(parcel: Parcel, folder: Path) -> None:
    """The folder gets its name only once it is whole. An unfinished copy is carried on, and a finished one verified."""
    draft = folder if folder.exists() else folder.with_name(folder.name + UNFINISHED)
    try:
        if draft != folder:
            _refuse_if_no_room(parcel, draft)
        done = 0
        for path, file in parcel.files.items():
            target = draft / checked_key(path)
            if draft.is_symlink() or not target.resolve().is_relative_to(draft.resolve()):
                raise BadInput.of(target, message("copy.taken"))
            if not _is_right(target, file):
                if draft == folder:
                    raise BadInput.of(target, message("copy.taken"))
                _write(file, target, done, parcel.size)
            done += file.entry.size
            progress.report("复制并核对", done, parcel.size)
        if extra := sorted({entry.key for entry in open_store(draft).entries()} - parcel.files.keys()):
            raise BadInput.of(draft / extra[0], message("copy.taken"))
        draft.rename(folder)
    except OSError as error:
        raise BadInput.of(draft, message("copy.failed", reason=error.strerror or error)) from error


def note_copy(home: Store, revision: int, parcel: Parcel, folder: Path) -> None:
    copy = Copy(
        revision=revision, folder=str(folder), files=len(parcel.files), size=parcel.size, when=datetime.now(UTC)
    )
    home.write(f"copies/{copy.when:%Y%m%dT%H%M%S.%f}.json", copy.to_json())


def copies_of(home: Store) -> list[Copy]:
    """The newest first."""
    copies = home.sub("copies")
    return [copy for name in sorted(copies.children(), reverse=True) if (copy := copies.load_cached(name, Copy))]


def _refuse_if_no_room(parcel: Parcel, draft: Path) -> None:
    needed = parcel.size - sum(entry.size for entry in open_store(draft).entries())
    if (free := shutil.disk_usage(draft.parent).free) < needed:
        raise BadInput.of(draft.parent, message("copy.no-room", needed=size_text(needed), free=size_text(free)))


def _is_right(path: Path, file: Promised) -> bool:
    return path.is_file() and path.stat().st_size == file.entry.size and file_sha256(path) == file.entry.sha256


def _write(file: Promised, path: Path, done: int, total: int) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("wb") as target:
        for chunk in file.chunks():
            done += target.write(chunk)
            progress.report("复制并核对", done, total)
        target.flush()
        os.fsync(target.fileno())
        if hasattr(os, "posix_fadvise"):  # or it would be read back from memory, and not from the disk
            os.posix_fadvise(target.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)
    if not _is_right(path, file):
        raise BadInput.of(path, message("copy.misread"))
