"""A run says in its destination that it is under way, so that pruning leaves it what it needs."""

from collections.abc import Iterator
from contextlib import contextmanager

from chengpin.delivery.revisions.presence import Presence
from chengpin.storage import open_store
from tasks.policy import call, step


@step("登记运行")
def announce(presence: Presence) -> None:
    presence.wait_for_pruning()


@contextmanager
def safe_from_pruning(job: str, destination: str) -> Iterator[None]:
    source, store = open_store(job), open_store(destination)
    if source.sub("scans").holds(store):
        yield  # loading the job refuses this destination, and nothing may be written among the scans
        return
    presence = Presence(store, "run", source.url())
    with presence.kept():
        call(announce, presence)
        yield
