"""The cores and the memory that this process may use. A container or a service has less than its machine."""

import math
import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import psutil

ROOT = Path("/")


def cores() -> int:
    own = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    shares = [float(own)]
    for group in _groups("cpu"):
        quota = _numbers(group / "cpu.max") or _numbers(group / "cpu.cfs_quota_us", group / "cpu.cfs_period_us")
        if len(quota) == 2 and min(quota) > 0:
            shares.append(quota[0] / quota[1])
    return math.ceil(min(shares))


def memory() -> int:
    """In bytes."""
    names = "memory.max", "memory.high", "memory.limit_in_bytes"
    limits = [limit for group in _groups("memory") for name in names for limit in _numbers(group / name)]
    return min([int(psutil.virtual_memory().total), *limits])


def _groups(controller: str) -> Iterator[Path]:
    """The folders of this process's control group and of those above it, in version 1 or 2."""
    with suppress(OSError, ValueError):
        for line in (ROOT / "proc/self/cgroup").read_text(encoding="utf-8").splitlines():
            _, controllers, path = line.split(":", 2)
            if not controllers or controller in controllers.split(","):
                own = Path(path.lstrip("/"))
                yield from (ROOT / "sys/fs/cgroup" / controllers / part for part in (own, *own.parents))


def _numbers(*files: Path) -> list[int]:
    """None where a file is missing or says `max`."""
    try:
        return [int(word) for file in files for word in file.read_text(encoding="utf-8").split()]
    except (OSError, ValueError):
        return []
