"""Running a step only as far as what is stored will take it."""

from collections.abc import Hashable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

T = TypeVar("T")
_only_stored = ContextVar("only_stored", default=False)
_known: ContextVar[Mapping[Hashable, object] | None] = ContextVar("known", default=None)


class NotStored(BaseException):
    """No handler of errors is meant to see it, and so it is no Exception."""


@contextmanager
def only_what_is_stored() -> Iterator[None]:
    token = _only_stored.set(True)
    try:
        yield
    finally:
        _only_stored.reset(token)


@contextmanager
def only_what_is_known(known: Mapping[Hashable, object]) -> Iterator[None]:
    """Not even the store is asked: these are its answers."""
    token = _known.set(known)
    try:
        with only_what_is_stored():
            yield
    finally:
        _known.reset(token)


def recalled(key: Hashable, kind: type[T]) -> T | None:
    """Called by whatever has a cache, before it looks there. None tells it to look."""
    if (known := _known.get()) is None:
        return None
    if not isinstance(answer := known.get(key), kind):
        raise NotStored
    return answer


def before_heavy_work() -> None:
    """Called by whatever has missed its cache, before it fetches a scan or makes a part."""
    if _only_stored.get():
        raise NotStored
