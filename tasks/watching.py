"""For single tasks that run for minutes, such as encoding a film. Both work through the progress that they report."""

from collections.abc import Iterator
from contextlib import contextmanager
from threading import Event
from time import monotonic
from typing import Any

from prefect.artifacts import create_progress_artifact, update_progress_artifact

from chengpin.core import progress
from chengpin.core.errors import Cancelled
from chengpin.core.messages import Catalogue

message = Catalogue(__name__)

_SECONDS_BETWEEN_UPDATES = 5


@contextmanager
def stopping_with_the_flow() -> Iterator[None]:
    """Tasks submitted in this block stop at their next report once it is left, by Ctrl-C or another's failure.

    Prefect cannot interrupt a thread, and would wait for the film's end.
    """
    left = Event()

    def stop_if_left(stage: str, _done: int, _total: int) -> None:
        if left.is_set():
            raise Cancelled(f"{stage}: {message('run.stopped')}")

    with progress.listening(stop_if_left):
        try:
            yield
        finally:
            left.set()


@contextmanager
def shown_in_ui() -> Iterator[None]:
    """Gives the task run a progress bar, once it proves long."""
    artifact: Any = None
    last = monotonic()

    def show(stage: str, done: int, total: int) -> None:
        nonlocal artifact, last
        if monotonic() - last > _SECONDS_BETWEEN_UPDATES or (artifact and done == total):
            last = monotonic()
            if artifact:
                update_progress_artifact(artifact, 100 * done / total, stage)
            else:
                artifact = create_progress_artifact(100 * done / total, description=stage)

    with progress.listening(show):
        yield
