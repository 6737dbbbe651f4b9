"""What a helper process does: it answers calls, one at a time, until its caller lets go."""

import os
import pickle
import signal
import sys
import threading
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from queue import SimpleQueue
from typing import IO

from chengpin.core import hangs
from chengpin.core.errors import ChengpinError
from chengpin.core.workers import trim_heap
from chengpin.storage.scratch import scratch


def send(stream: IO[bytes], value: object) -> None:
    pickle.dump(value, stream)
    stream.flush()


def serve() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the terminal sends it to all, and the caller decides
    # Whatever a library prints must not get among the answers.
    answers, lock = os.fdopen(os.dup(1), "wb"), threading.Lock()
    os.dup2(2, 1)

    def say(kind: str, value: object = None) -> None:
        with lock, suppress(OSError):
            send(answers, (kind, value))

    @contextmanager
    def telling(path: Path | None) -> Iterator[None]:
        say("began", (path, scratch.origin_of(path) if path else ""))
        try:
            yield
        finally:
            say("finished")

    hangs.watchers.append(telling)
    calls: SimpleQueue[tuple[dict[str, str], Path, bytes]] = SimpleQueue()
    threading.Thread(target=_work, args=(calls, say), daemon=True).start()
    # Listening goes on during a call, so that a helper ends with a caller that was killed.
    with suppress(EOFError, pickle.UnpicklingError):
        while True:
            calls.put(pickle.load(sys.stdin.buffer))
    scratch.remove()
    os._exit(0)


def _work(calls: SimpleQueue[tuple[dict[str, str], Path, bytes]], say: Callable[[str, object], None]) -> None:
    done = 0
    while True:
        variables, folder, call = calls.get()
        try:
            for name in os.environ.keys() - variables.keys():
                del os.environ[name]
            os.environ.update(variables)  # a block may have brought new credentials
            os.chdir(folder)
            function, arguments = pickle.loads(call)
            say("returned", pickle.dumps(function(*arguments)))
        except BaseException as error:
            say("raised", _pickled(error))
        if (done := done + 1) % 10 == 0:
            trim_heap()


def _pickled(error: BaseException) -> bytes:
    if not isinstance(error, ChengpinError):
        error.add_note("".join(traceback.format_exception(error)))
    with suppress(Exception):
        pickle.loads(data := pickle.dumps(error))
        return data
    return pickle.dumps(RuntimeError("".join(traceback.format_exception(error))))
