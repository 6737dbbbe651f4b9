"""Changing the files of a job. Whatever is replaced or taken out is kept in a hidden folder of the job."""

import shutil
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import partial
from pathlib import PurePosixPath
from tempfile import SpooledTemporaryFile
from typing import Literal

from chengpin.core import progress
from chengpin.core.errors import BadInput
from chengpin.core.messages import Catalogue
from chengpin.intake.archives import as_folders, holder, is_zip, members
from chengpin.intake.frame import Undecodable
from chengpin.intake.job_file import NAME as JOB_FILE
from chengpin.intake.job_file import JobFile
from chengpin.intake.names import is_litter
from chengpin.storage import Entry, Store
from chengpin.storage.resumable import move
from chengpin.storage.store import CHUNK
from chengpin_app.room.job import placing
from chengpin_app.room.job.settings import refuse_other_places
from chengpin_app.room.uploads import Dropped, Upload, Uploads, clean_path, within

message = Catalogue(__name__)

ASIDE = ".set-aside"
How = Literal["drop", "into", "replace", "after"]
_MOMENT = "%Y%m%dT%H%M%S.%f"


@dataclass(frozen=True)
class SetAside:
    """What was taken out at one time."""

    moment: str
    entries: list[Entry]
    """Under the keys that they had."""

    @property
    def when(self) -> datetime:
        return datetime.strptime(self.moment, _MOMENT).replace(tzinfo=UTC)


def _is_job_file(key: str) -> bool:
    """At any depth, since one further down makes a job as soon as the outer one is gone."""
    return key.rpartition("/")[2].lower() == JOB_FILE


def _new_folder_aside() -> str:
    return f"{ASIDE}/{datetime.now(UTC):{_MOMENT}}"


