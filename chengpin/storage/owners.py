"""Which process a scratch folder or a mark belongs to, so that a killed one's can be told from a busy one's."""

import hashlib
import os
import re
import socket
import tempfile
from contextlib import suppress
from functools import cache
from pathlib import Path

import psutil


@cache
def _host() -> str:
    """Containers may share a name and a disk, yet number their processes apart."""
    numbering = ""
    with suppress(OSError):
        numbering = str(Path("/proc/self/ns/pid").readlink())
    return hashlib.sha256(f"{socket.gethostname()} {numbering}".encode()).hexdigest()[:8]


def this_machine() -> str:
    """Unlike any other's, even of the same name; or "" where that cannot be told."""
    try:
        return f"{_host()}-{Path('/proc/sys/kernel/random/boot_id').read_text(encoding='ascii').strip()}"
    except OSError:
        return ""


def has_ended(pid: int) -> bool:
    try:
        return bool(psutil.Process(pid).status() == psutil.STATUS_ZOMBIE)
    except psutil.Error as error:
        return isinstance(error, psutil.NoSuchProcess)


def scratch_prefix() -> str:
    """For the name of every temporary folder."""
    return f"chengpin-{_host()}-{os.getpid()}-"


def abandoned_scratch() -> list[Path]:
    """This user's folders in TMPDIR whose process has ended."""
    pattern = re.compile(rf"chengpin-{_host()}-(\d+)-\w+")
    return [
        folder
        for folder in sorted(Path(tempfile.gettempdir()).glob("chengpin-*"))
        if (found := pattern.fullmatch(folder.name))
        and has_ended(int(found[1]))
        and not folder.is_symlink()
        and os.access(folder, os.W_OK)
    ]
