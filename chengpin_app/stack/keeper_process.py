"""The keeper. Its input ends when the process that started it does, however that comes about."""

import json
import shutil
import sys
import time
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

import psutil


def remove(paths: Iterable[Path]) -> None:
    for path in paths:
        shutil.rmtree(path, ignore_errors=True)
        with suppress(OSError):
            path.unlink()


def _wait(processes: list[psutil.Process], seconds: float) -> None:
    """In a container nobody may reap an orphan, so a zombie counts as gone."""
    deadline = time.monotonic() + seconds
    for process in processes:
        with suppress(psutil.Error):
            while process.is_running() and process.status() != psutil.STATUS_ZOMBIE and time.monotonic() < deadline:
                time.sleep(0.05)


def _stop(server: psutil.Process, patience: float) -> None:
    family = [server]
    with suppress(psutil.Error):
        family += server.children(recursive=True)
        server.terminate()
    _wait([server], patience)
    for process in family:
        with suppress(psutil.Error):
            process.kill()
    _wait(family, 5)


def _keep() -> None:
    kept = []
    servers: dict[int, psutil.Process] = {}  # these know their start, so an id that is used again is safe
    for line in sys.stdin.buffer:
        with suppress(ValueError):
            kept = json.loads(line)
        servers = {pid: servers[pid] for _, pid, _ in kept if pid in servers}
        for _, pid, _ in kept:
            if pid and pid not in servers:
                with suppress(psutil.Error):
                    servers[pid] = psutil.Process(pid)
    for paths, pid, patience in reversed(kept):
        if pid in servers:
            _stop(servers[pid], patience)
        remove(map(Path, paths))


if __name__ == "__main__":
    _keep()
