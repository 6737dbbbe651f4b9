"""For single tasks that run for minutes, such as encoding a film. Both work through the progress that they report."""

from collections.abc import Iterator
from contextlib import contextmanager
from threading import Event

from chengpin.core import progress
from chengpin.core.errors import Cancelled
from chengpin.core.messages import Catalogue
from tasks.cards import progress_bar

message = Catalogue(__name__)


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
    with progress_bar() as show, progress.listening(show):
        yield
