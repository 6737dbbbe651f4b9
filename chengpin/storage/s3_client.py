"""The boto3 client, set up for any S3-compatible endpoint, and its errors in our terms."""

import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from typing import TYPE_CHECKING

import boto3
from botocore import exceptions
from botocore.awsrequest import AWSPreparedRequest
from botocore.config import Config

from chengpin.errors import BadInput, StorageUnavailable

if TYPE_CHECKING:
    from mypy_boto3_s3 import S3Client

_SMALL_FILE = 1 << 20
_creating = threading.Lock()
_REFUSED = {"403", "AccessDenied", "InvalidAccessKeyId", "SignatureDoesNotMatch", "ExpiredToken"}


def client() -> "S3Client":
    """One shared client for each set of AWS variables."""
    environment = frozenset(item for item in os.environ.items() if item[0].startswith(("AWS_", "CHENGPIN_S3_")))
    with _creating:
        return _client(environment)


@lru_cache(maxsize=4)
def _client(environment: frozenset[tuple[str, str]]) -> "S3Client":
    config = Config(
        # Aliyun OSS, Huawei OBS and others reject the checksums that boto3 sends by default.
        request_checksum_calculation="when_required",
        response_checksum_validation="when_required",
        # Long outages are left to the tasks' retries, which the operator can see.
        retries={"mode": "standard", "total_max_attempts": 3},
        connect_timeout=10,
        max_pool_connections=64,
    )
    match dict(environment).get("CHENGPIN_S3_ADDRESSING"):
        case "virtual":
            config = config.merge(Config(s3={"addressing_style": "virtual"}))
        case "path":
            config = config.merge(Config(s3={"addressing_style": "path"}))
    made = boto3.Session().client("s3", config=config)
    made.meta.events.register("before-send.s3.PutObject", _send_small_files_at_once)
    return made


def _send_small_files_at_once(request: AWSPreparedRequest, **_: object) -> None:
    """boto3 first asks whether the server will take a file, which for a small one costs more than sending it."""
    if "Expect" in request.headers and int(request.headers.get("Content-Length", _SMALL_FILE)) < _SMALL_FILE:
        del request.headers["Expect"]


def error_code(error: exceptions.ClientError) -> str:
    return error.response.get("Error", {}).get("Code", "")


@contextmanager
def translated(url: str) -> Iterator[None]:
    """Sorts boto3's errors into missing, to be mended by a person, and worth another try."""
    try:
        yield
    except exceptions.ClientError as error:
        code = error_code(error)
        if code in {"404", "NoSuchKey", "NotFound"}:
            raise FileNotFoundError(url) from error
        if code in {"NoSuchBucket", "InvalidBucketName"}:
            raise BadInput.in_setup(
                url, "存储桶不存在。请核对名称，或先创建它。", "No such bucket. Check its name, or create it."
            ) from error
        if code in _REFUSED:
            raise BadInput.in_setup(
                url,
                "存储服务拒绝访问。请核对密钥及其权限。",
                f"Access refused ({code}). Check the credentials and their rights.",
            ) from error
        raise StorageUnavailable(
            f"{url}: 存储服务出错，请稍后重试。The store answered {code}; try again later."
        ) from error
    except (exceptions.NoCredentialsError, exceptions.PartialCredentialsError, exceptions.ProfileNotFound) as error:
        raise BadInput.in_setup(
            url,
            "没有 S3 密钥。请设置 AWS_ACCESS_KEY_ID 和 AWS_SECRET_ACCESS_KEY，或 AWS_PROFILE。",
            "No S3 credentials. Set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, or AWS_PROFILE.",
        ) from error
    except exceptions.ParamValidationError as error:
        raise BadInput.in_setup(
            url, "S3 地址无效。请写成 s3://桶/前缀。", "Not a valid S3 location. Write s3://bucket/prefix."
        ) from error
    except exceptions.BotoCoreError as error:
        raise StorageUnavailable(
            f"{url}: 连接不上存储服务，请检查网络和 AWS_ENDPOINT_URL。"
            f"Cannot reach the store ({error}); check the network and AWS_ENDPOINT_URL."
        ) from error
