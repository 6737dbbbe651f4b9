"""A ZIP as a folder that can be checked, read in place."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import IO, NoReturn

from chengpin.checking.tree import Damaged
from chengpin.intake.archives import holder, is_zip, members
from chengpin.intake.frame import Undecodable
from chengpin.storage import Entry, Store
from chengpin.storage.store import checked_key


class Zipped(Store):
    """A folder in an archive. Only for reading."""

    def __init__(self, folder: Store, archive: str, files: Mapping[str, Entry], prefix: str) -> None:
        self._folder, self._archive, self._files, self._prefix = folder, archive, files, prefix

    @classmethod
    def at(cls, location: Store) -> "Zipped | None":
        """The top of the archive, if the location is one. Raises BadInput for one that cannot be read."""
        if not is_zip(location.name) or not (archive := location.parent().stat(location.name)):
            return None
        files = {entry.key: entry for entry in members(location.parent(), archive)}
        return cls(location.parent(), archive.key, files, f"{archive.key}/")

    @property
    def name(self) -> str:
        """The top goes by the name of the folder that it would be unpacked to."""
        return self._archive[: -len(".zip")] if self._prefix == f"{self._archive}/" else super().name

    def url(self, key: str = "") -> str:
        return self._folder.url(f"{self._prefix}{key}".rstrip("/"))

    def sub(self, prefix: str) -> Store:
        return Zipped(self._folder, self._archive, self._files, f"{self._prefix}{checked_key(prefix).strip('/')}/")

    def parent(self) -> Store:
        above = self._prefix[:-1].rpartition("/")[0]
        return Zipped(self._folder, self._archive, self._files, f"{above}/") if above else self._folder

    def entries(self) -> Iterator[Entry]:
        for key, entry in self._files.items():
            if key.startswith(self._prefix):
                yield Entry(key.removeprefix(self._prefix), entry.size, entry.version)

    def children(self) -> list[str]:
        return sorted({entry.key.partition("/")[0] for entry in self.entries()})

    def stat(self, key: str) -> Entry | None:
        entry = self._files.get(self._prefix + key)
        return Entry(key, entry.size, entry.version) if entry else None

    @contextmanager
    def open(self, key: str) -> Iterator[IO[bytes]]:
        if not (entry := self._files.get(self._prefix + key)):
            raise FileNotFoundError(self.url(key))
        archive, name = holder(self._folder, entry.key, entry.version)
        try:
            with archive.open(name) as stream:
                yield stream
        except Undecodable as error:
            raise Damaged(error) from error

    def _refuse(self, *_: object, **__: object) -> NoReturn:
        raise PermissionError("an archive is only read")

    put = write = create = delete = _refuse
