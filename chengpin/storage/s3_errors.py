"""What S3 and its imitators answer, sorted into missing, to be mended by a person, and worth another try."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from botocore import exceptions
from botocore.model import OperationModel

from chengpin.core.errors import BadInput, StorageUnavailable


@dataclass(frozen=True)
class _Cause:
    codes: str
    """As AWS, OSS, COS, OBS, MinIO and Ceph spell it. An answer without a body has its HTTP status for a code."""
    zh: str
    en: str
    words: str = ""
    """A pattern for the store's message, where the code is one that says little."""
    in_job: bool = False


_ADDRESSING = _Cause(
    "SecondLevelDomainForbidden PathStyleDomainForbidden VirtualHostDomainRequired",
    "存储服务要求把桶名放在域名里。请把 S3 密钥块的“寻址方式”或 CHENGPIN_S3_ADDRESSING 设为 virtual。",
    "The bucket must be in the host name. Set the S3 block's addressing, or CHENGPIN_S3_ADDRESSING, to virtual.",
    words=r"virtual.?(host|style)",
)
_REGION = _Cause(
    "PermanentRedirect AuthorizationHeaderMalformed IllegalLocationConstraintException IncorrectEndpoint "
    "InvalidRegion InvalidRegionName 301",
    "区域或服务地址与存储桶不符。请把 AWS_DEFAULT_REGION 和 AWS_ENDPOINT_URL（或 S3 密钥块）改成桶所在区域的。",
    "Wrong region. Set AWS_DEFAULT_REGION and AWS_ENDPOINT_URL, or the S3 block, to those of the bucket's region.",
    words=r"specified endpoint|region .*is wrong",
)
_ENDPOINT = _Cause(
    "",
    "服务地址或寻址方式不对。AWS_ENDPOINT_URL 应是 S3 接口的地址，不含桶名；"
    "云服务多要求 CHENGPIN_S3_ADDRESSING=virtual。",
    "Check that AWS_ENDPOINT_URL is the S3 API's, without the bucket. Most clouds need CHENGPIN_S3_ADDRESSING=virtual.",
)
_OTHER = _Cause(
    "",
    "存储服务不接受这个请求，重试也没有用。请核对存储桶的设置，或把它的答复转给管理员。",
    "The store will not take this request. Check the bucket's settings, or pass its answer to whoever runs it.",
)
_CAUSES = (
    _Cause(
        "InvalidObjectState ObjectNotInActiveTierError",
        "文件已转入归档存储，不能直接读取。请先在存储服务里解冻（取回），完成后再运行。",
        "The file is in archive storage. Restore it in the store, and run again when that has finished.",
    ),
    _Cause(
        "RequestTimeTooSkewed RequestExpired",
        "本机时间与存储服务相差太大。请校准本机的时钟和时区。",
        "This machine's clock is too far from the store's. Set its time and time zone.",
        words=r"request has expired",
    ),
    _Cause(
        "ExpiredToken TokenRefreshRequired InvalidToken SecurityTokenExpired InvalidSecurityToken InvalidTokenId",
        "临时密钥已过期或无效。请换一组新的（连同 AWS_SESSION_TOKEN），或改用长期密钥。",
        "The temporary credentials have expired or are invalid. Renew them and AWS_SESSION_TOKEN, or use lasting keys.",
        words=r"token.* expired",
    ),
    _Cause(
        "QuotaExceeded StorageQuotaExceeded BucketQuotaExceeded InsufficientStorage InsufficientStorageSpace "
        "XMinioAdminBucketQuotaExceeded XMinioStorageFull 507",
        "存储空间或配额已用完。请扩容，或用 chengpin prune 腾出空间。",
        "The store is full, or its quota is used up. Raise it, or free space with chengpin prune.",
        words=r"(bucket|storage) quota",
    ),
    _Cause(
        "UserDisable AccountProblem InArrear InsufficientBalance UnavailableForLegalReasons AllAccessDisabled 451",
        "存储服务的账号已停用，多半是欠费。请到服务商处续费或恢复。",
        "The account is suspended, most often for arrears. Settle it with the provider.",
    ),
    _Cause(
        "KeyTooLong KeyTooLongError InvalidObjectName XMinioInvalidObjectName 414",
        "路径太长，或含有存储服务不接受的字符。请缩短或修改任务名、文件名或输出位置。",
        "The key is too long, or has a character that the store forbids. Shorten or change the job's name, the file's "
        "name or the destination.",
        in_job=True,
    ),
    _Cause(
        "NoSuchBucket InvalidBucketName",
        "存储桶不存在。请核对名称，或先创建它。",
        "No such bucket. Check its name, or create it.",
    ),
    _ADDRESSING,
    _REGION,
    _Cause(
        "AccessDenied InvalidAccessKeyId SignatureDoesNotMatch 401 403",
        "存储服务拒绝访问。请核对密钥及其权限。",
        "Access refused. Check the credentials and their rights.",
    ),
)
_BY_CODE = {code: cause for cause in _CAUSES for code in cause.codes.split()}
_VAGUE = {"AccessDenied", "InvalidAccessKeyId", "InvalidRequest", "InvalidArgument", "BadRequest"}
_MISSING = {"404", "NoSuchKey", "NotFound"}
_NEED_NO_FILE = {"ListObjects", "ListObjectsV2", "PutObject", "CreateMultipartUpload"}
# Of the answers under 500, these alone may be different next time.
_PASSING_STATUS = {307, 408, 409, 423, 425, 429, 499}
_PASSING = re.compile(
    "Timeout|Throttl|SlowDown|LimitExceeded|TooMany|TooSlow|"
    "IncompleteBody|BadDigest|SHA256Mismatch|NoSuchUpload|InvalidPart$|PreconditionFailed"
)


