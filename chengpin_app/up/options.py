"""What `chengpin up` is told, checked before anything starts."""

import os
import re
import unicodedata
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from cronsim import CronSim, CronSimError

from chengpin.core.errors import BadInput, Problem
from chengpin.core.messages import Catalogue
from chengpin.storage import open_store
from chengpin_app.s3_access import BUCKET, SECRET, in_local_bucket, local_keys
from chengpin_app.stack.server import HOST, Address

message = Catalogue(__name__)

_OWN_S3 = ("AWS_ENDPOINT_URL", "AWS_ENDPOINT_URL_S3", "AWS_PROFILE")
_SHORTEST_PASSWORD = 8


@dataclass(frozen=True)
class Options:
    home: Path
    to: str = ""
    inbox: str = ""
    host: str = HOST
    known_as: str = ""
    port: int = 4200
    """Prefect's. The web pages take the next, and the local S3 server the one after."""
    nightly: str | None = None
    time_zone: str | None = None
    jobs: int = 1
    restarts: int = 3
    silence: float = 180
    s3_block: str = ""
    password: str = field(default="", repr=False)
    database: str = field(default="", repr=False)
    disks: tuple[Path, ...] = ()
    history_days: int = 90
    """0 keeps every run."""
    audit: str | None = None

    def address(self, offset: int) -> Address:
        return Address(self.host, self.port + offset, self.known_as)

    @property
    def destination(self) -> str:
        return open_store(self.to or f"{BUCKET}/deliveries").url()

    @property
    def inbox_url(self) -> str:
        if self.inbox:
            return open_store(self.inbox).url()
        return open_store(self.destination).parent().sub("inbox").url()

    @property
    def needs_local_s3(self) -> bool:
        others = [url for url in (self.destination, self.inbox_url) if url.startswith("s3://")]
        if self.s3_block or not all(map(in_local_bucket, others)):
            return False
        its_own_keys = SECRET in os.environ and os.environ[SECRET] == local_keys(self.home).get(SECRET)
        return its_own_keys or not any(map(os.environ.get, _OWN_S3))

    @property
    def cron(self) -> str | None:
        return _cron(self.nightly)

    @property
    def audit_cron(self) -> str | None:
        return _cron(self.audit)

    def check(self) -> None:
        problems = []
        if not self.password and not self.address(0).is_loopback:
            problems.append(Problem.of("--host", message("up.needs-password")))
        # The Prefect UI cannot send any other character.
        if self.password and not re.fullmatch(f"[!-~]{{{_SHORTEST_PASSWORD},}}", self.password):
            problems.append(Problem.of("CHENGPIN_PASSWORD", message("up.weak-password", length=_SHORTEST_PASSWORD)))
        if self.database and not re.match(r"postgres(ql)?(\+asyncpg)?://", self.database):
            problems.append(Problem.of("CHENGPIN_DATABASE_URL", message("up.database-url")))
        if open_store(self.inbox_url).holds(open_store(self.destination)):
            problems.append(Problem.of("--to", message("up.destination-in-inbox")))
        for disk in self.disks:
            if not disk.is_dir():
                problems.append(Problem.of(disk, message("up.no-disk")))
            elif any(open_store(own).holds(open_store(disk)) for own in (self.inbox_url, self.destination)):
                problems.append(Problem.of(disk, message("up.disk-inside")))
        if self.time_zone is not None and not _is_zone(self.time_zone):
            problems.append(Problem.of("--time-zone", message("up.unknown-zone")))
        for flag, cron in (("--nightly", self.cron), ("--audit", self.audit_cron)):
            if cron and not _is_cron(cron):
                problems.append(Problem.of(flag, message("up.schedule")))
        if problems:
            raise BadInput(problems)


def _cron(typed: str | None) -> str | None:
    if typed is None:
        return None
    text = unicodedata.normalize("NFKC", typed).strip()
    if clock := re.fullmatch(r"(\d{1,2}):(\d\d)", text):
        return f"{int(clock[2])} {int(clock[1])} * * *"
    return "" if text.lower() == "off" else text


def _is_zone(name: str) -> bool:
    try:
        ZoneInfo(name)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        return False
    return True


def _is_cron(text: str) -> bool:
    try:
        CronSim(text, datetime.now())
    except CronSimError:
        return False
    return True
