"""A helper process, as its caller sees it."""

import atexit
import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import IO, Any, cast

from chengpin.core import hangs
from chengpin.core.errors import ChengpinError
from chengpin.core.messages import Catalogue
from chengpin.core.workers import THREADS, WORKERS
from chengpin.processes.serving import send
from chengpin.storage.scratch import scratch

message = Catalogue(__name__)

# Not multiprocessing, which would run the caller's main script again.
_START = """
import pickle, sys
sys.path[:] = pickle.load(sys.stdin.buffer)
from chengpin.processes.serving import serve
serve()
"""


class Helper:
    def __init__(self) -> None:
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", _START], stdin=subprocess.PIPE, stdout=subprocess.PIPE
        )
        self._said: SimpleQueue[tuple[str, Any]] = SimpleQueue()
        threading.Thread(target=self._listen, daemon=True).start()
        self._tell(sys.path)
        atexit.register(self.dismiss)

    @property
    def is_alive(self) -> bool:
        return self._process.poll() is None

    def _listen(self) -> None:
        with cast(IO[bytes], self._process.stdout) as stream, suppress(EOFError, OSError, pickle.UnpicklingError):
            while True:
                self._said.put(pickle.load(stream))
        self._said.put(("ended", None))

    def _tell(self, value: object) -> None:
        with suppress(OSError):  # its end is noticed by listening
            send(cast(IO[bytes], self._process.stdin), value)

    def call(self, function: Callable[..., object], arguments: tuple[object, ...]) -> object:
        variables = {**os.environ, WORKERS: "1", THREADS: "1"}
        self._tell((variables, Path.cwd(), pickle.dumps((function, arguments))))
        try:
            kind, value = self._outcome()
        except BaseException:  # a time-out or an interruption: its answer would be taken for the next call's
            self._process.kill()
            self._process.wait()
            raise
        if kind == "ended":
            raise ChengpinError(str(message("processes.died", status=self._process.wait())))
        if kind == "raised":
            raise pickle.loads(value)
        return pickle.loads(value)

    def _outcome(self) -> tuple[str, Any]:
        """Meanwhile whoever watches this process for hangs is told of the helper's native work."""
        with ExitStack() as outermost:
            watches: list[ExitStack] = []
            while True:
                try:
                    kind, value = self._said.get(timeout=0.5)  # a time-out reaches a thread only between waits
                except Empty:
                    continue
                if kind == "began":
                    watches.append(outermost.enter_context(ExitStack()))
                    watches[-1].enter_context(_watched(*value))
                elif kind == "finished":
                    watches.pop().close()
                else:
                    return kind, value

    def dismiss(self) -> None:
        atexit.unregister(self.dismiss)
        with suppress(OSError):
            cast(IO[bytes], self._process.stdin).close()
        try:
            self._process.wait(5)
        except subprocess.TimeoutExpired:
            self._process.kill()
            self._process.wait()


@contextmanager
def _watched(path: Path | None, origin: str) -> Iterator[None]:
    with scratch.known_as(path, origin), hangs.may_hang(path):
        yield
