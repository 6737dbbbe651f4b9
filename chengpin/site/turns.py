"""Builds of one site take turns, since each deletes what it does not use."""

import threading
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from chengpin.core.errors import StorageUnavailable
from chengpin.storage import Store

LOCK = ".building"
BEAT_SECONDS = 5.0
_BEATS_MISSED = 12


@contextmanager
def taking_turn(site: Store) -> Iterator[None]:
    """The holder keeps rewriting the lock, so one that stays the same for a minute is of a build that died."""
    seen, since = None, time.monotonic()
    while not site.create(LOCK, uuid.uuid4().bytes):
        if (lock := site.stat(LOCK)) != seen:
            seen, since = lock, time.monotonic()
        elif time.monotonic() - since > _BEATS_MISSED * BEAT_SECONDS:
            site.delete(LOCK)
            continue
        time.sleep(BEAT_SECONDS / 5)
    done = threading.Event()

    def beat() -> None:
        while not done.wait(BEAT_SECONDS):
            with suppress(StorageUnavailable, OSError):  # the build meets the same fault, and reports it
                site.write(LOCK, uuid.uuid4().bytes)

    heart = threading.Thread(target=beat, daemon=True)
    heart.start()
    try:
        yield
    finally:
        done.set()
        heart.join()
        site.delete(LOCK)
