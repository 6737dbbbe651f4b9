"""Spreading items' folders over discs or disks, for lines whose standard says nothing of media."""

from collections.abc import Mapping, Sequence
from typing import Literal

from pydantic import BaseModel, Field

from chengpin.delivery.jobs.job import Job
from chengpin.delivery.media.splitting import dvd, hard_disk, split
from chengpin.delivery.model import Medium
from chengpin.delivery.parts import Part
from chengpin.delivery.workspace import Workspace


class MediaOptions(BaseModel, frozen=True):
    medium: Literal["none", "dvd", "disk"] = "none"
    medium_bytes: int | None = Field(None, ge=1_100_000)
    """By default 4 GB for a DVD and 1 TB for a disk."""


def packed(
    job: Job, options: MediaOptions, items: Sequence[Mapping[str, Part]]
) -> tuple[dict[str, Part], list[Medium]]:
    """Each item's files by path. On media, the paths start with a label such as DVD0000001."""
    files = {path: part for item in items for path, part in item.items()}
    if options.medium == "none":
        return files, []
    series, medium = (
        ("DVD", dvd(options.medium_bytes or 4 * 10**9))
        if options.medium == "dvd"
        else ("HDD", hard_disk(options.medium_bytes or 10**12))
    )
    ledger, placed, media = Workspace(job.destination).ledger(job.line), dict[str, Part](), []
    for ordinal, load in enumerate(
        split([{path: part.size for path, part in item.items()} for item in items], medium), 1
    ):
        label = f"{series}{ledger.number(series, job.name, ordinal):07}"
        placed |= {f"{label}/{path}": files[path] for path in load.files}
        media.append(Medium(label=label, files=len(load.files), used=load.used, capacity=medium.capacity))
    return placed, media
