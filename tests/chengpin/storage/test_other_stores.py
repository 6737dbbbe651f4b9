"""Stores as they really answer: the real server, behind a proxy that changes what it says."""

import io
import re

import pytest

from chengpin.core.errors import BadInput, StorageUnavailable
from chengpin.storage.s3_client import client
from tests.helpers.proxy import error, proxy_to

KEYS = ["a/1", "a/2", "a/3", "b.tif", "c/1", "第 1+页.tif", "第2页.tif"]


@pytest.fixture(scope="module")
def running_proxy(s3_server):
    with proxy_to(s3_server.endpoint) as proxy:
        yield proxy


@pytest.fixture
def proxy(running_proxy, monkeypatch):
    for name in ("answer", "rewrite"):
        vars(running_proxy).pop(name, None)
    running_proxy.requests.clear()
    monkeypatch.setenv("AWS_ENDPOINT_URL_S3", running_proxy.endpoint)
    return running_proxy


@pytest.fixture
def paged(bucket, proxy):
    """Two names a page."""

    def two(params, model, **_):
        if model.name.startswith("List") and model.name != "ListParts":
            params["MaxUploads" if "Uploads" in model.name else "MaxKeys"] = 2

    for key in KEYS:
        bucket.write(key, b"x")
    client().meta.events.register("before-parameter-build.s3", two)
    yield bucket
    client().meta.events.unregister("before-parameter-build.s3", two)


def without(*tags):
    return lambda _, body: re.sub(rf"<({'|'.join(tags)})>.*?</\1>".encode(), b"", body)


def first_page_again(proxy, *parameters):
    """As a store does that ignores where it is told to go on."""
    first = {}

    def rewrite(request, body):
        kind = ("list-type" in request.query, "delimiter" in request.query)
        first.setdefault(kind, body)
        return first[kind] if request.query.keys() & set(parameters) else body

    proxy.rewrite = rewrite


@pytest.mark.parametrize("fault", ["none", "no token", "no marker either", "no flag", "same token", "no V2"])
def test_a_listing_is_whole(paged, proxy, fault):
    match fault:
        case "no token":
            proxy.rewrite = without("NextContinuationToken")
        case "no marker either":
            proxy.rewrite = without("NextContinuationToken", "NextMarker")
        case "no flag":
            proxy.rewrite = without("IsTruncated")
        case "same token":
            first_page_again(proxy, "continuation-token")
        case "no V2":
            proxy.answer = lambda request: "list-type" in request.query and error(501, "NotImplemented")
    assert sorted(entry.key for entry in paged.entries()) == KEYS
    assert sorted(paged.children()) == ["a", "b.tif", "c", "第 1+页.tif", "第2页.tif"]


def test_a_listing_that_cannot_go_on_fails(paged, proxy):
    first_page_again(proxy, "continuation-token", "marker")
    for listing in (paged.entries, paged.children):
        with pytest.raises(StorageUnavailable, match="only some of the files"):
            list(listing())


def test_a_web_page_is_no_empty_listing(bucket, proxy):
    proxy.answer = lambda _: (200, b"<html><body>Console</body></html>")
    with pytest.raises(BadInput, match="no listing"):
        bucket.children()


def test_unfinished_uploads_are_all_listed_or_it_fails(paged, proxy):
    for key in "vwxyz":
        client().create_multipart_upload(Bucket=paged.bucket, Key=f"{paged.prefix}/{key}")
    assert sorted(upload.key for upload in paged.unfinished_uploads()) == list("vwxyz")
    proxy.rewrite = without("NextKeyMarker", "NextUploadIdMarker")
    with pytest.raises(StorageUnavailable, match="only some"):
        paged.unfinished_uploads()
    first_page_again(proxy, "key-marker", "upload-id-marker")
    with pytest.raises(StorageUnavailable, match="only some"):
        paged.unfinished_uploads()


def test_one_key_that_is_not_deleted_is_named(paged, proxy):
    proxy.answer = lambda request: request.path.endswith("a/2") and error(403, "AccessDenied", "Object is locked")
    with pytest.raises(BadInput, match=r"a/2: .*Object is locked"):
        paged.delete_all(KEYS)


LASTING = [
    (403, "InvalidObjectState", "Not valid for the storage class", "Restore it"),
    (403, "RequestTimeTooSkewed", "The difference is too large", "clock"),
    (403, "AccessDenied", "Request has expired", "clock"),
    (400, "ExpiredToken", "The provided token has expired.", "Renew"),
    (403, "SecurityTokenExpired", "Too old", "Renew"),
    (403, "InvalidAccessKeyId", "The security token you provided has expired.", "Renew"),
    (403, "AccessDenied", "The bucket must be addressed using the specified endpoint.", "Wrong region"),
    (403, "QuotaExceeded", "", "quota"),
    (503, "QuotaExceeded", "Over", "quota"),
    (400, "XMinioAdminBucketQuotaExceeded", "Bucket quota exceeded", "quota"),
    (507, "XMinioStorageFull", "Minimum free drive threshold", "full"),
    (403, "InsufficientStorageSpace", "No room", "full"),
    (403, "UserDisable", "Disabled", "arrears"),
    (403, "SecondLevelDomainForbidden", "Please use virtual hosted style to access.", "CHENGPIN_S3_ADDRESSING"),
    (403, "PathStyleDomainForbidden", "Use the COS virtual-styled domain", "CHENGPIN_S3_ADDRESSING"),
    (403, "VirtualHostDomainRequired", "Required", "CHENGPIN_S3_ADDRESSING"),
    (400, "KeyTooLongError", "Your key is too long", "Shorten"),
    (400, "InvalidObjectName", "Not valid", "Shorten"),
    (400, "SomethingNew", "Never heard of", "whoever runs it"),
]


