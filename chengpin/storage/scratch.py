"""Keeps downloaded files for a while, so that a 400-page PDF is fetched once and not once a page."""

import atexit
import errno
import os
import shutil
import tempfile
import threading
from collections import OrderedDict
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from chengpin.core.cache_only import CacheMiss
from chengpin.core.errors import DiskFull
from chengpin.core.messages import Catalogue
from chengpin.storage.owners import scratch_prefix
from chengpin.storage.store import Store

message = Catalogue(__name__)

IDLE_BYTES = 1 << 30
"""How much may stay on the scratch disk while nobody reads it, besides the file used last."""


@dataclass
class _Copy:
    path: Path
    size: int = 0
    readers: int = 0
    fetched: bool = False
    fetching: threading.Lock = field(default_factory=threading.Lock)


class Scratch:
    def __init__(self) -> None:
        self._copies: OrderedDict[tuple[str, str], _Copy] = OrderedDict()
        self._lock = threading.Lock()
        self._folder: Path | None = None
        self._made = 0
        self._elsewhere: dict[Path | None, str] = {}

    @contextmanager
    def fetch(self, store: Store, key: str, version: str) -> Iterator[Path]:
        if path := store.local_path(key):
            yield path
            return
        copy = self._reserve((store.url(key), version))
        try:
            with copy.fetching:
                if not copy.fetched:
                    store.download(key, copy.path)
                    copy.size, copy.fetched = copy.path.stat().st_size, True
            yield copy.path
        finally:
            self._release(copy)

    def origin_of(self, path: Path) -> str:
        """The URL that a download came from: its own name would tell the operator nothing."""
        with self._lock:
            own = (url for (url, _), copy in reversed(self._copies.items()) if copy.path == path)
            return next(own, self._elsewhere.get(path, str(path)))

    @contextmanager
    def known_as(self, path: Path | None, origin: str) -> Iterator[None]:
        """For a download of a helper process."""
        self._elsewhere[path] = origin
        try:
            yield
        finally:
            self._elsewhere.pop(path, None)

    def remove(self) -> None:
        """For a process that is about to end without its exit handlers."""
        if self._folder:
            shutil.rmtree(self._folder, ignore_errors=True)

    def _reserve(self, name: tuple[str, str]) -> _Copy:
        with self._lock:
            if self._folder is None:
                self._folder = Path(tempfile.mkdtemp(prefix=scratch_prefix()))
                atexit.register(shutil.rmtree, self._folder, ignore_errors=True)
            if name not in self._copies:
                self._made += 1
                self._copies[name] = _Copy(self._folder / str(self._made))
            self._copies.move_to_end(name)
            self._copies[name].readers += 1
            return self._copies[name]

    def _release(self, copy: _Copy) -> None:
        with self._lock:
            copy.readers -= 1
            idle = [(name, old) for name, old in self._copies.items() if not old.readers and old is not copy]
            excess = sum(old.size for _, old in idle) - IDLE_BYTES
            for name, old in idle:
                if excess <= 0:
                    break
                old.path.unlink(missing_ok=True)
                excess -= old.size
                del self._copies[name]


scratch = Scratch()


_NEARLY_FULL = 16 << 20


@contextmanager
def naming_a_full_disk() -> Iterator[None]:
    """Libraries report a full disk each in its own way, and some as a damaged file."""
    try:
        yield
    except CacheMiss:
        raise
    except Exception as error:
        folder = tempfile.gettempdir()
        full = shutil.disk_usage(folder).free < _NEARLY_FULL
        if not (full or _says_no_space(error)) or isinstance(error, DiskFull):
            raise
        raise DiskFull(str(message("disk.full", folder=folder, error=error))) from error


def _says_no_space(error: BaseException | None) -> bool:
    while error is not None:
        if getattr(error, "errno", None) in (errno.ENOSPC, errno.EDQUOT) or os.strerror(errno.ENOSPC) in str(error):
            return True
        error = error.__cause__
    return False
