"""How runs and pruning keep out of each other's way, across machines.

Each leaves a mark in the destination and only then looks for the other's, so at least one of them sees the other.
Pruning then gives way, and a run waits until it has.
"""

import os
import threading
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Literal

from chengpin.core.errors import ChengpinError
from chengpin.core.stored import Document
from chengpin.storage import Entry, Store
from chengpin.storage.owners import has_ended, this_machine

MARKS = "_cache/present"
Kind = Literal["run", "prune"]
_RENEW_SECONDS = 30
_SILENCE = {"run": 900, "prune": 180}
"""Seconds after which a mark that was not renewed is a killed process's."""


class Mark(Document):
    source: str = ""
    machine: str = ""
    pid: int = 0
    since: float = 0
    """By the store's clock."""


class Presence:
    def __init__(self, destination: Store, kind: Kind, source: str = "") -> None:
        self._destination, self._key = destination, f"{MARKS}/{kind}-{uuid.uuid4().hex}.json"
        self._mark = Mark(source=source, machine=this_machine(), pid=os.getpid())
        self._written = False

    def renew(self) -> float:
        """Returns the time by the store's clock."""
        self._destination.write(self._key, self._mark.to_json())
        self._written = True
        entry = self._destination.stat(self._key)
        now = entry.modified if entry else time.time()
        self._mark.since = self._mark.since or now
        return now

    def wait_for_pruning(self) -> None:
        while present(self._destination, "prune", self.renew()):
            time.sleep(1)

    @contextmanager
    def kept(self) -> Iterator[None]:
        """Renews the mark, and removes it at the end. Failing at either fails no work: the mark only ages."""
        ended = threading.Event()

        def keep() -> None:
            while not ended.wait(_RENEW_SECONDS):
                with suppress(ChengpinError, OSError):
                    self.renew()

        thread = threading.Thread(target=keep, name="presence", daemon=True)
        thread.start()
        try:
            yield
        finally:
            ended.set()
            thread.join()
            if self._written:
                with suppress(ChengpinError, OSError):
                    self._destination.delete_all([self._key])


def present(destination: Store, kind: Kind, now: float | None = None) -> list[Mark]:
    marks = destination.sub(MARKS)
    found = (_if_alive(marks, entry, now or time.time()) for entry in marks.entries() if entry.key.startswith(kind))
    return [mark for mark in found if mark]


def abandoned_marks(destination: Store, now: float) -> list[str]:
    marks = destination.sub(MARKS)
    return [
        f"{MARKS}/{entry.key}"
        for entry in marks.entries()
        if entry.key.partition("-")[0] in _SILENCE and not _if_alive(marks, entry, now)
    ]


def _if_alive(marks: Store, entry: Entry, now: float) -> Mark | None:
    if now - entry.modified > _SILENCE.get(entry.key.partition("-")[0], 0):
        return None
    mark = marks.load_cached(entry.key, Mark)
    if mark is None:
        return Mark() if marks.stat(entry.key) else None  # it may be a newer release's
    if mark.machine and mark.machine == this_machine() and has_ended(mark.pid):
        return None
    return mark.model_copy(update={"since": mark.since or entry.modified})
