"""The boto3 client, set up for any S3-compatible endpoint."""

import os
import threading
from functools import lru_cache, partial
from typing import TYPE_CHECKING, Literal

import boto3
from botocore.awsrequest import AWSPreparedRequest
from botocore.config import Config
from botocore.credentials import RefreshableCredentials

from chengpin.core.errors import BadInput
from chengpin.core.messages import Catalogue
from chengpin.storage.addressing import ADDRESSING, needs_virtual_hosts
from chengpin.storage.s3_errors import stop_at_lasting_errors

message = Catalogue(__name__)

if TYPE_CHECKING:
    from mypy_boto3_s3 import S3Client

_SMALL_FILE = 1 << 20
_creating = threading.Lock()


def client() -> "S3Client":
    """One shared client for each set of AWS variables."""
    environment = frozenset(item for item in os.environ.items() if item[0].startswith(("AWS_", "CHENGPIN_S3_")))
    with _creating:
        return _client(environment)


@lru_cache(maxsize=4)
def _client(environment: frozenset[tuple[str, str]]) -> "S3Client":
    match dict(environment).get(ADDRESSING, "").strip().lower():
        case "virtual":
            made = _connect("virtual")
        case "path":
            made = _connect("path")
        case "" | "auto":
            # Only boto3 knows the endpoint, which may come from a profile. So may a style.
            made = _connect(None)
            chosen = (getattr(made.meta.config, "s3", None) or {}).get("addressing_style", "auto")
            if chosen == "auto" and needs_virtual_hosts(made.meta.endpoint_url):
                made = _connect("virtual")
        case other:
            raise BadInput.of_setup(ADDRESSING, message("s3.unknown-addressing", other=other))
    return made


def _connect(style: Literal["virtual", "path"] | None) -> "S3Client":
    config = Config(
        # Aliyun OSS, Huawei OBS and others reject the checksums that boto3 sends by default.
        request_checksum_calculation="when_required",
        response_checksum_validation="when_required",
        # Long outages are left to the tasks' retries, which the operator can see.
        retries={"mode": "standard", "total_max_attempts": 3},
        connect_timeout=10,
        max_pool_connections=64,
    )
    if style:
        config = config.merge(Config(s3={"addressing_style": style}))
    session = boto3.Session()
    try:
        made = session.client("s3", config=config)
    except ValueError as error:
        raise BadInput.of_setup(
            "AWS_ENDPOINT_URL, AWS_DEFAULT_REGION", message("s3.invalid-settings", error=error)
        ) from error
    renewable = isinstance(session.get_credentials(), RefreshableCredentials)
    made.meta.events.register("before-send.s3.PutObject", _send_small_files_at_once)
    made.meta.events.register_first("needs-retry.s3", partial(stop_at_lasting_errors, renewable))
    return made


def _send_small_files_at_once(request: AWSPreparedRequest, **_: object) -> None:
    """boto3 first asks whether the server will take a file, which for a small one costs more than sending it."""
    if "Expect" in request.headers and int(request.headers.get("Content-Length", _SMALL_FILE)) < _SMALL_FILE:
        del request.headers["Expect"]
