"""How many pages are worked on at once."""

import ctypes
import gc
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache

import psutil

from chengpin.errors import BadInput


def worker_count() -> int:
    """CHENGPIN_WORKERS, or one for each core that also has a gigabyte of memory."""
    if setting := os.environ.get("CHENGPIN_WORKERS", "").strip():
        if not setting.isdecimal() or int(setting) < 1:
            raise BadInput.at("CHENGPIN_WORKERS", "请填写正整数。", "Set it to a whole number, 1 or more.")
        return int(setting)
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return max(min(cores, int(psutil.virtual_memory().total) >> 30), 1)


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


def return_freed_memory() -> None:
    """glibc keeps what each thread has freed, and over hundreds of pages that adds up to more than the work needs."""
    if trim := _malloc_trim():
        trim(0)