class JobFiles(Uploads):
    def __init__(self, store: Store, destination: str) -> None:
        super().__init__(store)
        self._destination = destination

    def take(self, dropped: Sequence[Dropped], how: How = "drop", at: str = "") -> list[Upload | None]:
        """Announces files that are dropped on the job, put into the folder `at`, or to replace or follow that scan."""
        paths = {index: path for index, own in enumerate(dropped) if not is_litter(path := clean_path(own.path))}
        names, at = list(paths.values()), within(self.store, at)
        if how == "replace" and len(names) != 1:
            raise BadInput.of(at, message("room.one-file"))
        if how in ("replace", "after") and not self.store.stat(at):
            raise BadInput.of(self.store.url(at), message("room.no-file"))
        match how:
            case "drop":
                keys = placing.places_of(names)
            case "into":
                keys = [f"{at}/{name}".lstrip("/") for name in names]
            case "replace":
                keys = [placing.in_place_of(at, names[0])]
            case "after":
                keys = self._after(at, [dropped[index] for index in paths])
        uploads = dict(zip(paths, self.announce(zip(keys, map(dropped.__getitem__, paths), strict=True)), strict=True))
        if how == "replace" and keys != [at]:
            self.set_aside(at)
        return [uploads.get(index) for index in range(len(dropped))]

    def _after(self, at: str, dropped: Sequence[Dropped]) -> list[str]:
        """Files that were put there before keep their names, so that choosing them again doubles no page."""
        same = {(own.size, own.modified) for own in dropped}
        with self.announced() as (files, entries):
            stem = str(PurePosixPath(at).with_suffix(""))
            again = {k for k, f in files.items() if k != at and k.startswith(stem) and (f.size, f.modified) in same}
            return placing.after(at, [own.path for own in dropped], (entries.keys() | files.keys()) - again)

    def make_room(self, key: str, content: bytes | None) -> None:
        if _is_job_file(key):
            if content is None:
                raise BadInput.of(key, message("room.job-file-large"))
            refuse_other_places(
                JobFile.parse(content, self.store.url(key), lenient=True), self.store, self._destination
            )
        if key.lower() == JOB_FILE:
            key = next((name for name in self.store.children() if name.lower() == JOB_FILE), key)
        if entry := self.store.stat(key):
            self._put_aside(entry)

    def write(self, key: str, content: bytes, *, keeping: bool = True) -> None:
        if keeping:
            self.make_room(within(self.store, key), content)
        self.store.write(key, content)

    def under(self, path: str) -> list[Entry]:
        """The file, or all in the folder."""
        key = within(self.store, path)
        if key and (entry := self.store.stat(key)):
            return [entry]
        found = [Entry(f"{key}/{own.key}", own.size, own.version) for own in self.store.sub(key).entries()]
        if not (key and found):
            raise BadInput.of(self.store.url(key), message("room.no-file"))
        return found

    def set_aside(self, path: str) -> None:
        folder = _new_folder_aside()
        self._move_all([(entry, f"{folder}/{entry.key}") for entry in self.under(path)])

    def _put_aside(self, entry: Entry) -> None:
        move(self.store, entry, f"{_new_folder_aside()}/{entry.key}")

    def aside(self) -> list[SetAside]:
        """The newest first."""
        moments: dict[str, list[Entry]] = {}
        for entry in self.store.sub(ASIDE).entries():
            moment, _, key = entry.key.partition("/")
            if key:
                moments.setdefault(moment, []).append(Entry(key, entry.size, entry.version))
        return [SetAside(moment, moments[moment]) for moment in sorted(moments, reverse=True)]

    def restore(self, moment: str) -> None:
        for entry in (entry for own in self.aside() if own.moment == moment for entry in own.entries):
            kept = Entry(f"{ASIDE}/{moment}/{entry.key}", entry.size, entry.version)
            if there := self.store.stat(entry.key):
                self._put_aside(there)
            move(self.store, kept, entry.key)

    def empty_aside(self) -> None:
        self.store.delete_all([f"{ASIDE}/{entry.key}" for entry in self.store.sub(ASIDE).entries()])

    def renaming(self, path: str, to: str) -> Callable[[], None]:
        """The work of moving it to a path under scans/, once it is sure that nothing will be overwritten."""
        old, new = within(self.store, path), within(self.store, f"scans/{clean_path(to)}".rstrip("/"))
        moves = [(entry, new + entry.key.removeprefix(old)) for entry in self.under(old)] if new != old else []
        taken = self.entries().keys()
        for entry, key in moves:
            if _is_job_file(key) and not _is_job_file(entry.key):
                raise BadInput.of(self.store.url(key), message("room.name-invalid"))
            if key == "scans" or key in taken or not taken.isdisjoint(map(str, PurePosixPath(key).parents)):
                raise BadInput.of(self.store.url(key), message("room.name-taken"))
        if moves and moves[0][0].key == old and any(key.startswith(f"{new}/") for key in taken):
            raise BadInput.of(self.store.url(new), message("room.name-taken"))
        return partial(self._move_all, moves)

    def _move_all(self, moves: Sequence[tuple[Entry, str]]) -> None:
        self.settle()  # or a file that has come, and is now moved, would seem never to have come
        for done, (entry, key) in enumerate(moves, 1):
            move(self.store, entry, key)
            progress.report("移动", done, len(moves))

    def gather_scans(self) -> None:
        """Moves under scans/ what a folder that was no job holds."""
        for name in placing.strays(self.store.children()):
            self.renaming(name, name)()

    def unpack(self, key: str) -> None:
        """Puts a ZIP's files where they would be had its folder been dropped, and then deletes it."""
        archive = self.under(key)[0]
        if archive.key != key or not is_zip(key):
            raise BadInput.of(self.store.url(key), message("room.no-file"))
        inside, folder = members(self.store, archive), str(PurePosixPath(key).parent)
        paths = [as_folders(member.key.removeprefix(f"{folder}/")) for member in inside]
        keys = placing.places_of(paths) if folder in ("scans", ".") else [f"{folder}/{path}" for path in paths]
        when = int(archive.modified)
        uploads = self.announce(
            (k, Dropped(path=k, size=m.size, modified=when)) for k, m in zip(keys, inside, strict=True)
        )
        for done, (member, upload) in enumerate(zip(inside, uploads, strict=True), 1):
            if upload and member.size:
                self._extract(member, upload.key)
            progress.report("解压", done, len(inside))
        self.settle()
        self.store.delete_all([key])

    def _extract(self, member: Entry, key: str) -> None:
        archive, name = holder(self.store, member.key, member.version)
        with SpooledTemporaryFile(CHUNK) as content:
            try:
                with archive.open(name) as stream:
                    shutil.copyfileobj(stream, content, CHUNK)
            except Undecodable as error:
                raise BadInput.of(self.store.url(member.key), message("room.member-damaged")) from error
            self.put(key, content, member.size)