@pytest.mark.parametrize(("status", "code", "words", "remedy"), LASTING)
def test_a_lasting_error_is_asked_once_and_gives_the_words_and_the_remedy(bucket, proxy, status, code, words, remedy):
    proxy.answer = lambda _: error(status, code, words)
    for ask in (
        lambda: bucket.read("a"),
        *([] if status == 503 else [lambda: bucket.stat("a")]),  # with no body, a 503 is an outage
        lambda: bucket.write("a", b"x"),
        lambda: bucket.put("a", io.BytesIO(b"x")),
        lambda: bucket.copy("b", bucket, "a", 1),
        bucket.children,
    ):
        proxy.requests.clear()
        with pytest.raises(BadInput) as refused:
            ask()
        (problem,) = refused.value.problems
        assert remedy in problem.en and all(code in text and words in text for text in (problem.zh, problem.en))
        assert refused.value.lasts_until_job_changes == (remedy == "Shorten")
        assert len([request for request in proxy.requests if request.command != "HEAD"]) == 1


@pytest.mark.parametrize(("status", "code"), [(400, "AuthorizationHeaderMalformed"), (301, "PermanentRedirect")])
def test_a_wrong_region_names_the_right_one(bucket, proxy, monkeypatch, status, code):
    monkeypatch.setenv("AWS_DEFAULT_REGION", "eu-west-1")  # a client of its own, since boto3 remembers the redirect
    proxy.answer = lambda _: error(status, code, "Elsewhere", "<Region>cn-north-4</Region>")
    with pytest.raises(BadInput, match=r"Wrong region.*cn-north-4"):
        bucket.read("a")


def test_no_such_key_for_a_write_is_the_endpoints_fault(bucket, proxy):
    proxy.answer = lambda _: error(404, "NoSuchKey")
    with pytest.raises(BadInput, match="CHENGPIN_S3_ADDRESSING"):
        bucket.write("a", b"x")


@pytest.mark.parametrize(("status", "code"), [(503, "SlowDown"), (400, "RequestTimeout"), (409, "OperationAborted")])
def test_a_passing_error_is_worth_another_try(bucket, proxy, monkeypatch, status, code):
    monkeypatch.setattr("botocore.endpoint.time.sleep", lambda _: None)
    proxy.answer = lambda _: error(status, code, "Busy")
    with pytest.raises(StorageUnavailable, match=f"{code}: Busy"):
        bucket.read("a")


@pytest.mark.parametrize(
    ("endpoint", "style", "url"),
    [
        ("https://oss-cn-hangzhou.aliyuncs.com", "", "https://scans.oss-cn-hangzhou.aliyuncs.com/a"),
        ("https://cos.ap-beijing.myqcloud.com/", "auto", "https://scans.cos.ap-beijing.myqcloud.com/a"),
        ("https://obs.cn-north-4.myhuaweicloud.com", "", "https://scans.obs.cn-north-4.myhuaweicloud.com/a"),
        ("https://cos.ap-beijing.myqcloud.com", "path", "https://cos.ap-beijing.myqcloud.com/scans/a"),
        ("https://s3.example.org", "", "https://s3.example.org/scans/a"),
        ("https://s3.example.org", " Virtual", "https://scans.s3.example.org/a"),
    ],
)
def test_the_addressing_style_follows_the_endpoint(monkeypatch, endpoint, style, url):
    """Signing an address sends nothing."""
    monkeypatch.setenv("AWS_ENDPOINT_URL_S3", endpoint)
    monkeypatch.setenv("CHENGPIN_S3_ADDRESSING", style)
    assert client().generate_presigned_url("get_object", {"Bucket": "scans", "Key": "a"}).partition("?")[0] == url


@pytest.mark.parametrize(
    ("variable", "value", "remedy"),
    [("CHENGPIN_S3_ADDRESSING", "dns", "virtual, path or auto"), ("AWS_ENDPOINT_URL_S3", "127.0.0.1", "https://")],
)
def test_a_mistyped_setting_is_named(bucket, monkeypatch, variable, value, remedy):
    monkeypatch.setenv(variable, value)
    with pytest.raises(BadInput, match=remedy):
        bucket.children()


def test_https_to_a_plain_server_is_not_an_outage(bucket, s3_server, monkeypatch):
    monkeypatch.setattr("botocore.endpoint.time.sleep", lambda _: None)
    monkeypatch.setenv("AWS_ENDPOINT_URL_S3", s3_server.endpoint.replace("http:", "https:"))
    with pytest.raises(BadInput, match="https against http"):
        bucket.children()
