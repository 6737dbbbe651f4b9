"""Whether a bucket's name goes in the host name or in the path."""

import re

ADDRESSING = "CHENGPIN_S3_ADDRESSING"
# Aliyun OSS, Tencent COS and Huawei OBS refuse the path, which boto3 would choose for any endpoint but AWS's.
_VIRTUAL_ONLY = re.compile(
    r"https?://[^/]+\.(aliyuncs\.com|myqcloud\.com|tencentcos\.cn|myhuaweicloud\.(com|eu))\.?(:\d+)?(/.*)?",
    re.IGNORECASE,
)


def needs_virtual_hosts(endpoint: str) -> bool:
    return _VIRTUAL_ONLY.fullmatch(endpoint) is not None
