"""Workers that are processes. Threads share the interpreter's lock, and cannot keep more than a few cores busy.

A call goes to a thread of this process while one of those is free, and otherwise to a helper that is started for it.
"""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from typing import TypeVar, TypeVarTuple, cast

from chengpin.core import cache_only
from chengpin.core.workers import thread_count, worker_count
from chengpin.processes.helper import Helper

R = TypeVar("R")
Ts = TypeVarTuple("Ts")
_IDLE_SECONDS = 20
"""After these a helper ends, and gives its memory back."""


def on_a_worker(function: Callable[[*Ts], R], *arguments: *Ts, here: bool = False) -> R:
    """The function, its arguments and its result must pickle, unless `here` keeps the call in this process."""
    threads, workers = thread_count(), worker_count()
    if here or threads >= workers or cache_only.is_active():
        return function(*arguments)
    with _pool(threads, workers).seat() as helper:
        return function(*arguments) if helper is None else cast(R, helper.call(function, arguments))


class _Pool:
    def __init__(self, threads: int, workers: int) -> None:
        self._seats, self._threads = threading.Semaphore(workers), threading.Semaphore(threads)
        self._idle: dict[Helper, threading.Timer] = {}
        self._lock = threading.Lock()

    @contextmanager
    def seat(self) -> Iterator[Helper | None]:
        """None stands for the calling thread."""
        with self._seats:
            if self._threads.acquire(blocking=False):
                try:
                    yield None
                finally:
                    self._threads.release()
                return
            helper = self._taken()
            try:
                yield helper
            finally:
                with self._lock:
                    timer = self._idle[helper] = threading.Timer(_IDLE_SECONDS, self._retire, [helper])
                    timer.daemon = True
                    timer.start()

    def _taken(self) -> Helper:
        with self._lock:
            while self._idle:
                helper, timer = self._idle.popitem()
                timer.cancel()
                if helper.is_alive:
                    return helper
                helper.dismiss()
        return Helper()

    def _retire(self, helper: Helper) -> None:
        with self._lock:
            if self._idle.get(helper) is not threading.current_thread():
                return
            del self._idle[helper]
        helper.dismiss()


_creating = threading.Lock()
_pools = cache(_Pool)


def _pool(threads: int, workers: int) -> _Pool:
    with _creating:
        return _pools(threads, workers)
