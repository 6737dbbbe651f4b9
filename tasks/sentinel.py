"""Ends a run whose step hangs.

A time-out cannot interrupt native code, which may even keep the interpreter's lock. So each process that runs steps
tells a second one what it begins and ends, and that one fails the run and ends the first.
"""

import atexit
import ctypes
import json
import os
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import asdict, replace
from itertools import count
from pathlib import Path

from prefect import get_client
from prefect.context import FlowRunContext, TaskRunContext
from prefect.settings import get_current_settings

from chengpin.core import hangs, progress
from chengpin.core.errors import ChengpinError
from chengpin.storage.scratch import scratch
from tasks import sentinel_process
from tasks.sentinel_process import Watch

_SECONDS_WITHOUT_PROGRESS = 12 * 3600
"""For a step with no time-out, whose length goes with the size of the job."""
_SECONDS_FROZEN_ON_DASK = 240
"""After 300, Dask would hand the task to the next worker, and say nothing of why."""
_SECONDS_TO_WITHDRAW = 10
"""For the flow to take its tasks back from Dask before this worker ends."""

_step: ContextVar[Watch | None] = ContextVar("step", default=None)
_numbers = count()


class _Sentinel:
    def __init__(self) -> None:
        self.steps: dict[int, Watch] = {}
        self._lock = threading.RLock()
        self._process: subprocess.Popen[bytes] | None = None

    def tell(self, number: int, watch: Watch | None) -> None:
        """Starts that watch's clock anew, or with None ends it."""
        line = json.dumps([number, watch and asdict(watch)]).encode() + b"\n"
        with self._lock, suppress(OSError):
            if self._process is None or self._process.poll() is not None:
                self._process = self._start()
            assert self._process.stdin
            self._process.stdin.write(line)

    def _start(self) -> subprocess.Popen[bytes]:
        if self._process is None:
            _exit_when_told()
            threading.Thread(target=self._beat, daemon=True).start()
            atexit.register(self._dismiss)
        command = [sys.executable, "-P", sentinel_process.__file__, str(os.getpid())]
        return subprocess.Popen(
            command, bufsize=0, stdin=subprocess.PIPE, stdout=subprocess.DEVNULL, start_new_session=True
        )

    def _beat(self) -> None:
        while True:
            time.sleep(sentinel_process.SECONDS_BETWEEN_BEATS)
            if self.steps:
                self.tell(-1, None)

    def let_go(self) -> None:
        if self._process and self._process.stdin:
            self._process.stdin.close()

    def _dismiss(self) -> None:
        if self._process:
            self._process.kill()
            self._process.wait()


_sentinel = _Sentinel()


def _exit_when_told() -> None:
    """Python's own handlers wait for the interpreter's lock. C's `_exit` does not, and is passed SIGQUIT's number,
    3: the exit code for a fault that is not the input's."""
    if sys.platform != "win32" and not callable(signal.getsignal(signal.SIGQUIT)):
        libc = ctypes.CDLL(None)
        libc.signal(int(signal.SIGQUIT), libc._exit)


@contextmanager
def _watching(watch: Watch) -> Iterator[int]:
    number = next(_numbers)
    try:
        _sentinel.tell(number, watch)
        yield number
    finally:
        _sentinel.tell(number, None)


@contextmanager
def watching_step(timeout: float | None) -> Iterator[None]:
    """A step's own time-out comes first, and is retried. It is hung if that could not end it."""
    if (task := TaskRunContext.get()) is None:
        yield
        return
    flow, api = FlowRunContext.get(), get_current_settings().api
    on_dask = bool(flow and flow.detached)
    watch = Watch(
        step=task.task_run.name,
        seconds=timeout * 1.02 + 10 if timeout else hangs.scaled_timeout(_SECONDS_WITHOUT_PROGRESS),
        seconds_frozen=min(hangs.hung_seconds(), _SECONDS_FROZEN_ON_DASK) if on_dask else hangs.hung_seconds(),
        linger=_SECONDS_TO_WITHDRAW * on_dask,
        flow_run=str(task.task_run.flow_run_id or ""),
        api=str(task.client.api_url),
        auth_string=api.auth_string.get_secret_value() if api.auth_string else None,
        api_key=api.key.get_secret_value() if api.key else None,
    )

    def renew(*_: object) -> None:
        if not timeout and number in _sentinel.steps:
            _sentinel.tell(number, watch)

    with _watching(watch) as number, progress.listening(renew):
        token = _step.set(watch)
        try:
            _sentinel.steps[number] = watch
            yield
        finally:
            _sentinel.steps.pop(number, None)
            _step.reset(token)


@contextmanager
def _watching_file(path: Path | None) -> Iterator[None]:
    if (step := _step.get() or next(reversed([*_sentinel.steps.values()]), None)) is None:
        yield
        return
    file = scratch.origin_of(path) if path else ""
    with _watching(replace(step, seconds=hangs.hung_seconds(), file=file, native=True)):
        yield


def raise_if_failed_elsewhere() -> None:
    """For a flow whose tasks are on Dask. The sentinel of a worker there can fail the run, but not end this process."""
    state = None
    if (flow := FlowRunContext.get()) and flow.flow_run:
        with suppress(Exception), get_client(sync_client=True) as client:
            state = client.read_flow_run(flow.flow_run.id).state
    if state and state.is_failed():
        raise ChengpinError(state.message)


def _start_anew() -> None:
    """A fork gets a sentinel of its own."""
    global _sentinel
    atexit.unregister(_sentinel._dismiss)
    _sentinel.let_go()
    _sentinel = _Sentinel()


hangs.watchers.append(_watching_file)
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_start_anew)
