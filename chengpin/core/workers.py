"""How many pages are worked on at once."""

import ctypes
import gc
import os
import sys
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import copy_context
from functools import cache
from threading import Semaphore
from typing import TypeVar

import psutil

from chengpin.core.errors import BadInput
from chengpin.core.messages import Catalogue

message = Catalogue(__name__)

T = TypeVar("T")
R = TypeVar("R")
_IO_THREADS = 8
_slots: dict[int, Semaphore] = {}


def worker_count() -> int:
    """CHENGPIN_WORKERS, or one for each core that also has a gigabyte of memory."""
    if setting := os.environ.get("CHENGPIN_WORKERS", "").strip():
        if not setting.isdecimal() or int(setting) < 1:
            raise BadInput.of("CHENGPIN_WORKERS", message("setting.workers"))
        return int(setting)
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return max(min(cores, int(psutil.virtual_memory().total) >> 30), 1)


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
