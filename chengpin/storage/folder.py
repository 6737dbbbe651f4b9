"""A store in a plain folder."""

import io
import os
import shutil
import uuid
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path, PurePosixPath
from typing import IO

from chengpin.core.errors import BadInput
from chengpin.core.messages import Catalogue
from chengpin.storage.spelling import on_disk, readable, readable_names
from chengpin.storage.store import CHUNK, Entry, Store, checked_key

message = Catalogue(__name__)

_UNFINISHED = ".chengpin-unfinished-"


def _entry(key: str, path: Path) -> Entry | None:
    if not path.is_file():
        return None
    try:
        status = path.stat()
    except FileNotFoundError:  # deleted this moment
        return None
    # A copied file keeps its mtime, so ctime tells when it came. On Windows ctime is only when the copying began.
    arrived = max(status.st_ctime, status.st_mtime) if os.name == "nt" else status.st_ctime
    return Entry(key, status.st_size, f"{status.st_size}-{status.st_mtime_ns}-{status.st_ctime_ns}", arrived)


def _begin(draft: Path, attempts: int = 5) -> IO[bytes]:
    try:
        draft.parent.mkdir(parents=True, exist_ok=True)
        return draft.open("wb")
    except (FileNotFoundError, FileExistsError):
        # Another process's `delete_all` may take the folder away while it is empty.
        if attempts == 1:
            raise
        return _begin(draft, attempts - 1)


class FolderStore(Store):
    def __init__(self, root: Path) -> None:
        self.root = on_disk(root)

    def url(self, key: str = "") -> str:
        return str(readable(self.root) / key)

    def sub(self, prefix: str) -> "FolderStore":
        return FolderStore(self.local_path(prefix))

    def parent(self) -> "FolderStore":
        return FolderStore(self.root.parent)

    def local_path(self, key: str) -> Path:
        return on_disk(self.root / checked_key(key))

    def entries(self) -> Iterator[Entry]:
        def refuse(error: OSError) -> None:
            # Passing over a folder that cannot be listed would lose its pages silently.
            if not isinstance(error, FileNotFoundError | NotADirectoryError):
                raise error

        prefixes = {self.root: ""}
        for folder, folders, names in os.walk(self.root, onerror=refuse):
            prefix, spellings = prefixes.pop(Path(folder)), readable_names([*folders, *names])
            prefixes |= {Path(folder, name): f"{prefix}{spellings.get(name, name)}/" for name in folders}
            for name in [*names, *(name for name in folders if Path(folder, name).is_symlink())]:
                key = prefix + spellings.get(name, name)
                if not name.startswith(_UNFINISHED):
                    # A dangling link, or one to a folder, is listed as an empty file, so that somebody hears of it.
                    yield _entry(key, Path(folder, name)) or Entry(key, 0, "")

    def drafts(self) -> list[Entry]:
        paths = (
            Path(folder, name)
            for folder, _, names in os.walk(self.root)
            for name in names
            if name.startswith(_UNFINISHED)
        )
        root = readable(self.root)
        return [entry for path in paths if (entry := _entry(readable(path).relative_to(root).as_posix(), path))]

    def children(self) -> list[str]:
        if not self.root.is_dir():
            return []
        names = [path.name for path in self.root.iterdir() if not path.name.startswith(_UNFINISHED)]
        spellings = readable_names(names)
        return [spellings.get(name, name) for name in names]

    def stat(self, key: str) -> Entry | None:
        return _entry(key, self.local_path(key))

    def open(self, key: str) -> IO[bytes]:
        try:
            return self.local_path(key).open("rb")
        except NotADirectoryError as error:
            raise FileNotFoundError(self.url(key)) from error

    def put(self, key: str, stream: IO[bytes]) -> None:
        with self._draft(key, stream) as draft:
            draft.replace(self.local_path(key))

    def write(self, key: str, data: bytes) -> None:
        self.put(key, io.BytesIO(data))

    def create(self, key: str, data: bytes) -> bool:
        path = self.local_path(key)
        with self._draft(key, io.BytesIO(data)) as draft:
            try:
                try:
                    os.link(draft, path)
                except OSError:
                    # exFAT and some network shares have no hard links: take the name, then fill it.
                    path.touch(exist_ok=False)
                    draft.replace(path)
            except FileExistsError:
                return False
        return True

    def delete(self, key: str) -> None:
        self.local_path(key).unlink(missing_ok=True)

    def delete_all(self, keys: Iterable[str]) -> None:
        """Folders that this empties go too."""
        folders: set[PurePosixPath] = set()
        for key in keys:
            self.delete(key)
            folders.update(PurePosixPath(key).parents[:-1])
        for folder in sorted(folders, reverse=True):
            with suppress(OSError):
                (self.root / folder).rmdir()

    @contextmanager
    def _draft(self, key: str, stream: IO[bytes]) -> Iterator[Path]:
        folder = self.local_path(key).parent
        draft = folder / f"{_UNFINISHED}{uuid.uuid4().hex}"
        try:
            file = _begin(draft)
        except (PermissionError, NotADirectoryError, FileExistsError) as error:
            raise BadInput.of(folder, message("store.not-writable")) from error
        try:
            with file:
                shutil.copyfileobj(stream, file, CHUNK)
                file.flush()
                os.fsync(file.fileno())
            yield draft
        finally:
            draft.unlink(missing_ok=True)
