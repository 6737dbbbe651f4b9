"""A copy of Prefect's empty database. Migrating a new one takes over half of a server's start."""

import os
import shutil
import sqlite3
from contextlib import closing, suppress
from importlib.metadata import version
from pathlib import Path


def _copy() -> Path:
    cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
    return cache / "chengpin" / f"prefect-{version('prefect')}.db"


def restore(database: Path) -> bool:
    try:
        database.parent.mkdir(parents=True, exist_ok=True)
        with closing(sqlite3.connect(shutil.copyfile(_copy(), database))) as copied:
            if copied.execute("PRAGMA quick_check").fetchone() == ("ok",):
                return True
    except (OSError, RuntimeError, sqlite3.Error):
        pass
    database.unlink(missing_ok=True)
    return False


def remember(database: Path) -> None:
    """Only before anything has been recorded in it."""
    with suppress(OSError, RuntimeError, sqlite3.Error):
        draft = _copy().with_suffix(f".{os.getpid()}")
        draft.parent.mkdir(parents=True, exist_ok=True)
        with closing(sqlite3.connect(database)) as source, closing(sqlite3.connect(draft)) as target:
            source.backup(target)
        draft.replace(_copy())