def error_code(error: exceptions.ClientError) -> str:
    return error.response.get("Error", {}).get("Code", "")


def _message(error: exceptions.ClientError) -> str:
    return " ".join((error.response.get("Error", {}).get("Message") or "").split())[:300]


def _named_cause(error: exceptions.ClientError) -> _Cause | None:
    code = error_code(error)
    by_words = (cause for cause in _CAUSES if cause.words and re.search(cause.words, _message(error), re.IGNORECASE))
    return next(by_words, _BY_CODE.get(code)) if code in _VAGUE else _BY_CODE.get(code)


def _lasting_cause(error: exceptions.ClientError) -> _Cause | None:
    if cause := _named_cause(error):
        return cause
    code, status = error_code(error), error.response.get("ResponseMetadata", {}).get("HTTPStatusCode", 500)
    if code in _MISSING:
        return _ENDPOINT
    if status in _PASSING_STATUS or _PASSING.search(code):
        return None
    return _BY_CODE.get(str(status), _OTHER) if 300 <= status < 500 or status in {501, 507} else None


def _answer(error: exceptions.ClientError) -> str:
    """The store's own words, with the region or endpoint that it suggests."""
    details: dict[str, Any] = dict(error.response.get("Error", {}))
    headers = error.response.get("ResponseMetadata", {}).get("HTTPHeaders", {})
    hints = [details.get("Region") or headers.get("x-amz-bucket-region"), details.get("Endpoint")]
    words = ": ".join(filter(None, [error_code(error), _message(error)]))
    return ", ".join(filter(None, [words, *(hints if _named_cause(error) is _REGION else [])]))


def stop_at_lasting_errors(
    renewable: bool, response: tuple[Any, Any] | None, operation: OperationModel, **_: object
) -> None:
    """boto3 would repeat some of them, such as a full store's 503.

    It may still follow the store to the right region, and fetch a new token if the credentials are `renewable`.
    """
    if response and "Error" in response[1]:
        error = exceptions.ClientError(response[1], operation.name)
        if _named_cause(error) not in (None, _REGION) and not (renewable and error_code(error) == "ExpiredToken"):
            raise error


@contextmanager
def translated(url: str) -> Iterator[None]:
    try:
        yield
    except exceptions.ClientError as error:
        if error_code(error) in _MISSING and error.operation_name not in _NEED_NO_FILE:
            raise FileNotFoundError(url) from error
        if cause := _lasting_cause(error):
            refusal = BadInput.at if cause.in_job else BadInput.in_setup
            answer = _answer(error)
            raise refusal(url, f"{cause.zh}（{answer}）", f"{cause.en} ({answer})") from error
        raise StorageUnavailable(
            f"{url}: 存储服务出错，请稍后重试。The store answered {_answer(error)}; try again later."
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
        if isinstance(error, exceptions.SSLError) and re.search(
            "CERTIFICATE_VERIFY|WRONG_VERSION|hostname", str(error)
        ):
            raise BadInput.in_setup(
                url,
                "无法与存储服务建立可信的加密连接。请核对服务地址是 https 还是 http，且不含桶名；"
                "自签的证书请用 AWS_CA_BUNDLE 指定。",
                f"No trusted connection ({error}). Check https against http, and that the endpoint names no bucket. "
                "Give a private certificate in AWS_CA_BUNDLE.",
            ) from error
        raise StorageUnavailable(
            f"{url}: 连接不上存储服务，请检查网络和 AWS_ENDPOINT_URL。"
            f"Cannot reach the store ({error}); check the network and AWS_ENDPOINT_URL."
        ) from error
