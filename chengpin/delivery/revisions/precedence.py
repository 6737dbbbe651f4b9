"""Of two runs of a job, the one that read its input later wins, whichever finishes first."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import UTC, datetime, timedelta

from chengpin.core.stored import Document
from chengpin.delivery.model import Pointer
from chengpin.storage import Store

_FOLDER = "passed-runs"
_CLOCK_ERROR = timedelta(minutes=1)
_began: ContextVar[datetime | None] = ContextVar("began", default=None)


class PassedRun(Document):
    """Each run writes its own, so that no run can write over what a later one says."""

    began: datetime
    source: str
    pointer: Pointer
    awaiting: bool
    """Whether its revision is to be signed off first."""

    @property
    def key(self) -> str:
        return f"{self.began.astimezone(UTC):%Y%m%dT%H%M%S.%f}.json"


@contextmanager
def reading_input() -> Iterator[None]:
    """Around a run, from before it lists the job's files."""
    token = _began.set(datetime.now(UTC))
    try:
        yield
    finally:
        _began.reset(token)


def run_began() -> datetime | None:
    return _began.get()


def later_run(home: Store, began: datetime | None) -> PassedRun | None:
    """The newest run that has passed, if it began after this one. A wrong clock's date in the future blocks nobody."""
    if began is None:
        return None
    later = [run for run in passed_runs(home) if began < run.began <= datetime.now(UTC) + _CLOCK_ERROR]
    return max(later, key=lambda run: run.began, default=None)


def passed_runs(home: Store) -> list[PassedRun]:
    """The newest, and any older ones that are not yet cleared away."""
    runs = home.sub(_FOLDER)
    while True:
        names = runs.children()
        found = [run for name in names if (run := runs.load_cached(name, PassedRun))]
        # A newer run may have just cleared one away, after writing its own.
        if len(found) == len(names) or runs.children() == names:
            return found


def note_passed(home: Store, run: PassedRun) -> None:
    runs = home.sub(_FOLDER)
    runs.write(run.key, run.to_json())
    runs.delete_all(name for name in runs.children() if name < run.key)
