"""How many pages are worked on at once."""

import ctypes
import gc
import os
import sys
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar, copy_context
from functools import cache
from threading import Semaphore
from typing import TypeVar

from chengpin.core import allowance
from chengpin.core.errors import BadInput
from chengpin.core.messages import Catalogue

message = Catalogue(__name__)

T = TypeVar("T")
R = TypeVar("R")
WORKERS, THREADS = "CHENGPIN_WORKERS", "CHENGPIN_THREADS"
_IO_THREADS, _MOST_THREADS = 8, 4
_GIGABYTES_SHARED, _GIGABYTES_A_WORKER = 0.5, 0.7
_GIGABYTES_BY_KIND = {"newspaper": 1.2}
_gigabytes = ContextVar("gigabytes", default=_GIGABYTES_A_WORKER)
_slots: dict[int, Semaphore] = {}


def _setting(variable: str, least: int) -> int | None:
    if not (setting := os.environ.get(variable, "").strip()):
        return None
    if not setting.isdecimal() or len(setting) > 6 or int(setting) < least:
        raise BadInput.of(variable, message("setting.workers") if least else message("setting.threads"))
    return int(setting)


def worker_count() -> int:
    """CHENGPIN_WORKERS, or one for each core that also has the memory for the pages at hand."""
    return _setting(WORKERS, 1) or _affordable(_gigabytes.get())


@cache
def _affordable(gigabytes: float) -> int:
    return max(min(allowance.cores(), int((allowance.memory() / 1e9 - _GIGABYTES_SHARED) / gigabytes)), 1)


@contextmanager
def working_on(kind: str) -> Iterator[None]:
    """Counts workers by the memory that a line or a profile of this name needs."""
    token = _gigabytes.set(_GIGABYTES_BY_KIND.get(kind, _GIGABYTES_A_WORKER))
    try:
        yield
    finally:
        _gigabytes.reset(token)


def thread_count() -> int:
    """How many workers are threads of this process. With many, it needs its own lock to hand out the work."""
    stated, workers = _setting(THREADS, 0), worker_count()
    return stated if stated is not None else workers if workers <= _MOST_THREADS else 1


def prefetch_count() -> int:
    """How many more pages may be fetched or stored meanwhile. One worker has none: it is the setting for huge scans."""
    return worker_count() // 2


def cpu_slot() -> Semaphore:
    """Held for what takes a core and much memory, so that more threads than workers can wait for the store.

    Whoever holds it must not ask for it again.
    """
    count = worker_count()
    return _slots.setdefault(count, Semaphore(count))


def waiting_together(work: Callable[[T], R], items: Iterable[T]) -> list[R]:
    """Like `map`, for work that mostly waits for the store. Each call sees the caller's context variables."""
    context = copy_context()
    with ThreadPoolExecutor(_IO_THREADS) as threads:
        return list(threads.map(lambda item: context.copy().run(work, item), items))


@contextmanager
def starting_up() -> Iterator[None]:
    """What is imported lasts, so the collector is kept off it. That halves the time of loading a page record."""
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()


@cache
def _malloc_trim() -> Callable[[int], int] | None:
    return getattr(ctypes.CDLL(None), "malloc_trim", None) if sys.platform == "linux" else None


def trim_heap() -> None:
    """glibc keeps what each thread has freed, and over hundreds of pages that adds up to more than the work needs."""
    if trim := _malloc_trim():
        trim(0)
