"""Lets the commands into the store that `chengpin up` works with, when it is not in the AWS variables."""

import os
from collections.abc import Sequence
from pathlib import Path

BUCKET = "s3://chengpin"
DEFAULT_HOME, KEYS_FILE = "~/.chengpin", "s3.env"
ENDPOINT, SECRET = "AWS_ENDPOINT_URL", "AWS_SECRET_ACCESS_KEY"


def in_local_bucket(location: str) -> bool:
    return f"{location}/".startswith(f"{BUCKET}/")


def local_keys(home: Path) -> dict[str, str]:
    """The variables for the S3 server in that folder, if it has one."""
    try:
        rows = (home / KEYS_FILE).read_text(encoding="utf-8-sig", errors="replace").split()
    except OSError:
        return {}
    return {name: value for name, _, value in (row.partition("=") for row in rows)}


def gain_access(arguments: Sequence[str]) -> None:
    locations = [word[word.index("s3://") :] for word in arguments if "s3://" in word]
    if not locations:
        return
    if os.environ.get("CHENGPIN_S3_BLOCK") and os.environ.get("PREFECT_API_URL"):
        from chengpin_app.running import require_prefect
        from chengpin_app.stack.prefect_server import NO_TELEMETRY

        os.environ.update(NO_TELEMETRY)
        require_prefect()
        from tasks.credentials import use_s3_block

        use_s3_block()
    elif all(map(in_local_bucket, locations)) and not any(
        map(os.environ.get, (ENDPOINT, f"{ENDPOINT}_S3", SECRET, "AWS_PROFILE"))
    ):
        from chengpin_app.stack.server import bypassing_proxies

        if keys := local_keys(Path(os.environ.get("CHENGPIN_HOME") or DEFAULT_HOME).expanduser()):
            os.environ.update(keys | bypassing_proxies())
