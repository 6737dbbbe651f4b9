"""What S3 and its imitators answer, sorted into missing, to be mended by a person, and worth another try."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any

from botocore import exceptions
from botocore.model import OperationModel

from chengpin.core.errors import BadInput, StorageUnavailable
from chengpin.core.messages import Catalogue, Message

message = Catalogue(__name__)


@dataclass(frozen=True)
class _Cause:
    codes: str
    """As AWS, OSS, COS, OBS, MinIO and Ceph spell it. An answer without a body has its HTTP status for a code."""
    remedy: Message
    words: str = ""
    """A pattern for the store's message, where the code is one that says little."""
    in_job: bool = False


_ADDRESSING = _Cause(
    "SecondLevelDomainForbidden PathStyleDomainForbidden VirtualHostDomainRequired",
    message("s3.needs-virtual-host"),
    words=r"virtual.?(host|style)",
)
_REGION = _Cause(
    "PermanentRedirect AuthorizationHeaderMalformed IllegalLocationConstraintException IncorrectEndpoint "
    "InvalidRegion InvalidRegionName 301",
    message("s3.wrong-region"),
    words=r"specified endpoint|region .*is wrong",
)
_ENDPOINT = _Cause("", message("s3.wrong-endpoint"))
_OTHER = _Cause("", message("s3.request-refused"))
_CAUSES = (
    _Cause("InvalidObjectState ObjectNotInActiveTierError", message("s3.archived")),
    _Cause("RequestTimeTooSkewed RequestExpired", message("s3.clock-skew"), words=r"request has expired"),
    _Cause(
        "ExpiredToken TokenRefreshRequired InvalidToken SecurityTokenExpired InvalidSecurityToken InvalidTokenId",
        message("s3.token-expired"),
        words=r"token.* expired",
    ),
    _Cause(
        "QuotaExceeded StorageQuotaExceeded BucketQuotaExceeded InsufficientStorage InsufficientStorageSpace "
        "XMinioAdminBucketQuotaExceeded XMinioStorageFull 507",
        message("s3.full"),
        words=r"(bucket|storage) quota",
    ),
    _Cause(
        "UserDisable AccountProblem InArrear InsufficientBalance UnavailableForLegalReasons AllAccessDisabled 451",
        message("s3.account-suspended"),
    ),
    _Cause(
        "KeyTooLong KeyTooLongError InvalidObjectName XMinioInvalidObjectName 414",
        message("s3.invalid-key"),
        in_job=True,
    ),
    _Cause("NoSuchBucket InvalidBucketName", message("s3.no-bucket")),
    _ADDRESSING,
    _REGION,
    _Cause("AccessDenied InvalidAccessKeyId SignatureDoesNotMatch 401 403", message("s3.access-denied")),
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
            refusal = BadInput.of if cause.in_job else BadInput.of_setup
            said = message("s3.answered", remedy=cause.remedy, answer=_answer(error))
            raise refusal(url, replace(said, id=cause.remedy.id)) from error
        raise StorageUnavailable(f"{url}: {message('s3.unavailable', answer=_answer(error))}") from error
    except (exceptions.NoCredentialsError, exceptions.PartialCredentialsError, exceptions.ProfileNotFound) as error:
        raise BadInput.of_setup(url, message("s3.no-credentials")) from error
    except exceptions.ParamValidationError as error:
        raise BadInput.of_setup(url, message("s3.invalid-location")) from error
    except exceptions.BotoCoreError as error:
        if isinstance(error, exceptions.SSLError) and re.search(
            "CERTIFICATE_VERIFY|WRONG_VERSION|hostname", str(error)
        ):
            raise BadInput.of_setup(url, message("s3.untrusted", error=error)) from error
        raise StorageUnavailable(f"{url}: {message('s3.unreachable', error=error)}") from error
