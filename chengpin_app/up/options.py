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
from chengpin.storage import open_store
from chengpin_app.s3_access import BUCKET, SECRET, in_local_bucket, local_keys
from chengpin_app.stack.server import HOST, Address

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
        if self.nightly is None:
            return None
        text = unicodedata.normalize("NFKC", self.nightly).strip()
        if clock := re.fullmatch(r"(\d{1,2}):(\d\d)", text):
            return f"{int(clock[2])} {int(clock[1])} * * *"
        return "" if text.lower() == "off" else text

    def check(self) -> None:
        problems = []
        if not self.password and not self.address(0).is_loopback:
            problems.append(
                Problem(
                    "--host",
                    "向其他机器开放须有密码。请设置 CHENGPIN_PASSWORD。",
                    "Binding beyond loopback needs a password. Set CHENGPIN_PASSWORD.",
                )
            )
        # The Prefect UI cannot send any other character.
        if self.password and not re.fullmatch(f"[!-~]{{{_SHORTEST_PASSWORD},}}", self.password):
            problems.append(
                Problem(
                    "CHENGPIN_PASSWORD",
                    f"密码至少 {_SHORTEST_PASSWORD} 位，只用半角字母、数字和符号。",
                    f"Use at least {_SHORTEST_PASSWORD} ASCII letters, digits or signs.",
                )
            )
        if self.database and not re.match(r"postgres(ql)?(\+asyncpg)?://", self.database):
            problems.append(
                Problem(
                    "CHENGPIN_DATABASE_URL",
                    "请写成 postgresql://用户:密码@主机/库名。",
                    "Write postgresql://user:password@host/database.",
                )
            )
        if open_store(self.inbox_url).holds(open_store(self.destination)):
            problems.append(
                Problem("--to", "输出位置不能在收件箱之内。请另选一处。", "The destination may not lie in the inbox.")
            )
        if self.time_zone is not None and not _is_zone(self.time_zone):
            problems.append(
                Problem(
                    "--time-zone", "没有这个时区。请写成 Asia/Taipei 这样。", "Unknown zone. Write it as Asia/Taipei."
                )
            )
        if self.cron and not _is_cron(self.cron):
            problems.append(
                Problem(
                    "--nightly",
                    "请写成时刻（如 01:00）、cron 表达式或 off。",
                    "Give a time such as 01:00, a cron expression, or off.",
                )
            )
        if problems:
            raise BadInput(problems)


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
