"""Running a command, and taking its time and its memory."""

import math
import os
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryFile
from typing import TypeVar

import psutil

T = TypeVar("T")
CHENGPIN = sys.executable, "-m", "chengpin_app"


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


class _Run:
    """A command that is timed only while it is let run."""

    def __init__(self, command: Sequence[object], env: dict[str, str] | None, allowed: tuple[int, ...]) -> None:
        self._command, self._env, self._allowed = list(map(str, command)), os.environ | (env or {}), allowed
        self._process: psutil.Popen | None = None
        self._seconds = self._cpu = self._idle = self._stolen = self._peak = 0.0

    @property
    def ended(self) -> bool:
        return self._process is not None and self._process.returncode is not None

    def advance(self, seconds: float) -> None:
        """Lets it run for so long, and then pauses it."""
        before, machine_before, start = os.times(), psutil.cpu_times(), time.monotonic()
        if self._process is None:
            self._log = TemporaryFile()  # noqa: SIM115
            self._process = psutil.Popen(self._command, env=self._env, stdout=self._log, stderr=self._log)
        self._for_family(psutil.Process.resume)
        while not self.ended and time.monotonic() - start < seconds:
            self._peak = max(self._peak, sum(self._for_family(lambda each: each.memory_info().rss)))
            with suppress(psutil.TimeoutExpired, subprocess.TimeoutExpired):
                self._process.wait(0.2)
        self._for_family(psutil.Process.suspend)
        after, machine = os.times(), psutil.cpu_times()
        idle, waiting, stolen = (
            (getattr(machine, state, 0) - getattr(machine_before, state, 0)) / psutil.cpu_count()
            for state in ("idle", "iowait", "steal")
        )
        self._seconds += time.monotonic() - start
        self._cpu += after.children_user + after.children_system - before.children_user - before.children_system
        self._idle += idle + waiting
        self._stolen += stolen
        if self.ended and self._process.returncode not in self._allowed:
            self._log.seek(0)
            said = self._log.read()[-3000:].decode(errors="replace")
            sys.exit(f"{self._command} ended with {self._process.returncode}:\n{said}")

    def kill(self) -> None:
        self._for_family(psutil.Process.kill)

    def cost(self) -> Cost:
        busy = 1 - self._idle / (self._seconds - self._stolen)
        return Cost(self._seconds, self._cpu, self._peak / 1e9, busy, self._stolen / self._seconds)

    def _for_family(self, act: Callable[[psutil.Process], T]) -> list[T]:
        family, results = [], []
        if self._process and not self.ended:
            with suppress(psutil.Error):
                family = [self._process, *self._process.children(recursive=True)]
        for member in family:
            with suppress(psutil.Error):
                results.append(act(member))
        return results


def measure(*command: object, env: dict[str, str] | None = None, allowed: tuple[int, ...] = (0,)) -> Cost:
    run = _Run(command, env, allowed)
    run.advance(math.inf)
    return run.cost()


def in_turns(*commands: tuple[Sequence[object], float]) -> list[Cost]:
    """Each command runs for its seconds while the others are paused, so all meet the same drift in the machine."""
    runs = {_Run(command, None, (0,)): seconds for command, seconds in commands}
    try:
        while waiting := [run for run in runs if not run.ended]:
            for run in waiting:
                run.advance(runs[run])
    finally:
        for run in runs:
            run.kill()  # a paused one would stay for ever
    return [run.cost() for run in runs]


def chengpin(*arguments: object, env: dict[str, str] | None = None, allowed: tuple[int, ...] = (0,)) -> Cost:
    return measure(*CHENGPIN, *arguments, env=env, allowed=allowed)


def scans_in(folder: Path) -> list[Path]:
    return sorted(folder.glob("*.jpg")) or sys.exit(f"{folder} holds no .jpg")
