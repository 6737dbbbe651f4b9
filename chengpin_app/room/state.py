"""What the room is given, and the little that it keeps between requests."""

import os
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Annotated

from fastapi import Depends, Request

from chengpin.core.errors import BadInput
from chengpin.core.messages import Catalogue
from chengpin.delivery.workspace import Workspace
from chengpin.storage import open_store
from chengpin_app.room.board import Board
from chengpin_app.room.chores import Chores
from chengpin_app.room.engine import Engine
from chengpin_app.room.job.files import JobFiles
from chengpin_app.room.job.preview import Previews
from chengpin_app.room.uploads import within

message = Catalogue(__name__)


class Room:
    def __init__(self, inbox: str, destination: str, prefect_url: str, disks: Sequence[Path]) -> None:
        self.inbox, self.workspace, self.prefect_url = open_store(inbox), Workspace(destination), prefect_url
        self.destination, self._disks = self.workspace.store.url(), disks
        self.engine = Engine(prefect_url, self.inbox.url(), self.destination)
        self.previews, self.chores = Previews(self.destination), Chores()
        self.board = Board(self.inbox, self.workspace.store, self.engine, self.previews)

    def files_of(self, folder: str) -> JobFiles:
        """Of a folder of the inbox, or of the inbox where it is itself a job."""
        store = self.inbox.sub(within(self.inbox, folder))
        if not (folder or "job.toml" in map(str.lower, store.children())):
            raise FileNotFoundError(folder)
        return JobFiles(store, self.destination)

    def files_to_change(self, folder: str) -> JobFiles:
        """A run would stumble over files that change under it."""
        files = self.files_of(folder)
        if not files.store.children():
            raise FileNotFoundError(folder)
        if any(run.kind in ("PENDING", "RUNNING") for run in self.engine.runs_of(files.store.url())):
            raise BadInput.of(files.store.name, message("room.job-running"))
        self.chores.require_idle(files.store.url())
        self.board.changed(folder)
        return files

    def disks(self) -> list[Path]:
        """The folders that `up` was given. One in which disks are mounted stands for those."""
        found: list[Path] = []
        for folder in self._disks:
            with suppress(OSError):
                found += sorted(filter(os.path.ismount, folder.iterdir())) or [folder]
        return found


def _room(request: Request) -> Room:
    room: Room = request.app.state.room
    return room


TheRoom = Annotated[Room, Depends(_room)]
