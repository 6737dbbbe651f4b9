"""Running a command, and taking its time and its memory."""

import os
import subprocess
import sys
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryFile

import psutil


@dataclass(frozen=True)
class Cost:
    seconds: float
    cpu: float
    """Processor seconds of the command and its children."""
    gigabytes: float
    """Their resident memory together, at its highest."""
    busy: float
    """The share of the machine's cores that was in use, by servers and other programs too."""
    stolen: float = 0.0
    """The share that a virtual machine's host gave to others. With much of it, the seconds say little."""

    def __str__(self) -> str:
        cores = f"cores {self.busy:.0%} busy" + (f" ({self.stolen:.0%} stolen)" if self.stolen >= 0.01 else "")
        return f"{self.seconds:.1f} s, {self.cpu:.1f} CPU s, {self.gigabytes:.2f} GB, {cores}"


def measure(*command: object, env: dict[str, str] | None = None, allowed: tuple[int, ...] = (0,)) -> Cost:
    before, machine_before, start, peak = os.times(), psutil.cpu_times(), time.monotonic(), 0
    with TemporaryFile() as log:
        process = psutil.Popen(list(map(str, command)), env=os.environ | (env or {}), stdout=log, stderr=log)
        while process.returncode is None:
            with suppress(psutil.Error):
                peak = max(peak, sum(each.memory_info().rss for each in [process, *process.children(recursive=True)]))
            with suppress(psutil.TimeoutExpired, subprocess.TimeoutExpired):
                process.wait(0.2)
        if process.returncode not in allowed:
            log.seek(0)
            sys.exit(f"{command} ended with {process.returncode}:\n{log.read()[-3000:].decode(errors='replace')}")
    seconds, after, machine = time.monotonic() - start, os.times(), psutil.cpu_times()
    cpu = after.children_user + after.children_system - before.children_user - before.children_system
    idle, waiting, stolen = (
        (getattr(machine, state, 0) - getattr(machine_before, state, 0)) / seconds / psutil.cpu_count()
        for state in ("idle", "iowait", "steal")
    )
    return Cost(seconds, cpu, peak / 1e9, 1 - (idle + waiting) / (1 - stolen), stolen)


def chengpin(*arguments: object, env: dict[str, str] | None = None, allowed: tuple[int, ...] = (0,)) -> Cost:
    return measure(sys.executable, "-m", "chengpin_app", *arguments, env=env, allowed=allowed)


def scans_in(folder: Path) -> list[Path]:
    return sorted(folder.glob("*.jpg")) or sys.exit(f"{folder} holds no .jpg")
