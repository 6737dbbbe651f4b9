"""Cache-only mode: work is answered from what is stored, and stops where it would have to fetch or make something."""

from collections.abc import Callable, Hashable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NoReturn, TypeVar

T = TypeVar("T")
Memo = Mapping[Hashable, object]
_active = ContextVar("cache_only", default=False)
_memo: ContextVar[Memo | None] = ContextVar("memo", default=None)
_misses: ContextVar[list[Hashable] | None] = ContextVar("misses", default=None)


class CacheMiss(Exception):
    """The result is not stored. This is no fault, so it is never retried or shown."""


@contextmanager
def cache_only(known: Memo | None = None) -> Iterator[None]:
    """With `known`, not even the store is asked: these are its answers."""
    active, memo = _active.set(True), _memo.set(_memo.get() if known is None else known)
    try:
        yield
    finally:
        _memo.reset(memo)
        _active.reset(active)


def from_cache(work: Callable[[], T], known: Memo | None = None) -> T:
    """The result of `work` in cache-only mode, or CacheMiss.

    A miss counts even if a handler within `work` caught it, and gave a fallback or another error in its place.
    """
    misses: list[Hashable] = []
    token = _misses.set(misses)
    try:
        with cache_only(known):
            result = work()
    except Exception:
        if not misses:
            raise
    finally:
        _misses.reset(token)
    if misses:
        raise CacheMiss
    return result


def recalled(key: Hashable, kind: type[T]) -> T | None:
    """Called by whatever has a cache, before it looks there. None tells it to look."""
    if (memo := _memo.get()) is None:
        return None
    if not isinstance(answer := memo.get(key), kind):
        _miss(key)
    return answer


def is_active() -> bool:
    return _active.get()


def before_heavy_work() -> None:
    """Called by whatever has missed its cache, before it fetches a scan or makes a part."""
    if _active.get():
        _miss()


def _miss(key: Hashable = None) -> NoReturn:
    if (misses := _misses.get()) is not None:
        misses.append(key)
    raise CacheMiss
