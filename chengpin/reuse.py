"""Running a step only as far as what is stored will take it."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_only_stored = ContextVar("only_stored", default=False)


class NotStored(BaseException):
    """No handler of errors is meant to see it, and so it is no Exception."""


@contextmanager
def only_what_is_stored() -> Iterator[None]:
    token = _only_stored.set(True)
    try:
        yield
    finally:
        _only_stored.reset(token)


def before_heavy_work() -> None:
    """Called by whatever has missed its cache, before it fetches a scan or makes a part."""
    if _only_stored.get():
        raise NotStored
