"""A killed process cannot stop its servers or remove its temporary files, so it tells a second one of them."""

import json
import os
import subprocess
import sys
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory

from chengpin.storage.owners import scratch_prefix
from chengpin_app.stack import keeper_process

_lock = threading.RLock()
_kept: dict[object, tuple[list[str], int, float]] = {}
_keeper: subprocess.Popen[bytes] | None = None


@contextmanager
def keeping(paths: Sequence[Path], pid: int = 0, patience: float = 0) -> Iterator[None]:
    """If this process dies in the block, the process `pid` is stopped and then the paths are removed."""
    key = object()
    with _lock:
        _kept[key] = [str(path.absolute()) for path in paths], pid, patience
        _tell()
    try:
        yield
    except GeneratorExit:  # never left, only collected: it stays kept until this process ends
        raise
    except BaseException:
        _release(key)
        raise
    _release(key)


@contextmanager
def temporary_folder() -> Iterator[Path]:
    folder = TemporaryDirectory(prefix=scratch_prefix(), ignore_cleanup_errors=True)
    with keeping([Path(folder.name)]), folder:
        yield Path(folder.name)


def _release(key: object) -> None:
    with _lock:
        if _kept.pop(key, None):
            _tell()


def _tell() -> None:
    """Each line replaces the last. The keeper runs only while there is something to keep."""
    global _keeper
    if _keeper is None or _keeper.poll() is not None:
        _keeper = subprocess.Popen(
            [sys.executable, "-P", keeper_process.__file__],
            bufsize=0,
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            start_new_session=True,  # to outlive a signal to the whole group
        )
    assert _keeper.stdin
    with suppress(OSError):
        _keeper.stdin.write(json.dumps(list(_kept.values())).encode() + b"\n")
    if not _kept:
        _keeper.stdin.close()
        _keeper.wait()
        _keeper = None


def _disown() -> None:
    """A fork's copy of the pipe would hide its parent's death."""
    global _keeper, _lock
    if _keeper and _keeper.stdin:
        _keeper.stdin.close()
    _keeper, _lock = None, threading.RLock()
    _kept.clear()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_disown)
