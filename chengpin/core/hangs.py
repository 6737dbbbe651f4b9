"""Native code that never returns cannot be interrupted. Work that may hang says so; whoever can end it watches."""

import os
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager
from pathlib import Path

from chengpin.core.errors import BadInput
from chengpin.core.messages import Catalogue

message = Catalogue(__name__)

VARIABLE = "CHENGPIN_HUNG_SECONDS"
_SECONDS = 20 * 60

watchers: list[Callable[[Path | None], AbstractContextManager[object]]] = []
"""For the whole process, since the threads of a pool inherit no context."""


def hung_seconds() -> int:
    """How long one file may keep a decoder or an encoder."""
    setting = os.environ.get(VARIABLE, "").strip() or str(_SECONDS)
    if not (setting.isdecimal() and len(setting) < 10 and int(setting)):
        raise BadInput.of_setup(VARIABLE, message("setting.hung-seconds"))
    return int(setting)


def scaled_timeout(seconds: float) -> float:
    """Another limit, raised in step with that one."""
    return seconds * max(hung_seconds() / _SECONDS, 1)


@contextmanager
def may_hang(path: Path | None = None) -> Iterator[None]:
    """Around native work on one file. Waiting for a lock or for the store belongs outside."""
    with ExitStack() as stack:
        for watcher in watchers:
            stack.enter_context(watcher(path))
        yield
