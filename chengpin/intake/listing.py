"""The files of a job."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from chengpin.storage import Entry, Store
from chengpin.storage.spelling import is_unclear

_SOURCES = ("scans", "source")


def job_entries(job: Store) -> Iterator[Entry]:
    """Through links to folders of scans, which are often kept on another disk."""
    for entry in job.entries():
        top = entry.key.partition("/")[0]
        if top.lower() in _SOURCES:
            yield from _through_link(job, entry, [] if top == entry.key or entry.version else [job.local_path(top)])
        else:
            yield entry


def _through_link(job: Store, entry: Entry, listed: list[Path | None]) -> Iterator[Entry]:
    link = None if entry.version else job.local_path(entry.key)
    if not link or not link.is_dir():
        yield entry
        return
    target, folders = link.resolve(), [folder.resolve() for folder in listed if folder]
    # A link to what is listed anyway would double its pages, or never end.
    if not any(folder.is_relative_to(target) for folder in [*folders, link.parent.resolve()]) and not any(
        map(target.is_relative_to, folders)
    ):
        for inner in job.sub(entry.key).entries():
            yield from _through_link(job, replace(inner, key=f"{entry.key}/{inner.key}"), [*listed, target])


def unclear_start(key: str) -> str:
    """The path of a source up to its first name that cannot be read, if it has one."""
    if not is_unclear(key) or key.partition("/")[0].lower() not in _SOURCES:
        return ""
    parts = key.split("/")
    return "/".join(parts[: list(map(is_unclear, parts)).index(True) + 1])
